//! What an agent remembers of the network's clocks: the warm start and the datum.

use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, Sat, SatMap};
use gratdiff_wire::model::Track;
use serde::{Deserialize, Serialize};

use crate::blocks::network::Network;
use crate::blocks::observed::Prediction;

/// A clock that the network has not seen for this long is forgotten.
const MEMORY_S: f64 = 3600.0;
/// How far a first guess may be off before it is a surprise.
const GUESS_SIGMA_M: f64 = 10.0;
/// The random walk assumed of a clock until its own is learned: 3 cm in 30 s.
const FIRST_WALK_M2_S: f64 = 3e-5;
/// The walk is averaged over this many epochs.
const WALK_EPOCHS: f64 = 60.0;
/// The fastest that a published clock is drawn towards the code.
const FOLD_RATE_M_S: f64 = 0.001 / 3600.0;
/// A published clock is left alone while it is this near the code, whose noise it would only chase.
const FOLD_SLACK_M: f64 = 0.5;
/// After this long unpublished, or without any settled station, no user holds an ambiguity for a clock.
/// The first is longer than any outage that the stations' arcs survive.
const UNPUBLISHED_S: f64 = 480.0;
const UNSUPPORTED_S: f64 = 60.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct LastClock {
    time: GpsTime,
    value_m: f64,
    walk_m2_s: f64,
    code_offset_m: f64,
    fold_m: f64,
    published: Option<GpsTime>,
    supported: Option<GpsTime>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct WarmStart {
    clocks: SatMap<LastClock>,
    /// When the datum was founded.
    pub founded: Option<GpsTime>,
    /// The last epoch that was taken in.
    pub time: Option<GpsTime>,
}

impl WarmStart {
    /// Forgets what is too old to continue at `time`.
    pub fn expire(&mut self, time: GpsTime) {
        self.clocks.retain(|_, known| time.seconds_since(known.time).abs() <= MEMORY_S);
        if self.clocks.is_empty() {
            self.founded = None;
        }
    }

    /// Predicts the tracks' clocks, and says how far the first guesses lie above them as a whole.
    pub fn predict(&self, time: GpsTime, tracks: &[Track]) -> (Vec<Prediction>, f64) {
        let continued = |track: &Track| {
            let known = self.clocks.get(track.sat)?;
            let elapsed_s = time.seconds_since(known.time).max(0.0);
            let recent = |last: Option<GpsTime>, limit_s: f64| {
                last.is_some_and(|last| known.time.seconds_since(last) <= limit_s)
            };
            let in_use =
                recent(known.published, UNPUBLISHED_S) && recent(known.supported, UNSUPPORTED_S);
            let unfolded_m = known.code_offset_m - known.fold_m;
            let beyond_m = (unfolded_m.abs() - FOLD_SLACK_M).max(0.0);
            let reach_m = if in_use { beyond_m.min(FOLD_RATE_M_S * elapsed_s) } else { f64::MAX };
            // Without a settled station, the last value was no better than the code.
            let held = known.supported == Some(known.time);
            Some(Prediction {
                value_m: known.value_m + track.predicted_drift_m_s * elapsed_s,
                variance_m2: known.walk_m2_s * elapsed_s + if held { 0.0 } else { 1.0 },
                remembered: true,
                code_offset_m: known.code_offset_m,
                fold_m: known.fold_m + unfolded_m.clamp(-reach_m, reach_m),
            })
        };
        let continued: Vec<Option<Prediction>> = tracks.iter().map(continued).collect();
        let offsets = tracks
            .iter()
            .zip(&continued)
            .filter_map(|(track, known)| Some(track.predicted_clock_m - known.as_ref()?.value_m));
        let datum_m = median(offsets).unwrap_or(0.0);
        let guessed = |track: &Track| Prediction {
            value_m: track.predicted_clock_m - datum_m,
            variance_m2: GUESS_SIGMA_M * GUESS_SIGMA_M,
            remembered: false,
            code_offset_m: 0.0,
            fold_m: 0.0,
        };
        (
            tracks
                .iter()
                .zip(continued)
                .map(|(track, known)| known.unwrap_or_else(|| guessed(track)))
                .collect(),
            datum_m,
        )
    }

    /// Learns each clock's walk from how far it stepped from its prediction.
    pub fn learn(&mut self, time: GpsTime, steps_m: &[(Sat, f64)]) {
        let shared_m = median(steps_m.iter().map(|step| step.1)).unwrap_or(0.0);
        for (sat, step_m) in steps_m {
            if let Some(known) = self
                .clocks
                .get_mut(*sat)
                .filter(|known| known.time < time && known.supported == Some(known.time))
            {
                let walk_m2_s = (step_m - shared_m).powi(2) / time.seconds_since(known.time);
                known.walk_m2_s +=
                    (walk_m2_s.min(16.0 * known.walk_m2_s + 1e-7) - known.walk_m2_s) / WALK_EPOCHS;
            }
        }
    }

    /// Takes in an epoch's solution.
    pub fn absorb(&mut self, time: GpsTime, network: &Network) {
        if network.clocks.is_empty() {
            return;
        }
        self.founded = network.founded.or(self.founded).or(Some(time));
        self.time = Some(time);
        for clock in &network.clocks {
            let known = self.clocks.get_or_insert_with(clock.sat, || LastClock {
                time,
                value_m: 0.0,
                walk_m2_s: FIRST_WALK_M2_S,
                code_offset_m: 0.0,
                fold_m: 0.0,
                published: None,
                supported: None,
            });
            (known.time, known.value_m, known.fold_m) = (time, clock.value_m, clock.fold_m());
            known.code_offset_m = clock.code_offset_m().unwrap_or(0.0);
            known.published = clock.withheld.is_none().then_some(time).or(known.published);
            known.supported = (clock.stations() > 0).then_some(time).or(known.supported);
        }
    }

    /// Whether a clock was published when the network last saw it.
    pub fn was_published(&self, sat: Sat) -> bool {
        self.clocks.get(sat).is_some_and(|known| known.published == Some(known.time))
    }

    /// A clock's last fold and code offset.
    pub fn fold_and_offset_m(&self, sat: Sat) -> Option<(f64, f64)> {
        self.clocks.get(sat).map(|known| (known.fold_m, known.code_offset_m))
    }

    /// The last epoch at which any clock was published.
    pub fn last_published(&self) -> Option<GpsTime> {
        self.clocks.iter().filter_map(|(_, known)| known.published).max()
    }
}
