//! The command line, configuration and wiring of `gratdiff`.

pub mod cli;
pub mod compare;
pub mod demo;
pub mod fetch;
pub mod inspect;
pub mod logging;
pub mod output;
pub mod replay;
pub mod rover;
pub mod reproduce;
pub mod schedule;
pub mod serve;
pub mod simulate;
