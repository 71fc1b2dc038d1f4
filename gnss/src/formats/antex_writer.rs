//! Writes ANTEX 1.4 files.

use std::io::{self, Write};

use super::columns::printable;
use crate::products::{Antenna, Calibration, Grid};
use crate::time::Calendar;

fn labelled(out: &mut impl Write, content: &str, label: &str) -> io::Result<()> {
    writeln!(out, "{:60}{label}", printable(content, 60))
}

/// Writes a file of absolute calibrations.
pub fn write_antex<'a>(
    out: &mut impl Write,
    antennas: impl IntoIterator<Item = &'a Antenna>,
) -> io::Result<()> {
    labelled(out, "     1.4            M", "ANTEX VERSION / SYST")?;
    labelled(out, "A", "PCV TYPE / REFANT")?;
    labelled(out, "", "END OF HEADER")?;
    antennas.into_iter().try_for_each(|antenna| write_antenna(out, antenna))
}

fn write_antenna(out: &mut impl Write, antenna: &Antenna) -> io::Result<()> {
    let Grid { first_deg, step_deg, columns, azimuth_step_deg } = antenna.grid;
    let last_deg = first_deg + step_deg * (columns as f64 - 1.0);
    let name = match antenna.sat {
        Some(sat) => format!("{:20}{:20}{}", antenna.block, sat.to_string(), antenna.serial),
        None => format!("{:16}{:4}{}", antenna.block, antenna.radome, antenna.serial),
    };
    labelled(out, "", "START OF ANTENNA")?;
    labelled(out, &name, "TYPE / SERIAL NO")?;
    labelled(out, &format!("{:20}{:20}{:6}", "", "gratdiff", 0), "METH / BY / # / DATE")?;
    labelled(out, &format!("{azimuth_step_deg:8.1}"), "DAZI")?;
    labelled(out, &format!("{first_deg:8.1}{last_deg:6.1}{step_deg:6.1}"), "ZEN1 / ZEN2 / DZEN")?;
    labelled(out, &format!("{:6}", antenna.calibrations().len()), "# OF FREQUENCIES")?;
    for (time, label) in [(antenna.valid_from, "VALID FROM"), (antenna.valid_until, "VALID UNTIL")]
    {
        if let Some(Calendar { year, month, day, hour, minute, second }) =
            time.map(|t| t.calendar())
        {
            labelled(
                out,
                &format!("{year:6}{month:6}{day:6}{hour:6}{minute:6}{second:13.7}"),
                label,
            )?;
        }
    }
    if let Some(release) = antenna.release {
        labelled(out, &release.to_string(), "SINEX CODE")?;
    }
    for calibration in antenna.calibrations() {
        write_frequency(out, antenna, calibration)?;
    }
    labelled(out, "", "END OF ANTENNA")
}

fn write_frequency(out: &mut impl Write, antenna: &Antenna, one: &Calibration) -> io::Result<()> {
    let code = format!("   {}{:02}", one.system.letter(), one.band);
    let mm = one.offset_m * 1e3;
    let (first, second) = if antenna.sat.is_some() { (mm.x, mm.y) } else { (mm.y, mm.x) };
    let row = |values_m: &[f32]| -> String {
        let value_m = |column| values_m.get(column).copied().unwrap_or(0.0);
        (0..antenna.grid.columns).map(|column| format!("{:8.2}", value_m(column) * 1e3)).collect()
    };
    labelled(out, &code, "START OF FREQUENCY")?;
    labelled(out, &format!("{first:10.2}{second:10.2}{:10.2}", mm.z), "NORTH / EAST / UP")?;
    writeln!(out, "   NOAZI{}", row(&one.mean_m))?;
    for (index, values_m) in one.by_azimuth_m.chunks(antenna.grid.columns.max(1)).enumerate() {
        writeln!(out, "{:8.1}{}", index as f64 * antenna.grid.azimuth_step_deg, row(values_m))?;
    }
    labelled(out, &code, "END OF FREQUENCY")
}
