//! The bytes on a broadcaster's NATS connection in a large network, apart from atmospheres.

use std::time::Duration;

use anyhow::Context;
use gratdiff_broadcaster::{AgreementSettings, Panel};
use gratdiff_node_agent::Central;
use gratdiff_simulator::Scenario;
use gratdiff_wire::{Message, report};

use super::background::{card_bytes_s, delivered, ephemeris_bytes_s};
use crate::replay::pipeline::Modelled;
use crate::replay::simulated::SimulatedNetwork;

const STATIONS: usize = 1000;
const INTERVAL_S: f64 = 5.0;
/// Until the biases are there, which are most of a whole solution. They then travel twice a minute.
const SETTLING_EPOCHS: usize = 61;
const EPOCHS: usize = 12;

pub fn measure() -> anyhow::Result<String> {
    let scenario = Scenario { stations: STATIONS, interval_s: INTERVAL_S, ..Scenario::default() };
    let mut network = SimulatedNetwork::new(scenario)?;
    let (roster, settings) = (network.agents.roster.clone(), AgreementSettings::default());
    let mut ingest = network.ingest();
    let mut agents = Central::new(roster.stations(), network.agents.tuning.clone());
    let mut panel = Panel::new(&"main".parse().map_err(anyhow::Error::msg)?);
    let [mut of_all, mut of_panel, mut reports, mut cards, mut ephemerides] = [0.0; 5];
    for epoch in 0..SETTLING_EPOCHS + EPOCHS {
        let Modelled { sky, products, models } = ingest.model(network.next_epoch().0);
        let (solutions, now) = (agents.solve(sky.time, models), Duration::ZERO);
        solutions.iter().for_each(|solution| panel.on_report(solution, &settings, now));
        let wanted = panel.wanted(roster.stations(), &settings, now, now).context("no panel")?;
        for solution in solutions.iter().filter(|_| epoch >= SETTLING_EPOCHS) {
            let (station, share) = (&solution.station, 1.0 / (EPOCHS as f64 * INTERVAL_S));
            let whole = share * delivered(station, "solution", solution.to_bytes()?.len());
            of_all += whole;
            of_panel += if wanted.contains(station) { whole } else { 0.0 };
            reports += share * delivered(station, report::TOPIC, report::to_bytes(solution)?.len());
            if epoch == SETTLING_EPOCHS {
                cards += card_bytes_s(solution, STATIONS)?;
                ephemerides += ephemeris_bytes_s(solution, &products, STATIONS)?;
            }
        }
    }
    let [of_all, of_panel, reports, cards, ephemerides] =
        [of_all, of_panel, reports, cards, ephemerides].map(|bytes_s| bytes_s / 1e3);
    Ok(format!(
        "a broadcaster of 1,000 stations receives {:.1} kB/s beyond atmospheres: {of_panel:.1} of \
         its panel's solutions, {reports:.1} of reports, {ephemerides:.1} of ephemerides and \
         {cards:.1} of cards; all agents' solutions would be {of_all:.0} kB/s",
        of_panel + reports + cards + ephemerides
    ))
}
