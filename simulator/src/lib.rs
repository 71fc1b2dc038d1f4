//! Synthetic networks with known truth.
//!
//! A [`Scenario`] describes a network. A [`Simulation`] of it gives, epoch after epoch and for
//! ever, what its stations observe, what the network may know ([`Simulation::products`]) and the
//! [`Truth`]. [`write_folder`] saves a run as the files that `gratdiff replay` takes.
//!
//! Everything follows from the scenario's seed. Orbits, clocks and the atmosphere are functions of
//! time, so they do not depend on the interval or on the number of stations.

mod air;
mod antennas;
mod broadcast;
mod constellation;
mod folder;
mod ionosphere;
mod layout;
mod orbit;
mod prediction;
mod random;
mod receiver;
mod satellite;
mod scenario;
mod simulation;
mod station;
mod truth;
pub mod virtual_network;

pub use air::Air;
pub use constellation::Constellation;
pub use folder::{FolderError, write_folder};
pub use ionosphere::Ionosphere;
pub use layout::Layout;
pub use scenario::{MAX_LEO_SATELLITES, MAX_STATIONS, Scenario, ScenarioError};
pub use simulation::{Simulation, Step};
pub use station::Station;
pub use truth::{SatTruth, SignalBias, Slip, Truth};

#[cfg(test)]
mod tests;

pub mod reproduce;
