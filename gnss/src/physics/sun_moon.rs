//! Where the Sun and the Moon are, to 0.01° and 0.05°: enough for attitude and for tides to 0.5 mm.
//!
//! The series are the leading terms of Meeus, Astronomical Algorithms, chapters 25 and 47.

use super::earth_orientation::{centuries, sidereal_angle_rad};
use super::tidal_arguments::TidalArguments;
use crate::{GpsTime, Vec3};

const ASTRONOMICAL_UNIT_M: f64 = 149_597_870_700.0;

/// Multiples of the elongation, the Sun's and the Moon's anomaly and the argument of latitude.
type Multiples = [f64; 4];

/// With the amplitudes in longitude (degrees) and distance (km).
const MOON_LONGITUDE_AND_DISTANCE: [(Multiples, f64, f64); 16] = [
    ([0.0, 0.0, 1.0, 0.0], 6.288_774, -20_905.355),
    ([2.0, 0.0, -1.0, 0.0], 1.274_027, -3_699.111),
    ([2.0, 0.0, 0.0, 0.0], 0.658_314, -2_955.968),
    ([0.0, 0.0, 2.0, 0.0], 0.213_618, -569.925),
    ([0.0, 1.0, 0.0, 0.0], -0.185_116, 48.888),
    ([0.0, 0.0, 0.0, 2.0], -0.114_332, -3.149),
    ([2.0, 0.0, -2.0, 0.0], 0.058_793, 246.158),
    ([2.0, -1.0, -1.0, 0.0], 0.057_066, -152.138),
    ([2.0, 0.0, 1.0, 0.0], 0.053_322, -170.733),
    ([2.0, -1.0, 0.0, 0.0], 0.045_758, -204.586),
    ([0.0, 1.0, -1.0, 0.0], -0.040_923, -129.620),
    ([1.0, 0.0, 0.0, 0.0], -0.034_720, 108.743),
    ([0.0, 1.0, 1.0, 0.0], -0.030_383, 104.755),
    ([2.0, 0.0, 0.0, -2.0], 0.015_327, 10.321),
    ([0.0, 0.0, 1.0, 2.0], -0.012_528, 0.0),
    ([0.0, 0.0, 1.0, -2.0], 0.010_980, 79.661),
];

/// With the amplitude in degrees.
const MOON_LATITUDE: [(Multiples, f64); 8] = [
    ([0.0, 0.0, 0.0, 1.0], 5.128_122),
    ([0.0, 0.0, 1.0, 1.0], 0.280_602),
    ([0.0, 0.0, 1.0, -1.0], 0.277_693),
    ([2.0, 0.0, 0.0, -1.0], 0.173_237),
    ([2.0, 0.0, -1.0, 1.0], 0.055_413),
    ([2.0, 0.0, -1.0, -1.0], 0.046_271),
    ([2.0, 0.0, 0.0, 1.0], 0.032_573),
    ([0.0, 0.0, 2.0, 1.0], 0.017_198),
];

/// The Sun's Earth-fixed position.
pub fn sun_m(time: GpsTime) -> Vec3 {
    let mean = TidalArguments::at(time);
    let anomaly_rad = mean.sun_rad - mean.perihelion_rad;
    let centre_deg = 1.914_602 * anomaly_rad.sin() + 0.019_993 * (2.0 * anomaly_rad).sin();
    let distance_au =
        1.000_14 - 0.016_71 * anomaly_rad.cos() - 0.000_14 * (2.0 * anomaly_rad).cos();
    from_ecliptic(time, mean.sun_rad + centre_deg.to_radians(), 0.0)
        * (distance_au * ASTRONOMICAL_UNIT_M)
}

/// The Moon's Earth-fixed position.
pub fn moon_m(time: GpsTime) -> Vec3 {
    let mean = TidalArguments::at(time);
    let angles_rad = [
        mean.moon_rad - mean.sun_rad,
        mean.sun_rad - mean.perihelion_rad,
        mean.moon_rad - mean.perigee_rad,
        mean.moon_rad + mean.node_rad,
    ];
    let phase_rad = |multiples: Multiples| -> f64 {
        multiples.iter().zip(angles_rad).map(|(multiple, angle)| multiple * angle).sum()
    };
    let (mut longitude_rad, mut distance_km) = (mean.moon_rad, 385_000.56);
    for (multiples, longitude_deg, amplitude_km) in MOON_LONGITUDE_AND_DISTANCE {
        let (sin, cos) = phase_rad(multiples).sin_cos();
        longitude_rad += longitude_deg.to_radians() * sin;
        distance_km += amplitude_km * cos;
    }
    let latitude_deg: f64 =
        MOON_LATITUDE.iter().map(|&(multiples, size)| size * phase_rad(multiples).sin()).sum();
    from_ecliptic(time, longitude_rad, latitude_deg.to_radians()) * (distance_km * 1e3)
}

/// The Earth-fixed direction with these ecliptic coordinates of date.
fn from_ecliptic(time: GpsTime, longitude_rad: f64, latitude_rad: f64) -> Vec3 {
    let obliquity_rad = (23.439_291 - 0.013_004_2 * centuries(time)).to_radians();
    let (sin_tilt, cos_tilt) = obliquity_rad.sin_cos();
    let (sin_turn, cos_turn) = sidereal_angle_rad(time).sin_cos();
    let (north, in_plane) = latitude_rad.sin_cos();
    let (x, across) = (in_plane * longitude_rad.cos(), in_plane * longitude_rad.sin());
    let (y, z) = (cos_tilt * across - sin_tilt * north, sin_tilt * across + cos_tilt * north);
    Vec3::new(cos_turn * x + sin_turn * y, cos_turn * y - sin_turn * x, z)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From ERFA 2.0.1: `epv00` and `moon98`, turned by `c2t06a`.
    #[test]
    fn sun_and_moon_match_erfa() {
        let cases = [
            (
                "2016-01-05T12:00:00",
                Vec3::new(1.357_307_95e11, 3.238_697_96e9, -5.661_981_85e10),
                Vec3::new(2.194_229_83e8, -3.190_491_57e8, -9.500_067_87e7),
            ),
            (
                "2026-07-01T03:30:00",
                Vec3::new(-8.714_628_98e10, 1.094_115_14e11, 5.968_660_11e10),
                Vec3::new(2.911_923_09e8, -2.221_596_50e8, -1.693_449_49e8),
            ),
        ];
        for (time, sun, moon) in cases {
            let time = time.parse().unwrap();
            assert!((sun_m(time) - sun).norm() / sun.norm() < 0.01_f64.to_radians());
            assert!((moon_m(time) - moon).norm() / moon.norm() < 0.05_f64.to_radians());
        }
    }
}
