//! Reads ocean loading coefficients in the BLQ format of the Onsala loading service.

use super::columns::{number, numbers};
use super::parsed::{Parsed, Problems};
use crate::Vec3;
use crate::file::{FileError, TextFile};
use crate::geodesy::Geodetic;
use crate::physics::ocean_loading::Coefficients;
use crate::products::LoadingSite;

/// A site being read.
struct Draft {
    code: String,
    position_m: Option<Vec3>,
    rows: Vec<[f64; 11]>,
}

/// Reads every site of a BLQ file.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<LoadingSite>>, FileError> {
    let (mut sites, mut problems) = (Vec::new(), Problems::default());
    let mut draft: Option<Draft> = None;
    while problems.advance(file) {
        let line = file.line().trim();
        let mut words = line.split_ascii_whitespace();
        let is_row = line.contains('.') && words.clone().take(2).all(|word| number(word).is_ok());
        if line.is_empty() || line.starts_with("$$") {
            if let Some(draft) = &mut draft {
                draft.position_m = position_m(line).or(draft.position_m);
            }
        } else if !is_row {
            let code = line.chars().take(4).collect::<String>().trim().to_ascii_uppercase();
            let cut = draft.replace(Draft { code, position_m: None, rows: Vec::new() });
            if let Some(cut) = cut.filter(|cut| !cut.rows.is_empty()) {
                problems.note(file.error(format_args!("{} lacks rows, and is left out", cut.code)));
            }
        } else if let Some(mut site) = draft.take() {
            let outcome = numbers(&mut words).and_then(|row| {
                let limit = if site.rows.len() < 3 { 1.0 } else { 360.0 };
                if row.iter().any(|value| value.abs() > limit) {
                    return Err(format!("a coefficient of {} is out of range", site.code));
                }
                // Every number has decimals, so a last one without them was cut.
                if !file.line_is_complete() && line.bytes().rev().nth(1) != Some(b'.') {
                    return Err("the file ends inside a row".into());
                }
                site.rows.push(row);
                let [a, b, c, d, e, f] = site.rows[..] else {
                    draft = Some(site);
                    return Ok(());
                };
                let coefficients = Coefficients { amplitude_m: [a, b, c], phase_deg: [d, e, f] };
                sites.push(LoadingSite {
                    code: site.code,
                    position_m: site.position_m,
                    coefficients,
                });
                Ok(())
            });
            problems.check(file, outcome.map_err(|cause| cause + "; the site is left out"));
        }
    }
    if sites.is_empty() || draft.is_some_and(|cut| !cut.rows.is_empty()) {
        problems.note(file.error("the file ends before a site's six rows of coefficients"));
    }
    let is_empty = sites.is_empty();
    problems.finish(file, sites, is_empty)
}

/// The position in a comment such as `$$ ALIC, RADI TANG lon/lat: 133.8855 -23.6701 603.767`.
fn position_m(comment: &str) -> Option<Vec3> {
    let mut words = comment.split_once("lon/lat:")?.1.split_ascii_whitespace();
    let [longitude_rad, latitude_rad] = numbers(&mut words).ok()?.map(f64::to_radians);
    Some(Geodetic { latitude_rad, longitude_rad, height_m: 0.0 }.position_m())
}
