//! The similarity transformation of 14 parameters (IERS Conventions 2010, equation 4.3).

use std::fmt;
use std::str::FromStr;

use crate::Vec3;
use crate::geodesy::EARTH_RADIUS_M;

pub(super) const MILLIARCSECOND_RAD: f64 = std::f64::consts::PI / (180.0 * 3600e3);
/// PROJ's names, in our order. Its units are 1000 times ours: metres, ppm and arcseconds.
const NAMES: [&str; 7] = ["x", "y", "z", "s", "rx", "ry", "rz"];
/// Geocentric frames lie closer together than this, and drift apart more slowly. More is a wrong unit.
const MAX_SHIFT_M: f64 = 20.0;
const MAX_DRIFT_M_YR: f64 = 0.5;

/// Translations in mm, the scale in ppb, and rotations of the position vector in mas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Helmert {
    pub values: [f64; 7],
    /// For each year since the epoch.
    pub rates: [f64; 7],
    pub epoch_yr: f64,
}

fn shift_m([x, y, z, scale, rx, ry, rz]: [f64; 7], position_m: &Vec3) -> Vec3 {
    let rotation_rad = Vec3::new(rx, ry, rz) * MILLIARCSECOND_RAD;
    Vec3::new(x, y, z) * 1e-3 + position_m * scale * 1e-9 + rotation_rad.cross(position_m)
}

impl Helmert {
    fn at(&self, year: f64) -> [f64; 7] {
        std::array::from_fn(|index| self.values[index] + self.rates[index] * (year - self.epoch_yr))
    }

    pub fn forward_m(&self, position_m: Vec3, year: f64) -> Vec3 {
        position_m + shift_m(self.at(year), &position_m)
    }

    /// Good to the square of the shift over the Earth's radius, which is under 0.1 mm.
    pub fn inverse_m(&self, position_m: Vec3, year: f64) -> Vec3 {
        position_m - shift_m(self.at(year), &position_m)
    }
}

impl FromStr for Helmert {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut values, mut rates) = ([0.0; 7], [0.0; 7]);
        let (mut epoch_yr, mut rotation_sign, mut direction) = (None, None, 1.0);
        for word in text.split_whitespace().map(|word| word.trim_start_matches('+')) {
            let (key, value) = word.split_once('=').unwrap_or((word, ""));
            let number = || {
                let parsed = value.parse::<f64>().ok().filter(|number| number.is_finite());
                parsed.ok_or_else(|| format!("{key} must be a number"))
            };
            let place = |key| NAMES.iter().position(|&name| name == key);
            match (key, value, place(key), key.strip_prefix('d').and_then(place)) {
                (_, _, Some(index), _) => values[index] = number()? * 1e3,
                (_, _, _, Some(index)) => rates[index] = number()? * 1e3,
                ("t_epoch", ..) => epoch_yr = Some(number()?),
                ("convention", "position_vector", ..) => rotation_sign = Some(1.0),
                ("convention", "coordinate_frame", ..) => rotation_sign = Some(-1.0),
                ("inv", "", ..) => direction = -1.0,
                ("proj", "helmert", ..) => {}
                _ => {
                    return Err(format!(
                        "{word:?} is none of the parameters x, y, z, s, rx, ry, rz, their rates \
                         dx to drz, t_epoch, inv, and convention=position_vector or coordinate_frame"
                    ));
                }
            }
        }
        if rotation_sign.is_none() && values[4..].iter().chain(&rates[4..]).any(|&one| one != 0.0) {
            return Err("rotations are published with either sign: \
                 add convention=position_vector or convention=coordinate_frame"
                .into());
        }
        let epoch_yr = epoch_yr.or((rates == [0.0; 7]).then_some(2015.0));
        let epoch_yr = (epoch_yr.filter(|year| (1900.0..2100.0).contains(year)))
            .ok_or("rates need the year from which they count, such as t_epoch=2015.0")?;
        for (seven, limit_m) in [(&mut values, MAX_SHIFT_M), (&mut rates, MAX_DRIFT_M_YR)] {
            seven.iter_mut().for_each(|one| *one *= direction);
            seven[4..].iter_mut().for_each(|one| *one *= rotation_sign.unwrap_or(1.0));
            let is_near = |axis: &Vec3| shift_m(*seven, &(axis * EARTH_RADIUS_M)).norm() < limit_m;
            if ![Vec3::x(), Vec3::y(), Vec3::z()].iter().all(is_near) {
                return Err("no geocentric frame is that far from ITRF2020: \
                     the units are metres, arcseconds and ppm, and the same for each year"
                    .into());
            }
        }
        Ok(Self { values, rates, epoch_yr })
    }
}

impl fmt::Display for Helmert {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (prefix, seven) in [("", self.values), ("d", self.rates)] {
            for (name, value) in NAMES.iter().zip(seven).filter(|(_, value)| *value != 0.0) {
                write!(out, "+{prefix}{name}={} ", (value * 1e9).round() / 1e12)?;
            }
        }
        write!(out, "+t_epoch={} +convention=position_vector", self.epoch_yr)
    }
}
