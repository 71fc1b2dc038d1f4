//! Tries the places where a file may be, until one has it.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use gratdiff_gnss::file::{open_bytes, recognise};
use gratdiff_service::download::{Downloader, Failure, without_login};

use super::catalogue::{Location, Need, is_name_character};

type Listing = Arc<OnceLock<Result<String, Failure>>>;

/// A file that is now in the folder.
pub struct Found {
    /// Which of the locations had it.
    pub index: usize,
    pub name: String,
    /// Whether it was there before this run.
    pub kept: bool,
}

pub struct Search {
    downloader: Downloader,
    out: PathBuf,
    /// The files that were in `out` at the start.
    present: Vec<String>,
    listings: Mutex<HashMap<String, Listing>>,
}

impl Search {
    pub fn new(downloader: Downloader, out: &Path) -> io::Result<Self> {
        let names =
            out.read_dir()?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
        let present = names.collect::<io::Result<_>>()?;
        Ok(Self { downloader, out: out.to_owned(), present, listings: Mutex::default() })
    }

    /// The first of `locations` that gives a sound file, or what went wrong at each.
    pub fn find(&self, need: Need, locations: &[Location]) -> Result<Found, Vec<String>> {
        for (index, location) in locations.iter().enumerate() {
            let mut names = self.present.iter().filter(|name| location.matches(name));
            if let Some(name) = names.find(|name| verify(need, &self.out.join(name)).is_ok()) {
                return Ok(Found { index, name: name.clone(), kept: true });
            }
        }
        let mut failures = Vec::new();
        for (index, location) in locations.iter().enumerate() {
            let outcome = self.name_at(location).and_then(|name| {
                let url = location.folder.clone() + &name;
                self.downloader.file(&url, &self.out.join(&name), |path| verify(need, path))?;
                Ok(name)
            });
            let shown = without_login(&location.folder) + &location.name;
            match outcome {
                Ok(name) => return Ok(Found { index, name, kept: false }),
                Err(failure @ Failure::Absent) => failures.push(format!("{shown}: {failure}")),
                Err(failure) => {
                    // Logged at once: a worse file may be found next, and then this is the reason.
                    tracing::warn!("{shown}: {failure}");
                    failures.push(format!("{shown}: {failure}"));
                }
            }
        }
        Err(failures)
    }

    /// Settles the `?` in a name from its folder's index page, which is asked for only once.
    fn name_at(&self, location: &Location) -> Result<String, Failure> {
        if !location.name.contains('?') {
            return Ok(location.name.clone());
        }
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        let listing = Arc::clone(listings.entry(location.folder.clone()).or_default());
        drop(listings);
        let page = listing.get_or_init(|| self.downloader.listing(&location.folder));
        let words =
            page.as_ref().map_err(Failure::clone)?.split(|letter| !is_name_character(letter));
        words.filter(|word| location.matches(word)).min().map(str::to_owned).ok_or(Failure::Absent)
    }
}

/// Archives answer with a login or error page under status 200, and hold cut files too.
fn verify(need: Need, path: &Path) -> Result<(), String> {
    let kind = recognise(path).map_err(|error| error.cause)?;
    if !need.is_met_by(kind) {
        return Err(format!("it holds something else: {kind}"));
    }
    let mut content = open_bytes(path).map_err(|error| error.cause)?;
    io::copy(&mut content, &mut io::sink()).map(drop).map_err(|cause| cause.to_string())
}
