//! Downloads orbits, antennas and coordinates into the state folder, where `product_files` finds them.

mod mirrors;
mod verify;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileKind;

use self::mirrors::Mirrors;
use super::clock::host_time;
use super::context::Context;
use super::product_troubles::EXPIRING_S;
use super::troubles::Trouble;
use crate::config::{Config, Mirror};

const DAY_S: f64 = 86_400.0;
/// A file is named after its first epoch or its first prediction, and ends two days after the former.
const REACH_S: f64 = 2.0 * DAY_S;
/// Weekly coordinates appear two to three weeks late; a plate moves 1 cm in six weeks at most.
const WEEKS_BACK: i64 = 6;
const PREFIX: &str = "issue-";
const FAILING: &str = "mirrors_failing";

/// A kind of product that is downloaded.
struct Wanted {
    kind: FileKind,
    /// Its folder within the state folder, and the subject of its trouble.
    name: &'static str,
    key: &'static str,
    mirrors: Vec<Mirror>,
}

fn wanted(config: &Config) -> impl Iterator<Item = Wanted> + use<> {
    let sources = &config.products;
    let all = [
        (FileKind::Sp3, "orbits", "orbit-mirrors", sources.orbit_sources()),
        (FileKind::Antex, "antennas", "antenna-mirrors", sources.antenna_mirrors.clone()),
        (FileKind::Sinex, "coordinates", "coordinate-mirrors", sources.coordinate_mirrors.clone()),
    ];
    let all = all.map(|(kind, name, key, mirrors)| Wanted { kind, name, key, mirrors });
    all.into_iter().filter(|one| !one.mirrors.is_empty())
}

/// The folders into which products are downloaded.
pub fn folders(config: &Config) -> Vec<PathBuf> {
    wanted(config).map(|one| config.state.dir.join(one.name)).collect()
}

/// Keeps one kind of product current.
pub struct ProductFetch {
    context: Arc<Context>,
    wanted: Wanted,
    folder: PathBuf,
}

impl ProductFetch {
    /// One for each kind that has mirrors.
    pub fn all(context: &Arc<Context>) -> Vec<Arc<Self>> {
        let config = &context.plan.config;
        let fetch = |wanted: Wanted| {
            let folder = config.state.dir.join(wanted.name);
            Arc::new(Self { context: context.clone(), wanted, folder })
        };
        wanted(config).map(fetch).collect()
    }

    /// Runs until it is dropped. All hosts ask at the same times, so that they find the same files.
    pub async fn keep_polling(self: Arc<Self>) {
        let interval_s = self.context.plan.config.products.orbit_poll_interval_s;
        loop {
            let wait_s = interval_s - host_time().seconds_of_week() % interval_s;
            tokio::time::sleep(Duration::from_secs_f64(wait_s)).await;
            self.clone().poll().await;
        }
    }

    pub async fn poll(self: Arc<Self>) {
        let _ = tokio::task::spawn_blocking(move || self.refresh_and_report()).await;
    }

    fn refresh_and_report(&self) {
        let (troubles, Wanted { name, key, .. }) = (&self.context.troubles, &self.wanted);
        let Err(why) = self.refresh() else { return troubles.clear(FAILING, name) };
        let remedy = format!(
            "Check the way to the archives, the proxy and the logins. Or put the files among the \
             products by hand, and take out `{key}`."
        );
        troubles.raise(Trouble::new(
            FAILING,
            *name,
            format!("No mirror gives {name}: {why}."),
            remedy,
        ));
    }

    /// Fails with each mirror's answer if none has what is needed.
    fn refresh(&self) -> Result<(), String> {
        let config = &self.context.config();
        let partial_folder = config.state.dir.join("downloads").join(self.wanted.name);
        let prepare = || {
            [&self.folder, &partial_folder].into_iter().try_for_each(fs::create_dir_all)?;
            // Processes that share the folder take turns, and the second finds the files there.
            File::open(&partial_folder).inspect(|turn| _ = turn.lock())
        };
        let _turn = prepare()
            .map_err(|cause| format!("cannot write {}: {cause}", self.folder.display()))?;
        let mut mirrors =
            Mirrors::new(config, &self.wanted.mirrors, self.wanted.kind, &partial_folder);
        let is_current = match self.wanted.kind {
            FileKind::Sp3 => self.refresh_orbits(&mut mirrors),
            _ => self.refresh_daily(&mut mirrors),
        };
        remove(files(&partial_folder).filter(|path| days_old(path) > 1));
        if is_current { Ok(()) } else { Err(mirrors.answers()) }
    }

    /// Fetches every issue that can cover the present, each from the first mirror that has it. One
    /// from a later mirror is replaced when an earlier has it, so that all hosts come to the same.
    fn refresh_orbits(&self, mirrors: &mut Mirrors) -> bool {
        let now = self.context.clock.now();
        let step_s = self.context.plan.config.products.orbit_issue_interval_s;
        let latest = now.plus_seconds(-step_s / 2.0).rounded_to(step_s);
        let (mut any_held, mut any_new) = (false, false);
        for back in 0..=(REACH_S / step_s) as u32 {
            let issue = latest.plus_seconds(-step_s * f64::from(back));
            let stem = stem(issue);
            let held: Vec<_> =
                files(&self.folder).filter(|one| name(one).starts_with(&stem)).collect();
            let rank = |path: &PathBuf| name(path).split('_').nth(1).and_then(|n| n.parse().ok());
            let better =
                held.iter().map(|path| rank(path).unwrap_or(0)).min().unwrap_or(usize::MAX);
            any_held |= !held.is_empty();
            let target = |rank, name: &str| self.folder.join(format!("{stem}_{rank}_{name}"));
            if mirrors.fetch(issue, better, target).is_some() {
                any_new = true;
                remove(held);
            }
        }
        if any_held || any_new {
            let oldest = stem(latest.plus_seconds(-REACH_S - DAY_S));
            let is_old = |name: &str| name.starts_with(PREFIX) && *name < *oldest;
            remove(files(&self.folder).filter(|path| is_old(name(path))));
        }
        let end = self.context.shelf.products().orbits.span().map(|span| span.1);
        let runs_out = end.is_some_and(|end| end.seconds_since(now) < EXPIRING_S);
        any_new || any_held && !runs_out && !mirrors.all_failed()
    }

    /// Fetches the newest file once a day. A date in its address is that of a week's first day.
    fn refresh_daily(&self, mirrors: &mut Mirrors) -> bool {
        if files(&self.folder).any(|path| days_old(&path) == 0) {
            return true;
        }
        let this_week = self.context.clock.now().week();
        let mut weeks = (0..WEEKS_BACK).map(|back| GpsTime::from_week(this_week - back, 0.0));
        let target = |_, name: &str| self.folder.join(name);
        let new = weeks.find_map(|week| mirrors.fetch(week, usize::MAX, target));
        new.inspect(|new| remove(files(&self.folder).filter(|path| path != new))).is_some()
    }
}

/// What the names of an issue's files begin with. The mirror's place and its name for the file follow.
fn stem(issue: GpsTime) -> String {
    format!("{PREFIX}{}", issue.to_string().replace(':', ""))
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
}

fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

fn remove(paths: impl IntoIterator<Item = PathBuf>) {
    paths.into_iter().for_each(|path| _ = fs::remove_file(path));
}

/// The midnights of UTC since a file was written.
fn days_old(path: &Path) -> u64 {
    let day = |time: SystemTime| {
        time.duration_since(SystemTime::UNIX_EPOCH).map_or(0, |since| since.as_secs() / 86_400)
    };
    day(SystemTime::now()).abs_diff(path.metadata().and_then(|of| of.modified()).map_or(0, day))
}
