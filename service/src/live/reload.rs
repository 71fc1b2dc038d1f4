//! Notices that the configuration file has changed, and takes its stations.

use std::path::PathBuf;
use std::time::SystemTime;

use metrics::counter;
use tracing::{error, info, warn};

use super::Context;
use crate::config::Config;

type Stamp = Option<(u64, SystemTime)>;

pub struct Reloader {
    path: PathBuf,
    /// The file as it was at the start, without the command line's changes.
    at_start: Config,
    loaded: Stamp,
    seen: Stamp,
}

impl Reloader {
    pub fn new(path: PathBuf) -> anyhow::Result<Self> {
        let mut reloader = Self { at_start: Config::load(&path)?, path, loaded: None, seen: None };
        reloader.seen = reloader.stamp();
        reloader.loaded = reloader.seen;
        count("refused", 0);
        Ok(reloader)
    }

    fn stamp(&self) -> Stamp {
        let metadata = self.path.metadata().ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    }

    /// Whether the file has changed and then stayed the same: half a list of stations is valid too.
    pub fn is_due(&mut self) -> bool {
        let before = self.seen;
        self.seen = self.stamp();
        self.seen == before && self.seen != self.loaded && self.seen.is_some()
    }

    /// Reads the file and sets the roster. A file that is refused changes nothing.
    pub fn reload(&mut self, context: &Context) -> Option<Config> {
        self.loaded = self.stamp();
        let outcome = self.read(context);
        count(if outcome.is_ok() { "applied" } else { "refused" }, 1);
        outcome.inspect_err(|cause| error!("{cause:#}; the stations stay as they were")).ok()
    }

    fn read(&self, context: &Context) -> anyhow::Result<Config> {
        let file = Config::load(&self.path)?;
        let (stations, logins) = (file.stations.clone(), file.logins.clone());
        let mut config = Config { stations, logins, ..self.at_start.clone() };
        config.network.schedule.clone_from(&file.network.schedule);
        context.roster.send_replace(config.roster()?);
        info!(stations = config.stations.len(), "reloaded the stations");
        if config != file {
            warn!(
                "the file has changes beyond stations, logins and schedule: those need a restart"
            );
        }
        Ok(config)
    }
}

fn count(outcome: &'static str, reloads: u64) {
    counter!("gratdiff_config_reloads_total", "outcome" => outcome).increment(reloads);
}
