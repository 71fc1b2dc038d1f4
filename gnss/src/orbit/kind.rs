//! The three kinds of orbit that navigation satellites fly.

use crate::ephemeris::{BroadcastOrbit, Ephemeris};
use crate::{EARTH_ROTATION_RAD_S, Vec3};

/// Above this radius a satellite is geosynchronous.
const SYNCHRONOUS_M: f64 = 3.5e7;
/// Geostationary elements state up to 7°, and the least inclined of the others 35°.
const GEOSTATIONARY_RAD: f64 = 20_f64.to_radians();

/// A kind of orbit. A satellite's number does not tell it: numbers pass to other spacecraft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrbitKind {
    /// Medium Earth orbit (MEO), or lower.
    Medium,
    /// Inclined geosynchronous orbit (IGSO).
    Inclined,
    /// Geostationary orbit (GEO).
    Geostationary,
}

impl OrbitKind {
    /// The kind of orbit with this Earth-fixed position and velocity.
    pub fn of(position_m: &Vec3, velocity_m_s: &Vec3) -> Self {
        if position_m.norm_squared() < SYNCHRONOUS_M * SYNCHRONOUS_M {
            return Self::Medium;
        }
        let inertial_m_s = velocity_m_s + EARTH_ROTATION_RAD_S * Vec3::z().cross(position_m);
        let is_level = position_m.cross(&inertial_m_s).normalize().z > GEOSTATIONARY_RAD.cos();
        if is_level { Self::Geostationary } else { Self::Inclined }
    }
}

impl Ephemeris {
    /// Whether its elements are those of a geostationary orbit.
    pub fn is_geostationary(&self) -> bool {
        matches!(&self.orbit, BroadcastOrbit::Kepler(k)
            if k.sqrt_a * k.sqrt_a > SYNCHRONOUS_M && k.i0.abs() < GEOSTATIONARY_RAD)
    }
}
