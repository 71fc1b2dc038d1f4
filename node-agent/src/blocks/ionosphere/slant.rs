//! The ionosphere's delay along one signal path.

use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::{GpsTime, Sat, Signal, System};
use serde::{Deserialize, Serialize};

use crate::blocks::pair::nominal_hz;

/// The height of the thin layer, as in the IGS's maps.
pub(super) const HEIGHT_M: f64 = 450e3;

/// The two codes whose difference holds a delay. The receiver's bias is the same where they are.
pub(super) type Codes = (System, [Signal; 2]);

/// One signal path's delay on the clock's first band, with the code biases in it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Slant {
    pub sat: Sat,
    pub codes: Codes,
    pub delay_m: f64,
    pub variance_m2: f64,
    /// The delay per TECU of vertical content.
    pub gain_m_tecu: f64,
    pub mapping: f64,
    pub latitude_rad: f64,
    pub longitude_rad: f64,
    /// Where it crosses the layer: east and north of the station, in radians.
    pub offset_rad: [f64; 2],
}

/// What turns a delay on the first of two codes into one on the clock's first band: 1 but for B1C.
pub(super) fn to_clock_band((system, codes): Codes, time: GpsTime) -> Option<f64> {
    let [own, _] = clock_signals(system, time)?;
    Some((nominal_hz(system, codes[0].band)? / nominal_hz(system, own.band)?).powi(2))
}
