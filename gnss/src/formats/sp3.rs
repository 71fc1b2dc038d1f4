//! Reads SP3 orbit files, versions a to d.

use super::columns::{bounded, date, text, time_system};
use super::parsed::{Parsed, Problems, first_line};
use crate::file::{FileError, TextFile};
pub use crate::orbit::table::{Sp3, Sp3Record};
use crate::products::AntexRelease;
use crate::{GpsTime, Sat, Vec3};

/// The most files that are read from one.
const MAX_JOINED: usize = 1000;
const NO_END_MARK: &str = "the EOF line is missing, but no epoch is";

/// One file's orbits, and the antenna file that its header says they were made with.
pub(super) type Part = (Sp3, Option<AntexRelease>);

/// Reads from one header to the next.
#[derive(Default)]
struct Reader {
    sp3: Sp3,
    antex: Option<AntexRelease>,
    /// The epochs that the header announces.
    promised: usize,
    listed: Vec<Option<Sat>>,
    accuracy_codes: usize,
    to_gps: Option<fn(GpsTime) -> GpsTime>,
    /// Whether the last epoch line was good, so that records belong to the last epoch.
    in_epoch: bool,
    ended: bool,
}

/// Whether a fault that reading survived is only a remark on a whole file.
pub fn is_remark(problem: &FileError) -> bool {
    problem.cause == NO_END_MARK
}

/// Reads an SP3 file. Of files that were joined into one, the first holds where they overlap.
pub fn read(file: &mut TextFile) -> Result<Parsed<Sp3>, FileError> {
    Ok(read_joined(file)?.map(|parts| {
        let mut whole = Sp3::default();
        for part in parts {
            whole.epochs.extend(part.epochs);
            for (sat, accuracy_m) in part.accuracy_m {
                whole.accuracy_m.entry(sat).or_insert(accuracy_m);
            }
        }
        whole.epochs.sort_by_key(|epoch| epoch.0);
        whole.epochs.dedup_by_key(|epoch| epoch.0);
        whole
    }))
}

/// Reads an SP3 file, or each of several that were joined into one.
pub fn read_joined(file: &mut TextFile) -> Result<Parsed<Vec<Sp3>>, FileError> {
    Ok(read_parts(file)?.map(|parts| parts.into_iter().map(|(sp3, _)| sp3).collect()))
}

pub(super) fn read_parts(file: &mut TextFile) -> Result<Parsed<Vec<Part>>, FileError> {
    first_line(file)?;
    if !file.line().starts_with('#') {
        return Err(file.error("this is not an SP3 file"));
    }
    let (mut problems, mut parts) = (Problems::default(), Vec::new());
    let mut reader = Reader::new(file.line());
    while problems.advance(file) {
        let line = file.line();
        if line.starts_with("EOF") {
            (reader.ended, reader.in_epoch) = (true, false);
        }
        if let Some(header) = next_header(line) {
            let before = std::mem::replace(&mut reader, Reader::new(header));
            parts.extend(before.finish(file, &mut problems));
            if parts.len() >= MAX_JOINED {
                return Err(file.error(format_args!("{MAX_JOINED} or more files are joined here")));
            }
            continue;
        }
        match line.as_bytes() {
            [b'%', b'c', ..] if reader.to_gps.is_none() => {
                reader.to_gps = Some(time_system(text(line, 9..12)).map_err(|e| file.error(e))?);
            }
            [b'+', ..] if !reader.ended => reader.list(line),
            [b'/', b'*', ..] if let Some((_, name)) = line.split_once("PCV:") => {
                reader.antex = AntexRelease::named(name.trim_start());
            }
            [b'*', ..] => problems.check(file, reader.epoch(line)),
            [b'P', ..] => problems.check(file, reader.record(line, file.line_is_complete())),
            _ => {}
        }
    }
    parts.extend(reader.finish(file, &mut problems));
    let is_empty = parts.is_empty();
    problems.finish(file, parts, is_empty)
}

/// The first line of a further file. It follows on the last of the one before if that had no line
/// ending, and it may have a byte-order mark.
fn next_header(line: &str) -> Option<&str> {
    let header = &line[line.find('#').filter(|_| !line.starts_with("/*"))?..];
    matches!(header.as_bytes(), [b'#', b'a'..=b'd', b'P' | b'V', b'1' | b'2', ..]).then_some(header)
}

impl Reader {
    fn new(first_line: &str) -> Self {
        Self { promised: text(first_line, 32..39).parse().unwrap_or(0), ..Self::default() }
    }

    /// The orbits, if there are any. It notes an end that comes too soon.
    fn finish(self, file: &TextFile, problems: &mut Problems) -> Option<Part> {
        let (found, promised) = (self.sp3.epochs.len(), self.promised);
        if found == 0 || !self.ended {
            let mut sizes = self.sp3.epochs.iter().rev().map(|epoch| epoch.1.len());
            let last = sizes.next().unwrap_or(0);
            let usual = sizes.next().unwrap_or_else(|| self.listed.iter().flatten().count());
            problems.note(if found < promised.max(1) {
                file.error(format_args!("the file ends after {found} of {promised} epochs"))
            } else if last < usual {
                file.error(format_args!("the last epoch ends after {last} of {usual} satellites"))
            } else {
                file.error(NO_END_MARK)
            });
        }
        (found > 0).then_some((self.sp3, self.antex))
    }

    /// Takes a line of satellite names, or of their accuracy codes.
    fn list(&mut self, line: &str) {
        let fields = (0..17).map(|index| text(line, 9 + 3 * index..12 + 3 * index));
        if !line.starts_with("++") {
            return self.listed.extend(fields.map(|name| name.parse::<Sat>().ok()));
        }
        for (sat, code) in self.listed.iter().skip(self.accuracy_codes).zip(fields) {
            if let (Some(sat), Ok(code @ 1..40)) = (sat, code.parse()) {
                self.sp3.accuracy_m.insert(*sat, 2f64.powi(code) / 1e3);
            }
        }
        self.accuracy_codes += 17;
    }

    fn epoch(&mut self, line: &str) -> Result<(), String> {
        self.in_epoch = false;
        let reading = date(&mut line[1..].split_ascii_whitespace())?;
        let time = self.to_gps.map_or(reading, |to_gps| to_gps(reading));
        if self.sp3.epochs.last().is_some_and(|(last, _)| *last >= time) {
            return Err(format!("the epoch {time} is out of order, and is left out"));
        }
        self.sp3.epochs.push((time, Vec::new()));
        (self.in_epoch, self.ended) = (true, false);
        Ok(())
    }

    fn record(&mut self, line: &str, is_complete: bool) -> Result<(), String> {
        let Some((_, records)) = self.sp3.epochs.last_mut().filter(|_| self.in_epoch) else {
            return Ok(());
        };
        if line.len() < if is_complete { 46 } else { 60 } {
            return Err("the record is cut short, and is left out".into());
        }
        let km = |start| bounded(text(line, start..start + 14), 1e6, "a coordinate");
        let mut position_m = Vec3::new(km(4)?, km(18)?, km(32)?) * 1e3;
        if position_m.amax() > 999_999e3 {
            position_m = Vec3::zeros();
        }
        let clock_us = match text(line, 46..60) {
            "" => None,
            written => Some(bounded(written, 1e7, "a clock")?).filter(|us| us.abs() < 999_999.0),
        };
        records.push(Sp3Record {
            sat: text(line, 1..4).parse()?,
            position_m,
            clock_s: clock_us.map(|us| us * 1e-6),
            predicted: text(line, 79..80) == "P",
            manoeuvre: text(line, 78..79) == "M",
        });
        Ok(())
    }
}
