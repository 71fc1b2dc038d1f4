//! The whole of `/status.json`: the [`Report`], and how well the process is doing.

use gratdiff_gnss::{GpsTime, StationName};
use serde::{Deserialize, Serialize};

use super::clients::Client;
use super::region::VirtualBase;
use super::report::Report;

/// A report with the process's state, troubles and streams. An earlier release's report opens as
/// one that has none of those.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overview {
    /// How the process is doing.
    #[serde(default)]
    pub state: State,
    /// What degrades it, by cause.
    #[serde(default)]
    pub troubles: Vec<Trouble>,
    /// Its start, until it is ready for the first time.
    pub start: Option<Start>,
    /// The network as the process knows it.
    #[serde(flatten)]
    pub report: Report,
    /// How many of the report's satellites some station observes.
    pub satellites_in_view: Option<usize>,
    /// The streams that the process reads.
    #[serde(default)]
    pub streams: Vec<Stream>,
    /// The caster's clients, the oldest first.
    #[serde(default)]
    pub clients: Vec<Client>,
    /// Each constellation's orbits, if the process uses any.
    #[serde(default)]
    pub orbits: Vec<Orbits>,
    /// The mountpoint `VIRTUAL`, if the process serves it.
    pub virtual_base: Option<VirtualBase>,
    /// The last minute or two of the mountpoint `COMPACT`, if the process serves it.
    pub compact_ssr: Option<gratdiff_monitor::compact::CompactSummary>,
}

impl Overview {
    /// The JSON text.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("its keys are text") + "\n"
    }
}

/// How a process is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    /// It has not been ready yet, and is not due to be.
    Starting,
    /// It does its job, and has no trouble.
    Ready,
    /// It does its job, and has a trouble.
    Degraded,
    /// It does not do its job.
    NotReady,
    /// Another release did not say, or used a word that this one lacks.
    #[default]
    #[serde(other)]
    Unknown,
}

/// A reason why the service is worse than it should be.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trouble {
    /// Its kind, as the metrics and the runbook spell it.
    pub cause: String,
    /// The stream, file or address that has it, unless the whole process does.
    pub subject: Option<String>,
    /// What is wrong, and why.
    pub what: String,
    /// What the operator can do.
    pub remedy: String,
    /// The time since it was found.
    pub age_s: f64,
}

/// How far a cold start is.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Start {
    /// What it waits for.
    pub stage: String,
    /// From 0 to 1.
    pub progress: f64,
    /// About how much longer it takes, once that is known.
    pub remaining_s: Option<f64>,
}

/// The stream of a station or a monitor, or of ephemerides.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stream {
    /// Its name.
    pub name: StationName,
    /// What is wrong with it.
    pub problem: Option<String>,
    /// The time since its latest epoch came; for the stream of ephemerides, its latest data.
    pub age_s: Option<f64>,
    /// The time between its epochs.
    pub interval_s: Option<f64>,
    /// From an epoch to its arrival, by the host's clock. There is none in playback.
    pub latency_s: Option<f64>,
    /// The RTCM message types of its last ten minutes.
    pub message_types: Vec<u16>,
    /// The times that its observations stayed away, since the stream was set up.
    pub outages: u64,
    /// The time that those took in all.
    pub outage_s: f64,
    /// The time since the latest ended; 0 while it lasts.
    pub since_outage_s: Option<f64>,
}

/// The orbits in force for one constellation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Orbits {
    /// The constellation's name.
    pub system: String,
    /// The best SP3 file in force. Without one, broadcast orbits serve.
    pub file: Option<String>,
    /// That file's last epoch, in GPS time.
    pub expires: Option<GpsTime>,
    /// The time until then.
    pub remaining_s: Option<f64>,
}
