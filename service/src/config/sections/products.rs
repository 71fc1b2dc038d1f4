//! Where the input products come from.

use std::path::PathBuf;

use gratdiff_gnss::orbit::Handover;
use gratdiff_ntrip::StreamUrl;
use serde::Deserialize;

use crate::config::{UrlPattern, values};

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
