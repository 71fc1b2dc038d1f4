//! Tests of the `gratdiff` binary, as its users run it.

use std::process::Command;

mod command_line;
mod fetch;
mod inspect;
mod demo;
mod compare;
mod inspect;
mod real_day;
mod summary;
mod replay;
mod rover;
mod schedule;
mod serve;
mod simulate;

fn gratdiff() -> Command {
    Command::new(env!("CARGO_BIN_EXE_gratdiff"))
}
