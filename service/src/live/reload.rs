//! Notices that the configuration file has changed, and puts in force what needs no restart.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use gratdiff_gnss::StationName;
use gratdiff_ntrip::{Account, hash_password};
use gratdiff_wire::subject::escape;
use metrics::counter;
use tracing::{error, info, warn};

use super::{Context, Trouble, lock};
use crate::config::{Config, Document, Secret};

const REFUSED: &str = "config_refused";
const RESTART: &str = "restart_needed";

type Stamp = Option<(u64, SystemTime)>;

pub struct Reloader {
    path: PathBuf,
    /// The file as it was at the start.
    text_at_start: String,
    /// NATS takes its login once: each key, where its secret is, and what that was.
    bus_secrets: Vec<(&'static str, Secret, String)>,
    /// The caster has had users, so only a restart may open it to all.
    was_closed: bool,
    loaded: Stamp,
    seen: Stamp,
}

fn bus_secrets(context: &Context) -> Vec<(&'static str, Secret, String)> {
    let Config { nats, stations, .. } = &context.plan.config;
    let stations = stations.iter().map(|station| &station.name);
    let own = stations.filter(|name| context.plan.covers(name)).chain([&context.plan.name]);
    let of = |name: &StationName| {
        let token = escape(name.as_str());
        let keys = [
            ("nats.password", &nats.password),
            ("nats.token", &nats.token),
            ("nats.nkey", &nats.nkey),
            ("nats.credentials", &nats.credentials),
        ];
        keys.into_iter().filter_map(move |(key, secret)| {
            let place = secret.as_ref()?.of(&token);
            place.reveal().ok().map(|value| (key, place, value))
        })
    };
    own.flat_map(of).collect()
}

impl Reloader {
    pub fn new(context: &Context, path: PathBuf) -> anyhow::Result<Self> {
        let (text_at_start, bus_secrets) = (Document::read(&path)?.text, bus_secrets(context));
        let was_closed = !context.plan.config.caster.users.is_empty();
        let mut reloader =
            Self { path, text_at_start, bus_secrets, was_closed, loaded: None, seen: None };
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

    /// Reads the file into the context, and says whether it was taken. If not, nothing changes.
    pub fn reload(&mut self, context: &Context) -> bool {
        self.loaded = self.stamp();
        let outcome = self.read(context);
        match &outcome {
            Ok(()) => context.troubles.clear(REFUSED, ""),
            Err(cause) => {
                error!("{cause:#}; the stations stay as they were, and so do the users");
                context.troubles.raise(Trouble::new(
                    REFUSED,
                    "",
                    format!("The changed configuration is refused, so the old one holds: {cause:#}."),
                    "Mend the file; `gratdiff validate` checks it. Until then a restart would fail.",
                ));
            }
        }
        count(if outcome.is_ok() { "applied" } else { "refused" }, 1);
        outcome.is_ok()
    }

    fn read(&mut self, context: &Context) -> anyhow::Result<()> {
        let file = Document::read(&self.path)?;
        let config = context.plan.config.reloaded(&file.parse()?);
        let (roster, users) = (config.roster()?, config.caster.users.len());
        let mut disconnected = 0;
        if let Some(caster) = context.caster.get() {
            let mut settings = config.caster_settings()?;
            if users == 0 && self.was_closed {
                warn!(
                    "the caster has no user left, so it admits nobody; a restart opens it to all"
                );
                // No login can name this user, since a colon ends the name.
                settings.accounts.push(Account::new(":", &hash_password(""))?);
            }
            disconnected = caster.change(settings)?;
            self.was_closed |= users > 0;
        }
        let (stations, monitors) = (config.stations.len(), config.monitors.len());
        *lock(&context.in_force) = Arc::new(config);
        context.propose(roster);
        info!(stations, monitors, users, disconnected, "reloaded the configuration");
        self.name_what_waits(context, &file);
        Ok(())
    }

    fn name_what_waits(&self, context: &Context, file: &Document) {
        let at_start = Document { path: &self.path, text: self.text_at_start.clone() };
        let mut keys = at_start.keys_needing_restart(file);
        let secrets = self.bus_secrets.iter();
        let changed =
            secrets.filter(|(_, place, value)| place.reveal().is_ok_and(|now| now != *value));
        keys.extend(changed.map(|secret| secret.0.to_owned()));
        let is_shut = self.was_closed && context.config().caster.users.is_empty();
        keys.extend(context.caster.get().filter(|_| is_shut).map(|_| "caster.user".to_owned()));
        keys.sort();
        keys.dedup();
        if keys.is_empty() {
            return context.troubles.clear(RESTART, "");
        }
        let keys = keys.join(", ");
        warn!(keys, "these keys have changed, and need a restart");
        context.troubles.raise(Trouble::new(
            RESTART,
            "",
            format!("These keys have changed, and are not in force: {keys}."),
            "Restart the process, or change them back.",
        ));
    }
}

fn count(outcome: &'static str, reloads: u64) {
    counter!("gratdiff_config_reloads_total", "outcome" => outcome).increment(reloads);
}
