//! Takes the receiver's bias out of a station's values in one lane.
//!
//! Each satellite whose bias the network knows votes on the receiver's, as a vector at that angle.
//! A satellite's own vote is left out of what is reported of it.

use std::f64::consts::TAU;

use gratdiff_gnss::Sat;
use gratdiff_wire::ledger::{Entry, Lane, Ledger};
use gratdiff_wire::slow::LaneTally;

use super::lanes::fraction;

/// A value that is less sure than this says nothing about a fraction of a cycle.
const USELESS_CYCLES: f64 = 0.3;
/// How far a receiver's bias for BeiDou-2 may lie from that for BeiDou-3. The generations' votes
/// count so much for each other, which keeps one datum for both: that of the average receiver.
const GENERATIONS_CYCLES: f64 = 0.2;

/// One satellite's value in a lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value<'a> {
    pub entry: &'a Entry,
    pub is_beidou2: bool,
    pub cycles: f64,
    pub variance: f64,
}

/// A sum of vectors. Its angle is a bias, and its length a weight.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Votes([f64; 2]);

impl Votes {
    pub fn one(cycles: f64, weight: f64) -> Self {
        let (sin, cos) = (TAU * fraction(cycles)).sin_cos();
        Self([weight * cos, weight * sin])
    }

    pub fn cycles(self) -> f64 {
        self.0[1].atan2(self.0[0]) / TAU
    }

    /// Votes that contradict each other shorten their sum, and so its weight.
    pub fn weight(self) -> f64 {
        (self.0[0] * self.0[0] + self.0[1] * self.0[1]).sqrt()
    }

    fn plus(self, factor: f64, other: Self) -> Self {
        Self([0, 1].map(|axis| self.0[axis] + factor * other.0[axis]))
    }
}

/// A receiver's bias in a lane, as its satellites vote.
#[derive(Clone, Copy, Debug)]
pub(super) struct Receiver {
    /// For BeiDou-2 in the second place, and for all others in the first.
    by_generation: [Votes; 2],
}

impl Receiver {
    pub fn all(&self) -> Votes {
        self.by_generation[0].plus(1.0, self.by_generation[1])
    }

    fn votes(&self, is_beidou2: bool) -> Votes {
        let [own, other] = [is_beidou2, !is_beidou2].map(|at| self.by_generation[usize::from(at)]);
        own.plus(1.0 / (1.0 + other.weight() * GENERATIONS_CYCLES.powi(2)), other)
    }

    /// The bias, within half a cycle of `near_cycles` for the satellites as a whole.
    pub fn cycles(&self, is_beidou2: bool, near_cycles: f64) -> f64 {
        let all_cycles = near_cycles + fraction(self.all().cycles() - near_cycles);
        all_cycles + fraction(self.votes(is_beidou2).cycles() - all_cycles)
    }
}

/// The tallies of one station.
pub(super) struct Report<'a> {
    pub ledger: &'a Ledger,
    pub place: usize,
    pub tallies: Vec<LaneTally>,
}

/// A satellite's bias and its variance, if it is good enough to find the receiver's.
fn known(entry: &Entry, lane: Lane) -> Option<(f64, f64)> {
    let bias = entry.lane(lane).filter(|bias| f64::from(bias.sigma_cycles) < USELESS_CYCLES)?;
    Some((bias.cycles.into(), f64::from(bias.sigma_cycles).powi(2)))
}

impl Report<'_> {
    fn push(&mut self, sat: Sat, lane: Lane, vote: Votes, seed: Option<(u32, f32)>) {
        let (stations, phasor) = (f32::from(seed.is_none()), vote.0.map(|part| part as f32));
        let weight = vote.weight() as f32;
        self.tallies.push(LaneTally { sat, lane, stations, weight, phasor, seed });
    }

    /// Reports values that share the receiver's bias, and gives what they say of that.
    ///
    /// `recalled` turns their votes into what else the station knows of it.
    pub fn lane(
        &mut self,
        lane: Lane,
        values: &[Value],
        recalled: impl FnOnce(Votes) -> Votes,
    ) -> Option<Receiver> {
        let useful = || values.iter().filter(|one| one.variance < USELESS_CYCLES.powi(2));
        let vote = |one: &Value| {
            let (cycles, variance) = known(one.entry, lane)?;
            Some(Votes::one(one.cycles - cycles, 1.0 / (one.variance + variance)))
        };
        let votes: Vec<Option<Votes>> = useful().map(vote).collect();
        if votes.iter().all(Option::is_none) {
            self.seed(lane, &useful().copied().collect::<Vec<_>>());
            return None;
        }
        let mut receiver = Receiver { by_generation: Default::default() };
        for (one, vote) in useful().zip(&votes) {
            let sum = &mut receiver.by_generation[usize::from(one.is_beidou2)];
            *sum = sum.plus(1.0, vote.unwrap_or_default());
        }
        let recalled = recalled(receiver.all());
        for (one, own) in useful().zip(votes) {
            let others = receiver.votes(one.is_beidou2).plus(-1.0, own.unwrap_or_default());
            let others = others.plus(1.0, recalled);
            let variance = one.variance + 1.0 / others.weight();
            if variance < USELESS_CYCLES.powi(2) {
                let vote = Votes::one(one.cycles - others.cycles(), 1.0 / variance);
                self.push(one.entry.sat, lane, vote, None);
            }
        }
        Some(receiver)
    }

    /// Offers the station's own values as the lane's datum, if the network has none.
    fn seed(&mut self, lane: Lane, values: &[Value]) {
        let [first, _, ..] = values else { return };
        let peers =
            self.ledger.entries.iter().filter(|one| one.sat.system == first.entry.sat.system);
        if peers.filter_map(|entry| known(entry, lane)).next().is_none() {
            let rank = (values.len().min(255) as u32) << 24
                | (self.place as u32 & 0xffff) << 8
                | u32::from(first.entry.sat.prn as u8);
            for one in values {
                let seed = (rank, fraction(one.cycles - first.cycles) as f32);
                self.push(one.entry.sat, lane, Votes::default(), Some(seed));
            }
        }
    }
}
