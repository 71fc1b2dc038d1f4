//! The command line of `gratdiff`: one module for each command.

pub mod bench;
pub mod cli;
pub mod compare;
pub mod config;
pub mod demo;
pub mod fetch;
pub mod inspect;
pub mod live;
pub mod logging;
pub mod output;
pub mod replay;
pub mod reproduce;
pub mod rover;
pub mod schedule;
pub mod serve;
pub mod simulate;
pub mod status;
pub mod survey;
