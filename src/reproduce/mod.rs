//! `gratdiff reproduce`: runs the paper's experiment and reports on it.

mod claims;
mod figures;
mod report;
mod scene;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use clap::value_parser;
use gratdiff_simulator::reproduce::{self, LeanRuns, Model, Results, Settings};
use serde::Serialize;

use crate::output;

/// The paper's window, and by how much it exceeds the diameter of the paper's graph.
const WINDOW: usize = 15;
const WINDOW_MARGIN: usize = 3;

/// Run the GraT-Diff paper's experiment, and write results.json and report.html
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  gratdiff reproduce --out paper
  gratdiff reproduce --graph igs100.csv --coordinates igs22P2223.ssc --nav BRDC.rnx.gz --out paper")]
pub struct Args {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    scene: scene::Options,
    /// The length of the learned schedules [default: 15, or the diameter plus 3 if that is more]
    #[arg(long, value_name = "ROUNDS")]
    window: Option<usize>,
    /// The most rounds of any one run; the paper has 10,000
    #[arg(long, default_value_t = 10_000, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// The seed of the training, the observations and the link failures
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// The content of `results.json`.
#[derive(Serialize)]
struct Findings<'a> {
    #[serde(flatten)]
    results: &'a Results,
    lean_on_paper_model: LeanRuns,
    lean_on_service_model: LeanRuns,
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let scene = args.scene.build()?;
    let diameter = scene.graph.extent()?.diameter;
    let window = args.window.unwrap_or(WINDOW.max(diameter + WINDOW_MARGIN));
    // A folder that cannot be made should be known before the work, not after.
    std::fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot make {}", args.out.display()))?;
    let (stations, satellites) = (scene.sites_m.len(), scene.satellites.len());
    tracing::info!("{stations} stations, {satellites} satellites, window {window}");
    let settings = Settings { window, most_rounds: args.rounds as usize, seed: args.seed };
    let results = reproduce::run(&scene, settings, |done| tracing::info!("{done}"))?;
    let lean_runs = |model| reproduce::lean_runs(&scene, model, args.seed);
    let lean @ [lean_on_paper_model, lean_on_service_model] =
        [lean_runs(Model::Paper)?, lean_runs(Model::Service)?];
    let findings = Findings { results: &results, lean_on_paper_model, lean_on_service_model };
    let report = args.out.join("report.html");
    output::replace(&args.out.join("results.json"), serde_json::to_string(&findings)? + "\n")?;
    output::replace(
        &report,
        report::page(&scene, &results, &lean, &args.scene.sources()).to_string(),
    )?;
    let mut out = io::stdout().lock();
    for claim in claims::all(&results) {
        writeln!(out, "{}\n    paper: {}\n    here:  {}", claim.subject, claim.paper, claim.here)?;
    }
    let bytes = figures::bytes_beside_lean(&results.service_model, &lean_on_service_model);
    writeln!(
        out,
        "Sent by one node until 1 mm, from a warm start on the service's model\n    {bytes}"
    )?;
    Ok(writeln!(
        out,
        "* marks an extrapolation. The observations are simulated. Plots: {}",
        report.display()
    )?)
}
