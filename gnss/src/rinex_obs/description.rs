//! Reads the header records that describe the station, through the `rinex` crate.
//!
//! The crate is shown one record at a time, and only these. Given a whole header it refuses the
//! file over a record that we have no use for, says nothing of a record that it cannot read, and
//! has no way to apply the records that an event brings.

use std::io::BufReader;

use super::Header;
use super::lines::columns;
use crate::Vec3;

fn parse(content: &str, label: &str) -> Option<rinex::prelude::Header> {
    let record = format!("{content:60}{label:20}\n");
    rinex::prelude::Header::parse(&mut BufReader::new(record.as_bytes())).ok()
}

/// Three numbers in columns that the crate reads right. It cuts `ANTENNA: DELTA H/E/N` every 15
/// characters where the format has 14, and knows blanks as the only separator of positions.
fn three_numbers(content: &str) -> String {
    let mut numbers: Vec<_> = content.split_whitespace().collect();
    if numbers.len() < 3 {
        numbers =
            (0..3).map(|index| columns(content, 14 * index..14 * index + 14).trim()).collect();
    }
    let tidy = |number: &&str| match number.replace(['D', 'd'], "E").parse::<f64>() {
        Ok(value) if value.abs() < 1e8 => format!("{value:14.4} "),
        _ if number.is_empty() => format!("{:14.4} ", 0.0),
        _ => format!("{:15}", "?"),
    };
    numbers.iter().take(3).map(tidy).collect()
}

/// Applies a record, if it is one of these. `None` if it is, and cannot be read.
pub(super) fn apply(header: &mut Header, content: &str, label: &str) -> Option<()> {
    let station = &mut header.station;
    match label {
        // The crate keeps only 20 of the name's 60 characters.
        "MARKER NAME" => station.marker = content.trim().to_owned(),
        "REC # / TYPE / VERS" => {
            let receiver = parse(content, label)?.rcvr?;
            (station.receiver, header.receiver_serial) = (receiver.model, receiver.sn);
        }
        "ANT # / TYPE" => {
            let model = parse(content, label)?.rcvr_antenna?.model.to_ascii_uppercase();
            // The radome belongs in the last four of 20 columns, and often stands elsewhere.
            let split = if model.len() == 20 { model.split_at_checked(16) } else { None };
            let loose = || model.rsplit_once(' ').filter(|(_, radome)| is_radome(radome));
            let (antenna, radome) = split.or_else(loose).unwrap_or((&model, ""));
            (station.antenna, station.radome) = (antenna.trim().into(), radome.trim().into());
        }
        "APPROX POSITION XYZ" => {
            let (x, y, z) = parse(&three_numbers(content), label)?.rx_position?;
            // Zeros and other placeholders stand for an unknown position.
            station.approximate_position_m = Some(Vec3::new(x, y, z)).filter(|at| at.norm() > 6e6);
        }
        "ANTENNA: DELTA H/E/N" => {
            let antenna = parse(&three_numbers(content), label)?.rcvr_antenna?;
            station.eccentricity_m =
                Vec3::new(antenna.eastern?, antenna.northern?, antenna.height?);
        }
        _ => {}
    }
    Some(())
}

fn is_radome(word: &str) -> bool {
    word.len() == 4 && word.bytes().all(|byte| byte.is_ascii_uppercase())
}
