//! What a broadcaster publishes, and to whom.

use std::path::PathBuf;

use gratdiff_broadcaster::{AgreementSettings, SsrSettings};
use gratdiff_ntrip::StreamUrl;
use serde::Deserialize;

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
    pub archive_keep_days: Option<u32>,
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
            archive_keep_days: None,
        }
    }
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

impl Product {
    /// Every one.
    pub const ALL: &[Self] = &[Self::RtcmSsr, Self::IgsSsr, Self::Ephemerides];

    /// Its name at the broadcaster's own caster.
    pub fn mountpoint(self) -> &'static str {
        match self {
            Self::RtcmSsr => "SSRA00GRD0",
            Self::IgsSsr => "SSRA00GRD1",
            Self::Ephemerides => "BCEP00GRD0",
        }
    }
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
