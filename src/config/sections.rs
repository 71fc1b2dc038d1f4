//! The file's tables, with their defaults. `docs/configuration.md` says what each key means.
#![allow(missing_docs)]

use std::net::SocketAddr;
use std::path::PathBuf;

use gratdiff_broadcaster::{AgreementSettings, SsrSettings};
use gratdiff_gnss::orbit::Handover;
use gratdiff_gnss::{GpsTime, StationName, Systems, Vec3};
use gratdiff_node_agent::Rule;
use gratdiff_ntrip::{Limits, StreamUrl};
use gratdiff_wire::bus::NatsServer;
use serde::Deserialize;

use super::{Near, Position, Secret, Source, UrlPattern, values};

fn loopback(port: u16) -> SocketAddr {
    SocketAddr::from(([127, 0, 0, 1], port))
}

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

/// Where orbits, ephemerides and the other products come from.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct ProductSources {
    pub paths: Vec<PathBuf>,
    pub watch_interval_s: f64,
    pub orbit_url: Option<UrlPattern>,
    pub orbit_issue_interval_s: f64,
    pub orbit_poll_interval_s: f64,
    pub handover_delay_s: f64,
    pub handover_fade_s: f64,
    pub ephemerides_from_stations: bool,
    pub ephemeris_stream: Option<EphemerisStream>,
}

impl Default for ProductSources {
    fn default() -> Self {
        Self {
            paths: Vec::new(),
            watch_interval_s: 10.0,
            orbit_url: None,
            orbit_issue_interval_s: 6.0 * 3600.0,
            orbit_poll_interval_s: 600.0,
            handover_delay_s: Handover::default().delay_s,
            handover_fade_s: Handover::default().fade_s,
            ephemerides_from_stations: true,
            ephemeris_stream: None,
        }
    }
}

/// A stream of broadcast ephemerides.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EphemerisStream {
    #[serde(deserialize_with = "values::stream_url")]
    pub url: StreamUrl,
    pub login: Option<String>,
}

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

/// How to be let in by an outside caster.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct LoginSection {
    pub user: String,
    pub password: Option<Secret>,
    pub ca_file: Option<PathBuf>,
    pub ntrip_version: Option<u8>,
}

/// A station of the network, or one that only checks its corrections.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Station {
    pub name: StationName,
    pub source: Source,
    pub login: Option<String>,
    pub position_m: Option<Position>,
    pub near_deg: Option<Near>,
    pub antenna: Option<String>,
    pub eccentricity_m: Option<[f64; 3]>,
}

impl Station {
    /// A station of which nothing is known beyond what its stream says.
    pub fn new(name: StationName, source: Source) -> Self {
        Self {
            name,
            source,
            login: None,
            position_m: None,
            near_deg: None,
            antenna: None,
            eccentricity_m: None,
        }
    }

    /// Where it is, as far as the configuration says.
    pub fn rough_position_m(&self) -> Option<Vec3> {
        self.position_m.map(|exact| exact.0).or(self.near_deg.map(|near| near.0))
    }
}
