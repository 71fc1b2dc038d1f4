//! Tells what a file holds from its first bytes.

use std::io::{Cursor, Read};
use std::path::Path;

use crc::{CRC_24_LTE_A, Crc};

use super::{FileError, FileKind, TextFile, open_bytes};

/// Text shows its kind this early.
const TEXT_BYTES: u64 = 8 << 10;
/// A capture may start with this many bytes that are not RTCM.
const CAPTURE_BYTES: u64 = 256 << 10;
/// RTCM's CRC-24Q, under its name in the catalogue.
static CRC_24Q: Crc<u32> = Crc::<u32>::new(&CRC_24_LTE_A);

/// What a plain or compressed file holds.
pub fn recognise(path: &Path) -> Result<FileKind, FileError> {
    let mut input = open_bytes(path)?;
    let mut head = Vec::new();
    for bytes in [TEXT_BYTES, CAPTURE_BYTES] {
        let outcome = input.by_ref().take(bytes).read_to_end(&mut head);
        match recognise_bytes(&head) {
            FileKind::Unknown => outcome.map_err(|cause| FileError::new(path, cause))?,
            kind => return Ok(kind),
        };
    }
    if head.is_empty() {
        Err(FileError::new(path, "the file is empty"))
    } else {
        Ok(FileKind::Unknown)
    }
}

/// What a file holds that starts, once decompressed, with `head`.
pub fn recognise_bytes(head: &[u8]) -> FileKind {
    let mut text = TextFile::from_reader(Path::new(""), Cursor::new(head.to_vec()));
    let mut lines = Vec::new();
    while lines.len() < 100 && text.advance() == Ok(true) {
        if !text.line().trim().is_empty() {
            lines.push(text.line().to_ascii_uppercase());
        }
    }
    let by_label = || lines.iter().take(10).find_map(|line| labelled_kind(line));
    let by_frame = || holds_rtcm_frame(head).then_some(FileKind::Rtcm);
    by_label().or_else(by_frame).or_else(|| unlabelled_kind(&lines)).unwrap_or(FileKind::Unknown)
}

fn labelled_kind(line: &str) -> Option<FileKind> {
    let label = line.get(55..).unwrap_or_default();
    if label.contains("CRINEX VERS") {
        Some(FileKind::Observation)
    } else if label.contains("RINEX VERSION") {
        // The type follows the version; clock files of version 3.04 have it a column later.
        Some(match line.split_whitespace().nth(1)?.as_bytes()[0] {
            b'O' => FileKind::Observation,
            b'N' | b'G' | b'H' | b'E' | b'L' | b'J' => FileKind::Navigation,
            _ if line.contains("NAV") => FileKind::Navigation,
            b'C' => FileKind::Clock,
            _ => FileKind::Unknown,
        })
    } else if label.contains("ANTEX VERSION") {
        Some(FileKind::Antex)
    } else if line.starts_with("%=SNX") {
        Some(FileKind::Sinex)
    } else {
        line.starts_with("%=BIA").then_some(FileKind::BiasSinex)
    }
}

fn unlabelled_kind(lines: &[String]) -> Option<FileKind> {
    let [first, second, ..] = lines else { return None };
    let any = |test: &dyn Fn(&str) -> bool| lines.iter().any(|line| test(line.trim()));
    let numbers = |line: &str| {
        let words = line.split_whitespace();
        words.clone().all(|word| word.parse::<f64>().is_ok()).then(|| words.count())
    };
    let has_year = first.get(3..7).is_some_and(|year| year.parse::<u16>().is_ok());
    if first.starts_with('#') && has_year && second.starts_with("##") {
        Some(FileKind::Sp3)
    } else if any(&|line| line.starts_with("PRN / STATION NAME") && line.contains("VALUE")) {
        Some(FileKind::Dcb)
    } else if any(&|line| line.starts_with("MJD") && line.contains("UT1") && line.contains("LOD")) {
        Some(FileKind::Erp)
    } else {
        let titled = any(&|line| line.starts_with("$$") && line.contains("OCEAN"));
        let is_site = |site: &[&String]| {
            numbers(site[0]) != Some(11)
                && site[1..7].iter().all(|line| numbers(line) == Some(11))
                && site.get(7).is_none_or(|line| numbers(line) != Some(11))
        };
        let rows: Vec<_> = lines.iter().filter(|line| !line.starts_with("$$")).take(8).collect();
        (titled || rows.len() >= 7 && is_site(&rows)).then_some(FileKind::Blq)
    }
}

fn holds_rtcm_frame(bytes: &[u8]) -> bool {
    memchr::memchr_iter(0xd3, bytes).any(|start| {
        let [_, high @ 0..4, low, ..] = bytes[start..] else { return false };
        let length = usize::from(u16::from_be_bytes([high, low]));
        // The checksum of a frame with its own checksum is zero.
        let frame = bytes.get(start..start + length + 6);
        length >= 2 && frame.is_some_and(|frame| CRC_24Q.checksum(frame) == 0)
    })
}

#[cfg(test)]
mod tests {
    use gratdiff_testkit::data;

    use super::*;

    #[test]
    fn knows_every_sample_by_its_content() {
        for (folder, kind) in [
            ("formats/rinex/obs", FileKind::Observation),
            ("formats/rinex/edited", FileKind::Observation),
            ("formats/rinex/nav", FileKind::Navigation),
            ("network-2016-005/input/nav", FileKind::Navigation),
            ("formats/rtcm/obs", FileKind::Rtcm),
            ("formats/rtcm/eph", FileKind::Rtcm),
            ("formats/products/antex", FileKind::Antex),
            ("formats/products/ultra", FileKind::Sp3),
            ("graphs", FileKind::Unknown),
        ] {
            for entry in data!(folder).read_dir().unwrap() {
                let path = entry.unwrap().path();
                assert_eq!(recognise(&path), Ok(kind), "{path:?}");
            }
        }
        for (file, kind) in [
            ("formats/products/bias/CODE.BIA", FileKind::BiasSinex),
            ("formats/products/bias/P1C12011.DCB", FileKind::Dcb),
            ("formats/products/stations/igs22P2223.ssc", FileKind::Sinex),
            ("formats/products/misc/WTZR00DEU_20200602.log", FileKind::Unknown),
            ("formats/SOURCES.md", FileKind::Unknown),
            ("models/OLOAD_GO.BLQ.gz", FileKind::Blq),
            ("network-2016-005/input/products/gbm18782.erp.gz", FileKind::Erp),
            ("network-2015-121/input/products/igs18427.erp.gz", FileKind::Erp),
        ] {
            assert_eq!(recognise(&data!(file)), Ok(kind), "{file}");
        }
    }

    #[test]
    fn tells_the_types_of_rinex_apart() {
        let kind =
            |start: &str| recognise_bytes(format!("{start:60}RINEX VERSION / TYPE\n").as_ref());
        assert_eq!(kind("     3.00           CLOCK DATA          G"), FileKind::Clock);
        assert_eq!(kind("3.04                 C                    G"), FileKind::Clock);
        assert_eq!(kind("     2.11           METEOROLOGICAL DATA"), FileKind::Unknown);
        assert_eq!(recognise_bytes(b""), FileKind::Unknown);
    }
}
