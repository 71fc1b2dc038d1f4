//! What the start of a station's file says, which is enough to group and order the files.

use std::path::{Path, PathBuf};

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::rinex_obs::ObservationReader;
use gratdiff_gnss::station::StationInfo;

use super::naming::{self, Names};
use super::reader::Reader;
use super::{Capture, CaptureReader};

/// The interval is taken from this many epochs: headers keep the old one when files are thinned.
const SURVEYED_EPOCHS: usize = 6;

#[derive(Clone, Debug)]
pub(super) struct Survey {
    pub path: PathBuf,
    /// `None` for RINEX.
    capture: Option<Capture>,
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
        let names = |info: &StationInfo| naming::names(&info.marker, path, &naming::stem(path));
        let Some(survey) = Self::of(path, &mut reader, names)? else {
            let empty = || FileError::new(path, "its epochs are all empty");
            return Err(reader.damage().cloned().unwrap_or_else(empty));
        };
        let header = reader.header();
        Ok(Self {
            receiver_serial: header.receiver_serial.clone(),
            last: survey.last.or(header.last_time.filter(|&last| last > survey.first)),
            interval_s: survey.interval_s.or(header.interval_s),
            ..survey
        })
    }

    /// `None` if the capture has no observations; `reader` has then been through all of it.
    pub fn of_capture(
        path: &Path,
        capture: Capture,
        reader: &mut CaptureReader,
    ) -> Result<Option<Self>, FileError> {
        let survey =
            Self::of(path, reader, |_| naming::names("", path, &naming::capture_name(path)))?;
        Ok(survey.map(|survey| Self { capture: Some(capture), ..survey }))
    }

    fn of(
        path: &Path,
        reader: &mut impl Reader,
        names: impl FnOnce(&StationInfo) -> Option<Names>,
    ) -> Result<Option<Self>, FileError> {
        let Some(first) = reader.next_epoch().map(|epoch| epoch.time) else { return Ok(None) };
        let info = reader.info().clone();
        let later = std::iter::from_fn(|| reader.next_epoch()).map(|epoch| epoch.time);
        let times: Vec<_> = std::iter::once(first).chain(later).take(SURVEYED_EPOCHS).collect();
        Ok(Some(Self {
            path: path.to_owned(),
            capture: None,
            names: names(&info)
                .ok_or_else(|| FileError::new(path, "nothing in it or its name names a station"))?,
            info,
            receiver_serial: String::new(),
            first,
            last: times.last().copied().filter(|_| times.len() < SURVEYED_EPOCHS),
            interval_s: interval_s(&times),
        }))
    }

    pub fn open(&self) -> Result<Box<dyn Reader>, FileError> {
        Ok(match &self.capture {
            Some(capture) => Box::new(capture.open()?),
            None => Box::new(ObservationReader::open(&self.path)?),
        })
    }
}

/// The usual step between times, without the milliseconds by which receivers let their clocks run.
fn interval_s(times: &[GpsTime]) -> Option<f64> {
    let mut steps: Vec<_> = times.windows(2).map(|pair| pair[1].seconds_since(pair[0])).collect();
    steps.sort_by(f64::total_cmp);
    let step_s = *steps.get(steps.len().saturating_sub(1) / 2)?;
    Some((step_s * 100.0).round() / 100.0).filter(|&step_s| step_s > 0.0)
}
