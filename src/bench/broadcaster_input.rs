//! The bytes on a broadcaster's NATS connection in a large network, apart from atmospheres.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Context;
use gratdiff_broadcaster::{AgreementSettings, Panel};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::{StationName, System};
use gratdiff_node_agent::Central;
use gratdiff_rtcm::ephemeris;
use gratdiff_simulator::Scenario;
use gratdiff_wire::card::{self, Card, Service};
use gratdiff_wire::news::{self, EphemerisRecord};
use gratdiff_wire::subject::{Sender, Subjects};
use gratdiff_wire::{EphemerisNews, Message, Solution, report};

use crate::replay::pipeline::Modelled;
use crate::replay::simulated::SimulatedNetwork;

const STATIONS: usize = 1000;
const INTERVAL_S: f64 = 5.0;
/// Until the biases are there, which are most of a whole solution. They then travel twice a minute.
const SETTLING_EPOCHS: usize = 61;
const EPOCHS: usize = 12;

/// A message with the server's line before it.
fn delivered(from: &StationName, topic: &str, bytes: usize) -> f64 {
    let subject = Subjects::new("main").of(&Sender::Station(from.clone()), topic);
    (format!("MSG {subject} 1000 {bytes}\r\n\r\n").len() + bytes) as f64
}

/// Bytes a second of one station's card.
fn card_bytes_s(solution: &Solution) -> anyhow::Result<f64> {
    let card = Card {
        sender: solution.station.clone(),
        service: Service::Agent,
        started_us: 1 << 51,
        host: "a-host-of-usual-name[12345]".into(),
        asking: false,
        settings: vec![String::new(); 8],
        orbits: Some((u32::MAX, "COD0OPSULT_20250060000_02D_05M_ORB.SP3.gz".into())),
        listed: card::Digest::default(),
        listed_since: solution.time,
        in_force: card::Digest::default(),
        dead: Some((solution.time, Vec::new())),
        listings: Vec::new(),
    };
    let bytes = delivered(&card.sender, card::TOPIC, card.to_bytes()?.len());
    Ok(bytes / card::period(STATIONS).as_secs_f64())
}

/// Bytes a second of one station's ephemerides. A short run sees too few, so they are counted at the
/// rates at which the constellations issue them.
fn ephemeris_bytes_s(solution: &Solution, products: &Products) -> anyhow::Result<f64> {
    let residuals = solution.local.iter().flat_map(|local| &local.residuals);
    let in_view: BTreeSet<_> = residuals.map(|residual| residual.sat).collect();
    let (mut news_bytes_s, mut held, mut seen) = (0.0, Vec::new(), BTreeSet::new());
    let bytes = |records| {
        let news = EphemerisNews { sender: solution.station.clone(), asking: false, records };
        anyhow::Ok(delivered(&news.sender, "ephemerides", news.to_bytes()?.len()))
    };
    for one in products.ephemerides.iter().filter(|one| seen.insert(one.sat)) {
        // Galileo has two kinds of message. A station holds those of the last hour, and one before.
        let (an_hour, kept) = match one.sat.system {
            System::Galileo => (12.0, 16),
            System::Glonass => (2.0, 4),
            System::Gps => (0.5, 2),
            _ => (1.0, 3),
        };
        let (reference_time, frame) = (one.reference_time, ephemeris::encode(one)?);
        let record = EphemerisRecord { reference_time, transmitted: Some(reference_time), frame };
        if in_view.contains(&one.sat) {
            news_bytes_s += bytes(vec![record.clone()])? * an_hour / 3600.0;
        }
        held.extend(std::iter::repeat_n(record, kept));
    }
    Ok(news_bytes_s + bytes(held)? / news::ask_interval(STATIONS).as_secs_f64())
}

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
                cards += card_bytes_s(solution)?;
                ephemerides += ephemeris_bytes_s(solution, &products)?;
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
