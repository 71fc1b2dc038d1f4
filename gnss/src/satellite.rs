//! Constellations and their satellites.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A constellation. Corrections are made for the first five; the others can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum System {
    Gps,
    Glonass,
    Galileo,
    Beidou,
    Qzss,
    Sbas,
    Navic,
    /// Navigation satellites in low orbit, with SP3's letter `L`.
    Leo,
}

impl System {
    /// Every constellation.
    pub const ALL: [Self; 8] = [
        Self::Gps,
        Self::Glonass,
        Self::Galileo,
        Self::Beidou,
        Self::Qzss,
        Self::Sbas,
        Self::Navic,
        Self::Leo,
    ];

    /// The letter that RINEX and SP3 use.
    pub fn letter(self) -> char {
        char::from(b"GRECJSIL"[self as usize])
    }

    /// The constellation with this letter, in either case.
    pub fn from_letter(letter: char) -> Option<Self> {
        Self::ALL.into_iter().find(|system| system.letter() == letter.to_ascii_uppercase())
    }
}

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(
            ["GPS", "GLONASS", "Galileo", "BeiDou", "QZSS", "SBAS", "NavIC", "LEO"][*self as usize],
        )
    }
}

/// A set of constellations, written as their letters: `GREC`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Systems(u8);

impl Systems {
    /// GPS, GLONASS, Galileo and BeiDou.
    pub const GREC: Self = Self(0b1111);
    /// Those and QZSS: all for which corrections can be made.
    pub const GRECJ: Self = Self(0b1_1111);

    /// Whether the set holds `system`.
    pub fn contains(self, system: System) -> bool {
        self.0 >> system as u8 & 1 == 1
    }

    /// The members, in order.
    pub fn iter(self) -> impl Iterator<Item = System> {
        System::ALL.into_iter().filter(move |&system| self.contains(system))
    }
}

impl Default for Systems {
    fn default() -> Self {
        Self::GREC
    }
}

impl fmt::Display for Systems {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.iter().map(System::letter).collect::<String>())
    }
}

impl FromStr for Systems {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let refusal = || {
            format!(
                "{text:?} is not a set of G (GPS), R (GLONASS), E (Galileo), C (BeiDou) and J (QZSS)"
            )
        };
        let mut set = 0;
        for letter in text.chars().filter(|letter| !matches!(letter, ',' | ' ')) {
            let served = |system: &System| Self::GRECJ.contains(*system) || *system == System::Leo;
            set |= 1 << System::from_letter(letter).filter(served).ok_or_else(refusal)? as u8;
        }
        if set == 0 { Err(refusal()) } else { Ok(Self(set)) }
    }
}

/// A satellite, as RINEX numbers it: `G05`, `R24`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sat {
    /// Its constellation.
    pub system: System,
    /// Its PRN, or for GLONASS its slot.
    pub prn: u16,
}

/// By constellation, then number: in one comparison, as most maps and searches are by satellite.
impl Ord for Sat {
    #[inline]
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let key = |sat: &Self| (sat.system as u32) << 16 | u32::from(sat.prn);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Sat {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Sat {
    /// The satellite `prn` of `system`.
    pub const fn new(system: System, prn: u16) -> Self {
        Self { system, prn }
    }

    /// Whether BeiDou's interface documents reserve this PRN for geostationary satellites. Numbers
    /// change hands, so [`OrbitKind`](crate::orbit::OrbitKind) is what tells whether it is one.
    pub fn is_beidou_geostationary(self) -> bool {
        self.system == System::Beidou && !(6..59).contains(&self.prn)
    }
}

impl fmt::Display for Sat {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{:02}", self.system.letter(), self.prn)
    }
}

impl fmt::Debug for Sat {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl FromStr for Sat {
    type Err = String;

    /// Reads `G05` or `G 5`. A blank letter means GPS, as in RINEX 2.
    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim();
        let (system, number) = match name.chars().next().and_then(System::from_letter) {
            Some(system) => (system, name[1..].trim_start()),
            None => (System::Gps, name),
        };
        match number.parse() {
            Ok(prn) if prn > 0 => Ok(Self { system, prn }),
            _ => Err(format!("{text:?} is not a satellite such as G05")),
        }
    }
}

impl Serialize for Sat {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(self)
        } else {
            (self.system, self.prn).serialize(out)
        }
    }
}

impl<'de> Deserialize<'de> for Sat {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
        } else {
            <(System, u16)>::deserialize(input).map(|(system, prn)| Self { system, prn })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_names_as_files_write_them() {
        for text in ["G05", "G 5", " 05", "g5"] {
            assert_eq!(text.parse(), Ok(Sat::new(System::Gps, 5)));
        }
        assert!("G00".parse::<Sat>().is_err() && "é1".parse::<Sat>().is_err());
    }

    #[test]
    fn a_set_holds_only_served_systems() {
        assert_eq!("e,g".parse::<Systems>().unwrap().to_string(), "GE");
        assert_eq!("jcerg".parse(), Ok(Systems::GRECJ));
        assert!("GS".parse::<Systems>().is_err() && "".parse::<Systems>().is_err());
    }
}
