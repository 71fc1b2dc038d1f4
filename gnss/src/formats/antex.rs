//! Reads ANTEX antenna calibrations.

use super::columns::{bounded, date, label, number, numbers, text};
use super::parsed::{Parsed, Problems, first_line};
use crate::file::{FileError, TextFile};
use crate::products::{Antenna, AntexRelease, Calibration, Grid};
use crate::{GpsTime, Sat, System, Vec3};

/// No offset or variation is larger.
const MAX_MM: f64 = 1e5;

/// An antenna being read.
#[derive(Default)]
struct Draft {
    antenna: Antenna,
    calibration: Option<Calibration>,
    calibrations: Vec<Calibration>,
}

/// Reads an ANTEX file of absolute calibrations.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<Antenna>>, FileError> {
    first_line(file)?;
    if !label(file.line()).starts_with("ANTEX VERSION") {
        return Err(file.error("this is not an ANTEX file"));
    }
    let (mut antennas, mut problems, mut draft) = (Vec::new(), Problems::default(), None);
    while problems.advance(file) {
        let line = file.line();
        let outcome = match label(line) {
            "PCV TYPE / REFANT" if line.starts_with('R') => {
                return Err(file.error("relative calibrations do not fit IGS products"));
            }
            "START OF ANTENNA" => match draft.replace(Draft::default()) {
                Some(_) => Err("the previous antenna has no end, and is left out".into()),
                None => Ok(()),
            },
            "END OF ANTENNA" => draft.take().map_or(Ok(()), |draft: Draft| {
                antennas.push(draft.antenna.with_calibrations(draft.calibrations)?);
                Ok(())
            }),
            _ => draft.as_mut().map_or(Ok(()), |draft| draft.take_line(line)).map_err(|cause| {
                draft = None;
                format!("{cause}; the antenna is left out")
            }),
        };
        problems.check(file, outcome);
    }
    if draft.is_some() {
        problems.note(file.error("the file ends inside an antenna, which is left out"));
    }
    let is_empty = antennas.is_empty();
    problems.finish(file, antennas, is_empty)
}

/// A date of validity. The first satellites are older than GPS time.
fn validity(content: &str) -> Result<GpsTime, String> {
    if (1900.0..1980.0).contains(&number(text(content, 0..6))?) {
        return Ok(GpsTime::default());
    }
    date(&mut content.split_ascii_whitespace())
}

impl Draft {
    fn take_line(&mut self, line: &str) -> Result<(), String> {
        let content = line.get(..60).unwrap_or(line);
        let mut words = content.split_ascii_whitespace();
        let antenna = &mut self.antenna;
        match label(line) {
            "TYPE / SERIAL NO" => self.identify(line),
            "DAZI" => antenna.grid.azimuth_step_deg = numbers::<1>(&mut words)?[0],
            "ZEN1 / ZEN2 / DZEN" => {
                let [first_deg, last_deg, step_deg] = numbers(&mut words)?;
                let columns = ((last_deg - first_deg) / step_deg).round() + 1.0;
                if !(step_deg > 0.0 && (1.0..2000.0).contains(&columns)) {
                    return Err("the zenith angles form no grid".into());
                }
                antenna.grid =
                    Grid { first_deg, step_deg, columns: columns as usize, ..antenna.grid };
            }
            "SINEX CODE" => antenna.release = AntexRelease::named(content),
            "VALID FROM" => antenna.valid_from = Some(validity(content)?),
            "VALID UNTIL" => antenna.valid_until = Some(validity(content)?),
            "START OF FREQUENCY" => {
                // A frequency is named like a satellite: G01.
                let code: Sat = text(line, 3..6).parse()?;
                self.calibration =
                    Some(Calibration::flat(code.system, code.prn as u8, Vec3::zeros()));
            }
            "END OF FREQUENCY" => self.calibrations.extend(self.calibration.take()),
            "COMMENT" => {}
            label => {
                let Some(calibration) = &mut self.calibration else { return Ok(()) };
                if label == "NORTH / EAST / UP" {
                    let mm = |at| bounded(text(line, at..at + 10), MAX_MM, "an offset");
                    let (first, second) = if antenna.sat.is_some() { (0, 10) } else { (10, 0) };
                    calibration.offset_m = Vec3::new(mm(first)?, mm(second)?, mm(20)?) / 1e3;
                } else if !line.trim_ascii().is_empty() {
                    take_row(line, antenna.grid.columns, calibration)?;
                }
            }
        }
        Ok(())
    }

    fn identify(&mut self, line: &str) {
        let (antenna, serial) = (&mut self.antenna, text(line, 20..40));
        let is_satellite = serial.len() == 3
            && serial.chars().next().and_then(System::from_letter).is_some()
            && (!text(line, 40..50).is_empty() || text(line, 16..20).len() < 4);
        antenna.sat = serial.parse().ok().filter(|_| is_satellite);
        if antenna.sat.is_some() {
            antenna.block = text(line, 0..20).to_ascii_uppercase();
            antenna.serial = text(line, 40..50).to_owned();
        } else {
            antenna.block = text(line, 0..16).to_ascii_uppercase();
            antenna.radome = text(line, 16..20).to_ascii_uppercase();
            antenna.serial = serial.to_owned();
        }
    }
}

fn take_row(line: &str, columns: usize, calibration: &mut Calibration) -> Result<(), String> {
    let is_mean = text(line, 0..8) == "NOAZI";
    let row = if is_mean { &mut calibration.mean_m } else { &mut calibration.by_azimuth_m };
    for column in 1..=columns {
        let mm = bounded(text(line, 8 * column..8 * column + 8), MAX_MM, "a variation")?;
        row.push((mm / 1e3) as f32);
    }
    Ok(())
}
