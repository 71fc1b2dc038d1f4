//! Says in short what a product file holds.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;

use super::{Parsed, antex, bias_sinex, blq, dcb, erp, rinex_clock, rinex_nav, sinex, sp3};
use crate::file::{FileError, FileKind, TextFile};
use crate::products::BiasRecord;
use crate::{GpsTime, Sat};

/// What a product file holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Description {
    /// The ephemerides, positions, clocks, antennas, sites, biases or days that were read.
    pub records: usize,
    /// Navigation records of kinds that corrections never refer to.
    pub other_records: usize,
    /// The earliest time of a record.
    pub first: Option<GpsTime>,
    /// The latest.
    pub last: Option<GpsTime>,
    /// The satellites.
    pub satellites: BTreeSet<Sat>,
    /// The sites, receiver antennas or signals.
    pub names: BTreeSet<String>,
}

impl Description {
    fn add(&mut self, time: Option<GpsTime>, sat: Option<Sat>, name: Option<String>) {
        self.records += 1;
        self.first = self.first.into_iter().chain(time).min();
        self.last = self.last.max(time);
        self.satellites.extend(sat);
        self.names.extend(name);
    }

    fn add_biases(&mut self, records: Vec<BiasRecord>) {
        for record in records {
            self.add(record.from, Some(record.sat), Some(format!("C{}", record.signal)));
            self.names.extend(record.minus.map(|signal| format!("C{signal}")));
            self.last = self.last.max(record.until);
        }
    }
}

/// Reads a product file, and says what it holds.
pub fn describe(kind: FileKind, path: &Path) -> Result<Parsed<Description>, FileError> {
    let file = &mut TextFile::open(path)?;
    let mut found = Description::default();
    let parsed = match kind {
        FileKind::Navigation => rinex_nav::read(file)?.map(|navigation| {
            found.other_records = navigation.other_records;
            for ephemeris in navigation.ephemerides {
                found.add(Some(ephemeris.reference_time), Some(ephemeris.sat), None);
            }
        }),
        FileKind::Sp3 => sp3::read_joined(file)?.map(|parts| {
            for (time, records) in parts.into_iter().flat_map(|part| part.epochs) {
                let present = records.iter().filter(|record| record.position_m.amax() > 0.0);
                present.for_each(|record| found.add(Some(time), Some(record.sat), None));
            }
        }),
        FileKind::Clock => rinex_clock::read(file)?.map(|series| {
            for (sat, clocks) in series {
                clocks.iter().for_each(|(time, _)| found.add(Some(*time), Some(sat), None));
            }
        }),
        FileKind::Antex => antex::read(file)?.map(|antennas| {
            for antenna in antennas {
                let name = format!("{} {}", antenna.block, antenna.radome);
                found.add(None, antenna.sat, antenna.sat.is_none().then_some(name));
            }
        }),
        FileKind::Sinex => sinex::read(file)?.map(|sites| {
            sites.into_iter().for_each(|site| found.add(Some(site.epoch), None, Some(site.code)));
        }),
        FileKind::Dcb => dcb::read(file)?.map(|records| found.add_biases(records)),
        FileKind::BiasSinex => bias_sinex::read(file)?.map(|records| found.add_biases(records)),
        FileKind::Blq => blq::read(file)?
            .map(|sites| sites.into_iter().for_each(|site| found.add(None, None, Some(site.code)))),
        FileKind::Erp => erp::read(file)?
            .map(|days| days.iter().for_each(|day| found.add(Some(day.time), None, None))),
        _ => return Err(FileError::new(path, "this is not a product file")),
    };
    Ok(parsed.map(|()| found))
}
