//! Watches the product files, and loads them anew whenever any comes, goes or changes.
//!
//! The products are then a function of the files alone, so a process that has run for a year and one
//! that has just started use the same orbits. Only the hour after a late file is different.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::orbit::Handover;
use gratdiff_gnss::products::Products;
use gratdiff_ingest::inputs::{MAX_FILES, UNRELATED, discover};
use metrics::counter;
use tracing::{debug, info, warn};

use super::{Context, product_fetch};

const MAX_DEPTH: usize = 8;
/// How far back orbits and ephemerides are kept, for a stream that lags.
pub const KEPT_PAST_S: f64 = 6.0 * 3600.0;
const MAX_LOGGED_PROBLEMS: usize = 5;

/// Each file's size and time of change.
type Listing = BTreeMap<PathBuf, (u64, Option<SystemTime>)>;

pub struct ProductFiles {
    context: Arc<Context>,
    roots: Vec<PathBuf>,
    loaded: Listing,
    seen: Listing,
}

impl ProductFiles {
    /// Loads what is there now; `None` if no place is configured. It blocks.
    pub fn open(context: Arc<Context>) -> Option<Self> {
        let config = &context.plan.config;
        let mut roots = config.products.paths.clone();
        for missing in roots.iter().filter(|root| !root.exists()) {
            warn!(path = %missing.display(), "the products are not there; they are read once they are");
        }
        roots.extend(product_fetch::folders(config));
        let mut files = Self { context, roots, loaded: Listing::new(), seen: Listing::new() };
        if files.roots.is_empty() {
            return None;
        }
        files.seen = files.list();
        files.load();
        Some(files)
    }

    /// Runs until it is dropped.
    pub async fn watch(mut self) {
        let interval = Duration::from_secs_f64(self.context.plan.config.products.watch_interval_s);
        loop {
            tokio::time::sleep(interval).await;
            let looked = tokio::task::spawn_blocking(move || {
                self.look();
                self
            });
            let Ok(files) = looked.await else { return };
            self = files;
        }
    }

    /// A change counts once two looks have found the same, so that no half-copied file is read.
    fn look(&mut self) {
        let before = std::mem::take(&mut self.seen);
        self.seen = self.list();
        // A folder that is suddenly empty is more likely a lost mount than a wish.
        if self.seen == before && self.seen != self.loaded && !self.seen.is_empty() {
            self.load();
        }
    }

    fn list(&self) -> Listing {
        let mut listing = Listing::new();
        self.roots.iter().for_each(|root| list_into(&mut listing, root, MAX_DEPTH));
        listing
    }

    fn load(&mut self) {
        let Context { plan, clock, shelf, .. } = &*self.context;
        let (sources, now) = (&plan.config.products, clock.now());
        let mut products = Products::default();
        let (delay_s, fade_s) = (sources.handover_delay_s, sources.handover_fade_s);
        products.orbits.set_handover(Handover { delay_s, fade_s });
        // Downloads come first, so that the operator's own calibration of an antenna holds.
        let (downloads, mut names) = (product_fetch::folders(&plan.config), BTreeMap::new());
        let mut files: Vec<_> = self.seen.iter().collect();
        files.sort_by_key(|file| !downloads.iter().any(|folder| file.0.starts_with(folder)));
        for (path, stamp) in files {
            let outcome = load_file(&mut products, path);
            products.drop_before(now.plus_seconds(-KEPT_PAST_S));
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            for id in products.orbits.ids() {
                names.entry(id).or_insert_with(|| name.to_string());
            }
            if self.loaded.get(path) != Some(stamp) {
                report(path, outcome);
            }
        }
        shelf.name_orbits(names);
        if let Some(from) = shelf.replace_files(products, clock.now()) {
            warn!(%from, "an orbit file came late or was taken away; the orbits change smoothly");
        }
        self.loaded = self.seen.clone();
    }
}

/// Hidden files, partial downloads and a folder of truth for scoring are passed over.
fn list_into(listing: &mut Listing, path: &Path, depth: usize) {
    let Ok(metadata) = path.metadata() else { return };
    if metadata.is_file() && listing.len() < MAX_FILES {
        listing.insert(path.into(), (metadata.len(), metadata.modified().ok()));
    }
    for entry in path.read_dir().into_iter().flatten().flatten().filter(|_| depth > 0) {
        let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
        let is_partial = [".part", ".tmp"].iter().any(|ending| name.ends_with(ending));
        if !(name.starts_with('.') || is_partial || name == "truth") {
            list_into(listing, &entry.path(), depth - 1);
        }
    }
}

/// The faults that reading survived; `None` if the file holds no product.
fn load_file(products: &mut Products, path: &Path) -> Result<Option<Vec<FileError>>, FileError> {
    let inputs = discover(&[path.into()])?;
    let mut problems = inputs.ignored;
    problems.retain(|problem| problem.cause != UNRELATED);
    if inputs.product_files.is_empty() {
        return problems.pop().map_or(Ok(None), Err);
    }
    for (kind, member) in &inputs.product_files {
        problems.extend(products.load(*kind, member)?);
    }
    Ok(Some(problems))
}

fn report(path: &Path, outcome: Result<Option<Vec<FileError>>, FileError>) {
    let file = path.display();
    let label = match outcome {
        Ok(Some(problems)) => {
            info!(%file, problems = problems.len(), "loaded a product file");
            problems.iter().take(MAX_LOGGED_PROBLEMS).for_each(|problem| warn!("{problem}"));
            "loaded"
        }
        Ok(None) => {
            debug!(%file, "this is not a product file");
            "unrelated"
        }
        Err(cause) => {
            warn!("{cause}; the file is not used");
            "refused"
        }
    };
    counter!("gratdiff_product_files_total", "outcome" => label).increment(1);
}
