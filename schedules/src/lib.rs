//! Graphs, mixing schedules and their training.
//!
//! A [`Schedule`] says who averages with whom in each round of GraT-Diff. Where any node can reach
//! any other, [`overlay`] builds one that averages exactly, and [`regions`] orders its nodes. Where
//! links are prescribed, [`lists`] reads the [`Graph`] and [`learn`] trains a schedule for it;
//! [`metropolis`] is the classical choice. [`Schedule::summary`] says how well any of them mixes.

mod analysis;
mod file;
mod graph;
mod layer;
pub mod learn;
pub mod lists;
pub mod metropolis;
pub mod overlay;
pub mod regions;
mod schedule;
mod text;

pub use analysis::Summary;
pub use file::VERSION;
pub use graph::{Disconnected, Extent, Graph, rounds_to_reach_all};
pub use layer::Layer;
pub use schedule::{MAX_LAYERS, MAX_NODES, Schedule, ScheduleError};
pub use text::{FileError, read_text};
