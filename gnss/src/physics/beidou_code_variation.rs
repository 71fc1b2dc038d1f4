//! BeiDou-2 satellites bend their own codes by up to a metre, depending on the elevation
//! (Wanninger and Beer 2015, GPS Solutions 19). BeiDou-3 does not.

use crate::{Sat, System};

/// Corrections at 0°, 10°, ... 90° for B1I, B2I and B3I.
const INCLINED_M: [[f64; 10]; 3] = [
    [-0.55, -0.40, -0.34, -0.23, -0.15, -0.04, 0.09, 0.19, 0.27, 0.35],
    [-0.71, -0.36, -0.33, -0.19, -0.14, -0.03, 0.08, 0.17, 0.24, 0.33],
    [-0.27, -0.23, -0.21, -0.15, -0.11, -0.04, 0.05, 0.14, 0.19, 0.32],
];
const MEDIUM_M: [[f64; 10]; 3] = [
    [-0.47, -0.38, -0.32, -0.23, -0.11, 0.06, 0.34, 0.69, 0.97, 1.05],
    [-0.40, -0.31, -0.26, -0.18, -0.06, 0.09, 0.28, 0.48, 0.64, 0.69],
    [-0.22, -0.15, -0.13, -0.10, -0.04, 0.05, 0.14, 0.27, 0.36, 0.47],
];

/// What the variation adds to the code on `band`; 0 for other satellites.
///
/// `block` is the ANTEX name, which [`Spacecraft`](crate::spacecraft::Spacecraft) also finds where
/// the file lacks it.
pub fn variation_m(sat: Sat, block: &str, band: u8, elevation_rad: f64) -> f64 {
    let table = match (sat.system, block) {
        (System::Beidou, "BEIDOU-2M") => &MEDIUM_M,
        (System::Beidou, "BEIDOU-2I") => &INCLINED_M,
        _ => return 0.0,
    };
    let Some(row) = [2, 7, 6].iter().position(|&known| known == band) else { return 0.0 };
    let place = (elevation_rad.to_degrees() / 10.0).clamp(0.0, 9.0);
    let node = (place as usize).min(8);
    let [low_m, high_m] = [table[row][node], table[row][node + 1]];
    -(low_m + (high_m - low_m) * (place - node as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_published_table_for_beidou_2_only() {
        let at = |sat: &str, block, band, elevation_deg: f64| {
            variation_m(sat.parse().unwrap(), block, band, elevation_deg.to_radians())
        };
        assert!((at("C11", "BEIDOU-2M", 2, 90.0) + 1.05).abs() < 1e-9);
        assert!((at("C08", "BEIDOU-2I", 7, 5.0) - 0.535).abs() < 1e-9);
        assert_eq!(at("C11", "BEIDOU-3M-CAST", 2, 90.0), 0.0);
        assert_eq!(at("C11", "", 2, 90.0), 0.0);
    }
}
