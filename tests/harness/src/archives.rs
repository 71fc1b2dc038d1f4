//! What comes before every file reader: decompression, text encodings, and sorting the inputs.

use std::fs;
use std::io::{self, Read};

use gratdiff_gnss::file::{MAX_LINE_BYTES, TextFile, open_bytes, recognise, zip_members};
use gratdiff_ingest::inputs::discover;

use crate::samples::{excerpt, files, heads, on_disk};

/// An archive may rightly expand to 16 MiB, and reading all of that would only slow the search.
const MOST_BYTES: u64 = 256 << 10;
const MOST_LINES: u64 = 200;

/// Opens the file, or each member of a zip archive, as bytes, as lines and as a station.
pub fn run(data: &[u8]) -> bool {
    let file = on_disk(data);
    let mut accepted = false;
    for path in zip_members(file.path()).iter().map(AsRef::as_ref).chain([file.path()]) {
        let _ = recognise(path);
        let Ok(bytes) = open_bytes(path) else { continue };
        accepted |= io::copy(&mut bytes.take(MOST_BYTES), &mut io::sink()).is_ok();
        let mut text = TextFile::open(path).unwrap();
        while text.line_number() < MOST_LINES && text.advance() == Ok(true) {
            // Readers cut lines at columns, which is safe only in ASCII.
            assert!(text.line().is_ascii() && text.line().len() <= MAX_LINE_BYTES);
        }
    }
    for station in discover(&[file.path().to_owned()]).iter().flat_map(|inputs| &inputs.stations) {
        station.open().next_epoch();
    }
    accepted
}

/// The beginnings of real archives and captures, two zip archives, and text in several encodings.
pub fn seeds() -> Vec<Vec<u8>> {
    let packed = files(&["formats/rinex/obs"]).into_iter().filter(|path| {
        path.extension().is_some_and(|end| ["Z", "gz", "bz2", "zip"].iter().any(|one| end == *one))
    });
    let cut = |path| fs::read(path).unwrap().into_iter().take(1000).collect();
    let mut seeds: Vec<Vec<u8>> = packed.map(cut).collect();
    seeds.extend(heads(&["formats/rtcm/eph"], 1500));
    let plain = heads(&["formats/rinex/edited"], 8 << 10);
    seeds.extend(plain.iter().map(|text| excerpt(text, 3000, |_| true)));
    let text = format!("\u{feff}{:60}RINEX VERSION / TYPE\r\nZürich\r\n", "     3.04           O");
    seeds.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
    seeds.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    let inner = zip(&[text.as_bytes()]);
    seeds.extend([zip(&[text.as_bytes(), &inner]), inner, text.into_bytes()]);
    seeds
}

/// A zip archive of uncompressed members, named `a`, `b` and so on.
fn zip(members: &[&[u8]]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_le_bytes();
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, content) in (b'a'..).zip(members) {
        let sum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(content).to_le_bytes();
        let size = word(content.len());
        // Version, flags, method and date; checksum; both sizes; lengths of name and extras.
        let entry = [&[10, 0, 0, 0, 0, 0, 0, 0, 33, 0][..], &sum, &size, &size, &word(1)].concat();
        let start = word(archive.len());
        directory.extend([&b"PK\x01\x02\x0a\0"[..], &entry, &[0; 10], &start, &[name]].concat());
        archive.extend([&b"PK\x03\x04"[..], &entry, &[name], content].concat());
    }
    let counts = [members.len() as u8, 0].repeat(2);
    let (size, start) = (word(directory.len()), word(archive.len()));
    [&archive[..], &directory, b"PK\x05\x06\0\0\0\0", &counts, &size, &start, &[0; 2]].concat()
}
