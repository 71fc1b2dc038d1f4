//! Applies an epoch's verdicts on the station and on the satellites.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::solution::{SatClock, Withheld};
use gratdiff_wire::{Fault, FaultKind, StationModel};

use super::{Estimator, Knowledge};
use crate::blocks::clocks::network::{Clock, Network};
use crate::filter::offset::OffsetEquations;
use crate::filter::phase_row;
use crate::integrity::quarantine::is_convicted;
use crate::integrity::standing::Hearing;

/// A position that is less sure than this makes the phases drift as a move would.
const STEADY_POSITION_M: f64 = 1.0;
/// Among fewer phases than this, a few slips are a large share.
const FEW_PHASES: usize = 6;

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
        let Knowledge { filter, standing, jumps, quarantine, .. } = &mut self.knowledge;
        let (position_m, sigma_m) = filter.position_m().unwrap_or((model.position_m, 0.0));
        if sigma_m < STEADY_POSITION_M {
            jumps.note(
                model,
                position_m,
                &clocks.iter().map(|clock| clock.value_m).collect::<Vec<_>>(),
            );
        }
        let judged = (0..clocks.len()).filter(|&index| !quarantine.holds(clocks[index].sat));
        let rejected = judged.clone().filter(|&index| outliers[phase_row(index)].is_some());
        let rejected_share = rejected.count() as f64 / judged.count().max(FEW_PHASES) as f64;
        let weight = |index: usize| model.tracks[index].phase_sigma_m.powi(-2);
        // Every station that sees a clock proposes a fold, settled or not.
        let seen_by_others =
            (0..clocks.len()).filter(|&index| clocks[index].sums.fold_weight > 1.5);
        let shared =
            seen_by_others.map(weight).sum::<f64>() / (0..clocks.len()).map(weight).sum::<f64>();
        standing.hear(model, &Hearing { equations, shared, rejected_share, worst }, filter);
    }

    pub(super) fn misplacement(&self, model: &StationModel) -> Option<Fault> {
        let size_m = self.knowledge.standing.misplacement_m(model, &self.knowledge.filter)?;
        let station = Some(self.station.clone());
        Some(Fault { kind: FaultKind::StationPosition, station, sat: None, size_m })
    }

    pub(super) fn is_suspect(&self, clock: &Clock) -> bool {
        self.knowledge.quarantine.holds(clock.sat) || is_convicted(clock)
    }

    pub(super) fn judge_satellites(
        &mut self,
        time: GpsTime,
        network: &Network,
        faults: &mut Vec<Fault>,
    ) {
        let Knowledge { filter, witness, quarantine, .. } = &mut self.knowledge;
        for sat in quarantine.judge(time, network) {
            filter.restart(sat);
            witness.forget(sat);
        }
        let held = network.clocks.iter().filter(|clock| quarantine.holds(clock.sat));
        faults.extend(held.map(|clock| Fault {
            kind: FaultKind::SatelliteMisfit,
            station: None,
            sat: Some(clock.sat),
            size_m: None,
        }));
    }

    /// A clock as the broadcasters get it. Call it before the memory takes in the epoch.
    pub(super) fn published(&self, clock: &Clock) -> SatClock {
        let withheld = if self.knowledge.quarantine.holds(clock.sat) {
            Some(Withheld::Misfit)
        } else if clock.jump_m.is_some() && self.knowledge.memory.was_published(clock.sat) {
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
