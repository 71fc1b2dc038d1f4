//! From the network's clocks to the station's new state, and its solution.

use gratdiff_gnss::Sat;
use gratdiff_wire::model::Track;
use gratdiff_wire::solution::{Convergence, LocalState, Residual};
use gratdiff_wire::{Fault, FaultKind, Solution, StationModel};
use nalgebra::{DMatrix, DVector};

use super::{AgentState, Estimator, Opened};
use crate::blocks::network::{Clock, Network};
use crate::blocks::observed::Observed;
use crate::filter::offset::OffsetEquations;
use crate::filter::{code_row, phase_row, screening};
use crate::protocol::quorum::Attendance;

/// How far the network's clocks are off at a station that has no part in them.
const OUTSIDER_SIGMA_M: f64 = 0.02;
/// The smallest step of a clock that is reported as a jump.
const JUMP_M: f64 = 0.5;

/// The clocks' covariance once observations of this curvature are added.
fn informed(covariance: DMatrix<f64>, curvature: DMatrix<f64>) -> Option<DMatrix<f64>> {
    Some((covariance.cholesky()?.inverse() + curvature).cholesky()?.inverse())
}

impl Estimator {
    /// Ends an epoch.
    ///
    /// Without a quorum the station learns nothing from it. A minority would drift to clocks of its
    /// own, and bring a jump back with it when the partition heals.
    pub fn close(
        &mut self,
        opened: Opened,
        network: &Network,
        convergence: Convergence,
    ) -> Solution {
        let Opened { time, node, observed, mut faults, attendance, .. } = opened;
        let heard = network.agents.min(node.agents as u32);
        let attendance = attendance.unwrap_or(Attendance { heard, weighing: node.agents });
        let counts = attendance.suffices(&self.tuning);
        let local = observed.map(|mut observed| {
            let residuals =
                counts.then(|| self.take_in(&mut observed, network, &mut faults)).flatten();
            faults.extend(self.misplacements(&observed.model));
            self.local_state(&observed, residuals.unwrap_or_default())
        });
        if counts {
            self.judge_satellites(time, network, &mut faults);
        }
        let clocks = network.clocks.iter().map(|clock| self.published(clock)).collect();
        let slow = counts.then(|| self.state.blocks.agree(time, network)).flatten();
        self.follow_shift();
        self.state.stale = !counts;
        Solution {
            station: self.station.clone(),
            time,
            orbit_id: network.orbit_id.unwrap_or(0),
            founded: self.state.blocks.clocks.warm_start.founded.unwrap_or(time),
            agents_heard: attendance.heard,
            agents_configured: attendance.weighing as u32,
            clocks,
            slow,
            convergence,
            local,
            faults,
        }
    }

    fn fault(&self, kind: FaultKind, sat: Sat, size_m: f64) -> Fault {
        Fault { kind, station: Some(self.station.clone()), sat: Some(sat), size_m: Some(size_m) }
    }

    /// Judges the observations against the network's clocks, and updates the local state.
    fn take_in(
        &mut self,
        observed: &mut Observed,
        network: &Network,
        faults: &mut Vec<Fault>,
    ) -> Option<Vec<Residual>> {
        let Observed { model, predictions, fit, contributing, .. } = observed;
        let tracks = &model.tracks;
        let mut places = Vec::with_capacity(tracks.len());
        for track in tracks {
            places.push(network.place(track.sat)?);
        }
        let clocks: Vec<&Clock> = places.iter().map(|&place| &network.clocks[place]).collect();
        let step_m = DVector::from_fn(tracks.len(), |index, _| {
            clocks[index].value_m - predictions[index].value_m
        });
        let mut covariance = network.covariance_of(&places);

        let outsider_m2 = if *contributing { 0.0 } else { OUTSIDER_SIGMA_M * OUTSIDER_SIGMA_M };
        // The variance of a clock that jumped comes from the down-weighting, and excuses no misfit.
        let clock_m2: Vec<f64> = clocks
            .iter()
            .map(|clock| {
                outsider_m2
                    + if clock.stations() == 0 || !*contributing { clock.variance_m2 } else { 0.0 }
            })
            .collect();
        fit.move_to(&step_m);
        let outliers = screening::reject(fit, tracks, &clock_m2, self.tuning.outlier_sigmas);
        let residual = |(index, track): (usize, &Track)| Residual {
            sat: track.sat,
            code_m: fit.misfit_m(code_row(index)) as f32,
            phase_m: fit.misfit_m(phase_row(index)) as f32,
        };
        let residuals = tracks.iter().enumerate().map(residual).collect();
        self.watch_clocks(model.time, &clocks, &step_m, faults);

        let misfits_m: Vec<f64> =
            (0..tracks.len()).map(|index| fit.misfit_m(phase_row(index))).collect();
        let mut equations = OffsetEquations::default();
        let lowered = network.lowered.iter().find(|lowered| lowered.0 == self.station);
        if let Some(&(_, share)) = lowered.filter(|_| *contributing) {
            let station = Some(self.station.clone());
            faults.push(Fault { kind: FaultKind::PoorFit, station, sat: None, size_m: None });
            // The clocks follow the station by that share alone, and lack the rest of its weight.
            equations = self.state.filter.trace_offset(fit, &(&covariance * share));
            covariance = informed(covariance, fit.curvature() * (1.0 - share))?
                * self.tuning.kept_uncertainty;
        } else if *contributing {
            equations = self.state.filter.trace_offset(fit, &covariance);
            covariance *= self.tuning.kept_uncertainty;
        } else {
            // The network's clocks lack this station's observations: add them here.
            covariance += DMatrix::from_diagonal_element(tracks.len(), tracks.len(), outsider_m2);
            covariance = informed(covariance, fit.curvature())?;
            fit.move_to(&(&step_m - &covariance * fit.gradient()));
        }
        self.state.filter.update(fit, &covariance);

        let mut sound = Vec::with_capacity(tracks.len());
        for (index, track) in tracks.iter().enumerate() {
            let (code, phase) = (outliers[code_row(index)], outliers[phase_row(index)]);
            faults.extend(code.map(|size_m| self.fault(FaultKind::CodeOutlier, track.sat, size_m)));
            faults
                .extend(phase.map(|size_m| self.fault(FaultKind::PhaseOutlier, track.sat, size_m)));
            self.state.filter.judge(track.sat, phase.is_none());
            sound.extend(code.or(phase).is_none().then_some(track));
        }
        self.state.blocks.absorb(model, &sound, &self.state.filter, *contributing);
        let AgentState { residual_test, filter, exclusions, .. } = &mut self.state;
        residual_test.absorb(model, fit, &misfits_m, filter, exclusions);
        self.judge_gap(model, &misfits_m, faults);
        self.judge_station(model, &clocks, &outliers, equations, network.suspicion);
        Some(residuals)
    }

    /// Ends the ambiguities that have slipped in an outage of the stream.
    fn judge_gap(&mut self, model: &StationModel, misfits_m: &[f64], faults: &mut Vec<Fault>) {
        if !self.state.gap_test.take_due(model.time) {
            return;
        }
        for (track, &misfit_m) in model.tracks.iter().zip(misfits_m) {
            if self.state.gap_test.has_slipped(track, misfit_m, &self.state.filter) {
                self.state.filter.restart(track.sat);
                faults.push(self.fault(FaultKind::CycleSlip, track.sat, misfit_m));
            }
        }
    }

    /// Learns how far the clocks wander, and reports those that jumped.
    fn watch_clocks(
        &mut self,
        time: gratdiff_gnss::GpsTime,
        clocks: &[&Clock],
        step_m: &DVector<f64>,
        faults: &mut Vec<Fault>,
    ) {
        if self.state.stale {
            return;
        }
        let held = clocks.iter().zip(step_m).filter(|(clock, _)| clock.stations() > 0);
        let steps_m: Vec<_> = held.clone().map(|(clock, &step_m)| (clock.sat, step_m)).collect();
        self.state.blocks.clocks.warm_start.learn(time, &steps_m);
        for (clock, &step_m) in held {
            let all_surprised = clock.sums.settled < 0.5 && clock.stations() >= 2;
            if all_surprised && step_m.abs() > JUMP_M && !self.is_suspect(clock) {
                faults.push(Fault {
                    station: None,
                    ..self.fault(FaultKind::SatelliteClockJump, clock.sat, step_m)
                });
            }
        }
    }

    fn local_state(&self, observed: &Observed, residuals: Vec<Residual>) -> LocalState {
        let filter = &self.state.filter;
        let (zenith_m, zenith_sigma_m) = filter.zenith_m();
        let (position_m, position_sigma_m) = self.position_m(&observed.model);
        LocalState {
            position_m,
            position_sigma_m,
            contributing: observed.contributing,
            zenith_delay_m: observed.model.zenith_delay_m + zenith_m,
            zenith_sigma_m,
            residuals,
        }
    }
}
