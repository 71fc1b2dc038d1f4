//! A station's recursive filter, and GraT-Diff.

pub mod diffusion;
mod triangular;
