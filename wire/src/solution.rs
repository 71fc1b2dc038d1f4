//! What an agent holds when an epoch closes.

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, Sat, Signal, StationName, Vec3};
use serde::{Deserialize, Serialize};

use crate::Fault;

/// One agent's view of the network's solution, and of its own station.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    /// The agent's station.
    pub station: StationName,
    /// The epoch.
    pub time: GpsTime,
    /// Names the orbits to which the clocks belong.
    pub orbit_id: u32,
    /// When the clocks' datum was founded. It changes only when continuity is lost.
    pub founded: GpsTime,
    /// How many agents were heard, directly or through others, this one included.
    pub agents_heard: u32,
    /// How many agents the network is configured to have, less those that have long been dead.
    pub agents_configured: u32,
    /// Every satellite that the network saw, sorted.
    pub clocks: Vec<SatClock>,
    /// The latest biases and ionosphere. They change more slowly, and not every solution has them.
    pub slow: Option<Arc<SlowProducts>>,
    /// How the agreement went.
    pub convergence: Convergence,
    /// The station's own state, if it had observations.
    pub local: Option<LocalState>,
    /// What ingest and the agent found wrong at this epoch.
    pub faults: Vec<Fault>,
}

/// One satellite's clock.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SatClock {
    /// The satellite.
    pub sat: Sat,
    /// The whole offset times c, with the sign and the relativity convention of an SP3 file.
    pub clock_m: f64,
    /// The standard deviation of a user's range, beyond what the user's clock and ambiguity absorb.
    pub sigma_m: f64,
    /// How many stations with settled ambiguities saw it.
    pub stations: u16,
    /// Why it must not be published, if so.
    pub withheld: Option<Withheld>,
}

/// Why a satellite is not published. The order is part of the wire format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Withheld {
    /// Fewer than two stations with settled ambiguities see it.
    TooFewStations,
    /// Its stations are not tied to the rest of the network.
    NotTied,
    /// The stations' observations of it contradict each other.
    Misfit,
    /// The agents disagree on its clock.
    Disagreement,
    /// The broadcaster has no orbit for it.
    NoOrbit,
    /// There is no broadcast ephemeris to correct.
    NoEphemeris,
    /// A correction does not fit its field.
    OutOfRange,
}

impl Withheld {
    /// The name in logs, metrics and `summary.json`, and what it means.
    pub fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::TooFewStations => ("too_few_stations", "fewer than two settled stations see it"),
            Self::NotTied => ("not_tied", "its stations are not tied to the rest of the network"),
            Self::Misfit => ("misfit", "the stations' observations of it contradict each other"),
            Self::Disagreement => ("disagreement", "the agents disagree on its clock"),
            Self::NoOrbit => ("no_orbit", "there is no orbit for it"),
            Self::NoEphemeris => ("no_ephemeris", "there is no broadcast ephemeris to correct"),
            Self::OutOfRange => ("out_of_range", "a correction does not fit its field"),
        }
    }
}

/// The biases and the ionosphere.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SlowProducts {
    /// The epoch at which they were agreed.
    pub time: GpsTime,
    /// Sorted by satellite.
    pub biases: Vec<SatBiases>,
    /// The ionosphere, once the network supports a model.
    pub vtec: Option<Vtec>,
}

/// One satellite's biases, with Bias-SINEX's sign: corrected = observed − bias. SSR has the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SatBiases {
    /// The satellite.
    pub sat: Sat,
    /// Sorted by signal.
    pub code: Vec<CodeBias>,
    /// Sorted by signal.
    pub phase: Vec<PhaseBias>,
}

/// The bias of one code.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct CodeBias {
    pub signal: Signal,
    pub bias_m: f64,
    pub sigma_m: f64,
}

/// The bias of one carrier phase.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct PhaseBias {
    pub signal: Signal,
    pub bias_m: f64,
    pub sigma_m: f64,
    /// With this bias the signal's own ambiguity is an integer.
    pub integer: bool,
    /// With these biases the wide-lane ambiguity is an integer.
    pub wide_lane_integer: bool,
    /// Counts, modulo 16, the times that the bias lost continuity.
    pub discontinuities: u8,
}

/// Vertical electron content as spherical harmonics on one thin layer, in the Sun-fixed frame of SSR.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vtec {
    /// The layer's height.
    pub height_m: f64,
    /// The degree, which is also the order.
    pub degree: u8,
    /// In SSR's order: cosine terms, then sine terms; order in the outer loop, degree in the inner.
    pub coefficients_tecu: Vec<f64>,
    /// The model's RMS misfit over the network.
    pub quality_tecu: f64,
}

/// How an epoch's agreement went at one agent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Convergence {
    /// The rounds that were run.
    pub rounds: u32,
    /// How far the agent's warm start lay from its peers', at most, beyond a common offset.
    pub disagreement_m: f64,
    /// The norm of the gradient tracker at the end.
    pub gradient_norm: f64,
    /// Messages that came in time.
    pub received: u32,
    /// Messages that were expected and did not.
    pub lost: u32,
}

/// A station's own estimates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalState {
    /// The marker's position, published or estimated.
    pub position_m: Vec3,
    /// Its standard deviation, if it is estimated.
    pub position_sigma_m: Option<f64>,
    /// Whether the station's observations count in the network's solution.
    pub contributing: bool,
    /// The total zenith delay.
    pub zenith_delay_m: f64,
    /// Its standard deviation.
    pub zenith_sigma_m: f64,
    /// The residuals after the fit, sorted by satellite.
    pub residuals: Vec<Residual>,
}

/// One satellite's residuals at one station.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Residual {
    pub sat: Sat,
    pub code_m: f32,
    pub phase_m: f32,
}
