//! From a station's model to its contribution.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::StationModel;
use gratdiff_wire::round::{Summary, Tally};
use gratdiff_wire::term::Term;
use nalgebra::DVector;

use super::{Estimator, Observed, Opened, Seat};
use crate::filter::{Filter, code_row, phase_row};
use crate::screening;

/// The weak prior that holds the datum: on a clock that the network had, and on a first guess.
const REMEMBERED_SIGMA_M: f64 = 5.0;
const GUESSED_SIGMA_M: f64 = 50.0;
/// The datum is drawn to that of the first guesses, GPS time, with this time constant.
const STEERING_S: f64 = 3600.0;
/// The weight of what only counts where no other station says anything.
const LAST_RESORT: f64 = 1e-6;
/// An estimated position has settled at this standard deviation, and no sooner than this.
const SURVEYED_SIGMA_M: f64 = 0.02;
const SURVEY_S: f64 = 1800.0;
/// A phase that is less sure than this, as in an eclipse, supports no published clock.
const TRUSTED_PHASE_M: f64 = 0.15;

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
        let knowledge = &mut self.knowledge;
        if knowledge.stale {
            knowledge.filter.doubt_all();
        }
        let (predictions, datum_m) = knowledge.memory.predict(model.time, &model.tracks);
        let point: Vec<f64> = predictions.iter().map(|prediction| prediction.value_m).collect();
        let Some(mut fit) =
            knowledge.filter.predict(&model, &point, !model.position_known, &self.tuning)
        else {
            if model.tracks.len() >= 2 {
                tracing::warn!(station = %self.station, time = %model.time, "the filter broke down and starts again");
                knowledge.filter = Filter::default();
            }
            return None;
        };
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

        let contributing = self.contributes(&model);
        let observed = Observed { model, predictions, fit, contributing };
        summary.orbit_id = Some(observed.model.orbit_id);
        summary.clocks = self.term(&observed, &surprises, datum_m);
        summary.tallies = self.tallies(&observed, &surprises, &doubted, &summary.clocks);
        Some(observed)
    }

    /// A station without coordinates only listens until its position has settled.
    fn contributes(&mut self, model: &StationModel) -> bool {
        let knowledge = &mut self.knowledge;
        let Some((_, sigma_m)) = knowledge.filter.position_m() else {
            (knowledge.surveying_since, knowledge.surveyed) = (None, false);
            return true;
        };
        let surveying_s =
            model.time.seconds_since(*knowledge.surveying_since.get_or_insert(model.time));
        let settled = sigma_m < SURVEYED_SIGMA_M && surveying_s >= SURVEY_S;
        // Where too few stations have coordinates there is nothing to listen to.
        let needed =
            surveying_s > 3.0 * self.tuning.settle_s && knowledge.memory.last_published().is_none();
        knowledge.surveyed |= settled || needed;
        knowledge.surveyed
    }

    /// The station's cost over its satellites' clocks, the weak prior included.
    fn term(&self, observed: &Observed, surprises: &[Option<f64>], datum_m: f64) -> Term<f64> {
        let Observed { model, predictions, fit, contributing } = observed;
        let elapsed_s =
            self.knowledge.memory.time.map_or(0.0, |last| model.time.seconds_since(last));
        let steering_m = datum_m * (elapsed_s / STEERING_S).clamp(0.0, 0.1);
        let mut gradient = fit.gradient(&DVector::zeros(predictions.len()));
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
        Term::new(unknowns, point, gradient.data.into(), &curvature)
    }

    fn tallies(
        &self,
        observed: &Observed,
        surprises: &[Option<f64>],
        doubted: &[bool],
        term: &Term<f64>,
    ) -> Vec<Tally> {
        let Observed { model, predictions, contributing, .. } = observed;
        let knowledge = &self.knowledge;
        let offsets = knowledge.code_offsets.report(&model.tracks, predictions, &knowledge.filter);
        let curvature = term.curvature();
        let tally = |index: usize| {
            let (track, prediction) = (&model.tracks[index], &predictions[index]);
            let settled = *contributing
                && track.phase_sigma_m < TRUSTED_PHASE_M
                && knowledge.filter.is_settled(track.sat, &self.tuning);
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
                stiffness: curvature.column(index).iter().map(|entry| entry.abs()).sum::<f64>()
                    as f32,
            }
        };
        (0..model.tracks.len()).map(tally).collect()
    }
}
