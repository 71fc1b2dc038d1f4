//! The ionosphere as one thin layer above a spherical Earth, as the SSR VTEC message has it.

use std::f64::consts::TAU;

use crate::{GpsTime, Vec3};

/// The radius of the sphere above which the layer's height counts.
pub const SPHERE_RADIUS_M: f64 = 6_370_000.0;

/// Where a signal crosses the layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PiercePoint {
    /// The geocentric latitude.
    pub latitude_rad: f64,
    /// The longitude.
    pub longitude_rad: f64,
    /// The slant electron content per unit of vertical content.
    pub mapping: f64,
}

impl PiercePoint {
    /// Follows the unit vector `line_of_sight` up to the layer; `None` from above the layer.
    pub fn of(station_m: &Vec3, line_of_sight: &Vec3, layer_height_m: f64) -> Option<Self> {
        let radius_m = SPHERE_RADIUS_M + layer_height_m;
        let inside_m2 = radius_m * radius_m - station_m.norm_squared();
        (inside_m2 > 0.0).then(|| {
            let outward_m = station_m.dot(line_of_sight);
            let half_chord_m = (outward_m * outward_m + inside_m2).sqrt();
            let point_m = station_m + line_of_sight * (half_chord_m - outward_m);
            Self {
                latitude_rad: point_m.z.atan2(point_m.xy().norm()),
                longitude_rad: point_m.y.atan2(point_m.x),
                mapping: radius_m / half_chord_m,
            }
        })
    }

    /// The longitude in SSR's Sun-fixed frame, 0 to 2π: it is zero where the local time is 14 h.
    pub fn sun_fixed_longitude_rad(&self, time: GpsTime) -> f64 {
        (self.longitude_rad + (time.seconds_of_day() - 50_400.0) * TAU / 86_400.0).rem_euclid(TAU)
    }
}

/// The slant delay per unit of vertical delay, for a layer at 450 km.
pub fn obliquity(sin_elevation: f64) -> f64 {
    let ratio = SPHERE_RADIUS_M / (SPHERE_RADIUS_M + 450e3);
    (1.0 - ratio * ratio * (1.0 - sin_elevation * sin_elevation)).sqrt().recip()
}

/// How far one TEC unit on the path delays the code, and advances the phase.
pub fn delay_m_per_tecu(frequency_hz: f64) -> f64 {
    40.3e16 / (frequency_hz * frequency_hz)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geodesy::Geodetic;

    /// From `ionppp` of RTKLIB-EX 2.5.0: 50° N, 4° E, azimuth 120°, elevation 20°, 450 km.
    #[test]
    fn pierce_point_matches_rtklib() {
        let [latitude_rad, longitude_rad, azimuth, elevation] =
            [50.0, 4.0, 120.0, 20.0].map(f64::to_radians);
        let axes = Geodetic { latitude_rad, longitude_rad, height_m: 0.0 }.to_enu().transpose();
        let towards = Vec3::new(azimuth.sin(), azimuth.cos(), elevation.tan()).normalize();
        let station_m = axes * Vec3::z() * SPHERE_RADIUS_M;
        let point = PiercePoint::of(&station_m, &(axes * towards), 450e3).unwrap();
        assert!((point.latitude_rad - 0.788_230_219_8).abs() < 1e-9);
        assert!((point.longitude_rad - 0.255_282_417_8).abs() < 1e-9);
        assert!((point.mapping - 2.086_681_396_1).abs() < 1e-9);
        let at_14h = point.sun_fixed_longitude_rad("2016-01-05T14:00:00".parse().unwrap());
        assert!((at_14h - point.longitude_rad).abs() < 1e-12);
        assert_eq!(PiercePoint::of(&(2.0 * station_m), &towards, 450e3), None);
    }

    #[test]
    fn a_tec_unit_is_16_cm_on_l1() {
        assert!((delay_m_per_tecu(1575.42e6) - 0.162).abs() < 5e-4);
    }
}
