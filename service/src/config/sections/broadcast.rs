//! What a broadcaster publishes, and to whom.

use std::net::SocketAddr;
use std::path::PathBuf;

use gratdiff_broadcaster::{AgreementSettings, SsrSettings};
use gratdiff_ntrip::{Limits, StreamUrl};
use serde::Deserialize;

use super::loopback;
use crate::config::values;

/// What a broadcaster publishes, and when.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Broadcast {
    pub min_agents: usize,
    pub quorum: f64,
    pub wait_s: Option<f64>,
    pub provider_id: u16,
    pub solution_id: u8,
    pub igs_phase_biases: bool,
    pub publish_on_nats: bool,
    pub archive: Option<PathBuf>,
}

impl Default for Broadcast {
    fn default() -> Self {
        let (agreement, ssr) = (AgreementSettings::default(), SsrSettings::new(1.0));
        Self {
            min_agents: agreement.min_agents,
            quorum: agreement.quorum,
            wait_s: None,
            provider_id: ssr.provider,
            solution_id: ssr.solution,
            igs_phase_biases: ssr.igs_phase_biases,
            publish_on_nats: false,
            archive: None,
        }
    }
}

/// A broadcaster's own caster.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct CasterSection {
    #[serde(deserialize_with = "values::listener")]
    pub listen: SocketAddr,
    pub certificate_file: Option<PathBuf>,
    pub key_file: Option<PathBuf>,
    pub max_connections: usize,
    pub max_connections_per_address: usize,
    pub max_request_bytes: usize,
    #[serde(rename = "user")]
    pub users: Vec<CasterUser>,
}

impl Default for CasterSection {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            listen: loopback(2101),
            certificate_file: None,
            key_file: None,
            max_connections: limits.max_connections,
            max_connections_per_address: limits.max_connections_per_address,
            max_request_bytes: limits.max_request_bytes,
            users: Vec::new(),
        }
    }
}

/// Someone who may connect to the caster.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct CasterUser {
    pub name: String,
    pub password_hash: String,
}

/// One of a broadcaster's streams.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Product {
    #[default]
    RtcmSsr,
    IgsSsr,
    Ephemerides,
}

/// A stream that is sent to an outside caster.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Upload {
    #[serde(deserialize_with = "values::stream_url")]
    pub url: StreamUrl,
    #[serde(default)]
    pub stream: Product,
    pub login: Option<String>,
}
