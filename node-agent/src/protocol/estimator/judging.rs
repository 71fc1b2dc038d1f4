//! Applies an epoch's tests of the station and of the satellites.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::solution::{SatClock, Withheld};
use gratdiff_wire::{Fault, FaultKind, StationModel};

use super::{AgentState, Estimator};
use crate::blocks::clocks::warm_start::WarmStart;
use crate::blocks::network::{Clock, Network};
use crate::filter::offset::OffsetEquations;
use crate::filter::phase_row;
use crate::integrity::exclusion::fails_tests;
use crate::integrity::station_test::EpochFit;

/// A position that is less sure than this makes the phases drift as a move would.
const STEADY_POSITION_M: f64 = 1.0;
/// Among fewer phases than this, a few slips are a large share.
const FEW_PHASES: usize = 6;
/// How long the ambiguities and zenith delays take to converge after a cold start.
const CONVERGING_S: f64 = 1800.0;

impl Estimator {
    /// Weighs how the station fitted. `worst` is the largest suspicion in the network.
    pub(super) fn judge_station(
        &mut self,
        model: &StationModel,
        clocks: &[&Clock],
        outliers: &[Option<f64>],
        equations: OffsetEquations,
        worst: f32,
    ) {
        let free = self.state.blocks.shift.is_free();
        // Between this station's epochs faster ones carry the clocks. Until those have converged,
        // their errors stay in its misfits, and would pass for an offset.
        let WarmStart { time: last, founded, .. } = self.state.blocks.clocks.warm_start;
        let is_young = founded.is_none_or(|then| model.time.seconds_since(then) < CONVERGING_S);
        let last = last.filter(|_| is_young);
        let step_s = last.map_or(f64::INFINITY, |last| model.time.seconds_since(last));
        let weight = (step_s / self.state.filter.elapsed_s().max(1e-3)).clamp(0.0, 1.0).sqrt();
        let equations =
            OffsetEquations { normal: equations.normal * weight, right: equations.right * weight };
        let AgentState { filter, station_test, move_test, exclusions, .. } = &mut self.state;
        let (position_m, sigma_m) = filter.position_m().unwrap_or((model.position_m, 0.0));
        if sigma_m < STEADY_POSITION_M {
            move_test.note(
                model,
                position_m,
                &clocks.iter().map(|clock| clock.value_m).collect::<Vec<_>>(),
            );
        }
        let judged = (0..clocks.len()).filter(|&index| !exclusions.holds(clocks[index].sat));
        let rejected = judged.clone().filter(|&index| outliers[phase_row(index)].is_some());
        let rejected_share = rejected.count() as f64 / judged.count().max(FEW_PHASES) as f64;
        let weight = |index: usize| model.tracks[index].phase_sigma_m.powi(-2);
        // Every station that sees a clock proposes a fold, settled or not.
        let seen_by_others =
            (0..clocks.len()).filter(|&index| clocks[index].sums.fold_weight > 1.5);
        let shared =
            seen_by_others.map(weight).sum::<f64>() / (0..clocks.len()).map(weight).sum::<f64>();
        station_test.update(
            model,
            &EpochFit { equations, shared, rejected_share, worst, free },
            filter,
        );
    }

    pub(super) fn is_suspect(&self, clock: &Clock) -> bool {
        self.state.exclusions.holds(clock.sat) || fails_tests(clock)
    }

    pub(super) fn judge_satellites(
        &mut self,
        time: GpsTime,
        network: &Network,
        faults: &mut Vec<Fault>,
    ) {
        let AgentState { filter, residual_test, exclusions, .. } = &mut self.state;
        for sat in exclusions.judge(time, network) {
            filter.restart(sat);
            residual_test.forget(sat);
        }
        let held = network.clocks.iter().filter(|clock| exclusions.holds(clock.sat));
        faults.extend(held.map(|clock| Fault {
            kind: FaultKind::SatelliteMisfit,
            station: None,
            sat: Some(clock.sat),
            size_m: None,
        }));
    }

    /// A clock as the broadcasters get it. Call it before the warm start takes in the epoch.
    pub(super) fn published(&self, clock: &Clock) -> SatClock {
        let withheld = if self.state.exclusions.holds(clock.sat) {
            Some(Withheld::Misfit)
        } else if clock.jump_m.is_some()
            && self.state.blocks.clocks.warm_start.was_published(clock.sat)
        {
            None
        } else {
            clock.withheld
        };
        SatClock {
            sat: clock.sat,
            clock_m: clock.value_m + clock.fold_m(),
            sigma_m: clock.sigma_m(),
            stations: clock.stations(),
            withheld,
        }
    }
}
