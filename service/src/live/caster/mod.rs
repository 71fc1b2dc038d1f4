//! A broadcaster's own caster: what it says of itself, and what it logs.

pub mod access_log;
pub mod sourcetable;
