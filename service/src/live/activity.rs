//! What the streams and stations have done over time, beside the snapshot of how they are now.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::Solution;

use super::cadence::{Cadence, LONGEST_USUAL_INTERVAL_S};
use super::stream_log::StreamLog;

#[derive(Clone, Debug, Default)]
pub struct Activity {
    pub streams: BTreeMap<StationName, StreamLog>,
    pub stations: BTreeMap<StationName, Observing>,
    /// The epochs that most of the network solved from observations.
    pub solved: Cadence,
    /// The first of those.
    pub first_solved: Option<(GpsTime, Instant)>,
    /// The epochs for which corrections went out.
    pub corrected: Cadence,
    pub was_ready: bool,
}

/// The solutions to which a station brought observations. Its agent also solves without any.
#[derive(Clone, Debug)]
pub struct Observing {
    /// When the latest came or, without any, when the station joined.
    pub absent_since: Instant,
    epochs: Cadence,
    latest: Option<Arc<Solution>>,
}

/// Whether a solution rests on more than half of the agents.
pub fn hears_most(solution: &Solution) -> bool {
    2 * u64::from(solution.agents_heard) > solution.agents_configured.into()
}

impl Activity {
    pub fn stream(&mut self, name: &StationName) -> &mut StreamLog {
        self.streams.entry(name.clone()).or_insert_with(|| StreamLog::new(Instant::now()))
    }

    pub fn station(&mut self, name: &StationName) -> &mut Observing {
        let joining =
            || Observing { absent_since: Instant::now(), epochs: Cadence::default(), latest: None };
        self.stations.entry(name.clone()).or_insert_with(joining)
    }

    pub fn note_solution(&mut self, solution: &Arc<Solution>, at: Instant) {
        if solution.local.is_none() {
            return;
        }
        let (time, station) = (solution.time, self.station(&solution.station));
        station.epochs.note(time, at);
        (station.latest, station.absent_since) = (Some(solution.clone()), at);
        if hears_most(solution) && self.solved.last.is_none_or(|last| time > last.0) {
            self.solved.note(time, at);
            self.first_solved.get_or_insert((time, at));
        }
    }

    /// The solution that tells of a station at the epoch of its agent's `latest`. Between the
    /// epochs of a station that is slower than the network, that is an earlier one.
    pub fn observed<'a>(&'a self, latest: &'a Solution) -> &'a Solution {
        let held = self.stations.get(&latest.station).and_then(|station| {
            let (earlier, interval_s) = (station.latest.as_deref()?, station.epochs.interval_s()?);
            (latest.time.seconds_since(earlier.time) < interval_s).then_some(earlier)
        });
        held.filter(|_| latest.local.is_none()).unwrap_or(latest)
    }

    /// For each station that has had observations, its position's sigma if that is estimated.
    pub fn position_sigmas_m(&self) -> impl Iterator<Item = Option<f64>> + Clone {
        let latest = self.stations.values().filter_map(|station| station.latest.as_deref());
        latest.filter_map(|solution| Some(solution.local.as_ref()?.position_sigma_m))
    }

    /// When a station's observations were last in a solution.
    pub fn observed_at(&self, name: &StationName) -> Option<Instant> {
        Some(self.stations.get(name)?.epochs.last?.1)
    }

    /// The time between the network's epochs, which slow streams make longer than the configured one.
    pub fn interval_s(&self, configured_s: f64) -> f64 {
        let measured = [&self.solved, &self.corrected].into_iter().filter_map(Cadence::interval_s);
        measured.map(|one_s| one_s.min(LONGEST_USUAL_INTERVAL_S)).fold(configured_s, f64::max)
    }
}
