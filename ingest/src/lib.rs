//! A station's files or stream in, its linear model out.

pub mod inputs;
pub mod model;
