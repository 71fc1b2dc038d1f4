//! What a receiver measured, whichever format carried it.

use crate::{GpsTime, Sat, Signal};

/// One receiver's observations at one instant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Epoch {
    /// The reading of the receiver's clock, on the GPS scale.
    pub time: GpsTime,
    /// Sorted by satellite, each at most once.
    pub satellites: Vec<SatObservation>,
}

/// The observations of one satellite.
#[derive(Clone, Debug, PartialEq)]
pub struct SatObservation {
    /// The satellite.
    pub sat: Sat,
    /// The GLONASS frequency channel, where the source states it.
    pub channel: Option<i8>,
    /// Each signal at most once.
    pub signals: Vec<SignalObservation>,
}

/// The observations of one signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SignalObservation {
    /// The signal.
    pub signal: Signal,
    /// The pseudorange.
    pub code_m: Option<f64>,
    /// The carrier phase, which grows with the range.
    pub phase_cycles: Option<f64>,
    /// The Doppler shift, positive when the satellite approaches.
    pub doppler_hz: Option<f64>,
    /// The carrier-to-noise density.
    pub strength_dbhz: Option<f64>,
    /// The receiver lost lock since the previous epoch.
    pub lost_lock: bool,
    /// The phase may be off by half a cycle.
    pub half_cycle: bool,
}

impl SignalObservation {
    /// A signal with nothing measured yet.
    pub fn empty(signal: Signal) -> Self {
        Self {
            signal,
            code_m: None,
            phase_cycles: None,
            doppler_hz: None,
            strength_dbhz: None,
            lost_lock: false,
            half_cycle: false,
        }
    }
}
