//! The versioned messages between services, their subjects, and the bus that carries them.
//!
//! Ingest sends a [`StationModel`] to its agent, agents exchange rounds of diffusion, and each agent
//! sends its [`Solution`] to the broadcasters.

pub mod atmosphere;
pub mod bus;
pub mod card;
pub mod codec;
pub mod fault;
pub mod lean;
pub mod ledger;
mod message;
pub mod model;
pub mod news;
pub mod port;
pub mod report;
pub mod round;
pub mod slow;
pub mod solution;
pub mod subject;
pub mod term;
mod validate;

pub use fault::{Fault, FaultKind};
pub use message::Message;
pub use model::StationModel;
pub use news::EphemerisNews;
pub use round::Round;
pub use solution::Solution;
