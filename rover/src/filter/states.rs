//! The filter's states, found by name.

use std::collections::BTreeMap;

use gratdiff_algebra::kalman::Estimate;
use gratdiff_gnss::{GpsTime, Sat, Signal};

use crate::measurement::Group;

/// All are in metres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum State {
    Position(usize),
    Clock,
    /// The zenith delay beyond the standard atmosphere's, or beyond the network's.
    Zenith,
    /// The receiver's bias of a code.
    CodeBias(Group, Signal),
    /// What the VTEC model lacks of the vertical delay on L1.
    ModelOffset,
    /// What a network's slant delays of one constellation have in common.
    SlantOffset(Group),
    /// The slant delay on L1.
    Ionosphere(Sat),
    /// The lasting error of that delay's prior.
    PriorError(Sat),
    /// The passing errors that all of a satellite's signals share, such as its clock's.
    RangeError(Sat),
    /// A code's lasting error: that of its bias, and slow multipath.
    CodeError(Sat, Signal),
    /// With the receiver's phase bias, and the corrections' lasting errors.
    Ambiguity(Sat, Signal),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct States {
    pub estimate: Estimate,
    pub time: GpsTime,
    /// Each state's index, and when it was last brought up to date.
    slots: BTreeMap<State, (usize, GpsTime)>,
}

impl State {
    pub fn sat(self) -> Option<Sat> {
        match self {
            Self::Ionosphere(sat) | Self::PriorError(sat) | Self::RangeError(sat) => Some(sat),
            Self::CodeError(sat, _) | Self::Ambiguity(sat, _) => Some(sat),
            _ => None,
        }
    }
}

impl States {
    pub fn find(&self, state: State) -> Option<usize> {
        self.slots.get(&state).map(|slot| slot.0)
    }

    /// A state's value; 0 if there is no such state.
    pub fn value_m(&self, state: State) -> f64 {
        self.find(state).map_or(0.0, |index| self.estimate.state[index])
    }

    /// Every state with its index.
    pub fn all(&self) -> impl Iterator<Item = (State, usize)> {
        self.slots.iter().map(|(state, slot)| (*state, slot.0))
    }

    /// A state's index, after adding it if it is new, and the time since it was last asked for.
    fn visit(&mut self, state: State, value_m: f64, sigma_m: f64) -> (usize, f64) {
        let slot = self.slots.entry(state).or_insert_with(|| {
            self.estimate.push(value_m, sigma_m);
            (self.estimate.state.len() - 1, self.time)
        });
        (slot.0, self.time.seconds_since(std::mem::replace(&mut slot.1, self.time)))
    }

    /// Begins a state anew.
    pub fn free(&mut self, state: State, value_m: f64, sigma_m: f64) -> usize {
        let (index, _) = self.visit(state, value_m, sigma_m);
        self.estimate.reset(index, value_m, sigma_m);
        index
    }

    /// Brings a random walk up to date. It begins at `value_m` ± `sigma_m`.
    pub fn walk(&mut self, state: State, value_m: f64, sigma_m: f64, walk_m2_s: f64) -> usize {
        let (index, elapsed_s) = self.visit(state, value_m, sigma_m);
        self.estimate.add_noise(index, walk_m2_s * elapsed_s);
        index
    }

    /// Brings a Gauss-Markov process about zero up to date.
    pub fn decay(&mut self, state: State, sigma_m: f64, memory_s: f64) -> usize {
        let (index, elapsed_s) = self.visit(state, 0.0, sigma_m);
        let kept = (-elapsed_s / memory_s).exp();
        self.estimate.scale(index, kept);
        self.estimate.add_noise(index, sigma_m * sigma_m * (1.0 - kept * kept));
        index
    }

    /// Drops the states that are over, given when each was last brought up to date.
    pub fn forget(&mut self, is_over: impl Fn(State, GpsTime) -> bool) {
        let over = self.slots.extract_if(.., |state, slot| is_over(*state, slot.1));
        let mut gone: Vec<usize> = over.map(|(_, slot)| slot.0).collect();
        gone.sort_unstable();
        gone.iter().rev().for_each(|&index| self.estimate.remove(index));
        for slot in self.slots.values_mut() {
            slot.0 -= gone.partition_point(|&index| index < slot.0);
        }
    }
}
