//! The float solution: a Kalman filter on each band's code and phase, uncombined.
//!
//! ```text
//! shared = clock − line of sight · position + wet mapping · zenith + range error
//! code   = shared + dispersion · ionosphere + the receiver's code bias + code error
//! phase  = shared − dispersion · ionosphere + ambiguity
//! prior  = ionosphere + prior error + the source's offset
//! ```
//!
//! Errors that last have [states](State) of their own, so that repeating an observation does not
//! average them away. No fix is ever fed back.

mod arc;
mod noise;
mod rows;
mod screening;
mod states;

use std::collections::BTreeMap;

use gratdiff_algebra::median::median;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, Sat, Vec3};

pub(super) use self::arc::Arc;
use self::noise::Noise;
use self::rows::Shared;
pub(super) use self::screening::Outliers;
pub(super) use self::states::{State, States};
use super::measurement::Measurement;
use super::priors::ZenithPrior;

/// The prior of a state about which the codes alone have told something.
const LOOSE_M: f64 = 50.0;
const ZENITH_PRIOR_M: f64 = 0.12;
const ZENITH_WALK_M2_S: f64 = 0.006 * 0.006 / 3600.0;
/// For how long the error of a network's zenith delay stays much the same.
const ZENITH_MEMORY_S: f64 = 1800.0;
/// What all of a constellation's satellites may step by from one update of a network to the next.
const NETWORK_STEP_M: f64 = 1.0;
/// A satellite's states wait this long for it to be tracked again, which no arc outlasts.
const MAX_UNSEEN_S: f64 = 400.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Filter {
    /// The position counts from here.
    origin_m: Vec3,
    pub states: States,
    arcs: BTreeMap<Sat, Arc>,
    noise: Noise,
    /// What a network says that the zenith delay is above the standard atmosphere's.
    told_zenith_m: f64,
}

impl Filter {
    pub fn new(time: GpsTime) -> Self {
        let mut filter = Self::default();
        filter.states.time = time;
        filter
    }

    pub fn position_m(&self) -> Vec3 {
        self.origin_m + Vec3::from_fn(|axis, _| self.states.value_m(State::Position(axis)))
    }

    /// The indices of the position's states.
    pub fn position_indices(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.states.find(State::Position(axis)).unwrap_or_default())
    }

    pub fn position_sigma_m(&self) -> f64 {
        let variance_m2 = |index: usize| self.states.estimate.covariance[index][index];
        self.position_indices().map(variance_m2).iter().sum::<f64>().sqrt()
    }

    /// What the zenith delay is above the standard atmosphere's.
    pub fn zenith_excess_m(&self) -> f64 {
        self.told_zenith_m + self.states.value_m(State::Zenith)
    }

    /// The arcs that were observed at the latest epoch.
    pub fn tracked(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.values().filter(|arc| arc.seen == self.states.time)
    }

    /// Forgets the satellites that are not corrected: a withheld clock may come back with another offset.
    pub fn keep_only(&mut self, sky: &Sky) {
        self.arcs.retain(|&sat, _| sky.get(sat).is_ok());
        self.states.forget(|state, _| state.sat().is_some_and(|sat| sky.get(sat).is_err()));
        self.states.time = sky.time;
    }

    /// Takes the measurements of the epoch of [`Self::keep_only`], which were modelled at `modelled_at_m`.
    /// `None` if they are beyond all fitting, after which the filter is of no use.
    pub fn update(
        &mut self,
        measurements: &[Measurement],
        modelled_at_m: Vec3,
        moving: bool,
        told: Option<ZenithPrior>,
    ) -> Option<Outliers> {
        let (time, states) = (self.states.time, &mut self.states);
        if moving || states.find(State::Position(0)).is_none() {
            self.origin_m = modelled_at_m;
            (0..3).for_each(|axis| _ = states.free(State::Position(axis), 0.0, LOOSE_M));
        }
        let clock_m = median(measurements.iter().map(|one| one.codes[0].value_m))?;
        let clock = states.free(State::Clock, clock_m, LOOSE_M);
        let zenith = match told {
            Some(told) => states.decay(State::Zenith, told.sigma_m, ZENITH_MEMORY_S),
            None => states.walk(State::Zenith, 0.0, ZENITH_PRIOR_M, ZENITH_WALK_M2_S),
        };
        if let Some(told) = told {
            self.told_zenith_m = told.excess_m;
            self.release_offsets();
        }
        let ([x, y, z], mut rows) = (self.position_indices(), Vec::new());
        for now in measurements {
            let arc = self.arcs.entry(now.sat).or_insert_with(|| Arc::new(now, time));
            if (arc.last.arc, arc.last.issue) != (now.arc, now.issue) {
                arc.slip(&mut self.states, None);
            }
            let away = -now.line_of_sight;
            let terms = vec![
                (x, away.x),
                (y, away.y),
                (z, away.z),
                (clock, 1.0),
                (zenith, now.wet_mapping),
            ];
            let known_m =
                away.dot(&(self.origin_m - modelled_at_m)) + self.told_zenith_m * now.wet_mapping;
            rows.extend(arc.advance(
                now,
                &mut self.states,
                Shared { terms, known_m, clock_m },
                &self.noise,
            ));
        }
        let outliers = self.screen_and_update(rows)?;
        let is_old = |seen| time.seconds_since(seen) > MAX_UNSEEN_S;
        self.arcs.retain(|_, arc| !is_old(arc.seen));
        self.states.forget(|state, seen| state.sat().is_some() && is_old(seen));
        Some(outliers)
    }

    /// Frees what a constellation's satellites share on each signal, which in a network's corrections is arbitrary.
    fn release_offsets(&mut self) {
        let mut sets = BTreeMap::<_, Vec<(usize, f64)>>::new();
        for (state, index) in self.states.all() {
            let set = match state {
                State::CodeBias(group, signal) => Some((group, signal, false)),
                State::Ambiguity(sat, signal) => {
                    self.arcs.get(&sat).map(|arc| (arc.last.group, signal, true))
                }
                _ => None,
            };
            set.into_iter().for_each(|set| sets.entry(set).or_default().push((index, 1.0)));
        }
        for set in sets.values() {
            self.states.estimate.add_shared_noise(set, NETWORK_STEP_M.powi(2));
        }
    }
}
