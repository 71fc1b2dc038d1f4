//! Reads station coordinates from SINEX files.

use std::collections::BTreeMap;

use super::columns::{bounded, sinex_time, text};
use super::parsed::{Parsed, Problems, first_line};
use crate::file::{FileError, TextFile};
use crate::products::SiteSolution;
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
    /// East, north and up, by the site's code and point, and by when they began to hold.
    eccentricities_m: BTreeMap<(String, String), BTreeMap<Option<GpsTime>, Vec3>>,
}

/// Reads the positions and velocities of a SINEX file. An a-priori value stands only where there
/// is no estimate.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<SiteSolution>>, FileError> {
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

    /// The few that are given in XYZ are passed over.
    fn eccentricity(&mut self, line: &str) -> Result<(), String> {
        if text(line, 42..45).eq_ignore_ascii_case("UNE") {
            let part = |start: usize| bounded(text(line, start..start + 9), 1e3, "an eccentricity");
            let east_north_up_m = Vec3::new(part(63)?, part(54)?, part(45)?);
            let ((code, point, _), from) = (key_at(line, 1), sinex_time(text(line, 16..28))?);
            self.eccentricities_m.entry((code, point)).or_default().insert(from, east_north_up_m);
        }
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

    fn site(&self, key: &Key, estimated: bool) -> Option<SiteSolution> {
        let (epoch, [x, y, z, velocity @ ..]) = *self.values.get(&(key.clone(), estimated))?;
        let position_m = Vec3::new(x?, y?, z?);
        let [from, until] = self.spans.get(key).copied().unwrap_or([epoch; 2]);
        let velocity = velocity.map(|part| part.filter(|_| epoch.is_some()).unwrap_or(0.0));
        let history = self.eccentricities_m.get(&(key.0.clone(), key.1.clone()));
        let mut set_ups = history.into_iter().flatten();
        let last_set_up = set_ups.rfind(|(began, _)| until.is_none() || **began <= until);
        (6.3e6..6.4e6).contains(&position_m.norm()).then(|| SiteSolution {
            code: key.0.clone(),
            position_m,
            velocity_m_yr: velocity.into(),
            epoch: epoch.unwrap_or_default(),
            from,
            until,
            estimated,
            eccentricity_m: last_set_up.map(|(_, eccentricity_m)| *eccentricity_m),
        })
    }
}
