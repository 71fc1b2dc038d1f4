//! Writes maps of vertical electron content as IONEX 1.0, on the IGS's global grid.

use std::io::{self, Write};

use crate::GpsTime;
use crate::physics::ionosphere::{PiercePoint, SPHERE_RADIUS_M};
use crate::time::Calendar;

const LATITUDES: u8 = 71;
const LONGITUDES: u8 = 73;
const NO_VALUE: i32 = 9999;

/// What an IONEX file must know before its first map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct IonexHeader {
    pub first: GpsTime,
    pub last: GpsTime,
    pub maps: u32,
    /// The time between maps; 0 if it varies.
    pub interval_s: f64,
    pub height_m: f64,
}

/// Writes maps as they come.
pub struct IonexWriter<W> {
    out: W,
    height_km: f64,
    maps: u32,
}

fn epoch_text(time: GpsTime) -> String {
    let Calendar { year, month, day, hour, minute, second } = time.calendar();
    format!("{year:6}{month:6}{day:6}{hour:6}{minute:6}{:6}", second as u32)
}

fn labelled(out: &mut impl Write, content: &str, label: &str) -> io::Result<()> {
    writeln!(out, "{content:60}{label}")
}

impl<W: Write> IonexWriter<W> {
    /// Writes the header.
    pub fn new(mut out: W, header: IonexHeader) -> io::Result<Self> {
        let height_km = header.height_m / 1e3;
        let mut line = |content: &str, label| labelled(&mut out, content, label);
        line("     1.0            IONOSPHERE MAPS     GNSS", "IONEX VERSION / TYPE")?;
        line("gratdiff            GRD", "PGM / RUN BY / DATE")?;
        line("Real-time spherical harmonics; epochs are in GPS time.", "DESCRIPTION")?;
        line("Far from the network's stations they are an extrapolation.", "DESCRIPTION")?;
        line(&epoch_text(header.first), "EPOCH OF FIRST MAP")?;
        line(&epoch_text(header.last), "EPOCH OF LAST MAP")?;
        line(&format!("{:6.0}", header.interval_s), "INTERVAL")?;
        line(&format!("{:6}", header.maps), "# OF MAPS IN FILE")?;
        line("  COSZ", "MAPPING FUNCTION")?;
        line("     0.0", "ELEVATION CUTOFF")?;
        line("Code and carrier phase", "OBSERVABLES USED")?;
        line(&format!("{:8.1}", SPHERE_RADIUS_M / 1e3), "BASE RADIUS")?;
        line("     2", "MAP DIMENSION")?;
        line(&format!("  {height_km:6.1}{height_km:6.1}   0.0"), "HGT1 / HGT2 / DHGT")?;
        line("    87.5 -87.5  -2.5", "LAT1 / LAT2 / DLAT")?;
        line("  -180.0 180.0   5.0", "LON1 / LON2 / DLON")?;
        line("    -1", "EXPONENT")?;
        line("", "END OF HEADER")?;
        Ok(Self { out, height_km, maps: 0 })
    }

    /// Writes one map of `content_tecu`. A value that the format cannot hold is marked as missing.
    pub fn write(
        &mut self,
        time: GpsTime,
        mut content_tecu: impl FnMut(&PiercePoint) -> f64,
    ) -> io::Result<()> {
        self.maps += 1;
        let (out, number) = (&mut self.out, format!("{:6}", self.maps));
        labelled(out, &number, "START OF TEC MAP")?;
        labelled(out, &epoch_text(time), "EPOCH OF CURRENT MAP")?;
        for latitude_deg in (0..LATITUDES).map(|row| 87.5 - 2.5 * f64::from(row)) {
            let row = format!("  {latitude_deg:6.1}-180.0 180.0   5.0{:6.1}", self.height_km);
            labelled(out, &row, "LAT/LON1/LON2/DLON/H")?;
            for column in 0..LONGITUDES {
                let longitude_rad = (5.0 * f64::from(column) - 180.0).to_radians();
                let point = PiercePoint {
                    latitude_rad: latitude_deg.to_radians(),
                    longitude_rad,
                    mapping: 1.0,
                };
                let tenths = (10.0 * content_tecu(&point)).round();
                let value =
                    if tenths.abs() < f64::from(NO_VALUE) { tenths as i32 } else { NO_VALUE };
                let end = if column % 16 == 15 || column + 1 == LONGITUDES { "\n" } else { "" };
                write!(out, "{value:5}{end}")?;
            }
        }
        labelled(out, &number, "END OF TEC MAP")
    }

    /// Ends the file, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        labelled(&mut self.out, "", "END OF FILE")?;
        self.out.flush().map(|()| self.out)
    }
}
