//! Finds out what a set of files and folders holds, and turns each station's files into one stream
//! of epochs.

mod grouping;
mod naming;
mod source;
mod survey;
mod walk;

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use gratdiff_gnss::file::{FileError, FileKind, recognise};

pub use grouping::{MAX_STATIONS, StationFiles};
pub use source::StationSource;
use survey::Survey;
pub use walk::MAX_FILES;

/// The cause given for a file that is sound but of no kind that is read.
pub const UNRELATED: &str = "not a kind of file that is read";

/// What was found.
#[derive(Debug, Default)]
pub struct Inputs {
    /// Everything but observations, in the order of the paths given and then by name.
    pub product_files: Vec<(FileKind, PathBuf)>,
    /// The stations, by name.
    pub stations: Vec<StationFiles>,
    /// The files and folders that are not used, each with its reason.
    pub ignored: Vec<FileError>,
}

/// Looks through files and folders. Fails only if a path does not exist or a limit is passed.
pub fn discover(paths: &[PathBuf]) -> Result<Inputs, FileError> {
    let mut inputs = Inputs::default();
    let mut surveys = Vec::new();
    for path in walk::files(paths, &mut inputs.ignored)? {
        let outcome = recognise(&path).and_then(|kind| match kind {
            FileKind::Observation => Survey::of_rinex(&path).map(|survey| surveys.push(survey)),
            FileKind::Unknown | FileKind::Rtcm => Err(FileError::new(&path, UNRELATED)),
            _ => {
                inputs.product_files.push((kind, path));
                Ok(())
            }
        });
        inputs.ignored.extend(outcome.err());
    }
    inputs.stations = grouping::into_stations(surveys)?;
    Ok(inputs)
}
