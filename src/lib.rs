//! The command line, configuration and wiring of `gratdiff`.

pub mod cli;
pub mod fetch;
pub mod demo;
pub mod compare;
pub mod inspect;
pub mod logging;
pub mod output;
pub mod replay;
pub mod rover;
pub mod schedule;
pub mod serve;
pub mod simulate;
