//! The numbers that the two formats give to signals.

use gratdiff_gnss::{Signal, System};

use super::Format;

/// Signals by number, three characters each; `--` is a number without a signal.
fn table(format: Format, system: System) -> &'static [u8] {
    use Format::{Igs, Rtcm};
    match (system, format) {
        (System::Gps, Rtcm) => b"1C 1P 1W -- -- 2C 2D 2S 2L 2X 2P 2W -- -- 5I 5Q 5X 1S 1L 1X",
        (System::Gps, Igs) => b"1C 1P 1W 1S 1L 2C 2D 2S 2L -- 2P 2W -- -- 5I 5Q",
        (System::Glonass, Rtcm) => b"1C 1P 2C 2P 4A 4B 4X 6A 6B 6X 3I 3Q 3X",
        (System::Glonass, Igs) => b"1C 1P 2C 2P 4A 4B 6A 6B 3I 3Q",
        (System::Galileo, Rtcm) => b"1A 1B 1C 1X 1Z 5I 5Q 5X 7I 7Q 7X 8I 8Q 8X 6A 6B 6C 6X 6Z",
        (System::Galileo, Igs) => b"1A 1B 1C -- -- 5I 5Q -- 7I 7Q -- -- -- -- 6A 6B 6C",
        (System::Qzss, Rtcm) => b"1C 1S 1L 2S 2L 2X 5I 5Q 5X 6S 6L 6X 1X 1Z 5D 5P 5Z 6E 6Z",
        (System::Qzss, Igs) => b"1C 1S 1L 2S 2L -- 5I 5Q -- 6S 6L -- -- -- -- -- -- 6E",
        (System::Beidou, Rtcm) => b"2I 2Q 2X 6I 6Q 6X 7I 7Q 7X 1D 1P 1X 5D 5P 5X",
        (System::Beidou, Igs) => b"2I 2Q -- 6I 6Q -- 7I 7Q -- 1D 1P -- 5D 5P -- 1A -- -- 6A",
        (System::Sbas, Rtcm) => b"1C 5I 5Q 5X",
        (System::Sbas, Igs) => b"1C 5I 5Q",
        (System::Navic | System::Leo, _) => b"",
    }
}

/// The number of a signal, if the format has one.
pub fn signal_id(format: Format, system: System, signal: Signal) -> Option<u8> {
    let name = [signal.band.wrapping_add(b'0'), signal.attribute];
    let named = |entry: &[u8]| entry[0] != b'-' && entry[..2] == name;
    table(format, system).chunks(3).position(named).map(|id| id as u8)
}

pub(super) fn signal_of(format: Format, system: System, id: u8) -> Option<Signal> {
    let entry = table(format, system).chunks(3).nth(usize::from(id))?;
    (entry[0] != b'-').then(|| Signal::new(entry[0] - b'0', entry[1]))
}
