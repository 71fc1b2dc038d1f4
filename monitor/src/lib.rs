//! The product as its users see it: comparisons, a rover, reports.

pub mod compare;
pub mod plot;
pub mod record;
pub mod rover;
