//! `gratdiff replay`: archived observations through the same cores that run live.

mod args;
mod census;
mod compact;
mod earlier;
pub mod exchange;
mod header_frame;
pub mod outputs;
mod over_nats;
pub mod pipeline;
pub mod plan;
pub mod regional;
pub mod simulated;
pub mod timeline;
mod virtual_bases;

use gratdiff_broadcaster::SsrSettings;
use gratdiff_gnss::file::FileKind;
use gratdiff_ingest::model::ModelSettings;
use gratdiff_monitor::record::{AntexAge, Recorder};
use gratdiff_node_agent::{AgentSettings, Central, Lockstep, Rule};
use gratdiff_wire::FaultKind;

pub use args::{Args, Command, Solver};
pub use compact::CompactGrid;
pub use header_frame::HeaderFrame;
pub use virtual_bases::{Place, VirtualBases};

use self::exchange::Exchange;
use self::outputs::Outputs;
use self::pipeline::{Ingest, Service, stream_with_fields};
use self::plan::Plan;
use self::regional::Members;
use self::timeline::Timeline;

fn exchange(args: &Args, plan: &Plan) -> anyhow::Result<Box<dyn Exchange>> {
    let stations = plan.roster.stations();
    let mut settings =
        AgentSettings::new(stations[0].clone(), plan.roster.clone(), plan.grid.interval_s);
    settings.rule = if args.solver == Solver::Scalar { Rule::Scalar } else { Rule::Curvature };
    settings.scalar_rounds = args.rounds.map_or(settings.scalar_rounds, |rounds| rounds as usize);
    if let Some(url) = &args.nats {
        anyhow::ensure!(args.solver != Solver::Central, "the central solver sends no messages");
        return Ok(Box::new(over_nats::OverNats::connect(url, &settings)?));
    }
    Ok(match args.solver {
        Solver::Central => Box::new(Central::new(stations, settings.tuning)),
        Solver::Curvature | Solver::Scalar => Box::new(Lockstep::new(&settings)),
    })
}

/// Tells the summary what is known of the inputs before the first epoch.
fn describe(plan: &Plan, recorder: &mut Recorder) {
    for station in &plan.stations {
        recorder.station(station.name(), station.info().approximate_position_m);
    }
    plan.left_out.iter().for_each(|(name, reason)| recorder.left_out(name, reason));
    plan.problems.iter().for_each(|problem| recorder.problem(problem.clone()));
    plan.warnings.iter().for_each(|warning| recorder.warning(warning));
}

/// Runs the command, with the headers' positions as first guesses only.
pub fn run(args: &Args) -> anyhow::Result<()> {
    run_with(args, &HeaderFrame::default(), &VirtualBases::default(), &CompactGrid::default())
}

/// Runs the command.
pub fn run_with(
    args: &Args,
    headers: &HeaderFrame,
    bases: &VirtualBases,
    grid: &CompactGrid,
) -> anyhow::Result<()> {
    let datum = headers.datum()?;
    let settings = ModelSettings { systems: args.systems, datum, ..ModelSettings::default() };
    let mut plan = Plan::new(args)?;
    bases.check(plan.stations.iter().map(|station| station.info()))?;
    let positions_m = plan.stations.iter().filter_map(|one| one.info().approximate_position_m);
    let layout = grid.layout(&positions_m.collect::<Vec<_>>())?;
    plan.check_metadata(&settings);
    plan.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    let interval_s = plan.grid.interval_s;
    let ingest = Ingest::new(&plan.names(), &plan.roster, &settings);
    let streams =
        SsrSettings { igs_phase_biases: !args.no_igs_phase_biases, ..SsrSettings::new(interval_s) };
    let service = Service::new(exchange(args, &plan)?, streams);
    let mut outputs = Outputs::create(&args.out, interval_s, plan.span().unwrap_or_default())?;
    bases.places.iter().try_for_each(|place| outputs.add_virtual_base(place))?;
    outputs.add_compact_ssr(layout);
    describe(&plan, &mut outputs.recorder);
    outputs.recorder.antex_age = AntexAge::of_orbits(&plan.products.antennas, args.systems);
    if !plan.loaded.contains(&FileKind::Antex) {
        outputs.announced.push(FaultKind::UnknownAntenna);
    }
    let mut timeline = Timeline::new(&plan.stations, plan.products.clone(), plan.grid);
    let members = if bases.places.is_empty() { Members::Neighbours } else { Members::All };
    stream_with_fields(timeline.by_ref(), ingest, service, members, |step, products, field| {
        outputs.write_with_field(step, products, field)
    })?;
    timeline.take_problems().into_iter().for_each(|problem| outputs.recorder.problem(problem));
    timeline.explain(args.systems, &mut outputs.recorder);
    outputs.finish("Network replay")
}
