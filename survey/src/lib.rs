//! Station coordinates by static precise point positioning, from final or rapid orbits and clocks.
//!
//! [`Reference`] chooses the orbits and clocks among the files given. A [`Survey`] passes each epoch of
//! one station through the ingest model, and those that have precise clocks through `filter`.

mod clocks;
mod filter;
mod reference;
mod station;

pub use reference::Reference;
pub use station::{Survey, Surveyed};
