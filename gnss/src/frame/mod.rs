//! Terrestrial reference frames, and the way between a station's coordinates and the orbits' frame.
//!
//! A [`Frame`] is its Helmert transformation from ITRF2020. A [`Datum`] adds the epoch of some
//! coordinates and how the station moves, and converts them both ways.

mod datum;
mod helmert;
mod plate;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};

pub use self::datum::{CoordinateEpoch, Datum};
use self::helmert::Helmert;
pub use self::plate::Plate;
use crate::Vec3;

/// A reference frame: one of those that are known by name, or any 14 parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    name: Option<&'static str>,
    from_itrf2020: Helmert,
    /// The epoch of its published coordinates, where that is part of its definition.
    usual_epoch_yr: Option<f64>,
}

const fn named(name: &'static str, epoch_yr: f64, values: [f64; 7], rates: [f64; 7]) -> Frame {
    let from_itrf2020 = Helmert { values, rates, epoch_yr };
    Frame { name: Some(name), from_itrf2020, usual_epoch_yr: None }
}

// The IERS's parameters from ITRF2020 to past frames.
const ITRF2020: Frame = named("ITRF2020", 2015.0, [0.0; 7], [0.0; 7]);
const ITRF2014: Frame = named(
    "ITRF2014",
    2015.0,
    [-1.4, -0.9, 1.4, -0.42, 0.0, 0.0, 0.0],
    [0.0, -0.1, 0.2, 0.0, 0.0, 0.0, 0.0],
);
const ITRF2008: Frame = named(
    "ITRF2008",
    2015.0,
    [0.2, 1.0, 3.3, -0.29, 0.0, 0.0, 0.0],
    [0.0, -0.1, 0.1, 0.03, 0.0, 0.0, 0.0],
);

const NAMED: [Frame; 8] = [
    ITRF2020,
    ITRF2014,
    ITRF2008,
    // EUREF's parameters: EPSG operations 10586, 10587 and 10573.
    named(
        "ETRF2000",
        2015.0,
        [53.8, 51.8, -82.2, 2.25, 2.106, 12.74, -20.592],
        [0.1, 0.0, -1.7, 0.11, 0.081, 0.49, -0.792],
    ),
    named(
        "ETRF2014",
        2015.0,
        [-1.4, -0.9, 1.4, -0.42, 2.21, 13.806, -20.02],
        [0.0, -0.1, 0.2, 0.0, 0.085, 0.531, -0.77],
    ),
    named(
        "ETRF2020",
        2015.0,
        [0.0, 0.0, 0.0, 0.0, 2.236, 13.494, -19.578],
        [0.0, 0.0, 0.0, 0.0, 0.086, 0.519, -0.753],
    ),
    // EPSG 10334, whose rotations have the other sign.
    Frame {
        usual_epoch_yr: Some(2010.0),
        ..named(
            "NAD83(2011)",
            2010.0,
            [1003.9, -1909.61, -541.17, -0.05109, -26.78138, 0.42027, -10.93206],
            [0.79, -0.7, -1.24, -0.07201, -0.06667, 0.75744, 0.05133],
        )
    },
    // To ITRF2014 at 2020.0, and then EPSG 8049, whose rotations have the other sign.
    Frame {
        usual_epoch_yr: Some(2020.0),
        ..named(
            "GDA2020",
            2020.0,
            [-1.4, -1.4, 2.4, -0.42, 0.0, 0.0, 0.0],
            [0.0, -0.1, 0.2, 0.0, -1.50379, -1.18346, -1.20716],
        )
    },
];

impl Frame {
    /// The frame of the IGS's orbits in a year. It took up ITRF2014 in GPS week 1934, and ITRF2020
    /// in week 2238.
    fn of_orbits(year: f64) -> Self {
        match year {
            ..2017.078 => ITRF2008,
            ..2022.905 => ITRF2014,
            _ => ITRF2020,
        }
    }

    /// Whether it turns with a tectonic plate, so that stations on that plate stand still in it.
    fn is_plate_fixed(&self) -> bool {
        self.from_itrf2020.rates[4..].iter().any(|&rate| rate != 0.0)
    }
}

impl Default for Frame {
    /// ITRF2020.
    fn default() -> Self {
        ITRF2020
    }
}

impl FromStr for Frame {
    type Err = String;

    /// Reads a name in any case and punctuation, or the parameters of PROJ's `helmert`.
    fn from_str(text: &str) -> Result<Self, String> {
        if text.contains('=') {
            return Ok(Self { name: None, from_itrf2020: text.parse()?, usual_epoch_yr: None });
        }
        let bare = |name: &str| {
            name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_uppercase()
        };
        let wanted = bare(text);
        // The IGS's realisations agree with the ITRF of their year.
        let wanted = match ["IGS", "IGB", "IGC", "ITRF"].map(|stem| wanted.strip_prefix(stem)) {
            years if years.contains(&Some("20")) => "ITRF2020",
            years if years.contains(&Some("14")) => "ITRF2014",
            years if years.contains(&Some("08")) => "ITRF2008",
            _ => &wanted,
        };
        NAMED.into_iter().find(|frame| frame.name.map(bare).as_deref() == Some(wanted)).ok_or_else(
            || {
                let why = match wanted {
                    "ETRS89" | "ETRF" | "ITRF" | "NAD83" | "WGS84" => {
                        "has several realisations, which differ by centimetres or more"
                    }
                    _ => "is not a known frame",
                };
                let names = NAMED.map(|frame| frame.to_string()).join(", ");
                format!("{text:?} {why}: name one of {names}, or give 14 parameters")
            },
        )
    }
}

impl<'de> Deserialize<'de> for Frame {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
    }
}

impl fmt::Display for Frame {
    /// The text from which it is read again.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            Some(name) => out.write_str(name),
            None => self.from_itrf2020.fmt(out),
        }
    }
}

/// Whether all three coordinates are whole decimetres, as surveyed ones are once in a million.
pub fn is_rounded(position_m: &Vec3) -> bool {
    position_m.iter().all(|value_m| (value_m - (value_m * 10.0).round() / 10.0).abs() < 1e-5)
}

#[cfg(test)]
mod tests;
