//! The block of the satellite clocks.

mod code_history;
mod code_offset;
pub(crate) mod warm_start;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::ledger::Ledger;
use gratdiff_wire::model::Track;
use gratdiff_wire::round::{Evidence, Summary, Tally};
use gratdiff_wire::term::{Entry, Term};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use self::code_history::CodeHistory;
use self::code_offset::CodeOffsets;
use self::warm_start::WarmStart;
use super::interface::{Block, Mixture, Parts, Station};
use super::network::Network;
use super::observed::Observed;
use super::other_bands::OtherBands;
use super::timetable::Due;
use crate::diffusion::mix_laid_out;
use crate::filter::{code_row, phase_row};

/// The weak prior that holds the datum: on a clock that the network had, and on a first guess.
const REMEMBERED_SIGMA_M: f64 = 5.0;
const GUESSED_SIGMA_M: f64 = 50.0;
/// The datum is drawn to that of the first guesses, GPS time, with this time constant.
const STEERING_S: f64 = 3600.0;
/// The weight of what only counts where no other station says anything.
const LAST_RESORT: f64 = 1e-6;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Clocks {
    pub warm_start: WarmStart,
    pub(super) code_offsets: CodeOffsets,
    /// A block of its own. A checkpoint holds it after all that version 1 did.
    #[serde(skip)]
    pub code_history: CodeHistory,
    #[serde(skip)]
    pub other_bands: OtherBands,
}

impl Block for Clocks {
    fn is_due(&self, _: &Due) -> bool {
        true
    }

    fn contribute(&mut self, station: &Station, own: &mut Summary<f64>) {
        own.founded = self.warm_start.founded.filter(|_| !station.stale);
        let Some(observed) = station.observed else { return };
        own.orbit_id = Some(observed.model.orbit_id);
        let curvature;
        (own.clocks, curvature) = self.term(observed);
        own.tallies = self.tallies(station, observed, &curvature);
    }

    fn mix<E: Entry>(parts: &Parts<E>, Mixture { summary: mixed, layout }: &mut Mixture<E>) {
        let terms: Vec<_> = parts.iter().map(|&(weight, part)| (weight, &part.clocks)).collect();
        mixed.clocks = mix_laid_out(&terms, layout);
        mixed.tallies = vec![Tally::default(); layout.unknowns.len()];
        for (&(weight, part), places) in parts.iter().zip(layout.parts()) {
            mixed.orbit_id = mixed.orbit_id.or(part.orbit_id);
            mixed.founded = mixed.founded.into_iter().chain(part.founded).min();
            for (&place, tally) in places.iter().zip(&part.tallies) {
                mixed.tallies[place].add(weight as f32, tally);
            }
        }
    }

    fn agree(&mut self, time: GpsTime, network: &Network, _: Option<&mut Ledger>) {
        self.warm_start.absorb(time, network);
        self.code_history.follow(time, network);
    }
}

impl Clocks {
    /// The station's cost over its satellites' clocks, the weak prior included, and its curvature in full.
    fn term(&self, observed: &Observed) -> (Term<f64>, DMatrix<f64>) {
        let Observed { model, predictions, datum_m, fit, surprises, contributing, .. } = observed;
        let elapsed_s = self.warm_start.time.map_or(0.0, |last| model.time.seconds_since(last));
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

    /// The tallies, with their evidence left to the residual test.
    fn tallies(
        &self,
        station: &Station,
        observed: &Observed,
        curvature: &DMatrix<f64>,
    ) -> Vec<Tally> {
        let Observed { model, predictions, surprises, doubted, contributing, .. } = observed;
        // An error that all stations share must not average out in the network's sum.
        let recall = |track: &Track| {
            let mut recalled = self.code_history.recall(track, station.ledger, model.time);
            recalled.variance_m2 += station.node.agents as f64 * self.other_bands.shared_m2(track);
            recalled
        };
        let recalled: Vec<_> = model.tracks.iter().map(recall).collect();
        let offsets =
            self.code_offsets.report(&model.tracks, predictions, station.filter, &recalled);
        let tally = |index: usize| {
            let (track, prediction) = (&model.tracks[index], &predictions[index]);
            let settled = observed.settled[index];
            let surprised = doubted[index] || surprises[phase_row(index)].is_some();
            let code_weight =
                offsets[index].0 * if *contributing && !doubted[index] { 1.0 } else { LAST_RESORT };
            let fold_weight =
                f64::from(prediction.remembered) * if station.stale { LAST_RESORT } else { 1.0 };
            let stiffness: f64 =
                curvature.column(index).as_slice().iter().map(|entry| entry.abs()).sum();
            Tally {
                settled: f32::from(settled && !surprised),
                surprised: f32::from(settled && surprised),
                orbit_variance_m2: f32::from(settled) * track.orbit_sigma_m.powi(2) as f32,
                code_weight: code_weight as f32,
                code_offset_m: (code_weight * offsets[index].1) as f32,
                fold_weight: fold_weight as f32,
                fold_m: (fold_weight * prediction.fold_m) as f32,
                stiffness: stiffness as f32,
                evidence: Evidence::default(),
            }
        };
        (0..model.tracks.len()).map(tally).collect()
    }
}
