//! The bytes on each station's NATS connection, in a simulated network with the settings of a live one.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::StationName;
use gratdiff_node_agent::{Action, AgentSettings, AtmosphereEstimator, Roster};
use gratdiff_rtcm::StreamEncoder;
use gratdiff_simulator::Scenario;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_wire::atmosphere::{self, Atmosphere, REACH_M};
use gratdiff_wire::codec::{Kind, Refusal};
use gratdiff_wire::subject::{Sender, Subjects, round_topic};
use gratdiff_wire::{Message, StationModel, report};

use super::background::{card_bytes_s, ephemeris_bytes_s};
use super::epoch::{EPOCHS, INTERVAL_S};
use crate::replay::pipeline::Modelled;
use crate::replay::simulated::SimulatedNetwork;

/// The last two divide into no equal blocks.
const STATIONS: [usize; 4] = [100, 1000, 103, 997];
/// A station says where it is at every sixth epoch.
const SITE_EPOCHS: usize = 6;
/// A client sends `PING` and gets `PONG` once a second.
const PING_BYTES_S: f64 = 6.0;

/// What the bytes are for.
#[derive(Clone, Copy)]
enum Purpose {
    Rounds,
    Solutions,
    Atmosphere,
}

/// Counts the whole network's bytes, with the lines that NATS puts around each message.
struct Meter {
    subjects: Subjects,
    roster: Arc<Roster>,
    /// By [`Purpose`].
    sent: [usize; 3],
    received: [usize; 3],
    sent_by_place: Vec<usize>,
    /// The cards and ephemerides of all stations, which each of them hears.
    background_bytes_s: f64,
    msm_bytes: usize,
    seconds: f64,
}

impl Meter {
    fn new(roster: &Arc<Roster>) -> Self {
        Self {
            subjects: Subjects::new("main"),
            sent_by_place: vec![0; roster.stations().len()],
            roster: roster.clone(),
            sent: [0; 3],
            received: [0; 3],
            background_bytes_s: 0.0,
            msm_bytes: 0,
            seconds: 0.0,
        }
    }

    /// One publication, which so many agents receive.
    fn count(&mut self, what: Purpose, place: usize, topic: &str, bytes: usize, receivers: usize) {
        let subject =
            self.subjects.of(&Sender::Station(self.roster.stations()[place].clone()), topic);
        let sent = format!("PUB {subject} {bytes}\r\n\r\n").len() + bytes;
        self.sent[what as usize] += sent;
        self.sent_by_place[place] += sent;
        self.received[what as usize] +=
            receivers * (format!("MSG {subject} 10 {bytes}\r\n\r\n").len() + bytes);
    }

    fn action(&mut self, place: usize, action: &Action) -> Result<(), Refusal> {
        match action {
            Action::Publish(solution) => {
                let bytes = solution.to_bytes()?.len();
                self.count(Purpose::Solutions, place, Kind::Solution.label(), bytes, 0);
                if self.sent_by_place.len() > report::SMALL_NETWORK {
                    let bytes = report::to_bytes(solution)?.len();
                    self.count(Purpose::Solutions, place, report::TOPIC, bytes, 0);
                }
            }
            Action::Send { to, round } => {
                let bytes = round.to_bytes()?.len();
                let mut count =
                    |topic: String, heard| self.count(Purpose::Rounds, place, &topic, bytes, heard);
                match round.lean().and_then(|lean| lean.block) {
                    Some(block) => count(block.topic(), to.len()),
                    None => to.iter().for_each(|peer| count(round_topic(peer), 1)),
                }
            }
        }
        Ok(())
    }
}

/// Bytes a second, as the mean of all stations.
pub(super) struct Measured(Meter);

impl Measured {
    fn rate(&self, bytes: usize) -> f64 {
        bytes as f64 / (self.0.seconds * self.0.sent_by_place.len() as f64)
    }

    pub fn sent_bytes_s(&self) -> f64 {
        let own_bytes_s = self.0.background_bytes_s / self.0.sent_by_place.len() as f64;
        self.rate(self.0.sent.iter().sum()) + own_bytes_s + PING_BYTES_S
    }

    fn describe(&self) -> String {
        let Meter { sent, received, sent_by_place, seconds, background_bytes_s, .. } = &self.0;
        let [rounds, solutions, atmosphere] = sent.map(|bytes| self.rate(bytes) / 1e3);
        format!(
            "{} stations: a node sends {:.2} kB/s (rounds {rounds:.2}, solutions {solutions:.2}, \
             atmosphere {atmosphere:.2}; the busiest {:.2}) and receives {:.2} kB/s (rounds {:.2}, \
             cards and ephemerides {:.2})",
            sent_by_place.len(),
            self.sent_bytes_s() / 1e3,
            sent_by_place.iter().max().map_or(0.0, |&most| most as f64 / seconds / 1e3),
            (self.rate(received.iter().sum()) + background_bytes_s + PING_BYTES_S) / 1e3,
            self.rate(received[Purpose::Rounds as usize]) / 1e3,
            background_bytes_s / 1e3,
        )
    }
}

/// Lets each station make its atmosphere, and hands that to those who have chosen it.
fn share_atmospheres(
    estimators: &mut [AtmosphereEstimator],
    models: &[Option<StationModel>],
    with_sites: bool,
    meter: &mut Meter,
) -> Result<(), Refusal> {
    let made = estimators.iter_mut().zip(models).map(|(own, model)| own.on_model(model.as_ref()?));
    let made: Vec<Option<Arc<Atmosphere>>> = made.collect();
    for (place, whole) in made.iter().enumerate().filter_map(|(at, one)| Some((at, one.as_ref()?)))
    {
        let (site, mut wanted) = (Arc::new(whole.site()), 0);
        for (estimator, own) in estimators.iter_mut().zip(&made) {
            if estimator.neighbours().contains(&whole.station) {
                estimator.on_neighbour(whole.clone());
                wanted += 1;
            } else if with_sites
                && own
                    .as_ref()
                    .is_some_and(|own| (own.position_m - site.position_m).norm() <= REACH_M)
            {
                estimator.on_neighbour(site.clone());
            }
        }
        meter.count(Purpose::Atmosphere, place, atmosphere::TOPIC, whole.to_bytes()?.len(), wanted);
        if with_sites {
            let bytes = site.to_bytes()?.len();
            meter.count(Purpose::Atmosphere, place, atmosphere::SITE_TOPIC, bytes, made.len());
        }
    }
    Ok(())
}

/// Lets a network settle for `settling` epochs, and measures the next `epochs`.
pub(super) fn measure(
    stations: usize,
    leo_satellites: usize,
    settling: usize,
    epochs: usize,
) -> anyhow::Result<Measured> {
    let scenario =
        Scenario { stations, leo_satellites, interval_s: INTERVAL_S, ..Scenario::default() };
    let mut simulated = SimulatedNetwork::new(scenario)?;
    let (mut ingest, mut settings) = (simulated.ingest(), simulated.agents.clone());
    settings.tuning.settle_s = settings.tuning.settle_s.min((settling - 1) as f64 * INTERVAL_S);
    settings.max_latency = Some(AgentSettings::USUAL_MAX_LATENCY);
    let roster = settings.roster.clone();
    let estimator = |station: &StationName| AtmosphereEstimator::new(station.clone());
    let mut estimators: Vec<_> = roster.stations().iter().map(estimator).collect();
    let mut encoders: Vec<_> = (0..stations).map(|_| StreamEncoder::new(0)).collect();
    let delay = Duration::from_millis(10)..Duration::from_millis(100);
    let mut network = VirtualNetwork::new(settings, Links { delay, loss: 0.0, repeats: 0.0 }, 1);
    let mut meter = Meter::new(&roster);
    for epoch in 0..settling + epochs {
        if epoch == settling {
            meter = Meter::new(&roster);
        }
        let observed = simulated.next_epoch().0;
        for (encoder, station) in encoders.iter_mut().zip(&observed.stations) {
            meter.msm_bytes += station.epoch.as_ref().map_or(0, |epoch| encoder.epoch(epoch).len());
        }
        let Modelled { models, products, .. } = ingest.model(observed);
        let mut outcome =
            share_atmospheres(&mut estimators, &models, epoch % SITE_EPOCHS == 0, &mut meter);
        let mut solutions = Vec::new();
        _ = network.run_epoch_through(models, &mut |place, action| {
            if let Action::Publish(solution) = &action {
                estimators[place].on_solution(solution);
                solutions.push(solution.clone());
            }
            if epoch >= settling && outcome.is_ok() {
                outcome = meter.action(place, &action);
            }
            vec![action]
        });
        outcome?;
        for solution in solutions.iter().filter(|_| epoch == settling) {
            meter.background_bytes_s += card_bytes_s(solution, stations)?
                + ephemeris_bytes_s(solution, &products, stations)?;
        }
        meter.seconds += INTERVAL_S;
    }
    Ok(Measured(meter))
}

/// One line for each size of network. Without `stations`, the usual sizes.
pub fn rows(stations: &[usize]) -> anyhow::Result<String> {
    let mut lines = Vec::new();
    for &stations in if stations.is_empty() { &STATIONS } else { stations } {
        // Ten minutes to settle and ten to measure, in which every product travels.
        let measured = measure(stations, 0, 2 * EPOCHS, 2 * EPOCHS)?;
        if lines.is_empty() {
            let msm_kb_s = measured.rate(measured.0.msm_bytes) / 1e3;
            lines.push(format!(
                "at 5 s epochs; a station's MSM7 is {msm_kb_s:.2} kB/s, and {:.2} kB/s at 1 Hz",
                msm_kb_s * INTERVAL_S
            ));
        }
        lines.push(measured.describe());
    }
    Ok(lines.join("\n  "))
}
