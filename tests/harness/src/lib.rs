//! The bodies of the fuzz targets in `fuzz/`. They live in the workspace so that every test run
//! compiles and tries them.
//!
//! Each target is a module with two functions. `run` hands bytes to a parser, uses what was read as
//! the service would, and panics if anything is amiss; it says whether the parser accepted them.
//! `seeds` gives the inputs to start from.
//!
//! As a user of every other crate, this one also tests what releases promised to programs.

pub mod archives;
pub mod checkpoints;
pub mod configuration;
pub mod lists;
pub mod messages;
pub mod ntrip;
pub mod observations;
pub mod products;
pub mod rtcm;

mod campaign;
mod compact;
mod network;
#[cfg(test)]
mod released;
mod samples;
mod scene;
#[cfg(test)]
mod tests;

pub use campaign::{attempt, begin};
