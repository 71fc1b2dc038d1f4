//! `gratdiff demo`: a simulated network through the whole pipeline, scored against its truth.

use std::path::PathBuf;

use gratdiff_broadcaster::SsrSettings;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat};
use gratdiff_monitor::compare::{self, ClockSeries, compare};
use gratdiff_node_agent::Lockstep;
use gratdiff_simulator::{Air, Layout, Scenario};

use crate::replay::Place;
use crate::replay::outputs::Outputs;
use crate::replay::pipeline::{Service, stream_with_fields};
use crate::replay::regional::Members;
use crate::replay::simulated::SimulatedNetwork;

const EXAMPLES: &str = "Examples:
  gratdiff demo
  gratdiff demo --stations 60 --hours 8 --seed 7 --out big
  gratdiff demo --regional
  gratdiff demo --live --stations 20
  gratdiff demo --live --regional";

/// Simulate a network, run the whole pipeline on it, and score the clocks against the truth
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder for the products and the report
    #[arg(long, default_value = "out", value_name = "DIR")]
    out: PathBuf,
    /// A region with stations 70 km apart and a virtual base, in place of the globe
    #[arg(long)]
    regional: bool,
    /// How many stations; 20 with --regional
    #[arg(long, default_value_t = 30, default_value_if("regional", "true", "20"), value_name = "N", value_parser = clap::value_parser!(u16).range(2..=1000))]
    stations: u16,
    /// How many hours to simulate, from 0.25 to 48; 1 with --regional
    #[arg(long, default_value_t = 4.0, default_value_if("regional", "true", "1"), value_parser = hours)]
    hours: f64,
    /// The same seed gives the same results
    #[arg(long, default_value_t = Scenario::default().seed)]
    seed: u64,
    #[command(flatten)]
    live: crate::live::demo::Options,
}

fn hours(text: &str) -> Result<f64, String> {
    let hours = text.trim().parse().ok().filter(|hours| (0.25..=48.0).contains(hours));
    hours.ok_or_else(|| "give 0.25 to 48 hours".to_owned())
}

fn add_clocks(series: &mut ClockSeries, time: GpsTime, clocks_m: impl Iterator<Item = (Sat, f64)>) {
    clocks_m.for_each(|(sat, clock_m)| {
        series.entry(sat).or_default().push((time, clock_m / LIGHT_M_S))
    });
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    if args.live.is_wanted() {
        let run =
            if args.regional { crate::live::demo::run_regional } else { crate::live::demo::run };
        return run(&args.live, args.stations.into(), args.seed);
    }
    let stations = args.stations.into();
    let (layout, air) = match args.regional {
        true => (Layout::region_of(stations), Air::Quiet),
        false => (Layout::Global, Air::Smooth),
    };
    let scenario = Scenario { stations, layout, seed: args.seed, ..Scenario::default() };
    let (start, interval_s, length_s) = (scenario.start, scenario.interval_s, args.hours * 3600.0);
    let mut network = SimulatedNetwork::new(scenario)?.with_air(air);
    let (ingest, agents) = (network.ingest(), Lockstep::new(&network.agents));
    let service = Service::new(Box::new(agents), SsrSettings::new(interval_s));
    let mut outputs =
        Outputs::create(&args.out, interval_s, (start, start.plus_seconds(length_s)))?;
    if args.regional {
        let [first, second] = [0, 1].map(|index| network.stations()[index].position_m);
        let between = Place::new("VIRTUAL", (first + second) / 2.0).map_err(anyhow::Error::msg)?;
        outputs.add_virtual_base(&between)?;
        let stations_m: Vec<_> = network.stations().iter().map(|one| one.position_m).collect();
        outputs.add_compact_ssr(crate::replay::CompactGrid::default().layout(&stations_m)?);
    }
    let members = if args.regional { Members::All } else { Members::Nobody };
    let (mut truth, mut published) = (ClockSeries::new(), ClockSeries::new());
    let observe = |_| {
        let (observed, known) = network.next_epoch();
        add_clocks(
            &mut truth,
            known.time,
            known.satellites.iter().map(|one| (one.sat, one.clock_m)),
        );
        observed
    };
    let epochs = (0..(length_s / interval_s).round() as usize).map(observe);
    stream_with_fields(epochs, ingest, service, members, |step, products, field| {
        let clocks = step.agreed.clocks.iter().filter(|clock| clock.withheld.is_none());
        add_clocks(
            &mut published,
            step.agreed.time,
            clocks.map(|clock| (clock.sat, clock.clock_m)),
        );
        outputs.write_with_field(step, products, field)
    })?;
    outputs.recorder.warning(
        "all data are simulated, and the clocks are scored against the simulation's truth",
    );
    match compare(&published, &truth, compare::Settings::default()) {
        Ok(comparison) => outputs.recorder.compared(comparison),
        Err(cause) => outputs.recorder.warning(format!("the clocks could not be scored: {cause}")),
    }
    outputs.finish("Demo on a simulated network")
}
