//! Saves a simulation as a folder of ordinary files.

mod inputs;
mod output;
mod truth;

use std::path::{Path, PathBuf};
use std::{fs, io};

use gratdiff_gnss::System;

use crate::Simulation;
use inputs::InputFiles;
use truth::TruthFiles;

/// The folders that a simulation owns. Everything else beside them is left alone.
const PARTS: [&str; 3] = ["obs", "products", "truth"];
/// The file by which the folder of an earlier simulation is known.
const MARKER: &str = "truth/truth.json";
/// Where the files stay until they are complete.
const STAGING: &str = ".partial";

/// Why a folder was not written. What it held before is still there.
#[derive(Debug, thiserror::Error)]
pub enum FolderError {
    /// It holds data that is not a simulation's.
    #[error("{0} exists and is not from a simulation; choose another folder")]
    Occupied(PathBuf),
    /// The simulation has satellites in low orbit.
    #[error("RINEX has no place for satellites in low orbit")]
    LowOrbit,
    /// The file system refused.
    #[error("cannot write into {0}")]
    Write(PathBuf, #[source] io::Error),
}

/// Runs a simulation that has not started yet for `epochs` epochs, and writes `obs`, `products` and
/// `truth` into `folder` in place of those of an earlier one. `progress` is called at each epoch.
pub fn write_folder(
    mut simulation: Simulation,
    epochs: u64,
    folder: &Path,
    mut progress: impl FnMut(),
) -> Result<(), FolderError> {
    if simulation.systems().contains(System::Leo) {
        return Err(FolderError::LowOrbit);
    }
    let taken = PARTS.iter().map(|part| folder.join(part)).find(|part| part.exists());
    if let Some(part) = taken.filter(|_| !folder.join(MARKER).exists()) {
        return Err(FolderError::Occupied(part));
    }
    let staging = folder.join(STAGING);
    let mut write = || {
        remove(&staging)?;
        PARTS.iter().try_for_each(|part| fs::create_dir_all(staging.join(part)))?;
        let mut inputs = InputFiles::create(&staging, &simulation)?;
        let mut truth = TruthFiles::create(&staging.join("truth"), &simulation)?;
        for _ in 0..epochs {
            let step = simulation.next_epoch();
            inputs.write(&step)?;
            truth.write(&simulation, &step.truth)?;
            progress();
        }
        inputs.finish()?;
        truth.finish(&simulation)?;
        PARTS.iter().try_for_each(|part| {
            remove(&folder.join(part))?;
            fs::rename(staging.join(part), folder.join(part))
        })
    };
    let written = write();
    written.and(remove(&staging)).map_err(|cause| FolderError::Write(folder.to_owned(), cause))
}

fn remove(folder: &Path) -> io::Result<()> {
    if folder.exists() { fs::remove_dir_all(folder) } else { Ok(()) }
}
