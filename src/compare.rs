//! `gratdiff compare`: scores clocks against a reference.

use std::io::Write;
use std::path::{Path, PathBuf};

use gratdiff_monitor::compare::{ClockSeries, Settings, compare, read_clocks};

const EXAMPLES: &str = "\
Examples:
  gratdiff compare out/clocks.clk gbm18782.sp3.gz
  gratdiff compare out/clocks.clk sim/truth/clocks.clk --warm-up 1800 --json

STD is the spread of an arc, an unbroken run of one satellite, after removing what users absorb:
one offset per epoch and constellation, and one per arc. |error| keeps the arcs' offsets.";

/// Score satellite clocks against a reference, per constellation and satellite
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The clocks to score: a RINEX clock or SP3 file
    estimate: PathBuf,
    /// The clocks taken as true: a RINEX clock or SP3 file
    reference: PathBuf,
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

fn read(path: &Path) -> anyhow::Result<ClockSeries> {
    let parsed = read_clocks(path)?;
    for problem in parsed.problems {
        tracing::warn!("{problem}");
    }
    Ok(parsed.content)
}

/// Prints the scores.
pub fn run(args: Args) -> anyhow::Result<()> {
    let settings =
        Settings { warm_up_s: args.warm_up.map(f64::from), min_arc_s: args.min_arc.map(f64::from) };
    let comparison = compare(&read(&args.estimate)?, &read(&args.reference)?, settings)?;
    let text = match args.json {
        true => serde_json::to_string_pretty(&comparison)? + "\n",
        false => format!("{comparison:#}"),
    };
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}
