//! Writes SP3-d orbit files.

use std::io::{self, Seek, SeekFrom, Write};

use super::Sp3Record;
use super::columns::printable;
use crate::time::Calendar;
use crate::{GpsTime, Sat, Vec3};

/// Where the first line holds the number of epochs.
const EPOCH_COUNT_COLUMN: u64 = 32;
const NO_CLOCK_US: f64 = 999_999.999_999;

/// What an SP3 file must know before its first epoch.
#[derive(Clone, Debug)]
pub struct Sp3Header {
    /// Every epoch has a line for each of these, and for no other.
    pub satellites: Vec<Sat>,
    /// The time between epochs.
    pub interval_s: f64,
    /// One line for the header.
    pub comment: String,
}

/// Writes epochs as they come. The header goes out with the first.
pub struct Sp3Writer<W> {
    out: W,
    header: Sp3Header,
    epochs: u32,
}

fn date_text(time: GpsTime) -> String {
    let Calendar { year, month, day, hour, minute, second } = time.calendar();
    format!("{year:4} {month:2} {day:2} {hour:2} {minute:2} {second:11.8}")
}

impl<W: Write + Seek> Sp3Writer<W> {
    /// Starts a file at the beginning of `out`.
    pub fn new(out: W, mut header: Sp3Header) -> io::Result<Self> {
        if let Some(sat) = header.satellites.iter().find(|sat| sat.prn > 99) {
            return Err(io::Error::other(format!("SP3 cannot name {sat}")));
        }
        header.satellites.sort_unstable();
        header.satellites.dedup();
        Ok(Self { out, header, epochs: 0 })
    }

    fn write_header(&mut self, start: GpsTime) -> io::Result<()> {
        let Self { out, header: Sp3Header { satellites, interval_s, comment }, .. } = self;
        writeln!(out, "#dP{} {:7} ORBIT ITRF  FIT  GRD", date_text(start), 0)?;
        let (week, second, mjd) = (start.week(), start.seconds_of_week(), start.mjd().floor());
        let fraction = start.seconds_of_day() / 86_400.0;
        writeln!(out, "## {week:4} {second:15.8} {interval_s:14.8} {mjd:5} {fraction:15.13}")?;
        let lines = satellites.len().div_ceil(17).max(5);
        for line in 0..lines {
            let count = if line == 0 { satellites.len().to_string() } else { String::new() };
            let name = |index| satellites.get(index).map_or("  0".into(), Sat::to_string);
            let names: String = (17 * line..17 * (line + 1)).map(name).collect();
            writeln!(out, "+  {count:>3}   {names}")?;
        }
        for _ in 0..lines {
            writeln!(out, "++       {}", "  0".repeat(17))?;
        }
        writeln!(out, "%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc")?;
        writeln!(out, "%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc")?;
        writeln!(out, "%f  1.2500000  1.025000000  0.00000000000  0.000000000000000")?;
        writeln!(out, "%f  0.0000000  0.000000000  0.00000000000  0.000000000000000")?;
        for _ in 0..2 {
            writeln!(out, "%i    0    0    0    0      0      0      0      0         0")?;
        }
        write!(out, "/* {}\n/* \n/* \n/* \n", printable(comment, 77))
    }

    /// Writes one epoch. Satellites of the header that it lacks are marked as missing.
    pub fn write(&mut self, time: GpsTime, records: &[Sp3Record]) -> io::Result<()> {
        if self.epochs == 0 {
            self.write_header(time)?;
        }
        self.epochs += 1;
        writeln!(self.out, "*  {}", date_text(time))?;
        for &sat in &self.header.satellites {
            let record = records.iter().find(|record| record.sat == sat);
            let km = record.map_or(Vec3::zeros(), |record| record.position_m / 1e3);
            let clock_us = record.and_then(|record| record.clock_s).map(|clock_s| clock_s * 1e6);
            let clock_us = clock_us.filter(|us| us.abs() < NO_CLOCK_US).unwrap_or(NO_CLOCK_US);
            write!(self.out, "P{sat}{:14.6}{:14.6}{:14.6}{clock_us:14.6}", km.x, km.y, km.z)?;
            if let Some(record) = record.filter(|record| record.predicted || record.manoeuvre) {
                let predicted = if record.predicted { 'P' } else { ' ' };
                let manoeuvre = if record.manoeuvre { 'M' } else { ' ' };
                write!(self.out, "{predicted:>16}{manoeuvre:>3}{predicted}")?;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }

    /// Ends the file, puts the number of epochs into its header, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        if self.epochs == 0 {
            self.write_header(GpsTime::default())?;
        }
        writeln!(self.out, "EOF")?;
        self.out.seek(SeekFrom::Start(EPOCH_COUNT_COLUMN))?;
        write!(self.out, "{:7}", self.epochs)?;
        self.out.seek(SeekFrom::End(0))?;
        self.out.flush()?;
        Ok(self.out)
    }
}
