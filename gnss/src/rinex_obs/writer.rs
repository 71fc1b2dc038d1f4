//! Writes RINEX 3.04 observations.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, ErrorKind, Write};

use crate::observation::{Epoch, SignalObservation};
use crate::station::StationInfo;
use crate::time::Calendar;
use crate::{GpsTime, Sat, Signal, System};

const TYPES_PER_LINE: usize = 13;
const SLOTS_PER_LINE: usize = 8;

/// What the header of a new file says.
#[derive(Clone, Debug, Default)]
pub struct WriterHeader {
    /// The station.
    pub station: StationInfo,
    /// The time of the first epoch.
    pub first_time: GpsTime,
    /// The time between epochs.
    pub interval_s: Option<f64>,
    /// The signals of each constellation. Each gets columns for code, phase, Doppler and strength.
    pub signals: BTreeMap<System, Vec<Signal>>,
    /// The frequency channel of each GLONASS satellite.
    pub channels: BTreeMap<Sat, i8>,
    /// Comment lines.
    pub comments: Vec<String>,
}

/// Writes one RINEX 3.04 file, epoch by epoch.
pub struct ObservationWriter<W> {
    out: W,
    signals: BTreeMap<System, Vec<Signal>>,
    text: String,
}

impl<W: Write> ObservationWriter<W> {
    /// Writes the header.
    pub fn new(mut out: W, header: &WriterHeader) -> io::Result<Self> {
        for (content, label) in station_records(header).into_iter().chain(signal_records(header)) {
            writeln!(out, "{:60.60}{label}", ascii(&content))?;
        }
        writeln!(out, "{:60}END OF HEADER", "")?;
        Ok(Self { out, signals: header.signals.clone(), text: String::new() })
    }

    /// Writes an epoch, or nothing of it if RINEX or the header has no place for one of its values.
    pub fn write(&mut self, epoch: &Epoch) -> io::Result<()> {
        let refusal = |cause: String| {
            io::Error::new(ErrorKind::InvalidInput, format!("{}: {cause}", epoch.time))
        };
        let Calendar { year, month, day, hour, minute, second } =
            epoch.time.rounded_to(1e-7).calendar();
        let (text, count) = (&mut self.text, epoch.satellites.len());
        text.clear();
        let _ = writeln!(
            text,
            "> {year} {month:02} {day:02} {hour:02} {minute:02}{second:11.7}  0{count:3}"
        );
        for record in &epoch.satellites {
            let sat = record.sat;
            let listed = self.signals.get(&sat.system).map_or(&[][..], Vec::as_slice);
            if let Some(other) = record.signals.iter().find(|one| !listed.contains(&one.signal)) {
                return Err(refusal(format!("the header does not list {} of {sat}", other.signal)));
            }
            if sat.prn > 99 {
                return Err(refusal(format!("RINEX has two digits for the number of {sat}")));
            }
            let _ = write!(text, "{sat}");
            for &signal in listed {
                let found = record.signals.iter().find(|one| one.signal == signal);
                add_cells(text, found.unwrap_or(&SignalObservation::empty(signal))).map_err(
                    |value| refusal(format!("{value} of {sat} does not fit its columns")),
                )?;
            }
            text.truncate(text.trim_end().len());
            text.push('\n');
        }
        self.out.write_all(text.as_bytes())
    }

    /// Flushes, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush().map(|()| self.out)
    }
}

fn add_cells(text: &mut String, one: &SignalObservation) -> Result<(), f64> {
    let indicator =
        [' ', '1', '2', '3'][usize::from(one.lost_lock) + 2 * usize::from(one.half_cycle)];
    let cells = [
        (one.code_m, ' '),
        (one.phase_cycles, indicator),
        (one.doppler_hz, ' '),
        (one.strength_dbhz, ' '),
    ];
    for (value, indicator) in cells {
        match value {
            None => text.push_str("                "),
            Some(value) if value > -999_999_999.999 && value < 9_999_999_999.999 => {
                let _ = write!(text, "{value:14.3}{indicator} ");
            }
            Some(value) => return Err(value),
        }
    }
    Ok(())
}

fn ascii(text: &str) -> String {
    text.chars().map(|letter| if matches!(letter, ' '..='~') { letter } else { '?' }).collect()
}

fn station_records(header: &WriterHeader) -> Vec<(String, &'static str)> {
    let StationInfo { marker, receiver, antenna, radome, eccentricity_m: offset, .. } =
        &header.station;
    let position = header.station.approximate_position_m.unwrap_or_default();
    let Calendar { year, month, day, hour, minute, second } =
        header.first_time.rounded_to(1e-7).calendar();
    // Dated by its first epoch, so that the same data always give the same file.
    let date = format!("{year}{month:02}{day:02} {hour:02}{minute:02}{:02} GPS", second as u32);
    let mut records = vec![
        (format!("{:>9}{:11}{:20}M", "3.04", "", "OBSERVATION DATA"), "RINEX VERSION / TYPE"),
        (format!("{:40}{date}", "gratdiff"), "PGM / RUN BY / DATE"),
        (marker.clone(), "MARKER NAME"),
        (String::new(), "OBSERVER / AGENCY"),
        (format!("{:20}{receiver:.20}", ""), "REC # / TYPE / VERS"),
        (format!("{:20}{antenna:16.16}{radome:.4}", ""), "ANT # / TYPE"),
        (
            format!("{:14.4}{:14.4}{:14.4}", position.x, position.y, position.z),
            "APPROX POSITION XYZ",
        ),
        (format!("{:14.4}{:14.4}{:14.4}", offset.z, offset.x, offset.y), "ANTENNA: DELTA H/E/N"),
        (
            format!("{year:6}{month:6}{day:6}{hour:6}{minute:6}{second:13.7}     GPS"),
            "TIME OF FIRST OBS",
        ),
    ];
    records.extend(header.interval_s.map(|seconds| (format!("{seconds:10.3}"), "INTERVAL")));
    records.extend(header.comments.iter().map(|comment| (comment.clone(), "COMMENT")));
    records
}

fn signal_records(header: &WriterHeader) -> Vec<(String, &'static str)> {
    let mut records = Vec::new();
    let mut add_list = |opening: String, items: Vec<String>, per_line: usize, label| {
        for (index, line) in items.chunks(per_line).enumerate() {
            let start = if index == 0 { opening.clone() } else { " ".repeat(opening.len()) };
            records.push((start + &line.concat(), label));
        }
    };
    for (system, signals) in &header.signals {
        let of = |signal: &Signal| ['C', 'L', 'D', 'S'].map(|letter| format!(" {letter}{signal}"));
        let types: Vec<_> = signals.iter().flat_map(of).collect();
        add_list(
            format!("{}{:5}", system.letter(), types.len()),
            types,
            TYPES_PER_LINE,
            "SYS / # / OBS TYPES",
        );
    }
    let slots: Vec<_> =
        header.channels.iter().map(|(sat, channel)| format!(" {sat}{channel:3}")).collect();
    add_list(format!("{:3}", slots.len()), slots, SLOTS_PER_LINE, "GLONASS SLOT / FRQ #");
    records.extend(
        header.signals.keys().map(|system| (system.letter().to_string(), "SYS / PHASE SHIFT")),
    );
    records.push((String::new(), "GLONASS COD/PHS/BIS"));
    records
}
