//! The service's cores on simulated networks, in virtual time.

mod bias_agreement;
mod bias_truth;
mod false_atmosphere;
mod faults;
mod ground;
mod late_streams;
mod lean;
mod live;
mod lockstep;
mod membership;
mod mixed_intervals;
mod outages;
mod receiver_biases;
mod refusals;
mod troubled_day;
mod trust;
mod week;
