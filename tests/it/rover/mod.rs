//! The rover: on BRUX and ZEGV with the real days' corrections, and on simulated data.

mod network;
mod real;
mod regional;
mod streams;
mod true_corrections;
mod validation;

use std::path::Path;
use std::process::Command;

use gratdiff_testkit::stdout_of;
use serde_json::Value;

use crate::gratdiff;
use crate::real_day::DAY;

/// `gratdiff rover` with all that a user has on the real day, but the observations.
fn rover(data: &Path) -> Command {
    let mut command = gratdiff();
    let input = data.join(DAY).join("input");
    let files = ["nav", "products/igs16P18782.ssc.gz"].map(|name| input.join(name));
    command.arg("rover").args(files).arg(data.join("models"));
    command
}

/// Runs a rover, and gives its `rover.json`.
fn score_of(command: &mut Command) -> Value {
    score_in(tempfile::tempdir().unwrap().path(), command)
}

fn score_in(out: &Path, command: &mut Command) -> Value {
    eprintln!("{}", stdout_of(command.arg("--out").arg(out)));
    let read = |name| std::fs::read_to_string(out.join(name)).unwrap();
    let score: Value = serde_json::from_str(&read("rover.json")).unwrap();
    assert_eq!(read("rover.csv").lines().count() as f64, number(&score, "/solved_epochs") + 1.0);
    assert!(read("rover.html").contains("<svg"));
    score
}

fn brux_with(data: &Path, corrections: &Path) -> Command {
    let mut command = rover(data);
    command.arg(data.join(DAY).join("rover")).arg("--corrections").arg(corrections);
    command
}

/// BRUX with a file of the real day's products.
fn brux(data: &Path, corrections: &str, options: &[&str]) -> Value {
    score_of(brux_with(data, &crate::real_day::products(data).join(corrections)).args(options))
}

fn share_fixed_within(score: &Value, limit_s: f64) -> f64 {
    let runs = score["runs"].as_array().unwrap();
    let in_time =
        runs.iter().filter(|run| run["first_fix_s"].as_f64().is_some_and(|s| s <= limit_s));
    let share = in_time.count() as f64 / runs.len() as f64;
    eprintln!("{:.0}% of {} runs fix within {limit_s} s", 100.0 * share, runs.len());
    share
}

fn number(score: &Value, pointer: &str) -> f64 {
    score.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer}"))
}
