//! The physical effects between a satellite's clock and a station's marker, one a module.
//!
//! All are pure functions. "IERS" is the IERS Conventions (2010), Technical Note 36.

pub mod attitude;
pub mod beidou_code_variation;
pub mod earth_orientation;
pub mod ionosphere;
pub mod light_time;
pub mod mapping;
pub mod ocean_loading;
pub mod pole_tide;
pub mod relativity;
pub mod solid_tide;
pub mod sun_moon;
pub mod tidal_arguments;
pub mod wind_up;
mod yaw_law;
pub mod zenith_delay;
