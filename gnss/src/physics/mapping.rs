//! From zenith to slant delay: the mapping functions of Niell (1996).

use super::zenith_delay::climate;
use crate::GpsTime;
use crate::geodesy::Geodetic;

const HYDROSTATIC_MEAN: [[f64; 3]; 5] = [
    [1.276_993_4e-3, 2.915_369_5e-3, 62.610_505e-3],
    [1.268_323_0e-3, 2.915_229_9e-3, 62.837_393e-3],
    [1.246_539_7e-3, 2.928_844_5e-3, 63.721_774e-3],
    [1.219_604_9e-3, 2.902_256_5e-3, 63.824_265e-3],
    [1.204_599_6e-3, 2.902_491_2e-3, 64.258_455e-3],
];
const HYDROSTATIC_SEASONAL: [[f64; 3]; 5] = [
    [0.0; 3],
    [1.270_962_6e-5, 2.141_497_9e-5, 9.012_840_0e-5],
    [2.652_366_2e-5, 3.016_077_9e-5, 4.349_703_7e-5],
    [3.400_045_2e-5, 7.256_272_2e-5, 84.795_348e-5],
    [4.120_219_1e-5, 11.723_375e-5, 170.372_06e-5],
];
const WET: [[f64; 3]; 5] = [
    [5.802_189_7e-4, 1.427_526_8e-3, 4.347_296_1e-2],
    [5.679_484_7e-4, 1.513_862_5e-3, 4.672_951_0e-2],
    [5.811_801_9e-4, 1.457_275_2e-3, 4.390_893_1e-2],
    [5.972_754_2e-4, 1.500_742_8e-3, 4.462_698_2e-2],
    [6.164_169_3e-4, 1.759_908_2e-3, 5.473_603_8e-2],
];
const PER_KILOMETRE: [f64; 3] = [2.53e-5, 5.49e-3, 1.14e-3];

/// The mapping functions of one site and day. They hold down to 3° of elevation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    hydrostatic: [f64; 3],
    wet: [f64; 3],
    height_km: f64,
}

impl Mapping {
    /// The functions for `site` in the season of `time`.
    pub fn niell(site: &Geodetic, time: GpsTime) -> Self {
        Self {
            hydrostatic: climate(&HYDROSTATIC_MEAN, &HYDROSTATIC_SEASONAL, site, time),
            wet: climate(&WET, &[[0.0; 3]; 5], site, time),
            height_km: site.height_m / 1e3,
        }
    }

    /// The hydrostatic slant delay per unit of zenith delay.
    pub fn hydrostatic(&self, sin_elevation: f64) -> f64 {
        let thinning = 1.0 / sin_elevation - continued_fraction(PER_KILOMETRE, sin_elevation);
        continued_fraction(self.hydrostatic, sin_elevation) + thinning * self.height_km
    }

    /// The wet slant delay per unit of zenith delay.
    pub fn wet(&self, sin_elevation: f64) -> f64 {
        continued_fraction(self.wet, sin_elevation)
    }
}

fn continued_fraction([a, b, c]: [f64; 3], sin_elevation: f64) -> f64 {
    let at = |sin: f64| sin + a / (sin + b / (sin + c));
    at(1.0) / at(sin_elevation)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From `tropmapf` of RTKLIB-EX 2.5.0.
    #[test]
    fn matches_rtklib_in_both_hemispheres() {
        for (latitude_deg, height_m, elevation_deg, hydrostatic, wet) in [
            (50.8_f64, 158.0, 10.0_f64, 5.558_079_406, 5.656_098_508),
            (-29.0, 1500.0, 5.0, 10.131_543_295, 10.766_476_803),
        ] {
            let latitude_rad = latitude_deg.to_radians();
            let site = Geodetic { latitude_rad, longitude_rad: 0.07, height_m };
            let mapping = Mapping::niell(&site, "2016-01-05T12:00:00".parse().unwrap());
            let sin = elevation_deg.to_radians().sin();
            assert!((mapping.hydrostatic(sin) - hydrostatic).abs() < 1e-8);
            assert!((mapping.wet(sin) - wet).abs() < 1e-8);
        }
    }
}
