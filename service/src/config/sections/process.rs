//! A process's own state, recordings, listeners and proxy.

use std::net::SocketAddr;
use std::path::PathBuf;

use gratdiff_ntrip::StreamUrl;
use serde::Deserialize;

use super::loopback;
use crate::config::values;

/// What a process keeps between runs.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct State {
    pub dir: PathBuf,
    pub checkpoints: bool,
    pub checkpoint_interval_s: f64,
}

impl Default for State {
    fn default() -> Self {
        Self { dir: "state".into(), checkpoints: true, checkpoint_interval_s: 10.0 }
    }
}

/// Where the streams are recorded, if they are.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Record {
    pub dir: Option<PathBuf>,
    pub keep_days: Option<u32>,
}

/// The HTTP proxy. Without a `url`, the environment names it.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ProxySection {
    #[serde(deserialize_with = "values::proxy_url")]
    pub url: Option<StreamUrl>,
    pub login: Option<String>,
    pub except: Vec<String>,
}

/// Where metrics and health are served. Each command has its own port, so that they can share a host.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Http {
    #[serde(deserialize_with = "values::listener")]
    pub listen: SocketAddr,
    #[serde(deserialize_with = "values::listener")]
    pub ingest_listen: SocketAddr,
    #[serde(deserialize_with = "values::listener")]
    pub agent_listen: SocketAddr,
}

impl Default for Http {
    fn default() -> Self {
        Self { listen: loopback(9190), ingest_listen: loopback(9191), agent_listen: loopback(9192) }
    }
}
