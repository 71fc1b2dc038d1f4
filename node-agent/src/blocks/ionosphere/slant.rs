//! The ionosphere's delay along one signal path.

use gratdiff_gnss::{Sat, Signal, System};
use serde::{Deserialize, Serialize};

/// The height of the thin layer, as in the IGS's maps.
pub(super) const HEIGHT_M: f64 = 450e3;

/// The two codes whose difference holds a delay. The receiver's bias is the same where they are.
pub(super) type Codes = (System, [Signal; 2]);

/// One signal path's delay on the first band, with the code biases in it.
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
