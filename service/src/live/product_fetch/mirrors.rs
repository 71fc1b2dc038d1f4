//! One round of asking a product's mirrors in turn.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileKind;
use metrics::counter;
use tracing::{info, warn};

use super::verify::verify;
use crate::config::{Config, Mirror};
use crate::download::{Access, Downloader, Failure, Patience};
use crate::tls;

/// How long a mirror may stay silent. The next mirror and the next round stand in for retries.
const TIMEOUT: Duration = Duration::from_secs(15);
const MAX_NAME_BYTES: usize = 100;

struct Visit<'a> {
    mirror: &'a Mirror,
    /// `None` once it is not to be asked again in this round.
    downloader: Option<Downloader>,
    /// Its first answer that was neither a file nor the lack of one.
    failure: Option<String>,
}

pub struct Mirrors<'a> {
    kind: FileKind,
    visits: Vec<Visit<'a>>,
    asked: HashSet<String>,
}

/// Secrets are read for each round, so that a renewed token needs no restart.
fn access(config: &Config, mirror: &Mirror) -> anyhow::Result<Access> {
    let mut access = Access::default();
    access.go_through(&config.proxy()?, shown(&mirror.url.at(GpsTime::default())))?;
    let Some(name) = &mirror.login else { return Ok(access) };
    let login = config.logins.get(name).context("no [login] table has that name")?;
    if let Some(password) = &login.password {
        access.log_in(&login.user, &password.reveal()?);
    }
    if let Some(roots) = &login.ca_file {
        access.tls = tls::for_https_under(roots)?;
    }
    Ok(access)
}

/// An address as it may be shown: a query may hold a key.
fn shown(url: &str) -> &str {
    url.split('?').next().unwrap_or_default()
}

/// The last part of an address, as the name of a file that is neither hidden nor partial.
fn file_name(url: &str) -> String {
    let last = shown(url).rsplit('/').next().unwrap_or_default().chars();
    let plain = last.filter(|letter| letter.is_ascii_alphanumeric() || "._-".contains(*letter));
    let name: String = plain.skip_while(|&letter| letter == '.').take(MAX_NAME_BYTES).collect();
    if name.is_empty() { "file".into() } else { name }
}

impl<'a> Mirrors<'a> {
    pub fn new(config: &Config, all: &'a [Mirror], kind: FileKind, partial_folder: &Path) -> Self {
        let patience = Patience::new(0, Duration::ZERO, TIMEOUT);
        let visit = |mirror| match access(config, mirror) {
            Ok(access) => {
                let downloader = Downloader::with_access(patience, partial_folder.into(), access);
                Visit { mirror, downloader: Some(downloader), failure: None }
            }
            Err(cause) => {
                let cause = format!("{cause:#}");
                warn!(cause, "a mirror cannot be asked");
                Visit { mirror, downloader: None, failure: Some(cause) }
            }
        };
        Self { kind, visits: all.iter().map(visit).collect(), asked: HashSet::new() }
    }

    /// Asks the first `count` mirrors for the file of `time`, until one gives it whole. `target`
    /// says where it goes, from the mirror's place and its name for the file.
    pub fn fetch(
        &mut self,
        time: GpsTime,
        count: usize,
        target: impl Fn(usize, &str) -> PathBuf,
    ) -> Option<PathBuf> {
        let kind = self.kind;
        for (place, visit) in self.visits.iter_mut().enumerate().take(count) {
            let url = visit.mirror.url.at(time);
            let Some(downloader) = &visit.downloader else { continue };
            if !self.asked.insert(format!("{url} {:?}", visit.mirror.login)) {
                continue;
            }
            let path = target(place, &file_name(&url));
            let outcome = downloader.file(&url, &path, |partial| verify(kind, partial));
            count_download(kind, &outcome);
            match outcome {
                Ok(()) => {
                    info!(url = shown(&url), "downloaded a product file");
                    return Some(path);
                }
                Err(Failure::Absent) => {}
                Err(failure) => {
                    let cause = failure.to_string().replace(&url, "the address");
                    warn!(url = shown(&url), cause, "cannot download a product file");
                    visit.failure.get_or_insert(cause);
                    // Asking on would wait in vain, add to its load, or get the login locked.
                    visit.downloader.take_if(|_| !matches!(failure, Failure::Final(_)));
                }
            }
        }
        None
    }

    pub fn all_failed(&self) -> bool {
        self.visits.iter().all(|visit| visit.failure.is_some())
    }

    /// What each mirror said.
    pub fn answers(&self) -> String {
        let answer = |visit: &Visit| {
            let url = visit.mirror.url.at(GpsTime::default());
            let host = shown(&url).split('/').nth(2).unwrap_or_default();
            format!("{host}: {}", visit.failure.as_deref().unwrap_or("it has no newer file"))
        };
        self.visits.iter().map(answer).collect::<Vec<_>>().join("; ")
    }
}

fn count_download(kind: FileKind, outcome: &Result<(), Failure>) {
    let outcome = match outcome {
        Ok(()) => "downloaded",
        Err(Failure::Absent) => "absent",
        Err(_) => "failed",
    };
    let counter = match kind {
        FileKind::Sp3 => counter!("gratdiff_orbit_downloads_total", "outcome" => outcome),
        FileKind::Antex => counter!("gratdiff_antenna_downloads_total", "outcome" => outcome),
        _ => counter!("gratdiff_coordinate_downloads_total", "outcome" => outcome),
    };
    counter.increment(1);
}
