//! Everything that the network knows beforehand: orbits, antennas, coordinates, biases, loading.

mod antenna;
mod antennas;
mod antex_release;
mod code_biases;
mod coordinates;
mod earth_rotation;
mod loading;

pub use antenna::{Antenna, Calibration, Grid};
pub use antennas::Antennas;
pub use antex_release::AntexRelease;
pub use code_biases::{BiasRecord, CodeBiases};
pub(crate) use coordinates::History;
pub use coordinates::{Coordinates, PublishedSite, SiteSolution};
pub use earth_rotation::{EarthRotation, RotationRecord};
pub use loading::{LoadingSite, OceanLoading};

use crate::GpsTime;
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
    /// Forgets the orbits and ephemerides that no epoch from `time` on needs.
    pub fn drop_before(&mut self, time: GpsTime) {
        self.ephemerides.drop_before(time);
        self.orbits.drop_before(time);
    }
}

#[cfg(test)]
mod tests;
