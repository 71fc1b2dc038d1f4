//! The neutral atmosphere's delay at the zenith, from the seasonal standard atmosphere of
//! RTCA DO-229 (UNB3). It errs by some centimetres, which the estimated wet delay takes up.

use std::f64::consts::TAU;

use crate::GpsTime;
use crate::geodesy::Geodetic;

const DRY_AIR_J_KG_K: f64 = 287.054;
const GRAVITY_M_S2: f64 = 9.806_65;
const COLUMN_GRAVITY_M_S2: f64 = 9.784;

/// At sea level: pressure (hPa), temperature (K), vapour pressure (hPa), and the lapse rates of
/// temperature (K/m) and vapour.
const MEAN: [[f64; 5]; 5] = [
    [1013.25, 299.65, 26.31, 6.30e-3, 2.77],
    [1017.25, 294.15, 21.79, 6.05e-3, 3.15],
    [1015.75, 283.15, 11.66, 5.58e-3, 2.57],
    [1011.75, 272.15, 6.78, 5.39e-3, 1.81],
    [1013.00, 263.65, 4.11, 4.53e-3, 1.55],
];
const SEASONAL: [[f64; 5]; 5] = [
    [0.0; 5],
    [-3.75, 7.0, 8.85, 0.25e-3, 0.33],
    [-2.25, 11.0, 7.24, 0.32e-3, 0.46],
    [-1.75, 15.0, 5.36, 0.81e-3, 0.74],
    [-0.50, 14.5, 3.39, 0.62e-3, 0.30],
];

/// The two parts of the zenith delay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct ZenithDelay {
    pub hydrostatic_m: f64,
    pub wet_m: f64,
}

impl ZenithDelay {
    /// The standard atmosphere's delay above `site`. Ellipsoidal height stands in for altitude.
    pub fn standard(site: &Geodetic, time: GpsTime) -> Self {
        let [pressure_hpa, temperature_k, vapour_hpa, lapse_k_m, vapour_lapse] =
            climate(&MEAN, &SEASONAL, site, time);
        let cooling = (1.0 - lapse_k_m * site.height_m.max(-1000.0) / temperature_k).max(0.0);
        let exponent = GRAVITY_M_S2 / (DRY_AIR_J_KG_K * lapse_k_m);
        let dry_m = 77.604e-6 * DRY_AIR_J_KG_K * pressure_hpa / COLUMN_GRAVITY_M_S2;
        let wet_m = 0.382 * DRY_AIR_J_KG_K * vapour_hpa
            / temperature_k
            / (COLUMN_GRAVITY_M_S2 * (vapour_lapse + 1.0) - lapse_k_m * DRY_AIR_J_KG_K);
        Self {
            hydrostatic_m: dry_m * cooling.powf(exponent),
            wet_m: wet_m * cooling.powf((vapour_lapse + 1.0) * exponent - 1.0),
        }
    }

    /// Both parts together.
    pub fn total_m(&self) -> f64 {
        self.hydrostatic_m + self.wet_m
    }
}

/// Reads tables for the latitudes 15° to 75°: the mean, less the seasonal term at midwinter.
pub(super) fn climate<const N: usize>(
    mean: &[[f64; N]; 5],
    seasonal: &[[f64; N]; 5],
    site: &Geodetic,
    time: GpsTime,
) -> [f64; N] {
    /// 2016-01-28. Counting on from one midwinter avoids a step at each new year.
    const MIDWINTER_MJD: f64 = 57_415.0;
    let winter = (TAU * (time.mjd() - MIDWINTER_MJD) / 365.25).cos() * site.latitude_rad.signum();
    let place = (site.latitude_rad.abs().to_degrees() / 15.0 - 1.0).clamp(0.0, 4.0);
    let row = (place as usize).min(3);
    std::array::from_fn(|column| {
        let [low, high] = [row, row + 1].map(|at| mean[at][column] - seasonal[at][column] * winter);
        low + (high - low) * (place - row as f64)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn total_m(latitude_deg: f64, height_m: f64) -> f64 {
        let site =
            Geodetic { latitude_rad: latitude_deg.to_radians(), longitude_rad: 0.0, height_m };
        ZenithDelay::standard(&site, "2016-01-05T12:00:00".parse().unwrap()).total_m()
    }

    /// From `sbstropcorr` of RTKLIB-EX 2.5.0.
    #[test]
    fn matches_rtklib_in_both_hemispheres() {
        assert!((total_m(50.8, 158.0) - 2.324_391).abs() < 1e-5);
        assert!((total_m(-29.0, 1500.0) - 2.067_183).abs() < 3e-4);
    }

    #[test]
    fn there_is_no_delay_above_the_atmosphere() {
        assert_eq!(total_m(10.0, 400e3), 0.0);
    }
}
