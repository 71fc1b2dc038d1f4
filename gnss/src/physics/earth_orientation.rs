//! How the Earth is turned: polar motion and sidereal time.

use crate::GpsTime;

const J2000_MJD: f64 = 51_544.5;
const TT_MINUS_GPS_S: f64 = 51.184;

/// The Earth's orientation parameters at one instant, as an ERP file gives them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EarthOrientation {
    /// The pole's offset towards Greenwich.
    pub pole_x_rad: f64,
    /// The pole's offset towards 90° west.
    pub pole_y_rad: f64,
    /// UT1 − UTC.
    pub ut1_minus_utc_s: f64,
}

/// Julian centuries of terrestrial time since J2000.
pub fn centuries(time: GpsTime) -> f64 {
    (time.mjd() + TT_MINUS_GPS_S / 86_400.0 - J2000_MJD) / 36_525.0
}

/// Greenwich mean sidereal time. UTC stands in for UT1, which moves a tide by under 0.05 mm.
pub fn sidereal_angle_rad(time: GpsTime) -> f64 {
    let days = time.utc_reading().mjd() - J2000_MJD;
    (280.460_618_37 + 360.985_647_366_29 * days).rem_euclid(360.0).to_radians()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Meeus, Astronomical Algorithms, example 12.b.
    #[test]
    fn sidereal_time_matches_meeus() {
        let time = GpsTime::from_utc_reading("1987-04-10T19:21:00".parse().unwrap());
        assert!((sidereal_angle_rad(time).to_degrees() - 128.737_873_4).abs() < 1e-5);
    }
}
