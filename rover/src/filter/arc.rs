//! One satellite's unbroken tracking, and what its ambiguities do from epoch to epoch.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, Signal};

use super::LOOSE_M;
use super::states::{State, States};
use crate::measurement::{Measurement, Phase};

/// The walk that a satellite's ambiguities share, and each one's own, at the zenith.
const SHARED_WALK_M2_S: f64 = 0.0025 * 0.0025 / 3600.0;
const OWN_WALK_M2_S: f64 = 0.0005 * 0.0005 / 3600.0;
/// A step that shows is taken as part of a drift this many times as large, and is held against the
/// satellite for about this long.
const UNREST_MARGIN: f64 = 3.0;
const UNREST_MEMORY_S: f64 = 1800.0;

/// What is remembered of one satellite's unbroken tracking.
#[derive(Clone, Debug)]
pub(crate) struct Arc {
    pub last: Measurement,
    /// When its ambiguities' estimation began.
    pub since: GpsTime,
    pub seen: GpsTime,
    /// When one of them last began anew or was let go.
    pub changed: GpsTime,
    /// The recent steps of its phases that were too small for slips: a bias that has not settled.
    pub unrest_m2: f64,
    /// What has been learned of its phases' variance, over the model's.
    pub phase_factor: f64,
    carriers: BTreeMap<Signal, Carrier>,
}

/// What a phase's ambiguity holds.
#[derive(Clone, Copy, Debug)]
struct Carrier {
    arc: GpsTime,
    /// The bias that was last applied, if one was.
    bias_m: Option<f64>,
    /// The counter of the last bias, however long ago that came.
    continuity: Option<u32>,
}

impl Arc {
    pub fn new(first: &Measurement, time: GpsTime) -> Self {
        Self {
            last: first.clone(),
            since: time,
            seen: time,
            changed: time,
            unrest_m2: 0.0,
            phase_factor: 1.0,
            carriers: BTreeMap::new(),
        }
    }

    /// The indices of the ambiguity of `signal` if that is on a further band, and else of all.
    fn affected(&mut self, states: &States, signal: Option<Signal>) -> (bool, Vec<usize>) {
        let is_paired = |signal| self.last.phases[..2].iter().any(|one| one.signal == signal);
        let further = signal.filter(|&signal| !is_paired(signal));
        let signals = self.carriers.keys().filter(|&&one| further.is_none_or(|only| only == one));
        let indices = signals.filter_map(|&one| states.find(State::Ambiguity(self.last.sat, one)));
        self.changed = states.time;
        (further.is_none(), indices.collect())
    }

    /// Begins all ambiguities anew, or that of one further band.
    pub fn slip(&mut self, states: &mut States, signal: Option<Signal>) {
        let (all, indices) = self.affected(states, signal);
        if all {
            self.since = states.time;
        }
        for index in indices {
            states.estimate.reset(index, states.estimate.state[index], LOOSE_M);
        }
    }

    /// Lets the same ambiguities move by about `size_m`.
    pub fn step(&mut self, states: &mut States, signal: Option<Signal>, size_m: f64) {
        let (all, indices) = self.affected(states, signal);
        self.unrest_m2 += f64::from(all) * (UNREST_MARGIN * size_m).powi(2);
        indices.into_iter().for_each(|index| states.estimate.add_noise(index, size_m * size_m));
    }

    /// Brings each phase's ambiguity to the epoch, and gives their indices.
    pub(super) fn ambiguities(&mut self, states: &mut States, elapsed_s: f64) -> Vec<usize> {
        let now = self.last.clone();
        self.unrest_m2 *= (-2.0 * elapsed_s / UNREST_MEMORY_S).exp();
        let mut indices = Vec::with_capacity(now.phases.len());
        for (place, phase) in now.phases.iter().enumerate() {
            let (state, first_m) =
                (State::Ambiguity(now.sat, phase.signal), phase.value_m - now.codes[0].value_m);
            let walk_m2_s =
                self.phase_factor * OWN_WALK_M2_S / now.sin_elevation.powi(2) + phase.drift_m2_s;
            let index = states.walk(state, first_m, LOOSE_M, walk_m2_s);
            match self.continuation_m(phase) {
                Some(step_m) => states.estimate.state[index] += step_m,
                None => {
                    states.free(state, first_m, LOOSE_M);
                    self.changed = states.time;
                    self.since = if place < 2 { states.time } else { self.since };
                }
            }
            indices.push(index);
        }
        let all =
            self.carriers.keys().filter_map(|&one| states.find(State::Ambiguity(now.sat, one)));
        let together: Vec<_> = all.map(|index| (index, 1.0)).collect();
        let walk_m2_s = SHARED_WALK_M2_S * now.wet_mapping + self.unrest_m2 / UNREST_MEMORY_S;
        states.estimate.add_shared_noise(&together, walk_m2_s * elapsed_s);
        indices
    }

    /// By how much a phase's ambiguity has moved; `None` if that is not known.
    fn continuation_m(&mut self, phase: &Phase) -> Option<f64> {
        let (bias_m, counter) = phase.bias.map(|bias| (bias.bias_m, bias.continuity)).unzip();
        let old = self.carriers.get(&phase.signal).copied();
        let continuity = counter.or(old.and_then(|old| old.continuity));
        self.carriers.insert(phase.signal, Carrier { arc: phase.arc, bias_m, continuity });
        let old = old.filter(|old| old.arc == phase.arc)?;
        if old.continuity.is_some() && old.continuity != continuity {
            return None;
        }
        // A bias that comes or goes moves the ambiguity by a known amount.
        let changed = old.bias_m.is_some() != bias_m.is_some();
        Some(f64::from(changed) * (bias_m.unwrap_or(0.0) - old.bias_m.unwrap_or(0.0)))
    }
}
