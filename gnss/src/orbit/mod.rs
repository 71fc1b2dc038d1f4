//! Where satellites are: broadcast ephemerides, and precise orbits from SP3 files.
//!
//! Both change from one set of data to the next by a cross-fade whose timing follows from the
//! data, so every station computes the same orbit and no range jumps. Where a satellite changes
//! between the two, or its file ends, the step is worked off afterwards.

mod accuracy;
mod arrival;
mod broadcast;
mod dynamics;
mod ephemerides;
mod health;
mod issue;
mod kind;
mod motion;
mod precise;
mod segment;
mod step;
pub(crate) mod table;
mod track;
mod validity;

pub use arrival::Arrivals;
pub use broadcast::{BroadcastState, KeplerConstants};
pub use dynamics::{acceleration_m_s2, propagate};
pub use ephemerides::Ephemerides;
pub use health::{HealthPoll, Voter};
pub use kind::OrbitKind;
pub use motion::Motion;
pub use precise::{Handover, PreciseOrbits};
pub(crate) use segment::mix;
pub(crate) use step::Step;

#[cfg(test)]
mod tests;
