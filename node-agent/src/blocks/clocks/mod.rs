//! The satellite clocks.

pub(crate) mod code_offset;
pub(crate) mod memory;
pub(crate) mod network;
