//! Doodson's arguments: the mean angles of which every tide's phase is a whole combination.

use std::f64::consts::PI;

use super::earth_orientation::{centuries, sidereal_angle_rad};
use crate::GpsTime;

/// The six arguments at one instant. Longitudes count from the mean equinox of date.
#[derive(Clone, Copy, Debug)]
pub struct TidalArguments {
    /// Mean lunar time, τ.
    pub lunar_time_rad: f64,
    /// The Moon's mean longitude, s.
    pub moon_rad: f64,
    /// The Sun's mean longitude, h.
    pub sun_rad: f64,
    /// The longitude of the Moon's perigee, p.
    pub perigee_rad: f64,
    /// The negated longitude of the Moon's node, N′.
    pub node_rad: f64,
    /// The longitude of the Sun's perigee, ps.
    pub perihelion_rad: f64,
}

impl TidalArguments {
    /// The arguments at `time` (Simon et al. 1994, linear terms).
    pub fn at(time: GpsTime) -> Self {
        let centuries = centuries(time);
        let angle_rad = |start_deg: f64, rate_deg: f64| {
            (start_deg + rate_deg * centuries).rem_euclid(360.0).to_radians()
        };
        let moon_rad = angle_rad(218.316_645_6, 481_267.881_196);
        Self {
            lunar_time_rad: sidereal_angle_rad(time) + PI - moon_rad,
            moon_rad,
            sun_rad: angle_rad(280.466_45, 36_000.769_749),
            perigee_rad: angle_rad(83.353_243_1, 4_069.013_635),
            node_rad: angle_rad(234.955_445, 1_934.136_262),
            perihelion_rad: angle_rad(282.937_341, 1.719_458),
        }
    }

    /// The phase of the tide with these multiples of τ, s, h, p, N′ and ps.
    pub fn phase_rad(&self, multiples: [i8; 6]) -> f64 {
        let angles_rad = [
            self.lunar_time_rad,
            self.moon_rad,
            self.sun_rad,
            self.perigee_rad,
            self.node_rad,
            self.perihelion_rad,
        ];
        angles_rad.iter().zip(multiples).map(|(angle, multiple)| angle * f64::from(multiple)).sum()
    }
}
