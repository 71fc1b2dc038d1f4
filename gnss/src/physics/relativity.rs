//! The two relativistic terms that a satellite's clock value does not hold (IERS 10.2 and 11.2).

use crate::{EARTH_GM_M3_S2, LIGHT_M_S, Vec3};

/// What an eccentric orbit adds to the satellite's clock, times c: −2 r·v / c.
///
/// The product r·v is the same in Earth-fixed and in inertial axes.
pub fn periodic_clock_m(position_m: &Vec3, velocity_m_s: &Vec3) -> f64 {
    -2.0 * position_m.dot(velocity_m_s) / LIGHT_M_S
}

/// What the Earth's gravity adds to the path between two geocentric radii (Shapiro's delay).
pub fn path_delay_m(satellite_radius_m: f64, station_radius_m: f64, range_m: f64) -> f64 {
    let radii_m = satellite_radius_m + station_radius_m;
    2.0 * EARTH_GM_M3_S2 / LIGHT_M_S.powi(2) * ((radii_m + range_m) / (radii_m - range_m)).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// IS-GPS-200, 20.3.3.3.3.1: F e √A sin E, with F = −4.442807633e-10 s/√m.
    #[test]
    fn periodic_term_matches_the_gps_specification() {
        let (axis_m, eccentricity, anomaly_rad) = (26_560e3_f64, 0.02_f64, 1.0_f64);
        let minor_m = axis_m * (1.0 - eccentricity.powi(2)).sqrt();
        let (sin, cos) = anomaly_rad.sin_cos();
        let rate_rad_s = (EARTH_GM_M3_S2 / axis_m.powi(3)).sqrt() / (1.0 - eccentricity * cos);
        let position_m = Vec3::new(axis_m * (cos - eccentricity), minor_m * sin, 0.0);
        let velocity_m_s = Vec3::new(-axis_m * sin, minor_m * cos, 0.0) * rate_rad_s;
        let expected_m = -4.442_807_633e-10 * eccentricity * axis_m.sqrt() * sin * LIGHT_M_S;
        assert!((periodic_clock_m(&position_m, &velocity_m_s) - expected_m).abs() < 1e-5);
    }

    /// From `shapiro` of cssrlib 1.2.1.
    #[test]
    fn path_delay_matches_cssrlib() {
        let satellite = Vec3::new(15e6, -12e6, 18e6);
        let station = Vec3::new(4_027_881.0, 306_998.0, 4_919_499.0);
        let delay_m = path_delay_m(satellite.norm(), station.norm(), (satellite - station).norm());
        assert!((delay_m - 0.013_565_004_6).abs() < 1e-8);
    }
}
