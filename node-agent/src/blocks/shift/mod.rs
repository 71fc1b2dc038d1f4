//! The block of the network's shift: three numbers by which all estimated positions are off together.
//!
//! The satellite clocks absorb a shift of a whole region, so stations that estimate their positions
//! only confirm each other's first error. Where they are the majority, the network is adjusted as a
//! *free network*: every station estimates its position, those with given coordinates too, and this
//! block moves them all until the given coordinates fit on average. Without any given coordinates it
//! moves them to where the first-guess clocks put them ([`coarse`]). `docs/free-network.md` has more.

mod coarse;
mod peers;
mod sums;

use gratdiff_gnss::geodesy::EARTH_RADIUS_M;
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::round::Summary;
use gratdiff_wire::term::Entry;
use serde::{Deserialize, Serialize};

use self::coarse::CoarsePosition;
use self::sums::{Offsets, Sums};
use super::interface::{Block, Mixture, Parts, Station, slow_mut};
use super::network::Network;
use super::timetable::Due;
use crate::filter::Filter;

/// The fastest that the network is moved, and its largest step: far below what looks like a slip.
const SPEED_M_S: f64 = 0.015 / 60.0;
const MAX_STEP_M: f64 = 0.015;
/// It stays put within this share of the shift's standard deviation, and so does not chase noise.
const SLACK: f64 = 0.5;
/// What given coordinates and an estimate differ by even if both are right.
const GIVEN_SIGMA_M: f64 = 0.005;
/// When the last station with given coordinates falls silent, the network stays put for this long.
const ANCHOR_MEMORY_S: f64 = 86_400.0;
/// Given coordinates are doubted from this distance on, and from so many standard deviations.
const SHIFTED_M: f64 = 0.3;
const MISPLACED_M: f64 = 0.1;
const LIMIT_SIGMAS: f64 = 2.5;
/// The share of a standard deviation below which another estimate replaces the filter's.
const FAR_BETTER: f64 = 0.5;
/// Stations that lie this far from their centre, as a root mean square, share too little of their sky
/// to err together. Each then follows its own coordinates or coarse position.
const WIDE_M: f64 = 1.5e6;

/// How far the network is off, as it was last agreed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Estimate {
    time: GpsTime,
    offset_m: Vec3,
    sigma_m: f64,
}

/// What a station's position rests on, when it contributes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Basis {
    /// These coordinates, which nothing has contradicted.
    Given(Vec3),
    Estimated,
}

/// A move of every estimated position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub by_m: Vec3,
    /// The time since the last step.
    pub elapsed_s: f64,
}

/// One station's part in the block.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct NetworkShift {
    coarse: CoarsePosition,
    /// As of the station's last observations, so that a gap does not change the network's kind.
    basis: Option<Basis>,
    from_given: Option<Estimate>,
    from_coarse: Option<Estimate>,
    agreed: Option<GpsTime>,
    /// The network is adjusted as a free one.
    free: bool,
    /// Some station contributes with given coordinates.
    has_known: bool,
    wide: bool,
    /// The station's own term at this epoch.
    #[serde(skip)]
    own: Sums,
    #[serde(skip)]
    step: Option<Step>,
}

/// A station's word, which weighs less the further it lies from the last mean. So one station with
/// wrong coordinates neither moves the others nor makes them all seem shifted.
fn robust(offset_m: Vec3, sigma_m: f64, last: Option<Estimate>) -> Offsets {
    let from_mean_m2 = last.map_or(0.0, |last| (offset_m - last.offset_m).norm_squared());
    Offsets::one(offset_m, sigma_m * sigma_m + from_mean_m2)
}

impl Block for NetworkShift {
    fn is_due(&self, due: &Due) -> bool {
        due.lanes
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        if let Some(observed) = station.observed {
            self.coarse.absorb(&observed.model, station.filter);
        }
        self.own = self.term(station.filter);
        self.own.write(&mut slow_mut(own).codes);
    }

    /// The term is among the code tallies, and is mixed with them.
    fn mix<E: Entry>(_: &Parts<E>, _: &mut Mixture<E>) {}

    fn agree(&mut self, time: GpsTime, network: &Network, _: Option<&mut Ledger>) {
        let sums =
            network.slow.as_ref().and_then(|(slow, factor)| Sums::read(&slow.codes, *factor));
        // An agent of a release without this block would stay behind.
        let Some(sums) = sums.filter(|sums| sums.agents + 0.5 > network.agents.into()) else {
            return;
        };
        self.has_known = sums.known > 0.5;
        self.free = sums.estimated > 0.5 && sums.estimated + 0.5 > sums.known;
        let closeness = sums.up.norm() / (sums.known + sums.estimated).max(1.0);
        self.wide = self.free && (1.0 - closeness * closeness) > (WIDE_M / EARTH_RADIUS_M).powi(2);
        let Sums { from_given, from_coarse, .. } = if self.wide { self.own } else { sums };
        let estimate = |offsets: Offsets| {
            offsets.mean_m().map(|(offset_m, sigma_m)| Estimate { time, offset_m, sigma_m })
        };
        let is_recent = |last: &Estimate| time.seconds_since(last.time).abs() < ANCHOR_MEMORY_S;
        self.from_given = estimate(from_given).or(self.from_given.filter(is_recent));
        self.from_coarse = estimate(from_coarse);
        let elapsed_s =
            self.agreed.replace(time).map_or(0.0, |last| time.seconds_since(last).max(0.0));
        if self.free {
            self.step = Some(Step { by_m: self.step_m(time, elapsed_s), elapsed_s });
        }
    }
}

impl NetworkShift {
    /// Says what the station's position rests on; `None` while it does not contribute.
    pub fn rest_on(&mut self, basis: Option<Basis>) {
        self.basis = basis;
    }

    fn term(&self, filter: &Filter) -> Sums {
        let mut sums = Sums { agents: 1.0, ..Sums::default() };
        let estimate = filter.position_m();
        let position_m = match (self.basis, estimate) {
            (Some(Basis::Given(given_m)), _) => {
                sums.known = 1.0;
                if let Some((position_m, sigma_m)) = estimate {
                    let sigma_m = sigma_m.hypot(GIVEN_SIGMA_M);
                    sums.from_given = robust(position_m - given_m, sigma_m, self.from_given);
                }
                given_m
            }
            (Some(Basis::Estimated), Some((position_m, _))) => {
                sums.estimated = 1.0;
                position_m
            }
            _ => return sums,
        };
        sums.up = position_m.try_normalize(1.0).unwrap_or_default();
        if let Some((coarse_m, sigma_m)) = self.coarse.position_m() {
            let sigma_m = sigma_m.hypot(estimate.map_or(0.0, |estimate| estimate.1));
            sums.from_coarse = robust(position_m - coarse_m, sigma_m, self.from_coarse);
        }
        sums
    }

    /// The shift that counts: against given coordinates if there are or lately were any.
    fn estimate(&self) -> Option<Estimate> {
        self.from_given.or(self.from_coarse.filter(|_| self.wide || !self.has_known))
    }

    fn step_m(&mut self, time: GpsTime, elapsed_s: f64) -> Vec3 {
        let Some(Estimate { offset_m, sigma_m, .. }) =
            self.estimate().filter(|estimate| estimate.time == time)
        else {
            return Vec3::zeros();
        };
        let beyond_m = offset_m.norm() - SLACK * sigma_m;
        let length_m = beyond_m.min(SPEED_M_S * elapsed_s).clamp(0.0, MAX_STEP_M);
        let by_m = offset_m.try_normalize(1e-9).unwrap_or_default() * -length_m;
        for estimate in [&mut self.from_given, &mut self.from_coarse].into_iter().flatten() {
            estimate.offset_m += by_m;
        }
        by_m
    }

    /// The coarse position, if the station contributes with a far worse one.
    pub fn better_start_m(&self, filter: &Filter) -> Option<(Vec3, f64)> {
        let (_, sigma_m) = self.basis.and_then(|_| filter.position_m())?;
        self.coarse.position_m().filter(|coarse| coarse.1 < FAR_BETTER * sigma_m)
    }

    /// The step that this epoch has agreed on, once.
    pub fn take_step(&mut self) -> Option<Step> {
        self.step.take()
    }

    /// Whether stations with given coordinates estimate their positions too.
    pub fn is_free(&self) -> bool {
        self.free
    }

    /// The best estimate of the station's position and its standard deviation, given its filter's.
    pub fn absolute_m(&self, (position_m, sigma_m): (Vec3, f64)) -> (Vec3, f64) {
        let coarse = self.coarse.position_m();
        let shift_sigma_m = match self.estimate() {
            _ if self.has_known && !self.free => 0.0,
            Some(estimate) => estimate.sigma_m.hypot(estimate.offset_m.norm()),
            None if self.has_known => 0.0,
            None => coarse.map_or(0.0, |coarse| coarse.1.hypot((position_m - coarse.0).norm())),
        };
        let sigma_m = sigma_m.hypot(shift_sigma_m);
        coarse.filter(|coarse| coarse.1 < FAR_BETTER * sigma_m).unwrap_or((position_m, sigma_m))
    }

    /// How far the station lies from its given coordinates, if the other such stations contradict them.
    pub fn misplacement_m(&self, filter: &Filter) -> Option<f64> {
        let Some(Basis::Given(given_m)) = self.basis else { return None };
        let ((position_m, sigma_m), all) = filter.position_m().zip(self.from_given)?;
        let off_m = (position_m - given_m - all.offset_m).norm();
        (off_m > MISPLACED_M.max(LIMIT_SIGMAS * sigma_m.hypot(all.sigma_m))).then_some(off_m)
    }

    /// How far the given coordinates lie from where the satellites put them, if all are off together.
    pub fn common_offset_m(&self) -> Option<f64> {
        let Estimate { offset_m, sigma_m, .. } =
            self.from_coarse.filter(|_| self.has_known && !self.wide)?;
        let pending_m =
            self.from_given.filter(|_| self.free).map_or(0.0, |all| all.offset_m.norm());
        let limit_m = SHIFTED_M.max(LIMIT_SIGMAS * sigma_m) + pending_m;
        Some(offset_m.norm()).filter(|&off_m| off_m > limit_m)
    }

    /// Readies a state that was read back; `false` if it cannot be used.
    pub fn revive(&mut self) -> bool {
        self.coarse.revive()
    }
}
