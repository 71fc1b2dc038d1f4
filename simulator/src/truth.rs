//! What the network is to find out.

use std::sync::Arc;

use gratdiff_gnss::physics::attitude::Attitude;
use gratdiff_gnss::physics::light_time::Motion;
use gratdiff_gnss::{GpsTime, Sat, Signal, Vec3};

use crate::Ionosphere;

/// The truth at one epoch.
#[derive(Clone, Debug)]
pub struct Truth {
    /// The epoch.
    pub time: GpsTime,
    /// The Sun, Earth-fixed.
    pub sun_m: Vec3,
    /// The Moon.
    pub moon_m: Vec3,
    /// Every satellite, sorted.
    pub satellites: Vec<SatTruth>,
    /// Each station's total zenith delay.
    pub zenith_delays_m: Vec<f64>,
    /// The ionosphere.
    pub ionosphere: Ionosphere,
    /// The cycle slips of this epoch.
    pub slips: Vec<Slip>,
}

impl Truth {
    /// One satellite.
    pub fn satellite(&self, sat: Sat) -> Option<&SatTruth> {
        let found = self.satellites.binary_search_by_key(&sat, |known| known.sat);
        found.ok().map(|index| &self.satellites[index])
    }
}

/// One satellite at one epoch.
#[derive(Clone, Debug)]
pub struct SatTruth {
    /// The satellite.
    pub sat: Sat,
    /// The motion of its centre of mass.
    pub motion: Motion,
    /// Its body axes.
    pub attitude: Attitude,
    /// Its clock times c, with the sign and the relativity convention of SP3.
    pub clock_m: f64,
    /// Its signals, the two of its clock first. They never change.
    pub biases: Arc<[SignalBias]>,
}

/// A satellite's biases on one signal, with Bias-SINEX's sign: corrected = observed − bias.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SignalBias {
    /// The signal.
    pub signal: Signal,
    /// Its wavelength.
    pub wavelength_m: f64,
    /// The code's bias. The ionosphere-free combination of the clock's two signals has none.
    pub code_m: f64,
    /// The phase's bias, which is the same for all signals of a band.
    pub phase_m: f64,
}

/// A slip of one satellite's phases at one station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slip {
    /// The station's index.
    pub station: usize,
    /// The satellite.
    pub sat: Sat,
    /// Whether the receiver noticed.
    pub flagged: bool,
}
