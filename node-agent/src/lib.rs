//! A station's recursive filter, and GraT-Diff. No sockets, no clock.
//!
//! Each epoch an [`Agent`] eliminates its station's local state from the station's model, which leaves
//! a quadratic cost over the satellite clocks. It mixes that with its peers' along the [`Roster`]'s
//! schedule ([`diffusion`]), solves, and updates its local state given the result.
//!
//! Each folder uses only those above it in this table.
//!
//! | Folder | Its job |
//! |---|---|
//! | [`diffusion`] | GraT-Diff: the step rules, with nothing of GNSS in them. |
//! | `filter` | The station's filter over its local state. |
//! | `blocks` | The unknowns that all stations share, behind one interface. |
//! | `integrity` | The tests of stations, satellites and peers. |
//! | `protocol` | An epoch from model to solution: rounds, mailbox, roster and checkpoint. |
//! | `atmosphere` | The station's slant delays, with ambiguities fixed against its neighbours'. |
//!
//! [`Lockstep`] runs all agents of a network in one process, and [`Central`] solves the same
//! equations with no agents at all. `docs/estimator.md` describes the method.

mod atmosphere;
mod blocks;
pub mod diffusion;
mod filter;
mod integrity;
mod protocol;
mod tuning;

pub use atmosphere::AtmosphereEstimator;
pub use protocol::agent::{Action, Agent, AgentSettings, Rule};
pub use protocol::central::Central;
pub use protocol::checkpoint::CheckpointError;
pub use protocol::lockstep::{Lockstep, Models};
pub use protocol::quorum::DeadStations;
pub use protocol::roster::{Roster, RosterError};
pub use tuning::Tuning;
