//! Signals, their frequencies, and the pairs to which clocks refer.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{GpsTime, Sat, System};

/// A signal as RINEX 3.04 names it, without the letter for the kind of observation: `1C`, `2W`.
///
/// BeiDou's B1I is always band 2, whatever a file calls it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signal {
    /// The band's number, 1 to 9.
    pub band: u8,
    /// The tracking mode, an ASCII capital.
    pub attribute: u8,
}

/// By band, then attribute, in one comparison.
impl Ord for Signal {
    #[inline]
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let key = |signal: &Self| u16::from_be_bytes([signal.band, signal.attribute]);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Signal {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Signal {
    /// The signal with this band and attribute: `Signal::new(1, b'C')`.
    pub const fn new(band: u8, attribute: u8) -> Self {
        Self { band, attribute }
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.band, char::from(self.attribute))
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl FromStr for Signal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match *text.as_bytes() {
            [band @ b'1'..=b'9', attribute] if attribute.is_ascii_alphabetic() => {
                Ok(Self::new(band - b'0', attribute.to_ascii_uppercase()))
            }
            _ => Err(format!("{text:?} is not a signal such as 1C")),
        }
    }
}

/// The carrier frequency of a band. GLONASS bands 1 and 2 need the satellite's channel.
pub fn frequency_hz(system: System, band: u8, channel: Option<i8>) -> Option<f64> {
    use System::{Beidou, Galileo, Glonass, Gps, Leo, Navic, Qzss, Sbas};
    let megahertz = match (system, band) {
        (Glonass, 1) => 1602.0 + 0.5625 * f64::from(channel?),
        (Glonass, 2) => 1246.0 + 0.4375 * f64::from(channel?),
        (Glonass, 3) => 1202.025,
        (Glonass, 4) => 1600.995,
        (Glonass, 6) => 1248.06,
        (_, 1) => 1575.42,
        (Gps | Qzss, 2) => 1227.6,
        (Beidou, 2) => 1561.098,
        (Gps | Galileo | Beidou | Qzss | Sbas | Navic | Leo, 5) => 1176.45,
        (Galileo | Qzss, 6) => 1278.75,
        (Beidou, 6) => 1268.52,
        (Galileo | Beidou, 7) => 1207.14,
        (Galileo | Beidou, 8) => 1191.795,
        (Navic, 9) => 2492.028,
        _ => return None,
    };
    Some(megahertz * 1e6)
}

/// The two signals whose ionosphere-free combination defines a constellation's IGS clocks.
///
/// For BeiDou the analysis centres moved from B1I/B2I to B1I/B3I when BeiDou-3, which has no B2I,
/// entered their products; the change is placed at the start of 2019.
#[inline]
pub fn clock_signals(system: System, time: GpsTime) -> Option<[Signal; 2]> {
    const MJD_2019: f64 = 58_484.0;
    let pair =
        |first: u8, a: u8, second: u8, b: u8| Some([Signal::new(first, a), Signal::new(second, b)]);
    match system {
        System::Gps => pair(1, b'W', 2, b'W'),
        System::Glonass => pair(1, b'P', 2, b'P'),
        System::Galileo | System::Leo => pair(1, b'C', 5, b'Q'),
        System::Beidou if time.mjd() < MJD_2019 => pair(2, b'I', 7, b'I'),
        System::Beidou => pair(2, b'I', 6, b'I'),
        System::Qzss => pair(1, b'C', 2, b'L'),
        System::Sbas | System::Navic => None,
    }
}

/// The pairs of bands that give a useful ionosphere-free combination, from the best down.
///
/// The clock's own pair is the first. Each has a band near L1 and then a lower one: two lower bands
/// together would be ten to forty times as noisy as one.
pub fn band_pairs(system: System, time: GpsTime) -> impl Iterator<Item = [u8; 2]> {
    let (upper, lower): (&[u8], &[u8]) = match system {
        System::Gps | System::Qzss => (&[1], &[2, 5]),
        System::Glonass => (&[1], &[2, 3]),
        System::Galileo => (&[1], &[5, 7, 8, 6]),
        System::Beidou => (&[2, 1], &[6, 5, 7, 8]),
        _ => (&[], &[]),
    };
    let own = clock_signals(system, time).map(|pair| pair.map(|signal| signal.band));
    let all = upper.iter().flat_map(move |&first| lower.iter().map(move |&second| [first, second]));
    own.into_iter().chain(all.filter(move |&pair| Some(pair) != own))
}

/// Whether a signal leaves the satellite's main antenna. QZSS's augmentation signals L1S, L1Sb and
/// L5S have antennas of their own, for which ANTEX has no offsets.
#[inline]
pub fn is_from_main_antenna(system: System, signal: Signal) -> bool {
    system != System::Qzss
        || !matches!((signal.band, signal.attribute), (1, b'Z' | b'B') | (5, b'D' | b'P' | b'Z'))
}

/// What a band is called, such as `L5` or `E5b`.
pub fn band_name(system: System, band: u8) -> String {
    match (system, band) {
        (System::Galileo, 5) => "E5a".into(),
        (System::Galileo, 7) => "E5b".into(),
        (System::Galileo, 8) => "E5".into(),
        (System::Galileo, _) => format!("E{band}"),
        (System::Beidou, 1) => "B1C".into(),
        (System::Beidou, 2) => "B1I".into(),
        (System::Beidou, 5) => "B2a".into(),
        (System::Beidou, 6) => "B3I".into(),
        (System::Beidou, 7) => "B2I/B2b".into(),
        (System::Beidou, 8) => "B2".into(),
        _ => format!("L{band}"),
    }
}

/// The random walk that covers how the ionosphere-free phase with this lower band moves against
/// the satellite's clock: the inter-frequency clock bias.
///
/// It follows the Sun on the spacecraft, by up to a decimetre in three hours on L5 of GPS IIF and
/// by a few centimetres on BeiDou-2 and QZSS. Galileo and BeiDou-3 have next to none; but a number
/// does not tell BeiDou's generation, so both get the walk on the bands that BeiDou-2 has.
pub fn inter_frequency_walk_m_sqrt_h(sat: Sat, band: u8, time: GpsTime) -> f64 {
    match sat.system {
        _ if clock_signals(sat.system, time).is_some_and(|[_, second]| second.band == band) => 0.0,
        System::Gps | System::Glonass => 0.03,
        System::Beidou if matches!(band, 6 | 7) => 0.01,
        System::Qzss => 0.01,
        _ => 0.0,
    }
}

/// The weights of the ionosphere-free combination of two frequencies. They sum to 1.
pub fn ionosphere_free_weights(first_hz: f64, second_hz: f64) -> [f64; 2] {
    let first = first_hz * first_hz / (first_hz * first_hz - second_hz * second_hz);
    [first, 1.0 - first]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gps_weights_are_the_textbook_ones() {
        let hz = |band| frequency_hz(System::Gps, band, None).unwrap();
        let [first, second] = ionosphere_free_weights(hz(1), hz(2));
        assert!((first - 2.5457).abs() < 1e-4 && (second + 1.5457).abs() < 1e-4);
    }

    #[test]
    fn every_pair_of_bands_is_listed_once_and_is_hardly_noisier_than_the_clocks() {
        for time in [1878, 2400].map(|week| GpsTime::from_week(week, 0.0)) {
            for system in crate::Systems::GRECJ.iter() {
                let pairs: Vec<_> = band_pairs(system, time).collect();
                assert_eq!(pairs[0], clock_signals(system, time).unwrap().map(|one| one.band));
                for (place, pair) in pairs.iter().enumerate() {
                    let [a, b] = pair.map(|band| frequency_hz(system, band, Some(0)).unwrap());
                    let [first, second] = ionosphere_free_weights(a, b);
                    assert!(a > b && first.hypot(second) < 3.6 && !pairs[..place].contains(pair));
                }
            }
        }
    }

    #[test]
    fn glonass_needs_its_channel() {
        assert_eq!(frequency_hz(System::Glonass, 1, Some(-7)), Some(1_598_062_500.0));
        assert_eq!(frequency_hz(System::Glonass, 1, None), None);
    }
}
