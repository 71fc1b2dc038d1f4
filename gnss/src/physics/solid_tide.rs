//! The solid Earth tide (IERS 7.1.1), with the permanent part, as ITRF coordinates need it.
//!
//! Step 1 is complete. Step 2 has the terms of 0.1 mm and more from tables 7.3a and 7.3b.

use super::tidal_arguments::TidalArguments;
use crate::Vec3;

const EQUATORIAL_RADIUS_M: f64 = 6_378_136.6;
const SUN_EARTH_MASSES: f64 = 332_946.048_2;
const MOON_EARTH_MASSES: f64 = 0.012_300_037_1;

/// Doodson multiples; radial in and out of phase, then transverse in and out of phase, in mm.
type Correction = ([i8; 6], [f64; 4]);

const DIURNAL: [Correction; 8] = [
    ([1, -1, 0, 0, -1, 0], [-0.10, 0.0, 0.0, 0.0]),
    ([1, -1, 0, 0, 0, 0], [-0.51, 0.0, -0.02, 0.03]),
    ([1, 1, -2, 0, 0, 0], [-1.23, -0.07, 0.06, 0.01]),
    ([1, 1, 0, 0, -1, 0], [-0.22, 0.01, 0.01, 0.0]),
    ([1, 1, 0, 0, 0, 0], [12.00, -0.80, -0.67, -0.03]),
    ([1, 1, 0, 0, 1, 0], [1.73, -0.12, -0.10, 0.0]),
    ([1, 1, 1, 0, 0, -1], [-0.50, -0.01, 0.03, 0.0]),
    ([1, 1, 2, 0, 0, 0], [-0.11, 0.01, 0.01, 0.0]),
];

const LONG_PERIOD: [Correction; 4] = [
    ([0, 0, 0, 0, 1, 0], [0.47, 0.16, 0.23, 0.07]),
    ([0, 0, 2, 0, 0, 0], [-0.20, -0.11, -0.12, -0.05]),
    ([0, 1, 0, -1, 0, 0], [-0.11, -0.09, -0.08, -0.04]),
    ([0, 2, 0, 0, 0, 0], [-0.13, -0.15, -0.11, -0.07]),
];

/// A station's geocentric horizon.
struct Site {
    east: Vec3,
    north: Vec3,
    up: Vec3,
    sin_lat: f64,
    cos_lat: f64,
    longitude_rad: f64,
}

/// How far the tide moves a station, in Earth-fixed axes.
pub fn displacement_m(
    station_m: &Vec3,
    sun_m: &Vec3,
    moon_m: &Vec3,
    arguments: &TidalArguments,
) -> Vec3 {
    let up = station_m.normalize();
    let longitude_rad = up.y.atan2(up.x);
    let east = Vec3::new(-longitude_rad.sin(), longitude_rad.cos(), 0.0);
    let (sin_lat, cos_lat) = (up.z, up.xy().norm());
    let site = Site { east, north: up.cross(&east), up, sin_lat, cos_lat, longitude_rad };
    site.raised_by(sun_m, SUN_EARTH_MASSES)
        + site.raised_by(moon_m, MOON_EARTH_MASSES)
        + site.frequency_dependence_m(arguments)
}

impl Site {
    /// Step 1 for one body: equations 7.5, 7.6 and 7.8 to 7.11.
    fn raised_by(&self, body_m: &Vec3, earth_masses: f64) -> Vec3 {
        let (towards, parallax) = (body_m.normalize(), EQUATORIAL_RADIUS_M / body_m.norm());
        let scale_m = earth_masses * EQUATORIAL_RADIUS_M * parallax.powi(3);
        let cos = towards.dot(&self.up);
        let sideways = towards - cos * self.up;
        let legendre = 1.5 * self.sin_lat.powi(2) - 0.5;
        let (love, shida) = (0.6078 - 0.0006 * legendre, 0.0847 + 0.0002 * legendre);
        let second = love * (1.5 * cos * cos - 0.5) * self.up + 3.0 * shida * cos * sideways;
        let third = 0.292 * (2.5 * cos * cos - 1.5) * cos * self.up
            + 0.015 * (7.5 * cos * cos - 1.5) * sideways;
        scale_m * (second + parallax * third + self.anelastic_and_latitude_terms(&towards))
    }

    fn anelastic_and_latitude_terms(&self, towards: &Vec3) -> Vec3 {
        let (sin, cos) = (self.sin_lat, self.cos_lat);
        let (sin_2lat, cos_2lat) = (2.0 * sin * cos, cos * cos - sin * sin);
        // The sine and cosine of the body's hour angle, times the cosine of its declination.
        let hour_sin = -towards.dot(&self.east);
        let hour_cos = towards.x * self.east.y - towards.y * self.east.x;
        let (daily_sin, daily_cos) = (2.0 * towards.z * hour_sin, 2.0 * towards.z * hour_cos);
        let (twice_sin, twice_cos) =
            (2.0 * hour_sin * hour_cos, hour_cos * hour_cos - hour_sin * hour_sin);

        let up = 0.75 * (0.0025 * sin_2lat * daily_sin + 0.0022 * cos * cos * twice_sin);
        let north = 0.0007 * (1.5 * cos_2lat * daily_sin - 0.75 * sin_2lat * twice_sin)
            - 1.5 * sin * (0.0012 * sin * daily_cos + 0.0024 * cos * twice_cos);
        let east = 0.0007 * 1.5 * (sin * daily_cos + cos * twice_cos)
            + 1.5 * sin * (0.0012 * cos_2lat * daily_sin - 0.0024 * sin * cos * twice_sin);
        east * self.east + north * self.north + up * self.up
    }

    /// Step 2: equations 7.12 and 7.13.
    fn frequency_dependence_m(&self, arguments: &TidalArguments) -> Vec3 {
        let sin_2lat = 2.0 * self.sin_lat * self.cos_lat;
        let cos_2lat = 1.0 - 2.0 * self.sin_lat.powi(2);
        let (mut east_mm, mut north_mm, mut up_mm) = (0.0, 0.0, 0.0);
        for (multiples, [radial_in, radial_out, side_in, side_out]) in DIURNAL {
            let (sin, cos) = (arguments.phase_rad(multiples) + self.longitude_rad).sin_cos();
            up_mm += sin_2lat * (radial_in * sin + radial_out * cos);
            north_mm += cos_2lat * (side_in * sin + side_out * cos);
            east_mm += self.sin_lat * (side_in * cos - side_out * sin);
        }
        for (multiples, [radial_in, radial_out, side_in, side_out]) in LONG_PERIOD {
            let (sin, cos) = arguments.phase_rad(multiples).sin_cos();
            up_mm += (1.5 * self.sin_lat.powi(2) - 0.5) * (radial_in * cos + radial_out * sin);
            north_mm += sin_2lat * (side_in * cos + side_out * sin);
        }
        1e-3 * (east_mm * self.east + north_mm * self.north + up_mm * self.up)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::GpsTime;

    /// The test cases of the IERS routine DEHANTTIDEINEL: station, Sun, Moon and displacement.
    #[test]
    fn matches_the_iers_test_cases() {
        let wettzell = [
            [4_075_578.385, 931_852.890, 4_801_570.154],
            [137_859_926_952.015, 54_228_127_881.435, 23_509_422_341.696],
            [-179_996_231.920_342, -312_468_450.131_567, -169_288_918.592_160],
            [0.077_004_204, 0.063_040_563, 0.055_165_682],
        ];
        let washington = [
            [1_112_189.660, -4_842_955.026, 3_985_352.284],
            [-54_537_460_436.235_7, 130_244_288_385.279, 56_463_429_031.599_6],
            [300_396_716.912, 243_238_281.451, 120_548_075.939],
            [-0.020_368_315, 0.056_582_548, -0.075_976_797],
        ];
        for (date, case) in [("2009-04-13", wettzell), ("2012-07-13", washington)] {
            let [station, sun, moon, expected] = case.map(Vec3::from);
            let arguments = TidalArguments::at(GpsTime::from_utc_reading(date.parse().unwrap()));
            let error_m = displacement_m(&station, &sun, &moon, &arguments) - expected;
            assert!(error_m.norm() < 2e-4, "{date}: {error_m}");
        }
    }
}
