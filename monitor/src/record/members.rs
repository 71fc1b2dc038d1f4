//! The totals of each station and satellite, and why one was left out.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_broadcaster::Batch;
use gratdiff_gnss::{GpsTime, Sat, StationName, System, Vec3};
use gratdiff_wire::solution::{Residual, SatClock, Withheld};
use gratdiff_wire::{FaultKind, Solution};

use super::history::{Mean, Residuals};
use super::reasons::{Reasons, commonest, refusal};
use super::summary::{Position, SatelliteSummary, StationSummary};

#[derive(Default)]
pub(super) struct StationTotals {
    pub index: usize,
    pub left_out: Option<String>,
    pub reasons: Reasons,
    pub position_m: Option<Vec3>,
    pub position_sigma_m: Option<f64>,
    pub epochs_observed: u64,
    pub epochs_used: u64,
    pub used: Option<(GpsTime, GpsTime)>,
    pub residuals: Residuals,
    pub faults: BTreeMap<FaultKind, u64>,
}

impl StationTotals {
    /// Whether the station was used at this epoch. Its residuals count for the `published`
    /// satellites, which are sorted: the others' say nothing of the station.
    pub fn add(&mut self, solution: &Solution, published: &[Sat]) -> bool {
        self.reasons.add(solution);
        let Some(local) = &solution.local else { return false };
        self.epochs_observed += 1;
        (self.position_m, self.position_sigma_m) = (Some(local.position_m), local.position_sigma_m);
        if local.contributing {
            self.epochs_used += 1;
            self.used.get_or_insert((solution.time, solution.time)).1 = solution.time;
            let counts = |one: &&Residual| published.binary_search(&one.sat).is_ok();
            self.residuals.add(local.residuals.iter().filter(counts));
        }
        local.contributing
    }

    fn why_unused(&self) -> String {
        if self.epochs_observed == 0 {
            return self.reasons.why_unobserved(&self.faults);
        }
        let reason = match refusal(&self.faults) {
            Some(reason) => reason,
            None if self.faults.contains_key(&FaultKind::StationPosition) => {
                FaultKind::StationPosition.meaning()
            }
            None if self.position_sigma_m.is_some() => "its estimated position did not settle",
            None => "its observations never fitted the network's solution",
        };
        reason.to_owned()
    }

    /// `network` holds the constellations of which any station had tracks.
    pub fn summary(self, name: StationName, network: &BTreeSet<System>) -> StationSummary {
        let unused = (self.epochs_used == 0).then(|| self.why_unused());
        let lacking =
            if unused.is_some() { BTreeMap::new() } else { self.reasons.lacking(network) };
        StationSummary {
            index: self.index,
            name,
            left_out: self.left_out.or(unused),
            lacking,
            epochs_observed: self.epochs_observed,
            epochs_used: self.epochs_used,
            first_used: self.used.map(|span| span.0),
            last_used: self.used.map(|span| span.1),
            position: self
                .position_m
                .and_then(|position_m| Position::new(position_m, self.position_sigma_m)),
            code_residual_m: self.residuals.code_m.get(),
            phase_residual_m: self.residuals.phase_m.get(),
            faults: self.faults,
        }
    }
}

#[derive(Default)]
pub(super) struct SatelliteTotals {
    published: u64,
    corrected: u64,
    sigma_m: Mean,
    withheld: BTreeMap<Withheld, u64>,
    pub faults: BTreeMap<FaultKind, u64>,
}

impl SatelliteTotals {
    pub fn add(&mut self, clock: &SatClock, batch: &Batch) {
        let by_broadcaster =
            || batch.withheld.iter().find(|(sat, _)| *sat == clock.sat).map(|entry| entry.1);
        if let Some(reason) = clock.withheld.or_else(by_broadcaster) {
            *self.withheld.entry(reason).or_default() += 1;
        }
        if clock.withheld.is_none() {
            self.published += 1;
            self.sigma_m.add(clock.sigma_m);
        }
        self.corrected += u64::from(batch.corrected.binary_search(&clock.sat).is_ok());
    }

    pub fn summary(self, sat: Sat, epochs: u64) -> SatelliteSummary {
        let withheld = commonest(&self.withheld).map(|reason| reason.describe().1);
        let reason = withheld.or(commonest(&self.faults).map(FaultKind::meaning));
        SatelliteSummary {
            sat,
            left_out: reason.filter(|_| self.published == 0),
            epochs_published: self.published,
            epochs_corrected: self.corrected,
            availability: self.published as f64 / epochs.max(1) as f64,
            mean_sigma_m: self.sigma_m.get(),
            withheld: self.withheld,
            faults: self.faults,
        }
    }
}
