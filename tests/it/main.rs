//! Tests of the `gratdiff` binary, as its users run it.

use std::process::Command;

mod command_line;
mod real_day;
mod replay;
mod schedule;
mod serve;
mod fetch;
mod inspect;

fn gratdiff() -> Command {
    Command::new(env!("CARGO_BIN_EXE_gratdiff"))
}
