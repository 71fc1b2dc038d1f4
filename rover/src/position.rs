//! What becomes of an epoch.

use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_wire::Fault;

use crate::{Fix, Fractions};

/// One epoch's solution.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    /// The epoch.
    pub time: GpsTime,
    /// The first solution since the last restart.
    pub started: GpsTime,
    /// The first fix since then.
    pub first_fix: Option<GpsTime>,
    /// The marker, with float ambiguities.
    pub float_m: Vec3,
    /// Its formal standard deviation in three dimensions.
    pub sigma_m: f64,
    /// The fixed solution, if one passed its tests.
    pub fix: Option<Fix>,
    /// The total zenith delay.
    pub zenith_delay_m: f64,
    /// The satellites that were used.
    pub satellites: usize,
    /// Each one's ambiguities.
    pub fractions: Vec<Fractions>,
    /// What was wrong with the observations.
    pub faults: Vec<Fault>,
}

impl Position {
    /// The fixed position, or else the float one.
    pub fn best_m(&self) -> Vec3 {
        self.fix.map_or(self.float_m, |fix| fix.position_m)
    }
}

/// Why an epoch has no solution.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error, serde::Serialize,
)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Unsolved {
    #[error("no satellite has both fresh corrections and the ephemeris that they name")]
    NoCorrections,
    #[error("too few corrected satellites are tracked on two frequencies")]
    TooFewSatellites,
    #[error("the epoch is not later than the last one")]
    OutOfOrder,
}
