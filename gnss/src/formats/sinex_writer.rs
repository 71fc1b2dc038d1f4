//! Writes station coordinates as a SINEX file.

use std::io::{self, Write};

use super::columns::{exponential, printable};
use crate::{GpsTime, Vec3};

/// Writes the positions of sites, each under its four-letter code, at one epoch.
pub fn write_sinex(
    out: &mut impl Write,
    epoch: GpsTime,
    sites: &[(String, Vec3)],
) -> io::Result<()> {
    let (year, day) = (epoch.calendar().year % 100, epoch.day_of_year());
    let time = format!("{year:02}:{day:03}:{:05}", epoch.seconds_of_day() as u32);
    writeln!(out, "%=SNX 2.02 GRD {time} GRD {time} {time} P {:05} 2 S", 3 * sites.len())?;
    writeln!(out, "+SOLUTION/ESTIMATE")?;
    for (site, (code, position_m)) in sites.iter().enumerate() {
        for (axis, name) in ["STAX", "STAY", "STAZ"].into_iter().enumerate() {
            let (index, value) = (3 * site + axis + 1, exponential(position_m[axis], 21, 14));
            let code = printable(code, 4);
            writeln!(out, "{index:6} {name}   {code:4}  A    1 {time} m    2 {value} 0.00000E+00")?;
        }
    }
    writeln!(out, "-SOLUTION/ESTIMATE\n%ENDSNX")
}
