//! Writes RINEX 3.04 navigation files.

use std::io::{self, Write};

use super::columns::exponential;
use crate::ephemeris::{BroadcastOrbit, Ephemeris, Glonass, Kepler, NavMessage};
use crate::time::{BDT_FIRST_WEEK, Calendar, GPS_MINUS_BDT_S};
use crate::{GpsTime, System};

/// RINEX's transmission time when it is not known.
const UNKNOWN_TIME_S: f64 = 0.9999e9;

/// Writes ephemerides as they come.
pub struct NavWriter<W> {
    out: W,
}

impl<W: Write> NavWriter<W> {
    /// Writes the header.
    pub fn new(mut out: W) -> io::Result<Self> {
        let version = "     3.04           N: GNSS NAV DATA    M: MIXED";
        writeln!(out, "{version:60}RINEX VERSION / TYPE")?;
        writeln!(out, "{:60}PGM / RUN BY / DATE", "gratdiff")?;
        writeln!(out, "{:60}END OF HEADER", "")?;
        Ok(Self { out })
    }

    /// Writes one record.
    pub fn write(&mut self, ephemeris: &Ephemeris) -> io::Result<()> {
        if ephemeris.sat.prn > 99 {
            return Err(io::Error::other(format!("RINEX cannot name {}", ephemeris.sat)));
        }
        let (date, values) = match &ephemeris.orbit {
            BroadcastOrbit::Kepler(kepler) => kepler_values(ephemeris, kepler),
            BroadcastOrbit::Glonass(glonass) => glonass_values(ephemeris, glonass),
        };
        let Calendar { year, month, day, hour, minute, second } = date.calendar();
        let sat = ephemeris.sat;
        write!(self.out, "{sat} {year} {month:02} {day:02} {hour:02} {minute:02} {second:02.0}")?;
        for (index, &value) in values.iter().enumerate() {
            let start = if index % 4 == 3 { "\n    " } else { "" };
            write!(self.out, "{start}{}", exponential(value, 19, 12))?;
        }
        writeln!(self.out)
    }

    /// Flushes, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out)
    }
}

fn kepler_values(ephemeris: &Ephemeris, k: &Kepler) -> (GpsTime, Vec<f64>) {
    let system = ephemeris.sat.system;
    let (behind_s, first_week) =
        if system == System::Beidou { (GPS_MINUS_BDT_S, BDT_FIRST_WEEK) } else { (0.0, 0) };
    let toe = ephemeris.reference_time.plus_seconds(-behind_s);
    let sent_s = ephemeris.transmitted.map_or(UNKNOWN_TIME_S, |sent| {
        toe.seconds_of_week() + sent.seconds_since(ephemeris.reference_time)
    });
    let [source, after_delay, last] = match (system, ephemeris.message) {
        (System::Galileo, NavMessage::Primary) => [517.0, k.group_delay_s[1], 0.0],
        (System::Galileo, NavMessage::GalileoFnav) => [258.0, k.group_delay_s[1], 0.0],
        (System::Beidou, _) => [0.0, k.group_delay_s[1], k.iodc.into()],
        // Its last field is a flag, and 0 stands for two hours.
        (System::Qzss, _) => [2.0, k.iodc.into(), 0.0],
        _ => [1.0, k.iodc.into(), 4.0],
    };
    let lines: [&[f64]; 8] = [
        &k.clock,
        &[k.iode.into(), k.crs, k.delta_n, k.m0],
        &[k.cuc, k.eccentricity, k.cus, k.sqrt_a],
        &[toe.seconds_of_week(), k.cic, k.omega0, k.cis],
        &[k.i0, k.crc, k.omega, k.omega_dot],
        &[k.i_dot, source, (toe.week() - first_week) as f64, 0.0],
        &[k.accuracy_m, ephemeris.health.into(), k.group_delay_s[0], after_delay],
        &[sent_s, last],
    ];
    (k.clock_time.plus_seconds(-behind_s), lines.concat())
}

fn glonass_values(ephemeris: &Ephemeris, glonass: &Glonass) -> (GpsTime, Vec<f64>) {
    let sent = ephemeris.available_from().utc_reading();
    let mut values = vec![glonass.clock_s, glonass.clock_rate, sent.seconds_of_week()];
    let flags = [ephemeris.health.into(), glonass.channel.into(), glonass.age_days.into()];
    for (axis, flag) in flags.into_iter().enumerate() {
        let state = [glonass.position_m, glonass.velocity_m_s, glonass.acceleration_m_s2];
        values.extend(state.map(|metres| metres[axis] / 1e3));
        values.push(flag);
    }
    (ephemeris.reference_time.utc_reading(), values)
}
