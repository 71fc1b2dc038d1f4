//! Reads CODE's differential code bias files: P1-C1, P1-P2 and P2-C2.

use super::columns::{bounded, day_of_year, text};
use super::parsed::{Parsed, Problems};
use crate::file::{FileError, TextFile};
use crate::products::BiasRecord;
use crate::{GpsTime, LIGHT_M_S, Sat, Signal, System};

const KINDS: [&str; 3] = ["P1-C1", "P1-P2", "P2-C2"];

/// Reads the satellites' biases. Those of receivers are passed over.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<BiasRecord>>, FileError> {
    let (mut records, mut problems) = (Vec::new(), Problems::default());
    let (mut kind, mut span) = (None, None);
    while problems.advance(file) {
        let line = file.line().to_ascii_uppercase();
        if let Some(named) = KINDS.into_iter().find(|kind| line.contains(kind)) {
            kind = Some(named);
            span = span_of(&line).or(span);
        }
        let (Some(kind), Ok(sat)) = (kind, text(&line, 0..3).parse::<Sat>()) else { continue };
        if !text(&line, 3..22).is_empty() {
            continue;
        }
        let value = if line.len() < 35 { Err("the record is cut short".into()) } else { Ok(()) }
            .and_then(|()| bounded(text(&line, 22..36), 1e4, "a bias in ns"));
        let stored = value.map(|ns| {
            records.extend(signals(kind, sat.system).map(|(signal, minus)| BiasRecord {
                sat,
                signal,
                minus: Some(minus),
                from: span.map(|[from, _]| from),
                until: span.map(|[_, until]| until),
                bias_m: ns * 1e-9 * LIGHT_M_S,
            }));
        });
        problems.check(file, stored);
    }
    if kind.is_none() {
        problems.note(file.error("this is not a P1-C1, P1-P2 or P2-C2 bias file"));
    }
    let is_empty = records.is_empty();
    problems.finish(file, records, is_empty)
}

/// The RINEX 3 signals behind the RINEX 2 names. GPS's C2 is any of the civil codes on L2.
fn signals(kind: &str, system: System) -> impl Iterator<Item = (Signal, Signal)> {
    let precise = if system == System::Gps { b'W' } else { b'P' };
    let (band, other_band, attributes): (u8, u8, &[u8]) = match (kind, system) {
        ("P1-C1", System::Gps | System::Glonass) => (1, 1, b"C"),
        ("P1-P2", System::Gps) => (1, 2, b"W"),
        ("P1-P2", System::Glonass) => (1, 2, b"P"),
        ("P2-C2", System::Gps) => (2, 2, b"CSLX"),
        ("P2-C2", System::Glonass) => (2, 2, b"C"),
        _ => (0, 0, b""),
    };
    attributes
        .iter()
        .map(move |&other| (Signal::new(band, precise), Signal::new(other_band, other)))
}

/// The days that a title names: `YEAR 2016, MONTH 01` or `ENDING DAY 123, 2016`.
fn span_of(title: &str) -> Option<[GpsTime; 2]> {
    let two_after = |word: &str| {
        let rest = title.split_once(word)?.1;
        let mut numbers = rest.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse::<u16>);
        Some((numbers.next()?, numbers.next()?))
    };
    if let Some((year, month)) = two_after("YEAR") {
        let start = GpsTime::from_date(year.into(), month.into(), 1, 0, 0, 0.0)?;
        return Some([start, start.plus_seconds(31.0 * 86_400.0)]);
    }
    let (day, year) = two_after("ENDING")?;
    let last = day_of_year(year.into(), day.into())?;
    Some([last.plus_seconds(-29.0 * 86_400.0), last.plus_seconds(86_400.0)])
}
