//! Translates the observation types of every RINEX version into those of version 3.04.

use crate::{Signal, System};

/// What a column measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Code,
    Phase,
    Doppler,
    Strength,
}

/// What the type `name` means for `system`; `all` is the list in which it stands.
pub(super) fn translate(
    name: &str,
    all: &[String],
    system: System,
    version: f64,
) -> Option<(Quantity, Signal)> {
    let quantity = match name.as_bytes().first()? {
        b'C' | b'P' => Quantity::Code,
        b'L' => Quantity::Phase,
        b'D' => Quantity::Doppler,
        b'S' => Quantity::Strength,
        _ => return None,
    };
    let has = |wanted: &str| all.iter().any(|other| other.starts_with(wanted));
    let mut signal = match *name.as_bytes() {
        [_, band @ b'1'..=b'9', attribute @ b'A'..=b'Z'] => Signal::new(band - b'0', attribute),
        [letter, band @ b'1'..=b'9'] => {
            Signal::new(band - b'0', implied_attribute(letter, band, system, version, has))
        }
        // RINEX 2.12 gives the civil signals letters in place of band numbers.
        [_, b'A' | b'D'] => Signal::new(if name.ends_with('A') { 1 } else { 2 }, b'C'),
        [_, b'B' | b'C'] => Signal::new(if name.ends_with('B') { 1 } else { 2 }, b'X'),
        _ => return None,
    };
    // RINEX 3.02 put B1I in band 1, and programs disagreed for years. B1C came with 3.04.
    let before_b1c = version < 3.035 && !has("C2") && !has("L2");
    if system == System::Beidou && signal.band == 1 {
        match signal.attribute {
            b'I' | b'Q' => signal.band = 2,
            b'X' if before_b1c && name.len() == 2 => signal = Signal::new(2, b'I'),
            b'X' if before_b1c => signal.band = 2,
            _ => {}
        }
    }
    Some((quantity, signal))
}

/// The tracking mode of a type that states none. Phase, Doppler and strength go with the code that
/// receivers track them on: C/A on L1 and P on L2, or else with the code that the file has.
fn implied_attribute(
    letter: u8,
    band: u8,
    system: System,
    version: f64,
    has: impl Fn(&str) -> bool,
) -> u8 {
    let (precise, civil_l2) = match system {
        System::Gps => (b'W', b'X'),
        System::Glonass => (b'P', b'C'),
        System::Qzss | System::Sbas if band == b'1' => return b'C',
        System::Beidou if matches!(band, b'2' | b'6' | b'7') => return b'I',
        System::Navic => return b'A',
        _ => return b'X',
    };
    match (letter, band) {
        (b'P', b'1' | b'2') => precise,
        (b'C', b'1') => b'C',
        (b'C', b'2') => civil_l2,
        (_, b'1') if has("LA") || version < 3.0 && has("P1") && !has("C1") => precise,
        (_, b'1') => b'C',
        (_, b'2') if has("C2") && !has("P2") => civil_l2,
        (_, b'2') => precise,
        _ => b'X',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signals(list: &str, system: System, version: f64) -> String {
        let all: Vec<_> = list.split(' ').map(str::to_owned).collect();
        let signal = |name: &String| translate(name, &all, system, version).unwrap().1.to_string();
        all.iter().map(signal).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn phase_pairs_up_with_a_code_in_rinex_2() {
        let usual = "C1 P1 L1 C2 P2 L2 C5 L5";
        assert_eq!(signals(usual, System::Gps, 2.11), "1C 1W 1C 2X 2W 2W 5X 5X");
        assert_eq!(signals("C1 P1 L1 C2 P2 L2", System::Glonass, 2.11), "1C 1P 1C 2C 2P 2P");
        assert_eq!(signals("P1 L1 C2 L2", System::Gps, 2.11), "1W 1W 2X 2X");
        assert_eq!(signals("CA LA P1 L1 CC LC", System::Gps, 2.12), "1C 1C 1W 1W 2X 2X");
    }

    #[test]
    fn beidou_b1i_is_band_2_and_b1c_band_1() {
        assert_eq!(signals("C1I L1X C7I", System::Beidou, 3.02), "2I 2X 7I");
        assert_eq!(signals("C2I C1X", System::Beidou, 3.02), "2I 1X");
        assert_eq!(signals("C1X C1P C1I", System::Beidou, 3.04), "1X 1P 2I");
        assert_eq!(signals("C1 L1 C7", System::Beidou, 2.11), "2I 2I 7I");
    }
}
