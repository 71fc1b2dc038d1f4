//! Reads IGS Earth rotation parameter files.

use super::columns::{number, numbers};
use super::parsed::{Parsed, Problems};
use crate::GpsTime;
use crate::file::{FileError, TextFile};
use crate::products::RotationRecord;

const GPS_EPOCH_MJD: f64 = 44_244.0;
const ARCSECOND_RAD: f64 = std::f64::consts::PI / 648_000.0;

/// Reads an ERP file of version 2, whose UT1 may count from UTC or from TAI.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<RotationRecord>>, FileError> {
    let (mut records, mut problems) = (Vec::new(), Problems::default());
    while problems.advance(file) {
        let first = file.line().split_ascii_whitespace().next().map(number);
        if matches!(first, Some(Ok(GPS_EPOCH_MJD..100_000.0))) {
            // The last number of a line without an ending may be cut.
            let cut = file.line().rsplit_once(' ').filter(|_| !file.line_is_complete());
            let line = cut.map_or(file.line(), |(whole, _)| whole);
            problems.check(file, record(line).map(|record| records.push(record)));
        }
    }
    if records.is_empty() {
        problems.note(file.error("the file holds no Earth rotation parameters"));
    }
    let is_empty = records.is_empty();
    problems.finish(file, records, is_empty)
}

fn record(line: &str) -> Result<RotationRecord, String> {
    let mut words = line.split_ascii_whitespace();
    let [mjd, x, y, ut1, day_excess] = numbers(&mut words)?;
    if x.abs().max(y.abs()) > 2e6 || ut1.abs() > 1e9 || day_excess.abs() > 1e6 {
        return Err("the parameters are out of range".into());
    }
    let rates = numbers(&mut words.skip(7)).ok().filter(|[x, y]| x.abs().max(y.abs()) < 1e5);
    let utc = GpsTime::default().plus_seconds((mjd - GPS_EPOCH_MJD) * 86_400.0);
    let time = GpsTime::from_utc_reading(utc);
    // UT1 − UTC stays below a second, and UT1 − TAI has been beyond 18 s since GPS began.
    let ut1_s = ut1 * 1e-7;
    let to_gps_s = if ut1_s.abs() > 5.0 { 19.0 } else { -time.leap_seconds() as f64 };
    let radians = |micro_arcseconds: f64| micro_arcseconds * 1e-6 * ARCSECOND_RAD;
    Ok(RotationRecord {
        time,
        pole_rad: [x, y].map(radians),
        pole_rate_rad_day: rates.unwrap_or_default().map(radians),
        ut1_minus_gps_s: ut1_s + to_gps_s,
        day_excess_s: day_excess * 1e-7,
    })
}
