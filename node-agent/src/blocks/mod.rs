//! The global blocks: the unknowns that all stations share.

pub(crate) mod biases;
pub(crate) mod clocks;
pub(crate) mod ionosphere;
pub(crate) mod pair;
