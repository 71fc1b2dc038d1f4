//! How agents take an epoch from their stations' models to a solution: rounds, mailbox and roster.

pub(crate) mod agent;
pub(crate) mod central;
pub(crate) mod checkpoint;
pub(crate) mod estimator;
pub(crate) mod lockstep;
pub(crate) mod quorum;
pub(crate) mod roster;
