//! The deformation by polar motion (IERS 7.1.4, with the secular pole of its 2018 update).

use super::earth_orientation::{EarthOrientation, centuries};
use crate::geodesy::Geodetic;
use crate::{GpsTime, Vec3};

/// How far the pole tide moves a station: east, north, up.
pub fn displacement_m(site: &Geodetic, orientation: &EarthOrientation, time: GpsTime) -> Vec3 {
    let years = 100.0 * centuries(time);
    let arcseconds = |angle_rad: f64| angle_rad.to_degrees() * 3600.0;
    let wobble_x = arcseconds(orientation.pole_x_rad) - (0.055 + 0.001_677 * years);
    let wobble_y = (0.3205 + 0.003_46 * years) - arcseconds(orientation.pole_y_rad);
    let (sin_lon, cos_lon) = site.longitude_rad.sin_cos();
    let (sin_2lat, cos_2lat) = (2.0 * site.latitude_rad).sin_cos();
    let along_meridian = wobble_x * cos_lon + wobble_y * sin_lon;
    Vec3::new(
        0.009 * site.latitude_rad.sin() * (wobble_x * sin_lon - wobble_y * cos_lon),
        -0.009 * cos_2lat * along_meridian,
        -0.033 * sin_2lat * along_meridian,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From `tidedisp` of RTKLIB-EX 2.5.0.
    #[test]
    fn matches_rtklib() {
        let site = Geodetic::of(&Vec3::new(4_027_881.0, 306_998.0, 4_919_499.0));
        let orientation = EarthOrientation {
            pole_x_rad: (0.3_f64 / 3600.0).to_radians(),
            pole_y_rad: (0.1_f64 / 3600.0).to_radians(),
            ut1_minus_utc_s: 0.0,
        };
        let local_m = displacement_m(&site, &orientation, "2016-01-05T12:00:00".parse().unwrap());
        let expected_m = Vec3::new(-0.005_055_03, -0.002_193_52, -0.005_701_50);
        let error_m = site.to_enu().transpose() * local_m - expected_m;
        assert!(error_m.norm() < 5e-5, "{error_m}");
    }
}
