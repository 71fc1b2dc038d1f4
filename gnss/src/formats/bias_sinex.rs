//! Reads the satellites' code biases from Bias-SINEX files.

use super::columns::{bounded, sinex_time, text};
use super::parsed::{Parsed, Problems, first_line};
use crate::LIGHT_M_S;
use crate::file::{FileError, TextFile};
use crate::products::BiasRecord;

/// Reads OSB and DSB records. Phase biases and those of receivers are passed over.
pub fn read(file: &mut TextFile) -> Result<Parsed<Vec<BiasRecord>>, FileError> {
    first_line(file)?;
    if !file.line().starts_with("%=BIA") {
        return Err(file.error("this is not a Bias-SINEX file"));
    }
    let (mut records, mut problems) = (Vec::new(), Problems::default());
    let mut in_solution = false;
    while problems.advance(file) {
        let line = file.line();
        if line.starts_with(['+', '-']) {
            in_solution = line.starts_with("+BIAS/SOLUTION");
        } else if in_solution && line.starts_with(' ') {
            problems.check(
                file,
                record(line, file.line_is_complete()).map(|record| records.extend(record)),
            );
        }
    }
    if in_solution {
        problems.note(file.error("the file ends inside BIAS/SOLUTION"));
    }
    let is_empty = records.is_empty();
    problems.finish(file, records, is_empty)
}

fn record(line: &str, is_complete: bool) -> Result<Option<BiasRecord>, String> {
    let code = |start| text(line, start..start + 4).strip_prefix('C');
    let minus = match text(line, 1..5) {
        "OSB" => None,
        "DSB" | "DCB" if code(30).is_some() => code(30),
        _ => return Ok(None),
    };
    let Some(signal) = code(25).filter(|_| text(line, 15..24).is_empty()) else { return Ok(None) };
    // Files from before version 1.00 have two-digit years, which moves the later columns.
    let words: Vec<&str> = line.get(34..).unwrap_or("").split_ascii_whitespace().collect();
    let (&[from, until, unit, value, ..], true) = (&words[..], is_complete) else {
        return Err("the record is cut short, and is left out".into());
    };
    if !unit.eq_ignore_ascii_case("ns") {
        return Err(format!("a code bias is in ns, not in {unit:?}"));
    }
    Ok(Some(BiasRecord {
        sat: text(line, 11..14).parse()?,
        signal: signal.parse()?,
        minus: minus.map(str::parse).transpose()?,
        from: sinex_time(from)?,
        until: sinex_time(until)?,
        bias_m: bounded(value, 1e4, "a bias in ns")? * 1e-9 * LIGHT_M_S,
    }))
}
