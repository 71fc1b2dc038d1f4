//! The ITRF2020 plate motion model (Altamimi et al. 2023), without its origin rate bias.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

use super::helmert::MILLIARCSECOND_RAD;
use crate::Vec3;

/// Each plate's code, and its rotation in mas a year.
const PLATES: [(&str, [f64; 3]); 13] = [
    ("AMUR", [-0.131, -0.551, 0.837]),
    ("ANTA", [-0.269, -0.312, 0.678]),
    ("ARAB", [1.129, -0.146, 1.438]),
    ("AUST", [1.487, 1.175, 1.223]),
    ("CARB", [0.207, -1.422, 0.726]),
    ("EURA", [-0.085, -0.519, 0.753]),
    ("INDI", [1.137, 0.013, 1.444]),
    ("NAZC", [-0.327, -1.561, 1.605]),
    ("NOAM", [0.045, -0.666, -0.098]),
    ("NUBI", [0.090, -0.585, 0.717]),
    ("PCFC", [-0.404, 1.021, -2.154]),
    ("SOAM", [-0.261, -0.282, -0.157]),
    ("SOMA", [-0.081, -0.719, 0.864]),
];

/// A tectonic plate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Plate(usize);

impl Plate {
    /// The velocity in ITRF2020 of a point on its rigid part.
    pub fn velocity_m_yr(self, position_m: &Vec3) -> Vec3 {
        (Vec3::from(PLATES[self.0].1) * MILLIARCSECOND_RAD).cross(position_m)
    }
}

impl FromStr for Plate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let codes = PLATES.map(|(code, _)| code);
        let place = codes.iter().position(|code| code.eq_ignore_ascii_case(text.trim()));
        place
            .map(Self)
            .ok_or_else(|| format!("{text:?} is none of the plates {}", codes.join(", ")))
    }
}

impl TryFrom<String> for Plate {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Plate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(PLATES[self.0].0)
    }
}
