//! Memory over many simulated days, with every product being written.

use anyhow::Context;
use gratdiff_broadcaster::SsrSettings;
use gratdiff_node_agent::Lockstep;
use gratdiff_simulator::Scenario;

use super::process::peak_megabytes;
use crate::replay::outputs::Outputs;
use crate::replay::pipeline::{Service, stream};
use crate::replay::simulated::SimulatedNetwork;

const DAYS: usize = 10;
const STATIONS: usize = 11;

pub fn measure() -> anyhow::Result<String> {
    let scenario = Scenario { stations: STATIONS, ..Scenario::default() };
    let (start, interval_s) = (scenario.start, scenario.interval_s);
    let per_day = (86_400.0 / interval_s) as usize;
    let mut network = SimulatedNetwork::new(scenario)?;
    let ingest = network.ingest();
    let service =
        Service::new(Box::new(Lockstep::new(&network.agents)), SsrSettings::new(interval_s));
    let (scratch, end) = (tempfile::tempdir()?, start.plus_seconds(DAYS as f64 * 86_400.0));
    let mut outputs = Outputs::create(scratch.path(), interval_s, (start, end))?;
    let (mut epochs, mut peaks) = (0, Vec::new());
    let observed = std::iter::repeat_with(|| network.next_epoch().0).take(DAYS * per_day);
    stream(observed, ingest, service, |step| {
        epochs += 1;
        if epochs % per_day == 0 {
            let peak = peak_megabytes(std::process::id()).context("this needs Linux's /proc")?;
            peaks.push(format!("{peak:.0}"));
        }
        outputs.write(step)
    })?;
    Ok(format!("{STATIONS} stations; peak memory after each day: {} MB", peaks.join(", ")))
}
