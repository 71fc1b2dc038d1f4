//! Reads and writes the satellite clocks of RINEX clock files.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::columns::{bounded, date, exponential, printable, text, time_system};
use super::parsed::{Parsed, Problems, first_line};
use super::sp3::Sp3;
use crate::file::{FileError, TextFile};
use crate::time::Calendar;
use crate::{GpsTime, Sat, System};

/// Each satellite's clock in seconds, in order of time.
pub type ClockSeries = BTreeMap<Sat, Vec<(GpsTime, f64)>>;

/// The clocks of an SP3 file.
pub fn from_sp3(sp3: &Sp3) -> ClockSeries {
    let mut series = ClockSeries::new();
    for (time, records) in &sp3.epochs {
        for record in records {
            if let Some(clock_s) = record.clock_s {
                series.entry(record.sat).or_default().push((*time, clock_s));
            }
        }
    }
    series
}

/// Reads a RINEX clock file, versions 2 to 3.04. Receiver clocks are passed over.
pub fn read(file: &mut TextFile) -> Result<Parsed<ClockSeries>, FileError> {
    first_line(file)?;
    if !file.line().contains("RINEX VERSION") {
        return Err(file.error("this is not a RINEX clock file"));
    }
    let mut to_gps: fn(GpsTime) -> GpsTime = |reading| reading;
    // Version 3.04 moved the labels five columns to the right.
    while !text(file.line(), 60..85).contains("END OF HEADER") {
        if text(file.line(), 60..85).contains("TIME SYSTEM ID") {
            to_gps = time_system(text(file.line(), 0..10)).map_err(|cause| file.error(cause))?;
        }
        if !file.advance()? {
            return Err(file.error("the file ends inside its header"));
        }
    }
    let (mut series, mut problems) = (ClockSeries::new(), Problems::default());
    while problems.advance(file) {
        if file.line().starts_with("AS ") {
            let stored =
                record(file.line(), file.line_is_complete()).map(|(sat, time, clock_s)| {
                    series.entry(sat).or_default().push((to_gps(time), clock_s));
                });
            problems.check(file, stored);
        }
    }
    for clocks in series.values_mut() {
        clocks.sort_by_key(|(time, _)| *time);
        clocks.dedup_by_key(|(time, _)| *time);
    }
    let is_empty = series.is_empty();
    problems.finish(file, series, is_empty)
}

fn record(line: &str, is_complete: bool) -> Result<(Sat, GpsTime, f64), String> {
    let mut words = line.get(6..).unwrap_or("").split_ascii_whitespace();
    let time = date(&mut words)?;
    let value = words.nth(1).ok_or("the record has no clock")?;
    let has_exponent = value.rfind(['E', 'e', 'D', 'd']).is_some_and(|at| value.len() >= at + 4);
    if !is_complete && !has_exponent {
        return Err("the file ends inside a number".into());
    }
    Ok((text(line, 3..6).parse()?, time, bounded(value, 1.0, "a satellite clock")?))
}

/// Writes satellite clocks as they come, as RINEX clock 3.00.
pub struct ClockWriter<W> {
    out: W,
    /// The last epoch and its text, which all its records share.
    epoch: Option<(GpsTime, String)>,
}

impl<W: Write> ClockWriter<W> {
    /// Writes the header, which lists `satellites` unless there are none.
    pub fn new(out: W, satellites: &[Sat], comment: &str) -> io::Result<Self> {
        Self::with_antennas(out, satellites, comment, &BTreeMap::new())
    }

    /// The same, with the name of the ANTEX file that each constellation's clocks assume.
    pub fn with_antennas(
        mut out: W,
        satellites: &[Sat],
        comment: &str,
        antex_files: &BTreeMap<System, String>,
    ) -> io::Result<Self> {
        let mut line = |content: &str, label: &str| writeln!(out, "{content:60}{label}");
        line("     3.00           CLOCK DATA          M", "RINEX VERSION / TYPE")?;
        line("gratdiff", "PGM / RUN BY / DATE")?;
        line(&printable(comment, 60), "COMMENT")?;
        line("   GPS", "TIME SYSTEM ID")?;
        for (system, name) in antex_files {
            let applied = format!("{} {:17} {}", system.letter(), "gratdiff", printable(name, 40));
            line(&applied, "SYS / PCVS APPLIED")?;
        }
        line("     1    AS", "# / TYPES OF DATA")?;
        line("GRD  gratdiff", "ANALYSIS CENTER")?;
        if !satellites.is_empty() {
            line(&format!("{:6}", satellites.len()), "# OF SOLN SATS")?;
        }
        for some in satellites.chunks(15) {
            let names: String = some.iter().map(|sat| format!("{:4}", sat.to_string())).collect();
            line(&names, "PRN LIST")?;
        }
        line("", "END OF HEADER")?;
        Ok(Self::without_header(out))
    }

    /// Writes records only, to follow a header that is written once the satellites are known.
    pub fn without_header(out: W) -> Self {
        Self { out, epoch: None }
    }

    /// Writes one clock, and its standard deviation if it has one.
    pub fn write(
        &mut self,
        time: GpsTime,
        sat: Sat,
        clock_s: f64,
        sigma_s: Option<f64>,
    ) -> io::Result<()> {
        self.epoch.take_if(|(last, _)| *last != time);
        let (_, date) = self.epoch.get_or_insert_with(|| {
            let Calendar { year, month, day, hour, minute, second } = time.calendar();
            (time, format!("{year:4} {month:2} {day:2} {hour:2} {minute:2} {second:9.6}"))
        });
        // The name has four columns.
        let gap = if sat.prn < 100 { "  " } else { " " };
        write!(self.out, "AS {sat}")?;
        let (clock, sigma) =
            (exponential(clock_s, 19, 12), sigma_s.map(|s| exponential(s, 19, 12)));
        let parts: &[&str] = match &sigma {
            Some(sigma) => &[gap, date, "  2   ", &clock, " ", sigma, "\n"],
            None => &[gap, date, "  1   ", &clock, "\n"],
        };
        parts.iter().try_for_each(|part| self.out.write_all(part.as_bytes()))
    }

    /// Flushes, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out)
    }
}
