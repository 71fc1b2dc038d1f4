//! The product as its users see it: comparisons of clocks, and the record and report of a run.

pub mod compact;
pub mod compare;
pub mod record;
pub mod region;

pub use gratdiff_plot as plot;
pub use gratdiff_rover as rover;
