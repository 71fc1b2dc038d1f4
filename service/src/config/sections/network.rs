//! What must be the same at every station, and the bus between them.

use std::path::PathBuf;

use gratdiff_gnss::{GpsTime, Systems};
use gratdiff_node_agent::Rule;
use gratdiff_wire::bus::NatsServer;
use serde::Deserialize;

use crate::config::{Secret, values};

/// What must be the same at every station.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Network {
    pub name: String,
    pub interval_s: f64,
    #[serde(deserialize_with = "values::parsed")]
    pub systems: Systems,
    pub elevation_mask_deg: f64,
    pub rule: Rule,
    pub scalar_rounds: Option<usize>,
    pub schedule: Option<PathBuf>,
    pub max_latency_s: Option<f64>,
    pub model_wait_s: Option<f64>,
    pub round_wait_s: Option<f64>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            name: "main".into(),
            interval_s: 5.0,
            systems: Systems::default(),
            elevation_mask_deg: 10.0,
            rule: Rule::default(),
            scalar_rounds: None,
            schedule: None,
            max_latency_s: None,
            model_wait_s: None,
            round_wait_s: None,
        }
    }
}

/// Says that the streams are archived ones, so that time follows them and not the host's clock.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Playback {
    #[serde(deserialize_with = "values::date")]
    pub date: GpsTime,
    pub speed: Option<f64>,
}

/// The bus. Without servers it is in-process.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Nats {
    #[serde(deserialize_with = "values::servers")]
    pub servers: Vec<NatsServer>,
    pub user: Option<String>,
    pub password: Option<Secret>,
    pub token: Option<Secret>,
    pub nkey: Option<Secret>,
    pub credentials: Option<Secret>,
    pub ca_file: Option<PathBuf>,
    pub certificate_file: Option<PathBuf>,
    pub key_file: Option<PathBuf>,
}
