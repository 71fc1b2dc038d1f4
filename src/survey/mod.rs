//! `gratdiff survey`: station coordinates from observations and precise products, as a SINEX file.

mod report;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::formats::write_survey;
use gratdiff_gnss::frame::{Frame, Plate};
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, StationName, Systems};
use gratdiff_ingest::inputs::{StationFiles, UNRELATED, discover_near};
use gratdiff_ingest::model::ModelSettings;
use gratdiff_survey::{Reference, Survey, Surveyed};
use rayon::prelude::*;

use self::report::Report;
use crate::output::replace;
use crate::replay::pipeline::StationEpoch;
use crate::replay::timeline::{Grid, Timeline};

/// Slips are looked for at this interval, between the epochs of the clocks.
const INTERVAL_S: f64 = 30.0;

const EXAMPLES: &str = "Examples:
  gratdiff survey obs/ final/ igs20.atx --out products/stations.snx
  gratdiff survey obs/ final/ igs20.atx --plate EURA --frame ETRF2000";

/// Find stations' coordinates by static precise point positioning, and write them as SINEX
///
/// A day of observations gives about a centimetre. Orbits and clocks must be final or rapid ones.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files and folders: observations, SP3, ANTEX, and if you have them RINEX clocks, BLQ, ERP and DCB
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The SINEX file to write
    #[arg(long, default_value = "survey.snx", value_name = "FILE")]
    out: PathBuf,
    /// The constellations: G (GPS), R (GLONASS), E (Galileo), C (BeiDou), J (QZSS)
    #[arg(long, default_value_t = Systems::GREC)]
    systems: Systems,
    /// The first epoch (ISO 8601, GPS time)
    #[arg(long, value_name = "TIME")]
    from: Option<GpsTime>,
    /// The last epoch (ISO 8601, GPS time)
    #[arg(long, value_name = "TIME")]
    until: Option<GpsTime>,
    /// The day of RTCM captures that nothing else dates
    #[arg(long, value_name = "DAY")]
    date: Option<GpsTime>,
    /// Leave out a station whose data give it no better than this; a network takes SINEX as exact
    #[arg(long, default_value_t = 0.05, value_name = "METRES")]
    max_sigma: f64,
    /// Give the stations the velocity of this plate, such as EURA, so that the file does not age
    #[arg(long)]
    plate: Option<Plate>,
    /// Also print the coordinates in this frame, such as ETRF2000
    #[arg(long)]
    frame: Option<Frame>,
}

type Outcome = (StationName, Result<Surveyed, String>);

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    ensure!(args.max_sigma > 0.0, "--max-sigma must be above 0");
    if let Some((from, until)) = args.from.zip(args.until) {
        ensure!(from <= until, "--from {from} lies after --until {until}");
    }
    let out = args.out.display();
    ensure!(
        may_replace(&args.out),
        "{out} exists and is no survey; move it, or give another --out"
    );
    let mut inputs = discover_near(&args.paths, args.date.or(args.from))?;
    // An earlier survey in its place is no evidence about the stations.
    let earlier = args.out.canonicalize().ok();
    inputs
        .product_files
        .retain(|(_, path)| earlier.is_none() || path.canonicalize().ok() != earlier);
    let reference = Reference::load(&inputs.product_files);
    let mut problems = [inputs.ignored, reference.problems.clone()].concat();
    problems.retain(|problem| problem.cause != UNRELATED);
    let [first, last] = check(&reference, &inputs.stations, &problems)?;

    let grid = Grid {
        interval_s: INTERVAL_S,
        from: args.from.max(Some(first)),
        until: Some(args.until.map_or(last, |until| until.min(last))),
    };
    let outcomes = survey(args, &inputs.stations, &reference, grid, &mut problems);
    let uncovered_s = uncovered_s(args, &inputs.stations, [first, last]);
    let report = Report {
        outcomes: &outcomes,
        reference: &reference,
        problems: &problems,
        uncovered_s,
        args,
    };
    let surveyed = outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let sites: Vec<_> = surveyed.map(|surveyed| surveyed.site.clone()).collect();
    ensure!(!sites.is_empty(), "no station could be surveyed\n{}", report.to_string().trim_end());
    let mut text = Vec::new();
    write_survey(&mut text, &sites, &report.comments())?;
    replace(&args.out, text)?;
    let (written, all) = (sites.len(), outcomes.len());
    Ok(writeln!(std::io::stdout(), "{report}\nWrote {written} of {all} stations to {out}")?)
}

/// For how long the wanted observations go on before and after the clocks, as far as headers tell.
fn uncovered_s(args: &Args, stations: &[StationFiles], [first, last]: [GpsTime; 2]) -> f64 {
    let begins = stations.iter().filter_map(|station| station.span().0).min();
    let ends = stations.iter().filter_map(|station| station.span().1).max();
    let early_s = begins.max(args.from).map_or(0.0, |begins| first.seconds_since(begins));
    let ends = ends.map(|ends| args.until.map_or(ends, |until| until.min(ends)));
    early_s.max(0.0) + ends.map_or(0.0, |ends| ends.seconds_since(last).max(0.0))
}

/// Only an earlier survey is replaced.
fn may_replace(path: &Path) -> bool {
    let is_survey = |text: String| text.starts_with("%=SNX") && text.contains(" gratdiff ");
    let is_filled = path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    !is_filled || std::fs::read_to_string(path).is_ok_and(is_survey)
}

/// The span of the clocks, unless something is missing that every station needs.
fn check(
    reference: &Reference,
    stations: &[StationFiles],
    problems: &[FileError],
) -> anyhow::Result<[GpsTime; 2]> {
    let lack = match reference.span() {
        _ if stations.is_empty() => "no observations: give RINEX or RTCM files",
        None => {
            "no precise orbits and clocks: give the final or rapid SP3 file of the observations' \
             day, and its RINEX clock file if there is one"
        }
        _ if reference.products.antennas.is_empty() => {
            "no ANTEX file: give the one that the orbits were made with, such as igs20.atx"
        }
        Some(span) => return Ok(span),
    };
    let listed: String = problems.iter().take(10).map(|problem| format!("\n  {problem}")).collect();
    bail!("{lack}{listed}")
}

fn survey(
    args: &Args,
    stations: &[StationFiles],
    reference: &Reference,
    grid: Grid,
    problems: &mut Vec<FileError>,
) -> Vec<Outcome> {
    let settings = ModelSettings { systems: args.systems, ..ModelSettings::default() };
    let begin = |station: &StationFiles| Survey::new(station.name().clone(), &settings, reference);
    let mut surveys: Vec<Survey> = stations.iter().map(begin).collect();
    let mut timeline = Timeline::new(stations, reference.products.clone(), grid);
    for observed in timeline.by_ref() {
        let sky = Sky::at(observed.time, &reference.products, args.systems);
        let take = |(survey, station): (&mut Survey, StationEpoch)| {
            station.skipped.iter().for_each(|epoch| survey.skip(epoch));
            station.epoch.iter().for_each(|epoch| survey.add(epoch, &station.info, &sky));
        };
        surveys.par_iter_mut().zip(observed.stations).with_min_len(8).for_each(take);
    }
    problems.extend(timeline.take_problems());
    let judge = |mut surveyed: Surveyed| {
        let Surveyed { precision_m, epochs, .. } = surveyed;
        if precision_m > args.max_sigma {
            return Err(format!(
                "its {epochs} epochs give it to {precision_m:.3} m only; give more hours, or a \
                 RINEX clock file beside a 15-minute SP3, or raise --max-sigma"
            ));
        }
        let site = &mut surveyed.site;
        site.velocity_m_yr = args.plate.map(|plate| plate.velocity_m_yr(&site.position_m));
        Ok(surveyed)
    };
    let results = surveys.iter().map(|survey| survey.result().and_then(judge));
    stations.iter().map(|station| station.name().clone()).zip(results).collect()
}
