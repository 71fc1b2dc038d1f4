//! Tests of the `gratdiff` binary, as its users run it.

use std::process::Command;

mod biases;
mod command_line;
mod compact;
mod compare;
mod config;
mod coordinates;
mod demo;
mod fetch;
mod inspect;
mod integrity;
mod live;
mod ops;
mod orbits;
mod outside_readers;
mod real_day;
mod receivers;
mod reference_points;
mod released;
mod replay;
mod replay_inputs;
mod reproduce;
mod rover;
mod satellites;
mod schedule;
mod serve;
mod simulate;
mod slips;
mod summary;
mod virtual_base;

fn gratdiff() -> Command {
    Command::new(env!("CARGO_BIN_EXE_gratdiff"))
}
