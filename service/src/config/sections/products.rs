//! Where the input products come from.

use std::path::PathBuf;

use gratdiff_gnss::orbit::Handover;
use gratdiff_ntrip::StreamUrl;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::config::{UrlPattern, values};

/// Where orbits, ephemerides and the other products come from.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct ProductSources {
    pub paths: Vec<PathBuf>,
    pub watch_interval_s: f64,
    pub orbit_url: Option<UrlPattern>,
    pub orbit_mirrors: Vec<Mirror>,
    pub antenna_mirrors: Vec<Mirror>,
    pub coordinate_mirrors: Vec<Mirror>,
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
            orbit_mirrors: Vec::new(),
            antenna_mirrors: Vec::new(),
            coordinate_mirrors: Vec::new(),
            orbit_issue_interval_s: 6.0 * 3600.0,
            orbit_poll_interval_s: 600.0,
            handover_delay_s: Handover::default().delay_s,
            handover_fade_s: Handover::default().fade_s,
            ephemerides_from_stations: true,
            ephemeris_stream: None,
        }
    }
}

impl ProductSources {
    /// `orbit-url`, and then the mirrors of orbits.
    pub(crate) fn orbit_sources(&self) -> Vec<Mirror> {
        let first = self.orbit_url.clone().map(|url| Mirror { url, login: None });
        first.into_iter().chain(self.orbit_mirrors.iter().cloned()).collect()
    }
}

/// One place from which a product is downloaded: an address, or a table of `url` and `login`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mirror {
    pub url: UrlPattern,
    pub login: Option<String>,
}

impl<'de> Deserialize<'de> for Mirror {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Table {
            url: String,
            login: Option<String>,
        }
        let Table { url, login } = match toml::Value::deserialize(input)? {
            toml::Value::String(url) => Table { url, login: None },
            other => other.try_into().map_err(|_| {
                D::Error::custom(
                    "a mirror is \"ADDRESS\" or { url = \"ADDRESS\", login = \"NAME\" }",
                )
            })?,
        };
        Ok(Self { url: UrlPattern::of_any_file(url).map_err(D::Error::custom)?, login })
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
