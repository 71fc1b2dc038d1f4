//! `gratdiff replay`: archived observations through the same cores that run live.

mod args;
pub mod exchange;
pub mod pipeline;
pub mod plan;
pub mod timeline;

use anyhow::ensure;
use gratdiff_broadcaster::{FileSettings, ProductFiles, SsrSettings};
use gratdiff_gnss::GpsTime;
use gratdiff_ingest::model::ModelSettings;
use gratdiff_node_agent::{AgentSettings, Central, Lockstep, Rule};
use indicatif::{ProgressBar, ProgressStyle};

pub use args::{Args, Solver};

use self::exchange::Exchange;
use self::pipeline::{Ingest, Service, stream};
use self::plan::Plan;
use self::timeline::Timeline;

fn exchange(args: &Args, plan: &Plan) -> anyhow::Result<Box<dyn Exchange>> {
    let stations = plan.roster.stations();
    let mut settings =
        AgentSettings::new(stations[0].clone(), plan.roster.clone(), plan.grid.interval_s);
    settings.rule = if args.solver == Solver::Scalar { Rule::Scalar } else { Rule::Curvature };
    settings.scalar_rounds = args.rounds.map_or(settings.scalar_rounds, |rounds| rounds as usize);
    Ok(match args.solver {
        Solver::Central => Box::new(Central::new(stations, settings.tuning)),
        Solver::Curvature | Solver::Scalar => Box::new(Lockstep::new(&settings)),
    })
}

/// A bar on standard error, if that is a terminal, and the function that moves it to an epoch.
pub fn progress(first: GpsTime, last: GpsTime) -> (ProgressBar, impl Fn(GpsTime)) {
    let bar = ProgressBar::new(last.seconds_since(first).max(1.0) as u64);
    if let Ok(style) = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta} left") {
        bar.set_style(style);
    }
    let moved = bar.clone();
    (bar, move |time: GpsTime| {
        moved.set_message(time.to_string());
        moved.set_position(time.seconds_since(first).max(0.0) as u64);
    })
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let plan = Plan::new(args)?;
    plan.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    let interval_s = plan.grid.interval_s;
    let settings = ModelSettings { systems: args.systems, ..ModelSettings::default() };
    let ingest = Ingest::new(&plan.names(), &plan.roster, &settings);
    let streams =
        SsrSettings { igs_phase_biases: args.igs_phase_biases, ..SsrSettings::new(interval_s) };
    let service = Service::new(exchange(args, &plan)?, streams);
    let mut files = ProductFiles::create(&args.out, FileSettings::new(interval_s))?;
    let mut timeline = Timeline::new(&plan.stations, plan.products.clone(), plan.grid);
    let (first, last) = plan.span().unwrap_or_default();
    let (bar, show) = progress(first, last);
    let mut published = false;
    stream(timeline.by_ref(), ingest, service, |step| {
        show(step.agreed.time);
        published |= step.agreed.clocks.iter().any(|clock| clock.withheld.is_none());
        Ok(files.write(&step.agreed, &step.sky, &step.batch)?)
    })?;
    bar.finish_and_clear();
    ensure!(published, "no clock could be published");
    files.finish()?;
    Ok(())
}
