//! Inspects RINEX observations.

use std::io::Write;
use std::path::Path;

use gratdiff_gnss::rinex_obs::{ObservationReader, TimeSystem};
use serde::Serialize;

use super::Report;
use super::observations::Tally;

/// How an observation file is written.
#[derive(Debug, Serialize)]
pub struct Format {
    pub version: f64,
    pub hatanaka: bool,
    pub time_system: TimeSystem,
    pub clock_offset_applied: bool,
    pub events: u64,
    /// Types that are no code, phase, Doppler or strength.
    pub unread_types: Vec<String>,
}

pub(super) fn read(
    path: &Path,
    mut tally: Tally<impl Write>,
    report: &mut Report,
) -> anyhow::Result<()> {
    let mut reader = ObservationReader::open(path)?;
    while let Some(epoch) = reader.next_epoch() {
        tally.add(&epoch)?;
    }
    let header = reader.header();
    report.rinex = Some(Format {
        version: header.version,
        hatanaka: header.compact,
        time_system: header.time_system,
        clock_offset_applied: header.clock_offset_applied,
        events: reader.events(),
        unread_types: header.unread_types().into_iter().map(str::to_owned).collect(),
    });
    report.station = Some(header.station.clone());
    report.observations = Some(tally.finish()?);
    let damage = reader.damage().cloned();
    report.add_account(reader.problems(), damage);
    Ok(())
}
