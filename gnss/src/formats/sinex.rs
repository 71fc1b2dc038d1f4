//! Reads station coordinates, antennas and eccentricities from SINEX files.

use std::collections::BTreeMap;

use super::columns::{bounded, sinex_time, text};
use super::parsed::{Parsed, Problems, first_line};
use crate::file::{FileError, TextFile};
use crate::geodesy::Geodetic;
use crate::products::{History, PublishedSite, SiteSolution};
use crate::{GpsTime, Vec3};

const PARAMETERS: [&str; 6] = ["STAX", "STAY", "STAZ", "VELX", "VELY", "VELZ"];

/// A site's code, its point and its solution number.
type Key = (String, String, String);
/// The reference epoch and the parameters.
type Values = (Option<GpsTime>, [Option<f64>; 6]);

#[derive(Default)]
struct Reader {
    spans: BTreeMap<Key, [Option<GpsTime>; 2]>,
    /// By key, and by whether they are estimates.
    values: BTreeMap<(Key, bool), Values>,
    /// By the site's code and point, with whether they are X, Y and Z and not east, north and up.
    eccentricities_m: BTreeMap<(String, String), History<(Vec3, bool)>>,
    antennas: BTreeMap<(String, String), History<(String, String)>>,
}

/// Reads the positions and velocities of a SINEX file. An a-priori value stands only where there
/// is no estimate.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<SiteSolution>>, FileError> {
    Ok(read_sites(file)?.map(|sites| sites.into_iter().map(|site| site.solution).collect()))
}

/// As [`read`], with each site's antennas and eccentricities.
pub fn read_sites(file: &mut TextFile) -> Result<Parsed<Vec<PublishedSite>>, FileError> {
    first_line(file)?;
    if !file.line().starts_with("%=SNX") {
        return Err(file.error("this is not a SINEX file"));
    }
    let (mut reader, mut problems) = (Reader::default(), Problems::default());
    let mut block = String::new();
    while problems.advance(file) {
        let line = file.line();
        let outcome = match (line.bytes().next(), block.as_str()) {
            (Some(b'+'), _) => {
                block = line[1..].trim().to_ascii_uppercase();
                Ok(())
            }
            (Some(b'-'), _) => {
                block.clear();
                Ok(())
            }
            (Some(b' '), _) if line.trim_ascii().is_empty() => Ok(()),
            (Some(b' '), "SITE/ANTENNA") => reader.antenna(line),
            (Some(b' '), "SITE/ECCENTRICITY") => reader.eccentricity(line),
            (Some(b' '), "SOLUTION/EPOCHS") => reader.span(line),
            (Some(b' '), "SOLUTION/ESTIMATE") => reader.value(line, true),
            (Some(b' '), "SOLUTION/APRIORI") => reader.value(line, false),
            _ => Ok(()),
        };
        problems.check(file, outcome);
    }
    if !block.is_empty() {
        problems.note(file.error(format_args!("the file ends inside {block}")));
    }
    let mut sites = Vec::new();
    for (key, estimated) in reader.values.keys() {
        match reader.site(key, *estimated) {
            Some(_) if !estimated && reader.site(key, true).is_some() => {}
            Some(site) => sites.push(site),
            None => problems.note(FileError::new(
                file.path(),
                format_args!("{} has no whole position on the Earth, and is left out", key.0),
            )),
        }
    }
    let is_empty = sites.is_empty();
    problems.finish(file, sites, is_empty)
}

fn key_at(line: &str, start: usize) -> Key {
    let part = |from, to| text(line, start + from..start + to).to_ascii_uppercase();
    (part(0, 4), part(5, 7), part(8, 12))
}

impl Reader {
    fn span(&mut self, line: &str) -> Result<(), String> {
        let span = [sinex_time(text(line, 16..28))?, sinex_time(text(line, 29..41))?];
        self.spans.insert(key_at(line, 1), span);
        Ok(())
    }

    fn antenna(&mut self, line: &str) -> Result<(), String> {
        // Dashes stand for what is not known.
        let [kind, radome] =
            [42..58, 58..62].map(|at| text(line, at).trim_matches('-').to_ascii_uppercase());
        let ((code, point, _), from) = (key_at(line, 1), sinex_time(text(line, 16..28))?);
        if !kind.is_empty() {
            self.antennas.entry((code, point)).or_default().insert(from, (kind, radome));
        }
        Ok(())
    }

    fn eccentricity(&mut self, line: &str) -> Result<(), String> {
        let part = |start: usize| bounded(text(line, start..start + 9), 1e3, "an eccentricity");
        let offset_m = match text(line, 42..45).to_ascii_uppercase().as_str() {
            "UNE" => (Vec3::new(part(63)?, part(54)?, part(45)?), false),
            "XYZ" => (Vec3::new(part(45)?, part(54)?, part(63)?), true),
            _ => return Ok(()),
        };
        let ((code, point, _), from) = (key_at(line, 1), sinex_time(text(line, 16..28))?);
        self.eccentricities_m.entry((code, point)).or_default().insert(from, offset_m);
        Ok(())
    }

    fn value(&mut self, line: &str, estimated: bool) -> Result<(), String> {
        let Some(index) = PARAMETERS.iter().position(|&name| name == text(line, 7..13)) else {
            return Ok(());
        };
        if line.len() < 68 {
            return Err("the record is cut short, and is left out".into());
        }
        let limit = if index < 3 { 1e7 } else { 1e3 };
        let value = bounded(text(line, 47..68), limit, PARAMETERS[index])?;
        let epoch = sinex_time(text(line, 27..39))?;
        let entry = self.values.entry((key_at(line, 14), estimated)).or_default();
        entry.1[index] = Some(value);
        if index < 3 {
            entry.0 = epoch;
        }
        Ok(())
    }

    fn site(&self, key: &Key, estimated: bool) -> Option<PublishedSite> {
        let (epoch, [x, y, z, velocity @ ..]) = *self.values.get(&(key.clone(), estimated))?;
        let position_m = Vec3::new(x?, y?, z?);
        let [from, until] = self.spans.get(key).copied().unwrap_or([epoch; 2]);
        let velocity = velocity.map(|part| part.filter(|_| epoch.is_some()).unwrap_or(0.0));
        let (point, to_enu) = ((key.0.clone(), key.1.clone()), Geodetic::of(&position_m).to_enu());
        let local = |(&began, &(offset_m, is_xyz)): (_, &(Vec3, bool))| {
            (began, if is_xyz { to_enu * offset_m } else { offset_m })
        };
        let eccentricities_m: History<Vec3> =
            self.eccentricities_m.get(&point).into_iter().flatten().map(local).collect();
        let last_set_up =
            eccentricities_m.iter().rfind(|(began, _)| until.is_none() || **began <= until);
        let solution = SiteSolution {
            code: key.0.clone(),
            position_m,
            velocity_m_yr: velocity.into(),
            epoch: epoch.unwrap_or_default(),
            from,
            until,
            estimated,
            eccentricity_m: last_set_up.map(|(_, eccentricity_m)| *eccentricity_m),
        };
        let antennas = self.antennas.get(&point).cloned().unwrap_or_default();
        let site = PublishedSite { solution, antennas, eccentricities_m };
        (6.3e6..6.4e6).contains(&position_m.norm()).then_some(site)
    }
}
