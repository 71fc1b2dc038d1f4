//! From a station's model to its contribution.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::StationModel;
use gratdiff_wire::round::{Evidence, Summary, Tally};
use gratdiff_wire::term::Term;
use nalgebra::DMatrix;

use super::{Estimator, Knowledge, Observed, Opened, Seat};
use crate::blocks::clocks::memory::Prediction;
use crate::filter::screening;
use crate::filter::{code_row, phase_row};
use crate::integrity::TRUSTED_PHASE_M;
use crate::integrity::quarantine::ASIDE_SIGMA_M;

/// The weak prior that holds the datum: on a clock that the network had, and on a first guess.
const REMEMBERED_SIGMA_M: f64 = 5.0;
const GUESSED_SIGMA_M: f64 = 50.0;
/// The datum is drawn to that of the first guesses, GPS time, with this time constant.
const STEERING_S: f64 = 3600.0;
/// The weight of what only counts where no other station says anything.
const LAST_RESORT: f64 = 1e-6;

impl Estimator {
    /// Begins an epoch. Without a model the station contributes nothing, but still counts as heard.
    pub fn open(&mut self, time: GpsTime, seat: Seat, model: Option<StationModel>) -> Opened {
        self.knowledge.memory.expire(time);
        let mut agents = vec![0; seat.place / 8 + 1];
        agents[seat.place / 8] = 1 << (seat.place % 8);
        let founded = self.knowledge.memory.founded.filter(|_| !self.knowledge.stale);
        let summary = Summary { weight: 1.0, agents, founded, ..Summary::default() };
        let mut opened = Opened { time, seat, observed: None, summary, faults: Vec::new() };
        if let Some(mut model) = model {
            opened.faults = std::mem::take(&mut model.faults);
            self.knowledge.biases.refer_codes(&mut model);
            opened.observed = self.observe(model, &mut opened.summary);
        }
        let counted = opened.observed.as_ref().filter(|observed| observed.contributing);
        opened.summary.slow = self.knowledge.biases.open(time, seat, counted.map(|own| &own.model));
        opened
    }

    fn observe(&mut self, model: StationModel, summary: &mut Summary<f64>) -> Option<Observed> {
        if model.tracks.is_empty() {
            return None;
        }
        let (predictions, datum_m) = self.look_ahead(&model);
        let knowledge = &mut self.knowledge;
        let estimate_position = knowledge.standing.estimates_position(&model);
        let point: Vec<f64> = predictions.iter().map(|prediction| prediction.value_m).collect();
        let Some(mut fit) =
            knowledge.filter.predict(&model, &point, estimate_position, &self.tuning)
        else {
            if model.tracks.len() >= 2 {
                tracing::warn!(station = %self.station, time = %model.time, "the filter broke down and starts again");
                self.reset_filter();
            }
            return None;
        };
        for (index, track) in model.tracks.iter().enumerate() {
            if knowledge.quarantine.holds(track.sat) {
                screening::down_weight(&mut fit, &model.tracks, phase_row(index), ASIDE_SIGMA_M);
            }
        }
        let doubted: Vec<bool> = model
            .tracks
            .iter()
            .map(|track| knowledge.filter.arc(track.sat).is_some_and(|arc| arc.doubted))
            .collect();
        let clock_m2: Vec<f64> =
            predictions.iter().map(|prediction| prediction.variance_m2).collect();
        let surprises = screening::before(
            &mut fit,
            &model.tracks,
            &doubted,
            &clock_m2,
            self.tuning.outlier_sigmas,
        );

        let published = knowledge.memory.last_published();
        let contributing = knowledge.standing.contributes(model.time, &knowledge.filter, published);
        summary.suspicion = knowledge.standing.suspicion();
        let observed = Observed { model, predictions, fit, contributing };
        summary.orbit_id = Some(observed.model.orbit_id);
        let curvature;
        (summary.clocks, curvature) = self.term(&observed, &surprises, datum_m);
        summary.tallies = self.tallies(&observed, &surprises, &doubted, &curvature);
        Some(observed)
    }

    /// Predicts the clocks, and lets the position go if the antenna has moved against them.
    fn look_ahead(&mut self, model: &StationModel) -> (Vec<Prediction>, f64) {
        if self.knowledge.filter.is_elsewhere(model) {
            self.reset_filter();
        }
        let Knowledge { filter, memory, standing, jumps, stale, .. } = &mut self.knowledge;
        let (predictions, datum_m) = memory.predict(model.time, &model.tracks);
        if *stale {
            filter.doubt_all();
        }
        if let Some(moved_m) = jumps.moved_m(model, &predictions) {
            standing.jump(model, moved_m.norm(), filter);
        }
        (predictions, datum_m)
    }

    /// The station's cost over its satellites' clocks, the weak prior included, and its curvature in full.
    fn term(
        &self,
        observed: &Observed,
        surprises: &[Option<f64>],
        datum_m: f64,
    ) -> (Term<f64>, DMatrix<f64>) {
        let Observed { model, predictions, fit, contributing } = observed;
        let elapsed_s =
            self.knowledge.memory.time.map_or(0.0, |last| model.time.seconds_since(last));
        let steering_m = datum_m * (elapsed_s / STEERING_S).clamp(0.0, 0.1);
        let mut gradient = fit.gradient();
        let mut curvature = fit.curvature();
        for (index, prediction) in predictions.iter().enumerate() {
            let surprise_m =
                surprises[phase_row(index)].or(surprises[code_row(index)]).unwrap_or(0.0);
            let sigma_m = if prediction.remembered { REMEMBERED_SIGMA_M } else { GUESSED_SIGMA_M };
            // If the clock did jump, the prior must not hold it back or drag the datum after it.
            let weight = 1.0 / (sigma_m * sigma_m + (100.0 * surprise_m).powi(2));
            gradient[index] += weight * (surprise_m - steering_m);
            curvature[(index, index)] += weight;
        }
        if !contributing {
            gradient *= LAST_RESORT;
            curvature *= LAST_RESORT;
        }
        let unknowns = model.tracks.iter().map(|track| track.sat.into()).collect();
        let point = predictions.iter().map(|prediction| prediction.value_m).collect();
        (Term::new(unknowns, point, gradient.data.into(), &curvature), curvature)
    }

    fn tallies(
        &self,
        observed: &Observed,
        surprises: &[Option<f64>],
        doubted: &[bool],
        curvature: &DMatrix<f64>,
    ) -> Vec<Tally> {
        let Observed { model, predictions, fit, contributing } = observed;
        let knowledge = &self.knowledge;
        let offsets = knowledge.code_offsets.report(&model.tracks, predictions, &knowledge.filter);
        let is_settled = |index: usize| {
            *contributing
                && model.tracks[index].phase_sigma_m < TRUSTED_PHASE_M
                && knowledge.filter.is_settled(model.tracks[index].sat, &self.tuning)
        };
        let held =
            |index: usize| is_settled(index) && predictions[index].remembered && !knowledge.stale;
        let evidence = knowledge.witness.testify(model, fit, &knowledge.quarantine, held);
        let tally = |index: usize| {
            let (track, prediction) = (&model.tracks[index], &predictions[index]);
            let settled = is_settled(index);
            let surprised = doubted[index] || surprises[phase_row(index)].is_some();
            let code_weight =
                offsets[index].0 * if *contributing && !doubted[index] { 1.0 } else { LAST_RESORT };
            let fold_weight =
                f64::from(prediction.remembered) * if knowledge.stale { LAST_RESORT } else { 1.0 };
            Tally {
                settled: f32::from(settled && !surprised),
                surprised: f32::from(settled && surprised),
                orbit_variance_m2: f32::from(settled) * track.orbit_sigma_m.powi(2) as f32,
                code_weight: code_weight as f32,
                code_offset_m: (code_weight * offsets[index].1) as f32,
                fold_weight: fold_weight as f32,
                fold_m: (fold_weight * prediction.fold_m) as f32,
                stiffness: curvature
                    .column(index)
                    .as_slice()
                    .iter()
                    .map(|entry| entry.abs())
                    .sum::<f64>() as f32,
                evidence: if *contributing { evidence[index] } else { Evidence::default() },
            }
        };
        (0..model.tracks.len()).map(tally).collect()
    }
}
