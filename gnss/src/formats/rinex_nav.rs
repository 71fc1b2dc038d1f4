//! Reads RINEX 2, 3 and 4 navigation files.
//!
//! Only the messages of [`NavMessage`] are kept. Week fields are not trusted, since receivers
//! disagree on BeiDou's and Galileo's: times of week are placed next to the record's date.

use super::columns::{date, label, number, text};
use super::parsed::{Parsed, Problems, first_line};
use crate::ephemeris::{BroadcastOrbit, Ephemeris, Glonass, Kepler, NavMessage};
use crate::file::{FileError, TextFile};
use crate::time::GPS_MINUS_BDT_S;
use crate::{GpsTime, Sat, System, Vec3};

const WEEK_S: f64 = 604_800.0;
const MAX_GROUP_DELAY_S: f64 = 1e-6;
const KEPLER_LINES: usize = 8;
const GLONASS_LINES: usize = 4;

/// The content of a navigation file.
#[derive(Clone, Debug, Default)]
pub struct Navigation {
    /// In the file's order, copies included.
    pub ephemerides: Vec<Ephemeris>,
    /// Records that corrections never refer to: SBAS, NavIC, CNAV, ionosphere and time offsets.
    pub other_records: usize,
}

/// A record being read. Its values are numbered four to a line, the date being value 0.
struct Record {
    sat: Sat,
    date: GpsTime,
    message: Option<NavMessage>,
    values: [f64; 4 * KEPLER_LINES],
    lines: usize,
    place: FileError,
}

struct Reader {
    /// The system of a RINEX 2 file, whose records do not name it.
    version_2: Option<System>,
    /// What RINEX 4's last `>` line announced; `Some(None)` is a message that is not kept.
    announced: Option<Option<NavMessage>>,
    record: Option<Record>,
    navigation: Navigation,
    problems: Problems,
}

/// Reads a navigation file.
pub fn read(file: &mut TextFile) -> Result<Parsed<Navigation>, FileError> {
    let mut reader = Reader {
        version_2: read_header(file)?,
        announced: None,
        record: None,
        navigation: Navigation::default(),
        problems: Problems::default(),
    };
    while reader.problems.advance(file) {
        if let Err(cause) = reader.take_line(file) {
            reader.record = None;
            reader.problems.note(file.error(format_args!("{cause}; the record is left out")));
        }
    }
    reader.close_record();
    let is_empty = reader.navigation.ephemerides.is_empty();
    reader.problems.finish(file, reader.navigation, is_empty)
}

fn read_header(file: &mut TextFile) -> Result<Option<System>, FileError> {
    first_line(file)?;
    let line = file.line().to_ascii_uppercase();
    let version = number(text(&line, 0..9)).ok().filter(|_| line.contains("RINEX VERSION"));
    let version = version.ok_or_else(|| file.error("this is not a RINEX navigation file"))?;
    let system = match (text(&line, 20..21), text(&line, 40..41)) {
        _ if version >= 5.0 => return Err(file.error(format_args!("RINEX {version} is not known"))),
        ("G", _) | ("N", "R") => System::Glonass,
        ("E" | "L", _) | ("N", "E") => System::Galileo,
        ("H", _) => System::Sbas,
        ("J", _) | ("N", "J") => System::Qzss,
        ("C", _) | ("N", "C") => System::Beidou,
        ("N", _) => System::Gps,
        _ => return Err(file.error("this is not a RINEX navigation file")),
    };
    while !label(file.line()).eq_ignore_ascii_case("END OF HEADER") {
        if !file.advance()? {
            return Err(file.error("the file ends inside its header"));
        }
    }
    Ok((version < 3.0).then_some(system))
}

impl Reader {
    fn take_line(&mut self, file: &TextFile) -> Result<(), String> {
        let line = file.line().trim_ascii_end();
        let indent = if self.version_2.is_some() { 3 } else { 4 };
        if line.is_empty() {
            return Ok(());
        }
        if let Some(announcement) = line.strip_prefix('>') {
            self.announce(announcement);
            return Ok(());
        }
        let starts = !text(line, 0..indent - 1).is_empty();
        if starts && self.announced != Some(None) {
            self.close_record();
            self.open_record(file, indent)?;
        }
        let Some(record) = self.record.as_mut().filter(|record| record.lines < KEPLER_LINES) else {
            return Ok(());
        };
        // Numbers are right-aligned, so a line that stops inside one was cut.
        if !file.line_is_complete() && line.len() % 19 != indent {
            return Err("the file ends inside a number".into());
        }
        for column in usize::from(starts)..4 {
            let field = text(line, indent + 19 * column..indent + 19 * (column + 1));
            let optional = record.lines >= 5 || (record.lines == 4 && record.is_glonass());
            if !(field.is_empty() && optional) {
                record.values[4 * record.lines + column] = number(field)?;
            }
        }
        record.lines += 1;
        Ok(())
    }

    fn announce(&mut self, announcement: &str) {
        self.close_record();
        let mut words = announcement.split_ascii_whitespace();
        self.announced = Some(match (words.next(), words.nth(1)) {
            (Some("EPH"), Some("LNAV" | "FDMA" | "INAV" | "D1" | "D2")) => {
                Some(NavMessage::Primary)
            }
            (Some("EPH"), Some("FNAV")) => Some(NavMessage::GalileoFnav),
            _ => None,
        });
        self.navigation.other_records += usize::from(self.announced == Some(None));
    }

    fn open_record(&mut self, file: &TextFile, indent: usize) -> Result<(), String> {
        let mut sat: Sat = text(file.line(), 0..indent - 1).parse()?;
        sat.system = self.version_2.unwrap_or(sat.system);
        if matches!(sat.system, System::Sbas | System::Navic) {
            self.navigation.other_records += 1;
            return Ok(());
        }
        self.record = Some(Record {
            sat,
            date: date(&mut text(file.line(), indent - 1..indent + 19).split_ascii_whitespace())?,
            message: self.announced.flatten(),
            values: [0.0; 4 * KEPLER_LINES],
            lines: 0,
            place: file.error(""),
        });
        Ok(())
    }

    fn close_record(&mut self) {
        let Some(mut record) = self.record.take() else { return };
        if record.clear_impossible_delays() {
            let cause = format!("{} has an impossible group delay, taken as 0", record.sat);
            self.problems.note(FileError { cause, ..record.place.clone() });
        }
        let ephemeris = if record.is_glonass() { record.glonass() } else { record.kepler() };
        let cause = if record.lines < if record.is_glonass() { GLONASS_LINES } else { KEPLER_LINES }
        {
            "lacks lines"
        } else if !ephemeris.is_plausible() {
            "describes no possible orbit or clock"
        } else {
            return self.navigation.ephemerides.push(ephemeris);
        };
        let cause = format!("the record of {} {cause}, and is left out", record.sat);
        self.problems.note(FileError { cause, ..record.place });
    }
}

/// The time nearest to `near` that lies `seconds` into a period such as the week.
fn nearest(near: GpsTime, seconds: f64, period_s: f64) -> GpsTime {
    let ahead_s = seconds - near.seconds_of_week();
    near.plus_seconds(ahead_s - (ahead_s / period_s).round() * period_s)
}

/// Some receivers write Galileo's SISA as its index (OS SIS ICD, table 89) and not in metres.
fn sisa_m(written: f64) -> f64 {
    match written {
        ..=6.0 => written,
        ..50.0 => written * 0.01,
        ..75.0 => 0.5 + (written - 50.0) * 0.02,
        ..100.0 => 1.0 + (written - 75.0) * 0.04,
        ..126.0 => 2.0 + (written - 100.0) * 0.16,
        _ => -1.0,
    }
}

/// Bits 8 and 9 of Galileo's data source say whose clock a record has; bits 0 to 2 where it came from.
fn galileo_message(source: u32) -> NavMessage {
    match (source >> 8 & 3, source & 7) {
        (1, _) | (0 | 3, 2) => NavMessage::GalileoFnav,
        _ => NavMessage::Primary,
    }
}

impl Record {
    fn is_glonass(&self) -> bool {
        self.sat.system == System::Glonass
    }

    /// Some converters garble a group delay. The orbit and the clock are good all the same.
    fn clear_impossible_delays(&mut self) -> bool {
        let count = if matches!(self.sat.system, System::Galileo | System::Beidou) { 2 } else { 1 };
        let delays_s = self.values[26..26 + count].iter_mut();
        let impossible = delays_s.filter(|delay_s| delay_s.abs() > MAX_GROUP_DELAY_S);
        impossible.map(std::mem::take).count() > 0
    }

    fn kepler(&self) -> Ephemeris {
        let value = &self.values;
        let system = self.sat.system;
        let behind_s = if system == System::Beidou { GPS_MINUS_BDT_S } else { 0.0 };
        let in_week = |seconds| nearest(self.date, seconds, WEEK_S).plus_seconds(behind_s);
        let (iodc, second_delay_s) = match system {
            System::Galileo => (value[4], value[27]),
            System::Beidou => (value[29], value[27]),
            _ => (value[27], 0.0),
        };
        let is_galileo = system == System::Galileo;
        let source = if is_galileo { value[21] as u32 } else { 0 };
        Ephemeris {
            sat: self.sat,
            message: self.message.unwrap_or_else(|| galileo_message(source)),
            reference_time: in_week(value[12]),
            transmitted: (value[28].abs() < 2.0 * WEEK_S).then(|| in_week(value[28])),
            health: value[25] as u32,
            orbit: BroadcastOrbit::Kepler(Kepler {
                clock_time: self.date.plus_seconds(behind_s),
                clock: [value[1], value[2], value[3]],
                iode: value[4] as u16,
                iodc: iodc as u16,
                crs: value[5],
                delta_n: value[6],
                m0: value[7],
                cuc: value[8],
                eccentricity: value[9],
                cus: value[10],
                sqrt_a: value[11],
                cic: value[13],
                omega0: value[14],
                cis: value[15],
                i0: value[16],
                crc: value[17],
                omega: value[18],
                omega_dot: value[19],
                i_dot: value[20],
                accuracy_m: if is_galileo { sisa_m(value[24]) } else { value[24] },
                group_delay_s: [value[26], second_delay_s],
            }),
        }
    }

    fn glonass(&self) -> Ephemeris {
        let value = &self.values;
        let metres = |column: usize| {
            Vec3::new(value[4 + column], value[8 + column], value[12 + column]) * 1e3
        };
        // tb is a whole quarter of an hour; receivers with wrong leap seconds write it a little off.
        let utc = self.date.rounded_to(900.0);
        // The frame time counts from the start of the day or of the week, as the writer pleases.
        let sent = (value[3].abs() < 2.0 * WEEK_S).then(|| nearest(utc, value[3], 86_400.0));
        Ephemeris {
            sat: self.sat,
            message: NavMessage::Primary,
            reference_time: GpsTime::from_utc_reading(utc),
            transmitted: sent.map(GpsTime::from_utc_reading),
            health: value[7] as u32,
            orbit: BroadcastOrbit::Glonass(Glonass {
                clock_s: value[1],
                clock_rate: value[2],
                position_m: metres(0),
                velocity_m_s: metres(1),
                acceleration_m_s2: metres(2),
                // A negative channel is sometimes written as an unsigned byte.
                channel: if value[11] > 127.0 { value[11] - 256.0 } else { value[11] } as i8,
                age_days: value[15] as u8,
            }),
        }
    }
}
