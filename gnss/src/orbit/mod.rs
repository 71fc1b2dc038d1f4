//! Where satellites are: broadcast ephemerides, and precise orbits from SP3 files.
//!
//! Both change from one set of data to the next by a cross-fade whose timing follows from the
//! data, so every station computes the same orbit and no range jumps.

mod accuracy;
mod broadcast;
mod dynamics;
mod ephemerides;
mod health;
mod motion;
mod precise;
mod track;
mod validity;

pub use broadcast::{BroadcastState, KeplerConstants};
pub use dynamics::{acceleration_m_s2, propagate};
pub use ephemerides::Ephemerides;
pub use health::{HealthPoll, Voter};
pub use motion::Motion;
pub use precise::{Handover, PreciseOrbits};

#[cfg(test)]
mod tests;
