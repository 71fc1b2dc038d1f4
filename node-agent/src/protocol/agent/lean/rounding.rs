//! Rounds a summary to the bits that matter, which are all that the lean form then sends.
//!
//! The agent mixes what it sends, so all members of a block still hold the same bits.

use std::sync::Arc;

use gratdiff_wire::round::{Summary, Tally};
use gratdiff_wire::term::Term;

use crate::diffusion::{round_off_singular, round_off_term, rounded};

/// Counts must add up to a whole number of stations, among thousands.
const COUNT_BITS: u32 = 13;
/// The code offset goes into the clock of a satellite that is not published yet, and real receivers
/// differ on it by metres.
const CODE_WEIGHT_BITS: u32 = 13;
const OFFSET_BITS: u32 = 16;
/// What is only held against a threshold, or goes into a standard deviation.
const ROUGH_BITS: u32 = 6;
/// A step of this many variances may be a jump, whose size is taken from the evidence.
const LARGE_STEP: f32 = 16.0;
/// The map's couplings are a fifth of all that an agent receives unless they are rounded.
const MAP_BITS: u32 = 12;
/// How far a term may pull on one clock, and on all together, and still be rounded.
const NEAR_M: f64 = 0.3;
const NEAR_DATUM_M: f64 = 3.0;
/// The points lie on a grid of 0.12 mm.
const POINTS_PER_M: f64 = 8192.0;

/// Rounds a weight and keeps the means that it carries.
fn round_weight<const N: usize>(weight: &mut f32, bits: u32, weighted: [&mut f32; N]) {
    let before = std::mem::replace(weight, rounded(*weight, bits));
    if *weight != before {
        let change = f64::from(*weight) / f64::from(before);
        weighted.into_iter().for_each(|sum| *sum = (f64::from(*sum) * change) as f32);
    }
}

fn round_tally(tally: &mut Tally) {
    let Tally { settled, surprised, orbit_variance_m2, code_offset_m, evidence, .. } = tally;
    for count in [settled, surprised, &mut evidence.sentenced] {
        *count = rounded(*count, COUNT_BITS);
    }
    round_weight(&mut tally.code_weight, CODE_WEIGHT_BITS, [code_offset_m]);
    *code_offset_m = rounded(*code_offset_m, OFFSET_BITS);
    // The fold comes back at every epoch, so its rounding would add up.
    round_weight(&mut tally.fold_weight, ROUGH_BITS, [&mut tally.fold_m]);
    let (step_m, step_m2) = (&mut evidence.step_m, &mut evidence.step_m2);
    round_weight(&mut evidence.step_weight, ROUGH_BITS, [step_m, step_m2]);
    if tally.surprised == 0.0 && *step_m2 < LARGE_STEP {
        (*step_m, *step_m2) = (rounded(*step_m, ROUGH_BITS), rounded(*step_m2, ROUGH_BITS));
    }
    for rough in [orbit_variance_m2, &mut evidence.misfit, &mut evidence.drift] {
        *rough = rounded(*rough, ROUGH_BITS);
    }
    // Only the scalar rule needs it.
    tally.stiffness = 0.0;
}

/// Whether errors of the curvature count little. A peer could write its term about any point.
fn is_near_its_minimum(term: &Term) -> bool {
    let stiffest = term.diagonal().into_iter().fold(0.0, f64::max);
    let [pull, prior] = [&term.gradient, &term.row_sums].map(|all| all.iter().sum::<f64>().abs());
    pull <= NEAR_DATUM_M * prior && term.gradient.iter().all(|one| one.abs() <= NEAR_M * stiffest)
}

/// Rounds a summary once most of its ambiguities have settled. Until then the clocks lie far from
/// their predictions, and errors of the curvature would count in proportion.
pub(crate) fn round_off(summary: &mut Summary, agents: usize) {
    let sum = |of: fn(&Tally) -> f32| summary.tallies.iter().map(of).sum::<f32>();
    if sum(|tally| tally.settled) <= 0.5 * sum(|tally| tally.fold_weight) {
        return;
    }
    if is_near_its_minimum(&summary.clocks) {
        round_off_term(&mut summary.clocks, agents);
    }
    summary.tallies.iter_mut().for_each(round_tally);
    let Some(slow) = summary.slow.as_mut().map(Arc::make_mut) else { return };
    // A term about no earlier map is far from its minimum.
    if !slow.map.point.contains(&0.0) {
        round_off_singular(&mut slow.map, MAP_BITS);
    }
    for tally in &mut slow.lanes {
        let [cos, sin] = &mut tally.phasor;
        round_weight(&mut tally.weight, ROUGH_BITS, [cos, sin]);
        // Towards zero, since neither may exceed the weight.
        tally.phasor = tally.phasor.map(|part| rounded(part * 0.9995, 11));
        tally.stations = rounded(tally.stations, ROUGH_BITS);
    }
}

/// The same for a station's own term, whose points are those of all later mixtures.
pub(crate) fn round_off_own(own: &Summary<f64>, agents: usize) -> Summary {
    let mut summary: Summary = own.cast();
    let term = &mut summary.clocks;
    term.point.iter_mut().for_each(|m| *m = (*m * POINTS_PER_M) as i64 as f64 / POINTS_PER_M);
    let moved_m: Vec<f64> = term.point.iter().zip(&own.clocks.point).map(|(a, b)| a - b).collect();
    term.gradient = own.clocks.gradient_at(&moved_m);
    round_off(&mut summary, agents);
    summary
}
