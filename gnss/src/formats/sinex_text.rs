//! What the writers of the SINEX family share.

use std::io::{self, Write};

use crate::GpsTime;

/// The agency that the files name.
pub(super) const AGENCY: &str = "GRD";

/// A time as `YYYY:DDD:SSSSS`.
pub(super) fn time_text(time: GpsTime) -> String {
    let time = time.rounded_to(1.0);
    let (year, day, seconds) =
        (time.calendar().year, time.day_of_year(), time.seconds_of_day() as u32);
    format!("{year:04}:{day:03}:{seconds:05}")
}

pub(super) fn file_reference(out: &mut impl Write, output: &str) -> io::Result<()> {
    writeln!(out, "+FILE/REFERENCE")?;
    writeln!(out, "*INFO_TYPE_________ INFO{}", "_".repeat(56))?;
    writeln!(out, " DESCRIPTION        Real-time solution of a reference station network")?;
    writeln!(out, " OUTPUT             {output}")?;
    writeln!(out, " SOFTWARE           gratdiff {}", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "-FILE/REFERENCE")
}
