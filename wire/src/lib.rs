//! The versioned messages between services, their subjects, and the bus that carries them.
//!
//! Ingest sends a [`StationModel`] to its agent, agents exchange rounds of diffusion, and each agent
//! sends its [`Solution`] to the broadcasters.

pub mod fault;
pub mod model;
pub mod solution;

pub use fault::{Fault, FaultKind};
pub use model::StationModel;
pub use solution::Solution;
