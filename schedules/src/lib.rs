//! Graphs, mixing schedules and their training.
//!
//! A [`Schedule`] says who averages with whom in each round of GraT-Diff. Where any node can reach
//! any other, [`overlay`] builds one that averages exactly.

mod file;
mod layer;
pub mod overlay;
mod schedule;

pub use file::{ScheduleFileError, VERSION};
pub use layer::Layer;
pub use schedule::{MAX_LAYERS, MAX_NODES, Schedule, ScheduleError};
