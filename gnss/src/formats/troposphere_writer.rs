//! Writes stations' total zenith delays as SINEX TRO 2.00.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use super::columns::printable;
use super::sinex_text::{AGENCY, file_reference, time_text};
use crate::geodesy::Geodetic;
use crate::{GpsTime, StationName, Vec3};

/// Writes delays as they come.
pub struct TroposphereWriter<W> {
    out: W,
    codes: BTreeMap<StationName, String>,
}

/// Gives each station its own code of at most nine letters, digits and underscores.
fn codes<'a>(stations: impl Iterator<Item = &'a StationName>) -> BTreeMap<StationName, String> {
    let mut taken = BTreeSet::new();
    let with_code = |station: &StationName| {
        let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
        let stem: String = station.as_str().chars().map(plain).take(9).collect();
        let (mut code, mut number) = (stem.clone(), 1);
        while !taken.insert(code.clone()) {
            number += 1;
            code = format!("{stem:.4}_{number}");
        }
        (station.clone(), code)
    };
    stations.map(with_code).collect()
}

impl<W: Write> TroposphereWriter<W> {
    /// Writes the header, with the position of each station's marker.
    pub fn new(
        mut out: W,
        from: GpsTime,
        until: GpsTime,
        interval_s: f64,
        positions_m: &BTreeMap<StationName, Vec3>,
    ) -> io::Result<Self> {
        let (start, end, codes) = (time_text(from), time_text(until), codes(positions_m.keys()));
        writeln!(out, "%=TRO 2.00 {AGENCY} {end} {AGENCY} {start} {end} P  MIX")?;
        file_reference(&mut out, "Total zenith delays")?;
        writeln!(
            out,
            "+TROP/DESCRIPTION\n*_________KEYWORD_____________ __VALUE(S){}",
            "_".repeat(39)
        )?;
        let mut keyword = |name: &str, value: &str| writeln!(out, " {name:29} {value}");
        keyword("TROPO SAMPLING INTERVAL", &interval_s.round().to_string())?;
        keyword("TIME SYSTEM", "G")?;
        keyword("TROPO MODELING METHOD", "KALMAN FILTER")?;
        keyword("TROPO PARAMETER NAMES", "TROTOT STDDEV")?;
        keyword("TROPO PARAMETER UNITS", " 1e+03  1e+03")?;
        keyword("TROPO PARAMETER WIDTH", "     6      6")?;
        writeln!(out, "-TROP/DESCRIPTION\n+SITE/ID")?;
        writeln!(
            out,
            "*STATION__ PT __DOMES__ T _STATION_DESCRIPTION__ _LONGITUDE _LATITUDE_ _HGT_ELI_"
        )?;
        for (station, position_m) in positions_m {
            let Geodetic { latitude_rad, longitude_rad, height_m } = Geodetic::of(position_m);
            let (east, north) =
                (longitude_rad.to_degrees().rem_euclid(360.0), latitude_rad.to_degrees());
            let (code, name) = (&codes[station], printable(station.as_str(), 22));
            writeln!(
                out,
                " {code:9}  A --------- P {name:22} {east:10.6} {north:10.6} {height_m:9.3}"
            )?;
        }
        writeln!(out, "-SITE/ID\n+SITE/COORDINATES")?;
        writeln!(
            out,
            "*STATION__ PT SOLN T __DATA_START__ __DATA_END____ __STA_X_____ __STA_Y_____ \
             __STA_Z_____ SYSTEM REMRK"
        )?;
        for (station, position_m) in positions_m {
            let (code, [x, y, z]) = (&codes[station], (*position_m).into());
            writeln!(
                out,
                " {code:9}  A    1 P {start} {end} {x:12.3} {y:12.3} {z:12.3} ITRF   {AGENCY}"
            )?;
        }
        writeln!(
            out,
            "-SITE/COORDINATES\n+TROP/SOLUTION\n*STATION__ ____EPOCH_____ TROTOT STDDEV"
        )?;
        Ok(Self { out, codes })
    }

    /// Writes one delay of a station of the header, in millimetres.
    pub fn write(
        &mut self,
        station: &StationName,
        time: GpsTime,
        delay_m: f64,
        sigma_m: f64,
    ) -> io::Result<()> {
        let unknown = || io::Error::other(format!("{station} is not in the header"));
        let code = self.codes.get(station).ok_or_else(unknown)?;
        let (delay_mm, sigma_mm) = (delay_m * 1e3, (sigma_m * 1e3).min(9999.9));
        writeln!(self.out, " {code:9} {} {delay_mm:6.1} {sigma_mm:6.1}", time_text(time))
    }

    /// Ends the file, and gives the output back.
    pub fn finish(mut self) -> io::Result<W> {
        writeln!(self.out, "-TROP/SOLUTION\n%=ENDTRO")?;
        self.out.flush().map(|()| self.out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_names_give_distinct_codes_without_blanks() {
        let names = ["Río *1", "rooftop north", "rooftop nw"].map(|name| name.parse().unwrap());
        let codes: Vec<String> = codes(names.iter()).into_values().collect();
        assert_eq!(codes, ["R_o__1", "rooftop_n", "roof_2"]);
    }
}
