//! A station's linear model of one epoch: y = A x + B z + e, where e has the covariance Q.
//!
//! Each [`Track`] is two rows, code and phase, and its fields label the columns:
//!
//! ```text
//! code_m  = receiver clock − satellite clock + wet_mapping · Δzenith − line_of_sight · Δposition
//! phase_m = the same + ambiguity of the arc
//! ```
//!
//! The satellite clock (B's column) is whole, in metres, and without the periodic relativistic term,
//! as in an SP3 file. Q is diagonal.

use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_gnss::{GpsTime, Sat, Signal, StationName, System, Vec3};
use serde::{Deserialize, Serialize};

use crate::Fault;

/// What ingest makes of one epoch of one station.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StationModel {
    /// The station.
    pub station: StationName,
    /// The nominal epoch, equal for all stations.
    pub time: GpsTime,
    /// Names the orbits that were used. Models mix only if it is equal.
    pub orbit_id: u32,
    /// The marker's position, from which Δposition counts. It may change while it is not known,
    /// and is zero in a model without tracks for which none has been found.
    pub position_m: Vec3,
    /// Whether that position is a published one.
    pub position_known: bool,
    /// The modelled total zenith delay, from which Δzenith counts.
    pub zenith_delay_m: f64,
    /// Sorted by satellite.
    pub tracks: Vec<Track>,
    /// What was wrong with this epoch's data.
    pub faults: Vec<Fault>,
}

/// One satellite's ionosphere-free code and phase, observed minus modelled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Track {
    /// The satellite.
    pub sat: Sat,
    /// The GLONASS channel; 0 in other systems.
    pub channel: i8,
    /// Names the phase's ambiguity: the time at which the arc began.
    pub arc: GpsTime,
    /// The code, referred to the clock's signals by the first-guess code biases.
    pub code_m: f64,
    /// The code's standard deviation.
    pub code_sigma_m: f64,
    /// The phase, less whole cycles on each frequency that bring it near the code as the arc begins.
    pub phase_m: f64,
    /// The phase's standard deviation; large while the phase is distrusted.
    pub phase_sigma_m: f64,
    /// The first guess of the satellite's clock.
    pub predicted_clock_m: f64,
    /// The rate of that guess.
    pub predicted_drift_m_s: f64,
    /// How far the orbit may be off along the line of sight, beyond what the clock absorbs.
    pub orbit_sigma_m: f64,
    /// The unit vector towards the satellite.
    pub line_of_sight: Vec3,
    /// The satellite's elevation.
    pub elevation_rad: f64,
    /// The wet delay per unit of zenith delay.
    pub wet_mapping: f64,
    /// Where in `signals` the two codes that make `code_m` are.
    pub code_pair: [u8; 2],
    /// Where in `signals` the two phases that make `phase_m` are.
    pub phase_pair: [u8; 2],
    /// Every tracked signal on its own, for the biases and the ionosphere. Where neither of the
    /// clock's codes is tracked, one of them may be listed for its first guess alone. Where
    /// no tracked signal shows a BeiDou satellite's generation, one that does is listed without values.
    pub signals: Vec<SignalResidual>,
}

impl Track {
    /// The satellite's generation, if it is BeiDou's and the signals or the ANTEX file tell it.
    pub fn beidou_generation(&self) -> Option<BeidouGeneration> {
        let listed = (self.sat.system == System::Beidou).then_some(&self.signals)?;
        BeidouGeneration::of_signals(listed.iter().map(|one| one.signal))
    }
}

/// One signal, observed minus modelled. Clocks, ionosphere and all biases are still in it.
///
/// Antenna offsets and patterns are those of its own frequency, and the phase is free of wind-up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignalResidual {
    /// The signal.
    pub signal: Signal,
    /// Its carrier frequency.
    pub frequency_hz: f64,
    /// The code.
    pub code_m: Option<f64>,
    /// The first guess of the satellite's code bias, which `code_m` still holds; 0 without one.
    pub code_bias_guess_m: f64,
    /// The phase, less a whole number of cycles that is constant over `arc`.
    pub phase_m: Option<f64>,
    /// When this signal's phase began to be unbroken; never before the track's arc.
    pub arc: GpsTime,
}
