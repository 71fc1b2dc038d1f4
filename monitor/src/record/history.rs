//! The course of a run in a bounded number of time slots, which widen as it goes on.

use std::collections::BTreeMap;

use gratdiff_broadcaster::{Agreed, Batch};
use gratdiff_gnss::{GpsTime, Sat, System};
use gratdiff_wire::solution::{Residual, Withheld};

/// About as many as a chart is wide.
const MAX_SLOTS: u64 = 768;

/// A running mean of the finite values.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    pub fn add(&mut self, value: impl Into<Option<f64>>) {
        if let Some(sum) = value.into().filter(|value| value.is_finite()) {
            self.merge(Self { sum, count: 1 });
        }
    }

    fn merge(&mut self, other: Self) {
        (self.sum, self.count) = (self.sum + other.sum, self.count + other.count);
    }

    pub fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

/// The typical size of residuals: each epoch's median, which outliers do not sway, averaged.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Residuals {
    pub code_m: Mean,
    pub phase_m: Mean,
}

impl Residuals {
    pub fn add<'a>(&mut self, residuals: impl Iterator<Item = &'a Residual>) {
        let (code_m, phase_m) = residuals.map(|one| (one.code_m.abs(), one.phase_m.abs())).unzip();
        let median = |mut sizes: Vec<f32>| {
            let middle = sizes.len().checked_sub(1)? / 2;
            Some(f64::from(*sizes.select_nth_unstable_by(middle, f32::total_cmp).1))
        };
        self.code_m.add(median(code_m));
        self.phase_m.add(median(phase_m));
    }
}

/// The satellites whose clocks are published, sorted.
pub(super) fn published(agreed: &Agreed) -> Vec<Sat> {
    agreed.clocks.iter().filter(|clock| clock.withheld.is_none()).map(|clock| clock.sat).collect()
}

/// What became of a satellite at an epoch at which the network saw it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Published,
    /// Its clock is in the files, but the streams lack it.
    ClockOnly,
    /// Too little of the network sees it.
    Waiting,
    /// It failed a check.
    Refused,
}

impl State {
    pub const ALL: [Self; 4] = [Self::Published, Self::ClockOnly, Self::Waiting, Self::Refused];
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SystemSlot {
    /// Clocks published, summed over the epochs.
    pub clocks: u64,
    pub sigma_m: Mean,
    pub residuals: Residuals,
}

/// Totals over some consecutive epochs.
#[derive(Clone, Debug, Default)]
pub(super) struct Slot {
    pub epochs: u64,
    pub epochs_published: u64,
    pub systems: BTreeMap<System, SystemSlot>,
    /// How many epochs each satellite spent in each [`State`].
    pub satellites: BTreeMap<Sat, [u32; 4]>,
    /// How many epochs each station was used, by its index.
    pub stations: Vec<u32>,
    pub rounds: Mean,
    /// The largest change of a clock in an epoch's last round.
    pub last_step_m: Mean,
    /// The largest difference between an agent's clock and the agreed one.
    pub spread_m: f64,
    pub received: u64,
    pub lost: u64,
}

impl Slot {
    fn add_clocks(&mut self, agreed: &Agreed, batch: &Batch) {
        self.epochs += 1;
        self.epochs_published +=
            u64::from(agreed.clocks.iter().any(|clock| clock.withheld.is_none()));
        for clock in &agreed.clocks {
            let state = match clock.withheld {
                None if batch.withheld.iter().any(|(sat, _)| *sat == clock.sat) => State::ClockOnly,
                None => State::Published,
                Some(Withheld::TooFewStations | Withheld::NotTied) => State::Waiting,
                Some(_) => State::Refused,
            };
            self.satellites.entry(clock.sat).or_default()[state as usize] += 1;
            let system = self.systems.entry(clock.sat.system).or_default();
            if clock.withheld.is_none() {
                system.clocks += 1;
                system.sigma_m.add(clock.sigma_m);
            }
        }
    }

    fn add_solutions(&mut self, agreed: &Agreed) {
        let locals = || agreed.solutions.iter().filter_map(|solution| solution.local.as_ref());
        // A satellite that one station sees alone fits perfectly, so only published ones count.
        let published = published(agreed);
        for (system, slot) in &mut self.systems {
            let all =
                locals().filter(|local| local.contributing).flat_map(|local| &local.residuals);
            let own = all.filter(|one| {
                one.sat.system == *system && published.binary_search(&one.sat).is_ok()
            });
            slot.residuals.add(own);
        }
        let convergence = || agreed.solutions.iter().map(|solution| solution.convergence);
        self.rounds.add(convergence().map(|agent| agent.rounds).max().map(f64::from));
        self.last_step_m.add(convergence().map(|agent| agent.disagreement_m).reduce(f64::max));
        self.received += convergence().map(|agent| u64::from(agent.received)).sum::<u64>();
        self.lost += convergence().map(|agent| u64::from(agent.lost)).sum::<u64>();
        for solution in &agreed.solutions {
            let mut agreed = agreed.clocks.iter().peekable();
            for own in solution.clocks.iter().filter(|own| own.withheld.is_none()) {
                while agreed.next_if(|clock| clock.sat < own.sat).is_some() {}
                if let Some(clock) =
                    agreed.next_if(|clock| clock.sat == own.sat && clock.withheld.is_none())
                {
                    self.spread_m = self.spread_m.max((own.clock_m - clock.clock_m).abs());
                }
            }
        }
    }

    fn count_station(&mut self, index: usize, epochs: u32) {
        self.stations.resize(self.stations.len().max(index + 1), 0);
        self.stations[index] += epochs;
    }

    fn merge(&mut self, other: &Self) {
        self.epochs += other.epochs;
        self.epochs_published += other.epochs_published;
        for (system, theirs) in &other.systems {
            let ours = self.systems.entry(*system).or_default();
            ours.clocks += theirs.clocks;
            ours.sigma_m.merge(theirs.sigma_m);
            ours.residuals.code_m.merge(theirs.residuals.code_m);
            ours.residuals.phase_m.merge(theirs.residuals.phase_m);
        }
        for (sat, theirs) in &other.satellites {
            let ours = self.satellites.entry(*sat).or_default();
            ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| *ours += theirs);
        }
        other
            .stations
            .iter()
            .enumerate()
            .for_each(|(index, &epochs)| self.count_station(index, epochs));
        self.rounds.merge(other.rounds);
        self.last_step_m.merge(other.last_step_m);
        self.spread_m = self.spread_m.max(other.spread_m);
        self.received += other.received;
        self.lost += other.lost;
    }
}

pub(super) struct History {
    /// The first epoch and the last.
    pub span: Option<(GpsTime, GpsTime)>,
    interval_s: f64,
    epochs_per_slot: u64,
    slots: Vec<Slot>,
}

impl History {
    pub fn new(interval_s: f64) -> Self {
        Self { span: None, interval_s: interval_s.max(1e-3), epochs_per_slot: 1, slots: Vec::new() }
    }

    /// Adds an epoch, with the indices of the stations that were used.
    pub fn add(&mut self, agreed: &Agreed, batch: &Batch, used: &[usize]) {
        let (first, last) = self.span.get_or_insert((agreed.time, agreed.time));
        *last = agreed.time.max(*last);
        let number = (agreed.time.seconds_since(*first) / self.interval_s).round() as u64;
        while number / self.epochs_per_slot >= MAX_SLOTS {
            self.slots = self.slots.chunks(2).map(merged).collect();
            self.epochs_per_slot *= 2;
        }
        let index = (number / self.epochs_per_slot) as usize;
        self.slots.resize_with(self.slots.len().max(index + 1), Slot::default);
        let slot = &mut self.slots[index];
        slot.add_clocks(agreed, batch);
        slot.add_solutions(agreed);
        used.iter().for_each(|&index| slot.count_station(index, 1));
    }

    /// Each slot with its start and end. One without epochs is a gap.
    pub fn slots(&self) -> impl Iterator<Item = (GpsTime, GpsTime, &Slot)> {
        let (first, last) = self.span.unwrap_or_default();
        let width_s = self.interval_s * self.epochs_per_slot as f64;
        let edge = move |index: usize| {
            first.plus_seconds(width_s * index as f64).min(last.plus_seconds(self.interval_s))
        };
        self.slots.iter().enumerate().map(move |(index, slot)| (edge(index), edge(index + 1), slot))
    }

    /// The same in at most `most` slots, which smooths a noisy curve.
    pub fn coarsened(&self, most: usize) -> Self {
        let factor = self.slots.len().div_ceil(most).max(1);
        let slots = self.slots.chunks(factor).map(merged).collect();
        Self { slots, epochs_per_slot: self.epochs_per_slot * factor as u64, ..*self }
    }

    pub fn whole(&self) -> Slot {
        merged(&self.slots)
    }
}

fn merged(slots: &[Slot]) -> Slot {
    let mut whole = Slot::default();
    slots.iter().for_each(|slot| whole.merge(slot));
    whole
}
