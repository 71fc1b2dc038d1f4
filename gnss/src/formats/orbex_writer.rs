//! Writes the satellites' attitude as ORBEX 0.09, as the IGS exchanges it (Loyer et al. 2021).

use std::io::{self, Write};

use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector4};

use super::columns::push_fixed;
use crate::physics::attitude::Attitude;
use crate::time::Calendar;
use crate::{GpsTime, Sat, SatMap};

/// The rotation from Earth-fixed to body coordinates, scalar first: (0, b) = q (0, e) q*.
pub fn orbex_quaternion(attitude: &Attitude) -> [f64; 4] {
    let to_body = Matrix3::from_columns(&[attitude.x, attitude.y, attitude.z]).transpose();
    let q = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(to_body));
    [q.w, q.i, q.j, q.k]
}

/// Writes epochs of attitudes as they come.
pub struct OrbexWriter<W> {
    out: W,
    previous: SatMap<Vector4<f64>>,
    line: Vec<u8>,
}

fn date_text(time: GpsTime) -> String {
    let Calendar { year, month, day, hour, minute, second } = time.calendar();
    format!("{year:4} {month:2} {day:2} {hour:2} {minute:2} {second:15.12}")
}

impl<W: Write> OrbexWriter<W> {
    /// Writes the header of a file with epochs from `first` to `last`.
    pub fn new(
        mut out: W,
        [first, last]: [GpsTime; 2],
        interval_s: f64,
        satellites: impl IntoIterator<Item = Sat>,
    ) -> io::Result<Self> {
        writeln!(out, "%=ORBEX  0.09\n%% \n+FILE/DESCRIPTION")?;
        for (label, value) in [
            ("DESCRIPTION", "The attitude that the clocks and phase biases assume"),
            ("CREATED_BY", "gratdiff"),
            // The same epochs give the same file, whenever it is written.
            ("CREATION_DATE", &date_text(last)[..19]),
            ("INPUT_DATA", "u+p"),
            ("CONTACT", "none"),
            ("TIME_SYSTEM", "GPS"),
            ("START_TIME", &date_text(first)),
            ("END_TIME", &date_text(last)),
            ("EPOCH_INTERVAL", &format!("{interval_s:9.3}")),
            ("COORD_SYSTEM", "ITRF"),
            ("FRAME_TYPE", "ECEF"),
            ("LIST_OF_REC_TYPES", "ATT"),
        ] {
            writeln!(out, " {label:20}{value}")?;
        }
        writeln!(out, "-FILE/DESCRIPTION\n+SATELLITE/ID_AND_DESCRIPTION")?;
        satellites.into_iter().try_for_each(|sat| writeln!(out, " {sat}"))?;
        writeln!(out, "-SATELLITE/ID_AND_DESCRIPTION\n+EPHEMERIS/DATA")?;
        writeln!(
            out,
            "*From Earth-fixed coordinates e to the IGS's body axes b: (0,b) = q (0,e) q*"
        )?;
        writeln!(out, "*REC ID_{:14}N {:20}{:20}{:20}q3", "", "q0 (scalar)", "q1", "q2")?;
        Ok(Self { out, previous: SatMap::default(), line: Vec::new() })
    }

    /// Writes one epoch of [quaternions](orbex_quaternion).
    pub fn write(&mut self, time: GpsTime, attitudes: &[(Sat, [f64; 4])]) -> io::Result<()> {
        writeln!(self.out, "## {} {:3}", date_text(time), attitudes.len())?;
        for &(sat, quaternion) in attitudes {
            let quaternion = Vector4::from(quaternion).normalize();
            // q and −q are one rotation. Readers that interpolate need the one nearer to the last.
            let previous = self.previous.get_or_insert_with(sat, || quaternion);
            *previous = quaternion * previous.dot(&quaternion).signum();
            self.line.clear();
            write!(self.line, " ATT {sat}              4")?;
            for &part in previous.iter() {
                // The field has 16 decimals, of which the last two mean nothing.
                push_fixed(&mut self.line, part, 18, 14);
                self.line.extend(b"00");
            }
            self.line.push(b'\n');
            self.out.write_all(&self.line)?;
        }
        Ok(())
    }

    /// Ends the file, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        writeln!(self.out, "-EPHEMERIS/DATA\n%END_ORBEX")?;
        self.out.flush().map(|()| self.out)
    }
}
