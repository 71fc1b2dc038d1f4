//! The service's cores on simulated networks, in virtual time.

mod faults;
mod ground;
mod refusals;
mod week;
