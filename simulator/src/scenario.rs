//! What to simulate.

use gratdiff_gnss::{GpsTime, Systems};

use crate::{Constellation, Layout};

/// The most stations of a simulation.
pub const MAX_STATIONS: usize = 1000;
/// The most satellites in low orbit.
pub const MAX_LEO_SATELLITES: usize = 1000;

/// A network, its sky and the size of its errors.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// How many stations there are.
    pub stations: usize,
    /// Where they stand.
    pub layout: Layout,
    /// The navigation satellites.
    pub constellation: Constellation,
    /// The constellations to keep of those.
    pub systems: Systems,
    /// How many satellites in low orbit are added.
    pub leo_satellites: usize,
    /// The seed of everything random.
    pub seed: u64,
    /// The first epoch.
    pub start: GpsTime,
    /// The time between epochs.
    pub interval_s: f64,
    /// The RMS error along the track of a GPS orbit predicted for six hours.
    pub orbit_error_m: f64,
    /// Scales noise and multipath: 1 is a geodetic receiver at a good site.
    pub noise: f64,
    /// How often the phase of one satellite at one station slips.
    pub slips_per_hour: f64,
}

/// Why a scenario cannot be simulated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ScenarioError(pub(crate) String);

impl Default for Scenario {
    /// Thirty stations around the world and 105 satellites, every 30 s from 2025-01-06.
    fn default() -> Self {
        Self {
            stations: 30,
            layout: Layout::Global,
            constellation: Constellation::Nominal,
            systems: Systems::GREC,
            leo_satellites: 0,
            seed: 1,
            start: GpsTime::from_week(2348, 86_400.0),
            interval_s: 30.0,
            orbit_error_m: 0.05,
            noise: 1.0,
            slips_per_hour: 0.05,
        }
    }
}

impl Scenario {
    pub(crate) fn check(&self) -> Result<(), ScenarioError> {
        let limits = [
            ("the number of stations", self.stations as f64, 1.0, MAX_STATIONS as f64),
            (
                "the number of LEO satellites",
                self.leo_satellites as f64,
                0.0,
                MAX_LEO_SATELLITES as f64,
            ),
            ("the year of the start", self.start.calendar().year.into(), 1981.0, 2078.0),
            ("the interval in seconds", self.interval_s, 0.01, 900.0),
            ("the orbit error in metres", self.orbit_error_m, 0.0, 100.0),
            ("the scale of the noise", self.noise, 0.0, 100.0),
            ("the number of slips an hour", self.slips_per_hour, 0.0, 3600.0),
        ];
        match limits.into_iter().find(|(_, value, low, high)| !(*low..=*high).contains(value)) {
            Some((what, value, low, high)) => {
                Err(ScenarioError(format!("{what} must be from {low} to {high}, not {value}")))
            }
            None => Ok(()),
        }
    }
}
