//! What the start of a station's file says, which is enough to group and order the files.

use std::path::{Path, PathBuf};

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::rinex_obs::ObservationReader;
use gratdiff_gnss::station::StationInfo;

use super::naming::{self, Names};

/// The interval is taken from this many epochs: headers keep the old one when files are thinned.
const SURVEYED_EPOCHS: usize = 6;

#[derive(Clone, Debug)]
pub(super) struct Survey {
    pub path: PathBuf,
    pub names: Names,
    pub info: StationInfo,
    pub receiver_serial: String,
    pub first: GpsTime,
    pub last: Option<GpsTime>,
    pub interval_s: Option<f64>,
}

impl Survey {
    pub fn of_rinex(path: &Path) -> Result<Self, FileError> {
        let mut reader = ObservationReader::open(path)?;
        let Some(first) = reader.next_epoch().map(|epoch| epoch.time) else {
            let problem = reader.problems().take().into_iter().next();
            return Err(problem.unwrap_or_else(|| FileError::new(path, "its epochs are all empty")));
        };
        let header = reader.header().clone();
        let later = std::iter::from_fn(|| reader.next_epoch()).map(|epoch| epoch.time);
        let times: Vec<_> = std::iter::once(first).chain(later).take(SURVEYED_EPOCHS).collect();
        let names = naming::names(&header.station.marker, path, &naming::stem(path));
        Ok(Self {
            path: path.to_owned(),
            names: names.ok_or_else(|| {
                FileError::new(path, "neither its marker nor its name names a station")
            })?,
            info: header.station,
            receiver_serial: header.receiver_serial,
            first,
            last: match times.len() < SURVEYED_EPOCHS {
                true => times.last().copied(),
                false => header.last_time.filter(|&last| last > first),
            },
            interval_s: interval_s(&times).or(header.interval_s),
        })
    }
}

/// The usual step between times, without the milliseconds by which receivers let their clocks run.
pub(super) fn interval_s(times: &[GpsTime]) -> Option<f64> {
    let mut steps: Vec<_> = times.windows(2).map(|pair| pair[1].seconds_since(pair[0])).collect();
    steps.sort_by(f64::total_cmp);
    let step_s = *steps.get(steps.len().saturating_sub(1) / 2)?;
    Some((step_s * 100.0).round() / 100.0).filter(|&step_s| step_s > 0.0)
}
