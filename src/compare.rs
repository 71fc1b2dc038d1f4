//! `gratdiff compare`: scores clocks against a reference.

use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use gratdiff_gnss::formats::Parsed;
use gratdiff_monitor::compare::{
    Settings, SignalBiases, compare, compare_with_biases, read_clocks,
};
use serde::Serialize;

const EXAMPLES: &str = "\
Examples:
  gratdiff compare out/clocks.clk gbm18782.sp3.gz --biases out/biases.bia
  gratdiff compare out/clocks.clk sim/truth/clocks.clk --warm-up 1800 --json

STD is the spread of an arc, an unbroken run of one satellite, after removing what users absorb:
one offset per epoch and constellation, and one per arc. |error| keeps the arcs' offsets.
With --biases it is also given for clock plus code bias, which is what a user's code meets.";

/// Score satellite clocks against a reference, per constellation and satellite
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The clocks to score: a RINEX clock or SP3 file
    estimate: PathBuf,
    /// The clocks taken as true: a RINEX clock or SP3 file
    reference: PathBuf,
    /// The code biases that go with the estimate: a Bias-SINEX file
    #[arg(long, value_name = "FILE")]
    biases: Option<PathBuf>,
    /// Seconds to leave out at the start [default: 7200, or a quarter of a short run]
    #[arg(long, value_name = "SECONDS")]
    warm_up: Option<u32>,
    /// The shortest arc to score [default: 3600, or an eighth of a short run]
    #[arg(long, value_name = "SECONDS")]
    min_arc: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn warned<T>(parsed: Parsed<T>) -> T {
    for problem in parsed.problems {
        tracing::warn!("{problem}");
    }
    parsed.content
}

fn print(scores: &(impl Display + Serialize), json: bool) -> anyhow::Result<()> {
    let text = match json {
        true => serde_json::to_string_pretty(scores)? + "\n",
        false => format!("{scores:#}"),
    };
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

/// Prints the scores.
pub fn run(args: Args) -> anyhow::Result<()> {
    let settings =
        Settings { warm_up_s: args.warm_up.map(f64::from), min_arc_s: args.min_arc.map(f64::from) };
    let estimate = warned(read_clocks(&args.estimate)?);
    let reference = warned(read_clocks(&args.reference)?);
    let Some(path) = &args.biases else {
        return print(&compare(&estimate, &reference, settings)?, args.json);
    };
    let biases = warned(SignalBiases::read(path)?);
    let scores = compare_with_biases(&estimate, &biases, &reference, settings)?;
    ensure!(
        scores.with_biases > 0.0 || scores.systems.values().all(|score| score.clocks.arcs == 0),
        "{} has no biases of the clocks' two codes from {} to {}; give the file that was made with {}",
        path.display(),
        scores.from,
        scores.until,
        args.estimate.display()
    );
    print(&scores, args.json)
}
