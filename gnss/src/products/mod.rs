//! Everything that the network knows beforehand: orbits, antennas, coordinates, biases, loading.

mod antenna;
mod antennas;
mod code_biases;
mod coordinates;
mod earth_rotation;
mod loading;

use std::path::Path;

pub use antenna::{Antenna, Calibration, Grid};
pub use antennas::Antennas;
pub use code_biases::{BiasRecord, CodeBiases};
pub use coordinates::{Coordinates, SiteSolution};
pub use earth_rotation::{EarthRotation, RotationRecord};
pub use loading::{LoadingSite, OceanLoading};

use crate::GpsTime;
use crate::file::{FileError, FileKind, TextFile};
use crate::formats::{antex, bias_sinex, blq, dcb, erp, rinex_nav, sinex, sp3};
pub use crate::orbit::{Ephemerides, PreciseOrbits};

/// The products. A clone shares its data until one of the two changes.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Products {
    pub ephemerides: Ephemerides,
    pub orbits: PreciseOrbits,
    pub antennas: Antennas,
    pub coordinates: Coordinates,
    pub code_biases: CodeBiases,
    pub loading: OceanLoading,
    pub earth_rotation: EarthRotation,
}

impl Products {
    /// Adds a file's content, and gives the faults that reading survived.
    pub fn load(&mut self, kind: FileKind, path: &Path) -> Result<Vec<FileError>, FileError> {
        let file = &mut TextFile::open(path)?;
        let parsed = match kind {
            FileKind::Navigation => {
                rinex_nav::read(file)?.map(|read| self.ephemerides.add_logged(read.ephemerides))
            }
            FileKind::Sp3 => {
                let parsed = sp3::read(file)?;
                self.orbits.insert(&parsed.content).map_err(|why| FileError::new(path, why))?;
                parsed.map(drop)
            }
            FileKind::Antex => antex::read(file)?.map(|read| self.antennas.extend(read)),
            FileKind::Sinex => sinex::read(file)?.map(|read| self.coordinates.extend(read)),
            FileKind::Dcb => dcb::read(file)?.map(|read| self.code_biases.extend(read)),
            FileKind::BiasSinex => {
                bias_sinex::read(file)?.map(|read| self.code_biases.extend(read))
            }
            FileKind::Blq => blq::read(file)?.map(|read| self.loading.extend(read)),
            FileKind::Erp => erp::read(file)?.map(|read| self.earth_rotation.extend(read)),
            FileKind::Clock => {
                return Ok(vec![FileError::new(
                    path,
                    "not used: the network estimates the clocks",
                )]);
            }
            _ => return Err(FileError::new(path, "this is not a product file")),
        };
        Ok(parsed.problems)
    }

    /// Forgets the orbits and ephemerides that no epoch from `time` on needs.
    pub fn drop_before(&mut self, time: GpsTime) {
        self.ephemerides.drop_before(time);
        self.orbits.drop_before(time);
    }
}

#[cfg(test)]
mod tests;
