//! The one configuration file that every process of a network reads.
//!
//! `docs/configuration.md` describes each key.

mod changes;
mod check;
mod host;
mod links;
mod load;
mod mountpoints;
mod secret;
mod sections;
mod settings;
pub mod text;
mod url_pattern;
mod values;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

pub(crate) use links::Credentials;
pub use load::{ConfigError, DEFAULT_FILE, Document};
pub(crate) use mountpoints::Outgoing;
pub use secret::{NAME_PLACEHOLDER, Secret};
pub use sections::*;
pub use url_pattern::UrlPattern;
pub use values::{Near, Position, Source, Year, listen_address};

/// The version of the file's layout.
pub const VERSION: i64 = 1;

/// A network's configuration. Once it is loaded, its paths no longer depend on where the file is.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[allow(missing_docs)]
pub struct Config {
    pub version: i64,
    pub network: Network,
    pub playback: Option<Playback>,
    pub nats: Nats,
    pub products: ProductSources,
    pub state: State,
    pub record: Record,
    pub http: Http,
    pub proxy: ProxySection,
    pub broadcast: Broadcast,
    pub caster: CasterSection,
    pub virtual_base: VirtualBaseSection,
    pub compact_ssr: CompactSsrSection,
    #[serde(rename = "mountpoint")]
    pub mountpoints: Vec<MountpointSection>,
    #[serde(rename = "upload")]
    pub uploads: Vec<Upload>,
    #[serde(rename = "login")]
    pub logins: BTreeMap<String, LoginSection>,
    #[serde(rename = "station")]
    pub stations: Vec<Station>,
    #[serde(rename = "monitor")]
    pub monitors: Vec<Station>,
}

impl Config {
    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let (nats, caster) = (&mut self.nats, &mut self.caster);
        let mut secrets = vec![&mut nats.password, &mut nats.token, &mut nats.nkey];
        secrets.push(&mut nats.credentials);
        let mut optional = vec![&mut nats.ca_file, &mut nats.certificate_file, &mut nats.key_file];
        optional.extend([&mut caster.certificate_file, &mut caster.key_file]);
        optional.extend([&mut self.network.schedule, &mut self.broadcast.archive]);
        optional.extend([&mut caster.access_log, &mut self.record.dir, &mut self.compact_ssr.grid]);
        for login in self.logins.values_mut() {
            secrets.push(&mut login.password);
            optional.push(&mut login.ca_file);
        }
        let recordings = self.stations.iter_mut().chain(&mut self.monitors).filter_map(|station| {
            if let Source::File(path) = &mut station.source { Some(path) } else { None }
        });
        (optional.into_iter().flatten())
            .chain(secrets.into_iter().flatten().filter_map(Secret::path_mut))
            .chain(recordings)
            .chain(&mut self.products.paths)
            .chain([&mut self.state.dir])
            .collect()
    }
}

#[cfg(test)]
mod tests;
