//! Finds out what a set of files and folders holds, and turns each station's files into one stream
//! of epochs.

mod capture;
mod capture_bytes;
mod dating;
mod epoch_picker;
mod grouping;
mod naming;
mod reader;
mod source;
mod survey;
mod walk;

#[cfg(test)]
mod tests;

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::file::{FileError, FileKind, recognise};
use gratdiff_gnss::formats::describe;

pub use capture::{Capture, CaptureReader};
pub use capture_bytes::CaptureBytes;
pub use dating::DateSource;
pub use epoch_picker::EpochPicker;
pub use grouping::{MAX_STATIONS, StationFiles};
pub use source::StationSource;
use survey::Survey;
pub use walk::MAX_FILES;

/// The cause given for a file that is sound but of no kind that is read.
pub const UNRELATED: &str = "not a kind of file that is read";

/// What was found.
#[derive(Debug, Default)]
pub struct Inputs {
    /// Everything but observations and captures, in the order of the paths given and then by name.
    pub product_files: Vec<(FileKind, PathBuf)>,
    /// The stations, by name.
    pub stations: Vec<StationFiles>,
    /// The ephemerides of captures that have no observations.
    pub ephemerides: Vec<Ephemeris>,
    /// The files, folders and parts of such captures that are not used, each with its reason.
    pub ignored: Vec<FileError>,
}

/// Looks through files and folders. Fails only if a path does not exist or a limit is passed.
pub fn discover(paths: &[PathBuf]) -> Result<Inputs, FileError> {
    discover_near(paths, None)
}

/// As [`discover`], with the date of those RTCM captures whose messages give none.
pub fn discover_near(paths: &[PathBuf], date: Option<GpsTime>) -> Result<Inputs, FileError> {
    let mut inputs = Inputs::default();
    let (mut surveys, mut captures) = (Vec::new(), Vec::new());
    for path in walk::files(paths, &mut inputs.ignored)? {
        match recognise(&path) {
            Ok(FileKind::Observation) => match Survey::of_rinex(&path) {
                Ok(survey) => surveys.push(survey),
                Err(error) => inputs.ignored.push(error),
            },
            Ok(FileKind::Rtcm) => captures.push(path),
            Ok(FileKind::Unknown) => inputs.ignored.push(FileError::new(&path, UNRELATED)),
            Ok(kind) => inputs.product_files.push((kind, path)),
            Err(error) => inputs.ignored.push(error),
        }
    }
    let starts: Vec<_> = surveys.iter().map(|survey| survey.first).collect();
    let products = inputs.product_files.clone();
    let shared_date = LazyCell::new(|| median(starts).or_else(|| date_of(&captures, &products)));
    for path in &captures {
        match Capture::survey(path, date, || *shared_date)
            .and_then(|capture| inputs.add(path, capture))
        {
            Ok(survey) => surveys.extend(survey),
            Err(error) => inputs.ignored.push(error),
        }
    }
    inputs.stations = grouping::into_stations(surveys)?;
    Ok(inputs)
}

impl Inputs {
    /// Gives the survey of a station's capture, and takes the ephemerides of any other.
    fn add(&mut self, path: &Path, capture: Capture) -> Result<Option<Survey>, FileError> {
        let mut reader = capture.open()?;
        let survey = Survey::of_capture(path, capture, &mut reader)?;
        if survey.is_none() {
            let ephemerides = reader.take_ephemerides();
            if ephemerides.is_empty() {
                return Err(FileError::new(
                    path,
                    "the capture has no usable observations and no ephemerides",
                ));
            }
            self.ephemerides.extend(ephemerides);
            self.ignored.extend(reader.problems().take());
        }
        Ok(survey)
    }
}

/// A time in the middle of the captures that can be dated, or else of the orbit files.
fn date_of(captures: &[PathBuf], products: &[(FileKind, PathBuf)]) -> Option<GpsTime> {
    let surveyed = captures.iter().filter_map(|path| Capture::survey(path, None, || None).ok());
    let dated = surveyed.filter(|capture| capture.date_source() != DateSource::FileTime);
    let middle_of = |wanted: FileKind| {
        let middles =
            products.iter().filter(|(kind, _)| *kind == wanted).filter_map(|(kind, path)| {
                let found = describe(*kind, path).ok()?.content;
                Some(found.first?.plus_seconds(found.last?.seconds_since(found.first?) / 2.0))
            });
        median(middles.collect())
    };
    median(dated.map(|capture| capture.start()).collect())
        .or_else(|| middle_of(FileKind::Sp3))
        .or_else(|| middle_of(FileKind::Navigation))
}

fn median(mut times: Vec<GpsTime>) -> Option<GpsTime> {
    times.sort_unstable();
    times.get(times.len() / 2).copied()
}
