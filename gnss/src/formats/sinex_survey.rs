//! Writes surveyed stations as a SINEX file, with their antennas, eccentricities and sigmas.

use std::io::{self, Write};

use super::columns::{exponential, printable};
use super::sinex_text::{AGENCY, time_text};
use crate::geodesy::Geodetic;
use crate::station::StationInfo;
use crate::{GpsTime, StationName, Vec3};

/// One station's solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurveyedSite {
    /// The station.
    pub name: StationName,
    /// Its antenna and eccentricity, as they were modelled.
    pub info: StationInfo,
    /// The first and the last epoch of its data.
    pub span: [GpsTime; 2],
    /// The marker, in the middle of that span.
    pub position_m: Vec3,
    /// The standard deviations of X, Y and Z.
    pub sigma_m: Vec3,
    /// The marker's velocity, if a model gives one.
    pub velocity_m_yr: Option<Vec3>,
}

impl SurveyedSite {
    /// A site without a velocity.
    pub fn new(
        name: StationName,
        info: StationInfo,
        span: [GpsTime; 2],
        position_m: Vec3,
        sigma_m: Vec3,
    ) -> Self {
        Self { name, info, span, position_m, sigma_m, velocity_m_yr: None }
    }

    /// The epoch of the position.
    pub fn epoch(&self) -> GpsTime {
        self.span[0].plus_seconds(self.span[1].seconds_since(self.span[0]) / 2.0)
    }
}

/// What a plate model errs by at a stable site.
const MODEL_SIGMA_M_YR: f64 = 0.001;

fn short_time(time: GpsTime) -> String {
    time_text(time).split_off(2)
}

/// An angle as SINEX's degrees, minutes and seconds.
fn sexagesimal(degrees: f64) -> String {
    let tenths = (degrees.abs() * 36_000.0).round() as u32;
    let whole = format!("{}{}", if degrees < 0.0 { "-" } else { "" }, tenths / 36_000);
    format!("{whole:>3} {:2} {:4.1}", tenths / 600 % 60, f64::from(tenths % 600) / 10.0)
}

/// Each site's code and point. Sites that share a code get the points A, B and so on.
fn keys(sites: &[SurveyedSite]) -> Vec<String> {
    let codes: Vec<String> = sites.iter().map(|site| site.name.sinex_code()).collect();
    let key = |(place, code): (usize, &String)| {
        let earlier = codes[..place].iter().filter(|other| *other == code).count();
        let letter = |index: usize| char::from(b'A' + (index % 26) as u8);
        let first = if earlier < 26 { ' ' } else { letter(earlier / 26 - 1) };
        format!("{code:4} {first}{}", letter(earlier))
    };
    codes.iter().enumerate().map(key).collect()
}

/// Writes the file, with `comments` that say how it was made. It fails without a site.
pub fn write_survey(
    out: &mut impl Write,
    sites: &[SurveyedSite],
    comments: &[String],
) -> io::Result<()> {
    let times = || sites.iter().flat_map(|site| site.span);
    let span = times().min().zip(times().max()).ok_or(io::ErrorKind::InvalidInput)?;
    let [from, until] = <[GpsTime; 2]>::from(span).map(short_time);
    let count: usize = sites.iter().map(|site| 3 + 3 * site.velocity_m_yr.iter().len()).sum();
    writeln!(out, "%=SNX 2.02 {AGENCY} {until} {AGENCY} {from} {until} P {count:05} 2 S")?;
    writeln!(out, "+FILE/REFERENCE\n DESCRIPTION        Static precise point positioning")?;
    writeln!(out, " SOFTWARE           gratdiff {}\n-FILE/REFERENCE", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "+FILE/COMMENT")?;
    comments.iter().try_for_each(|comment| writeln!(out, " {}", printable(comment, 79)))?;
    writeln!(out, "-FILE/COMMENT")?;

    let keys = keys(sites);
    let mut block = |name: &str, record: &dyn Fn(&SurveyedSite) -> String| {
        writeln!(out, "+{name}")?;
        for (key, site) in keys.iter().zip(sites) {
            writeln!(out, " {key} {}", record(site))?;
        }
        writeln!(out, "-{name}")
    };
    let span = |site: &SurveyedSite| format!("   1 P {}", site.span.map(short_time).join(" "));
    block("SITE/ID", &|site| {
        let Geodetic { latitude_rad, longitude_rad, height_m } = Geodetic::of(&site.position_m);
        let east = sexagesimal(longitude_rad.to_degrees().rem_euclid(360.0));
        let (north, name) = (sexagesimal(latitude_rad.to_degrees()), site.name.as_str());
        format!("--------- P {:22} {east} {north} {height_m:7.1}", printable(name, 22))
    })?;
    block("SITE/RECEIVER", &|site| {
        format!("{} {:20} ----- -----------", span(site), printable(&site.info.receiver, 20))
    })?;
    block("SITE/ANTENNA", &|site| {
        let StationInfo { antenna, radome, .. } = &site.info;
        let name = match (antenna.as_str(), radome.as_str()) {
            ("", _) => "-".repeat(20),
            (_, "") => format!("{:16}NONE", printable(antenna, 16)),
            _ => format!("{:16}{:4}", printable(antenna, 16), printable(radome, 4)),
        };
        format!("{} {name} -----", span(site))
    })?;
    block("SITE/ECCENTRICITY", &|site| {
        let [east, north, up] = site.info.eccentricity_m.into();
        format!("{} UNE {up:8.4} {north:8.4} {east:8.4}", span(site))
    })?;
    block("SOLUTION/EPOCHS", &|site| format!("{} {}", span(site), short_time(site.epoch())))?;
    write_estimates(out, &keys, sites)?;
    writeln!(out, "%ENDSNX")
}

fn write_estimates(
    out: &mut impl Write,
    keys: &[String],
    sites: &[SurveyedSite],
) -> io::Result<()> {
    writeln!(out, "+SOLUTION/ESTIMATE")?;
    let mut index = 0;
    for (key, site) in keys.iter().zip(sites) {
        let epoch = short_time(site.epoch());
        // A velocity is not estimated, which the constraint code 0 says.
        let model = |velocity| ("VEL", "m/y  0", velocity, Vec3::repeat(MODEL_SIGMA_M_YR));
        let position = ("STA", "m    2", site.position_m, site.sigma_m);
        for (kind, unit, values, sigmas) in
            [position].into_iter().chain(site.velocity_m_yr.map(model))
        {
            for (axis, letter) in ['X', 'Y', 'Z'].into_iter().enumerate() {
                index += 1;
                let (value, sigma) =
                    (exponential(values[axis], 21, 14), exponential(sigmas[axis], 11, 5));
                writeln!(
                    out,
                    "{index:6} {kind}{letter}   {key}    1 {epoch} {unit} {value} {sigma}"
                )?;
            }
        }
    }
    writeln!(out, "-SOLUTION/ESTIMATE")
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::file::TextFile;
    use crate::formats::sinex;
    use crate::products::Coordinates;

    #[test]
    fn stations_that_share_a_code_are_found_again_with_their_equipment() {
        let span = ["2021-01-01", "2021-01-02"].map(|day| day.parse().unwrap());
        let site = |(name, y_m, antenna): (&str, f64, &str)| {
            let eccentricity_m = Vec3::new(0.01, -0.02, y_m / 1e5);
            let info =
                StationInfo { antenna: antenna.into(), eccentricity_m, ..Default::default() };
            let position_m = Vec3::new(3_924_687.213_8, y_m, -5_001_911.139_9);
            let site = SurveyedSite::new(
                name.parse().unwrap(),
                info,
                span,
                position_m,
                Vec3::repeat(0.004),
            );
            SurveyedSite { velocity_m_yr: Some(Vec3::new(0.0, 0.02, 0.0)), ..site }
        };
        let sites = [("Åre 1", 301_130.0, "TRM29659.00"), ("Åre 2", 301_630.0, "")].map(site);
        let mut text = Vec::new();
        write_survey(&mut text, &sites, &["a\nb".into()]).unwrap();
        assert!(text.is_ascii() && text.split(|&byte| byte == b'\n').all(|line| line.len() <= 80));

        let read = sinex::read_sites(&mut TextFile::from_bytes(Path::new("a"), text).unwrap());
        let (read, mut coordinates) = (read.unwrap(), Coordinates::default());
        assert_eq!(read.problems, []);
        coordinates.add_sites(read.content);
        let later = sites[0].epoch().plus_seconds(365.25 * 86_400.0);
        for (site, antenna) in sites.iter().zip([Some(("TRM29659.00", "NONE")), None]) {
            let found = coordinates.site(&site.name, Some(site.position_m), later).unwrap();
            let moved_m = found.solution.position_at_m(later) - site.position_m;
            assert!((moved_m - Vec3::new(0.0, 0.02, 0.0)).norm() < 1e-6);
            assert!(
                (found.eccentricity_m(later).unwrap() - site.info.eccentricity_m).norm() < 1e-4
            );
            assert_eq!(found.antenna(later), antenna);
        }
    }
}
