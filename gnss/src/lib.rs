//! Time, satellites, signals, orbits, product formats and physical effects. No sockets, no clock.
//!
//! Positions are Earth-fixed and in metres, angles in radians, and times are GPS time.

pub mod ephemeris;
pub mod file;
pub mod formats;
pub mod frame;
pub mod geodesy;
pub mod observation;
pub mod orbit;
pub mod physics;
pub mod products;
pub mod rinex_obs;
mod sat_map;
pub mod satellite;
pub mod signal;
pub mod sky;
pub mod spacecraft;
pub mod station;
pub mod time;
pub mod vtec;

pub use sat_map::SatMap;
pub use satellite::{Sat, System, Systems};
pub use signal::Signal;
pub use station::StationName;
pub use time::GpsTime;

/// A position, velocity or direction.
pub type Vec3 = nalgebra::Vector3<f64>;

/// The speed of light in vacuum.
pub const LIGHT_M_S: f64 = 299_792_458.0;
/// The Earth's rate of rotation (WGS 84).
pub const EARTH_ROTATION_RAD_S: f64 = 7.292_115_146_7e-5;
/// The Earth's gravitational parameter (IERS Conventions 2010).
pub const EARTH_GM_M3_S2: f64 = 3.986_004_418e14;
