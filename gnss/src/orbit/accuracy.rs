//! How far orbits are usually off, and how much of that reaches a user's range.
//!
//! The typical errors are round figures for one axis along or across the track, of the size that
//! comparisons between IGS analysis centres show.

use super::OrbitKind;
use crate::geodesy::EARTH_RADIUS_M;
use crate::{Sat, System, Vec3};

/// A prediction loses its typical error again in this time.
const PREDICTION_DECAY_S: f64 = 3.0 * 3600.0;
/// A stated accuracy beyond this is a warning, and is taken at its word.
const WARNING_M: f64 = 2.0;

/// The typical error of a precise and of a broadcast orbit.
fn typical_m(sat: Sat, [position_m, velocity_m_s]: &[Vec3; 2]) -> (f64, f64) {
    match sat.system {
        System::Gps => (0.02, 0.8),
        System::Glonass => (0.04, 2.0),
        System::Galileo => (0.03, 0.5),
        _ => match OrbitKind::of(position_m, velocity_m_s) {
            OrbitKind::Geostationary => (1.5, 8.0),
            OrbitKind::Inclined => (0.12, 2.0),
            OrbitKind::Medium => (0.05, 1.0),
        },
    }
}

/// The RMS sine of the nadir angle over the ground that sees the satellite.
pub fn projection(position_m: &Vec3) -> f64 {
    0.8 * EARTH_RADIUS_M / position_m.norm()
}

/// `state` is the Earth-fixed position and velocity.
pub fn broadcast_sigma_m(sat: Sat, state: &[Vec3; 2]) -> f64 {
    typical_m(sat, state).1 * projection(&state[0])
}

/// For an SP3 orbit with a stated accuracy, `predicted_s` after its last observation, if predicted.
///
/// Analysis centres mean different things by their accuracy codes, from formal errors of 2 mm to
/// a metre for an orbit good to 5 cm, so the code counts only within a band about the typical error.
pub fn precise_sigma_m(
    sat: Sat,
    state: &[Vec3; 2],
    stated_m: Option<f64>,
    predicted_s: Option<f64>,
) -> f64 {
    let typical_m = typical_m(sat, state).0;
    let fitted_m = match stated_m {
        None => typical_m,
        Some(stated_m) if stated_m > WARNING_M || predicted_s.is_some() => stated_m.max(typical_m),
        Some(stated_m) => stated_m.clamp(typical_m, 3.0 * typical_m),
    };
    let drift_m = typical_m * predicted_s.unwrap_or(0.0).max(0.0) / PREDICTION_DECAY_S;
    fitted_m.hypot(drift_m) * projection(&state[0])
}
