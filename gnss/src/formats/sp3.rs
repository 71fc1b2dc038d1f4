//! Reads SP3 orbit files, versions a to d.

use std::collections::BTreeMap;

use super::columns::{bounded, date, text, time_system};
use super::parsed::{Parsed, Problems, first_line};
use crate::file::{FileError, TextFile};
use crate::{GpsTime, Sat, Vec3};

/// One satellite at one epoch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sp3Record {
    /// The satellite.
    pub sat: Sat,
    /// Its centre of mass.
    pub position_m: Vec3,
    /// Its clock, without the periodic relativistic term.
    pub clock_s: Option<f64>,
    /// The position is a prediction.
    pub predicted: bool,
    /// The satellite manoeuvred since the previous epoch.
    pub manoeuvre: bool,
}

/// The content of an SP3 file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sp3 {
    /// The orbit accuracy that the header states, where it does.
    pub accuracy_m: BTreeMap<Sat, f64>,
    /// In order of time. A record without a position has a zero vector, as in the file.
    pub epochs: Vec<(GpsTime, Vec<Sp3Record>)>,
}

struct Reader {
    sp3: Sp3,
    listed: Vec<Option<Sat>>,
    accuracy_codes: usize,
    to_gps: Option<fn(GpsTime) -> GpsTime>,
    /// Whether the last epoch line was good, so that records belong to the last epoch.
    in_epoch: bool,
}

/// Reads an SP3 file.
pub fn read(file: &mut TextFile) -> Result<Parsed<Sp3>, FileError> {
    first_line(file)?;
    if !file.line().starts_with('#') {
        return Err(file.error("this is not an SP3 file"));
    }
    let promised = text(file.line(), 32..39).parse().unwrap_or(0);
    let mut problems = Problems::default();
    let mut reader = Reader {
        sp3: Sp3::default(),
        listed: Vec::new(),
        accuracy_codes: 0,
        to_gps: None,
        in_epoch: false,
    };
    let mut ended = false;
    while !ended && problems.advance(file) {
        let line = file.line();
        match line.as_bytes() {
            [b'E', b'O', b'F', ..] => ended = true,
            [b'%', b'c', ..] if reader.to_gps.is_none() => {
                reader.to_gps = Some(time_system(text(line, 9..12)).map_err(|e| file.error(e))?);
            }
            [b'+', ..] => reader.list(line),
            [b'*', ..] => problems.check(file, reader.epoch(line)),
            [b'P', ..] => problems.check(file, reader.record(line, file.line_is_complete())),
            _ => {}
        }
    }
    let found = reader.sp3.epochs.len();
    if found == 0 || (!ended && found <= promised) {
        problems.note(file.error(format_args!("the file ends after {found} of {promised} epochs")));
    }
    problems.finish(file, reader.sp3, found == 0)
}

impl Reader {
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
        self.in_epoch = true;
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
