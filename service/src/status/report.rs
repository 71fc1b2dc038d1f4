//! The part of `/status.json` that describes the network. [`Overview`](super::Overview) is the whole.

use gratdiff_gnss::{GpsTime, Sat, StationName, Vec3};
use serde::{Deserialize, Serialize};

/// The version of the layout. Added fields do not change it.
pub const VERSION: u32 = 1;
/// The reason of a satellite that has an orbit and is not in view.
pub(super) const UNSEEN: &str = "unseen";

/// What one process knows of its network.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    /// [`VERSION`].
    pub version: u32,
    /// The release that the process runs.
    pub release: String,
    /// The network's name.
    pub network: String,
    /// The services in the process.
    pub roles: Vec<String>,
    /// How long it has run.
    pub uptime_s: f64,
    /// The time between epochs.
    pub interval_s: f64,
    /// What `/readyz` says.
    pub ready: bool,
    /// Why it is not ready.
    pub problems: Vec<String>,
    /// The latest epoch.
    #[serde(flatten)]
    pub epoch: Epoch,
    /// Every station of the network.
    pub stations: Vec<Station>,
    /// The links of the schedule, and any other that has lost a round.
    pub links: Vec<Link>,
    /// Every satellite that is observed or has an orbit.
    pub satellites: Vec<Satellite>,
    /// The stations that check the corrections.
    pub monitors: Vec<Monitor>,
    /// What is found wrong at the latest epoch, beyond what every network meets every day.
    pub findings: Vec<Finding>,
}

impl Report {
    /// The JSON text.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("it holds no maps") + "\n"
    }

    /// The satellites that some station observes.
    pub fn satellites_in_view(&self) -> impl Iterator<Item = &Satellite> {
        self.satellites.iter().filter(|satellite| satellite.reason.as_deref() != Some(UNSEEN))
    }
}

/// How the latest epoch went. What the process cannot know, or is stale, is absent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Epoch {
    /// The epoch, in GPS time.
    #[serde(rename = "epoch")]
    pub time: Option<GpsTime>,
    /// The satellites that the broadcaster corrects.
    pub corrected: Option<usize>,
    /// The time since it last corrected any.
    pub correction_age_s: Option<f64>,
    /// From the epoch to its corrections.
    pub latency_s: Option<f64>,
    /// The most rounds that an agent ran.
    pub rounds: Option<u32>,
    /// The most by which two neighbouring agents' clocks differed.
    pub disagreement_m: Option<f64>,
}

/// A station of the network.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Station {
    /// Its name.
    pub name: StationName,
    /// How it is doing.
    pub state: StationState,
    /// Whether this process reads its stream, and observations come.
    pub streaming: bool,
    /// What is wrong with its stream, if this process reads it.
    pub stream_problem: Option<String>,
    /// Its marker, Earth-fixed.
    pub position_m: Option<Vec3>,
    /// The time since the latest solution that had its observations or, without one, since its
    /// latest observation.
    pub age_s: Option<f64>,
    /// The satellites in that.
    pub satellites: Option<usize>,
    /// The RMS of its phase residuals.
    pub phase_rms_m: Option<f64>,
    /// The agents that its agent heard, directly or through others.
    pub agents_heard: Option<u32>,
    /// The most by which its agent's clocks differed from a neighbour's.
    pub disagreement_m: Option<f64>,
}

/// How a station is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StationState {
    /// Nothing has come from it lately.
    Silent,
    /// Its agent runs, and has no observations.
    NoObservations,
    /// Its observations come, and its agent does not report.
    NoAgent,
    /// Its observations do not count: it is settling, or found at fault.
    NotContributing,
    /// Its observations count in the solution.
    Contributing,
    /// Its observations come. This process does not hear agents.
    Streaming,
    /// Another process runs it, and this one does not hear it.
    Elsewhere,
}

/// The rounds from one agent to another. Only the receiver's process can count them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Link {
    /// The sender.
    pub from: StationName,
    /// The receiver.
    pub to: StationName,
    /// Those that came.
    pub received: Option<u64>,
    /// Those that did not come in time.
    pub lost: Option<u64>,
    /// Whether one was lost in the last ten epochs.
    pub losing: bool,
}

/// A satellite at the latest epoch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Satellite {
    /// Its name, as in RINEX.
    pub name: Sat,
    /// How it is doing.
    pub state: SatelliteState,
    /// Why it is withheld or unused, as metrics spell it.
    pub reason: Option<String>,
    /// The same for people.
    pub explanation: Option<String>,
    /// The settled stations that see it.
    pub stations: u16,
    /// The standard deviation of its clock, unless that is withheld.
    pub sigma_m: Option<f64>,
}

/// How a satellite is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SatelliteState {
    /// The streams correct it.
    Corrected,
    /// The agents have a clock for it. This process does not broadcast.
    Agreed,
    /// It is in the solution, and not published.
    Withheld,
    /// It is not in the solution.
    Unused,
}

/// A station outside the network, positioned from the corrections.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Monitor {
    /// Its name.
    pub name: StationName,
    /// What is wrong with its stream.
    pub stream_problem: Option<String>,
    /// Its position at the latest epoch.
    pub solution: Option<MonitorSolution>,
}

/// Where the corrections put a monitor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MonitorSolution {
    /// Its marker, Earth-fixed.
    pub position_m: Vec3,
    /// East, north and up from its known position.
    pub error_m: Option<Vec3>,
    /// The formal standard deviation of the float position.
    pub sigma_m: f64,
    /// Whether its ambiguities are fixed.
    pub fixed: bool,
    /// The satellites that were used.
    pub satellites: usize,
}

/// A fault that holds now.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Finding {
    /// Its kind, as metrics spell it.
    pub kind: String,
    /// The same for people.
    pub explanation: String,
    /// The station at fault, if one is.
    pub station: Option<StationName>,
    /// The satellite at fault, if one is.
    pub satellite: Option<Sat>,
}
