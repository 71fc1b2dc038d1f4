//! How far the code says that the smooth clocks are off.
//!
//! Updating x given z freezes each clock's first code error into its ambiguities. Code minus phase,
//! averaged over an arc, plus the ambiguity, is the arc's mean code residual. It holds that error
//! and the receiver's bias. Each epoch the station takes its bias from the network's last offsets and
//! reports new ones, so the two converge over the epochs.
//!
//! That gives a new clock its first offset. Later the [history](super::code_history) knows better.

use gratdiff_gnss::{GpsTime, SatMap, System};
use gratdiff_wire::model::Track;
use serde::{Deserialize, Serialize};

use super::code_history::{CORRELATION_S, Recalled};
use crate::blocks::observed::Prediction;
use crate::blocks::pair::Pair;
use crate::filter::Filter;
use crate::filter::bands::{bands, is_beidou2, other_bands};

const MEMORY_S: f64 = 4.0 * 3600.0;
/// What no averaging removes, as a share of the code's standard deviation.
const LASTING_SHARE: f64 = 0.1;
/// The history rests on peers' sums. Neither its bias nor its offset moves a report further than this.
const MAX_RECALLED_M: f64 = 5.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ArcMean {
    started: GpsTime,
    updated: GpsTime,
    code_minus_phase_m: f64,
    weight: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CodeOffsets {
    arcs: SatMap<ArcMean>,
}

/// What has been added to a code on other bands to refer it to the clock's. It changes by metres as
/// the network learns, so a mean is kept without it.
fn referral_m(track: &Track, time: GpsTime) -> f64 {
    let pair = other_bands(track, time).and_then(|_| Pair::of(track));
    pair.map_or(0.0, |pair| track.code_m - pair.bands.ionosphere_free(pair.codes_m))
}

impl CodeOffsets {
    /// Takes in the tracks whose code and phase both fitted.
    pub fn absorb(&mut self, time: GpsTime, tracks: &[&Track], filter: &Filter) {
        self.arcs
            .retain(|sat, mean| filter.arc(sat).is_some_and(|arc| arc.started == mean.started));
        let code_minus_phase_m =
            |track: &Track| track.code_m - referral_m(track, time) - track.phase_m;
        // The receiver's code and phase clocks may drift apart.
        let (mut sum, mut weights) = (0.0, 0.0);
        for track in tracks {
            if let Some(mean) = self.arcs.get(track.sat) {
                let weight = 1.0 / (track.code_sigma_m.powi(2) + 1.0 / mean.weight);
                sum += weight * (code_minus_phase_m(track) - mean.code_minus_phase_m);
                weights += weight;
            }
        }
        let clocks_m = if weights > 0.0 { sum / weights } else { 0.0 };
        for track in tracks {
            let Some(arc) = filter.arc(track.sat) else { continue };
            let first = || ArcMean {
                started: arc.started,
                updated: time.plus_seconds(-1.0),
                code_minus_phase_m: 0.0,
                weight: 0.0,
            };
            let mean = self.arcs.get_or_insert_with(track.sat, first);
            let elapsed_s = time.seconds_since(mean.updated).max(1e-3);
            let weight = (elapsed_s / CORRELATION_S).min(1.0) / track.code_sigma_m.powi(2);
            mean.weight = mean.weight * (-elapsed_s / MEMORY_S).exp() + weight;
            mean.code_minus_phase_m += weight / mean.weight
                * (code_minus_phase_m(track) - clocks_m - mean.code_minus_phase_m);
            mean.updated = time;
        }
    }

    /// For each track, a weight and the clock's offset from the code.
    pub(super) fn report(
        &self,
        tracks: &[Track],
        predictions: &[Prediction],
        filter: &Filter,
        recalled: &[Recalled],
    ) -> Vec<(f64, f64)> {
        let residual = |(track, recalled): (&Track, &Recalled)| {
            let mean = self.arcs.get(track.sat).filter(|mean| {
                filter.arc(track.sat).is_some_and(|arc| arc.started == mean.started)
            })?;
            let lasting_m2 = recalled.variance_m2 + (LASTING_SHARE * track.code_sigma_m).powi(2);
            let mean_m = mean.code_minus_phase_m + referral_m(track, mean.updated);
            let weight = 1.0 / (1.0 / mean.weight + lasting_m2);
            let bias_m = recalled.bias_m.clamp(-MAX_RECALLED_M, MAX_RECALLED_M);
            Some((weight, mean_m + filter.ambiguity_m(track.sat)? - bias_m))
        };
        let residuals: Vec<(f64, f64)> =
            tracks.iter().zip(recalled).map(|both| residual(both).unwrap_or((0.0, 0.0))).collect();
        // The receiver has a bias for each constellation, pair of bands and generation of BeiDou.
        let mut groups = Vec::with_capacity(System::ALL.len());
        let mut place_of = |track: &Track| {
            let key = (track.sat.system, bands(track), is_beidou2(track));
            groups.iter().position(|&known| known == key).unwrap_or_else(|| {
                groups.push(key);
                groups.len() - 1
            })
        };
        let places: Vec<usize> = tracks.iter().map(&mut place_of).collect();
        let mut biases = vec![(1e-30, 0.0); groups.len()];
        for ((&place, (weight, residual_m)), prediction) in
            places.iter().zip(&residuals).zip(predictions)
        {
            let (weights, sum) = &mut biases[place];
            *weights += weight;
            *sum += weight * (residual_m + prediction.code_offset_m);
        }
        let offset = |index: usize| {
            let ((weights, sum), (weight, residual_m)) = (biases[places[index]], residuals[index]);
            let own_m = sum / weights - residual_m;
            let further_m = recalled[index].share * (recalled[index].offset_m - own_m);
            (weight, own_m + further_m.clamp(-MAX_RECALLED_M, MAX_RECALLED_M))
        };
        (0..tracks.len()).map(offset).collect()
    }
}
