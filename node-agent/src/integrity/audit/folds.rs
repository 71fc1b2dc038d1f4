//! The fold goes straight into the published clock, so no one station may set it.

use gratdiff_algebra::median::{lower_median, median};
use gratdiff_wire::round::{Summary, Tally};
use gratdiff_wire::term::{Entry, Unknown};

use crate::blocks::clocks::warm_start::WarmStart;
use crate::diffusion::Layout;

/// Honest agents propose the same fold, up to rounding and to the messages that they lost.
pub(super) const SAME_FOLD_M: f64 = 2e-5;
pub(super) const FALSE_FOLD_M: f64 = 0.05;
/// No receiver's code bias moves its estimate of a clock's offset this far from the others'.
const FALSE_OFFSET_M: f64 = 30.0;

fn mean_m(sum_m: f32, weight: f32, least: f32) -> Option<f64> {
    (weight > least).then(|| f64::from(sum_m) / f64::from(weight))
}

fn fold_m(tally: &Tally, least: f32) -> Option<f64> {
    mean_m(tally.fold_m, tally.fold_weight, least)
}

fn offset_m(tally: &Tally, least: f32) -> Option<f64> {
    mean_m(tally.code_offset_m, tally.code_weight, least)
}

/// Replaces each mean fold and code offset that is in dispute by the median of its parts.
///
/// Gives the parts that lie far from the median for a satellite in use, and how far.
pub(super) fn settle<E: Entry>(
    parts: &[&Summary<E>],
    layout: &Layout,
    mixed: &mut Summary<E>,
    warm_start: &WarmStart,
    is_excused: impl Fn(Unknown) -> bool,
) -> Vec<(usize, f64)> {
    let mut disputed = Vec::new();
    let apart = |own: Option<f64>, mean: Option<f64>, limit_m: f64| {
        own.zip(mean).is_some_and(|(own_m, mean_m)| (own_m - mean_m).abs() > limit_m)
    };
    let means_m: Vec<_> =
        mixed.tallies.iter().map(|all| (fold_m(all, 0.0), offset_m(all, 0.0))).collect();
    for (part, places) in parts.iter().zip(layout.parts()) {
        let differs = |&(place, own): &(usize, &Tally)| {
            apart(fold_m(own, 0.0), means_m[place].0, SAME_FOLD_M)
                || apart(offset_m(own, 0.0), means_m[place].1, 0.5 * FALSE_OFFSET_M)
        };
        disputed
            .extend(places.iter().copied().zip(&part.tallies).filter(differs).map(|entry| entry.0));
    }
    disputed.sort_unstable();
    disputed.dedup();

    let mut liars = Vec::new();
    for place in disputed {
        let unknown = mixed.clocks.unknowns[place];
        let tally = |(index, part): (usize, &&Summary<E>)| {
            Some((index, part.tallies[part.clocks.unknowns.binary_search(&unknown).ok()?]))
        };
        let tallies: Vec<(usize, Tally)> = parts.iter().enumerate().filter_map(tally).collect();
        let remembered = unknown.sat().and_then(|sat| warm_start.fold_and_offset_m(sat));
        let in_use = !is_excused(unknown)
            && tallies.iter().filter(|(_, own)| own.settled > 0.5).count() >= 2;
        let all = &mut mixed.tallies[place];
        let folds_m: Vec<_> =
            tallies.iter().filter_map(|(index, own)| Some((*index, fold_m(own, 0.5)?))).collect();
        if let Some(middle_m) = middle_m(&folds_m, remembered.map(|both| both.0)) {
            all.fold_m = all.fold_weight * middle_m as f32;
            let errors_m = folds_m.iter().map(|&(index, own_m)| (index, (own_m - middle_m).abs()));
            liars.extend(errors_m.filter(|error| in_use && error.1 > FALSE_FOLD_M));
        }
        let offsets_m: Vec<_> = tallies
            .iter()
            .filter_map(|(index, own)| Some((*index, offset_m(own, 0.01)?)))
            .collect();
        let middle_m = middle_m(&offsets_m, remembered.map(|both| both.1));
        if let Some(middle_m) =
            middle_m.filter(|_| apart(offset_m(all, 0.0), middle_m, 0.25 * FALSE_OFFSET_M))
        {
            all.code_offset_m = all.code_weight * middle_m as f32;
            let errors_m =
                offsets_m.iter().map(|&(index, own_m)| (index, (own_m - middle_m).abs()));
            liars.extend(errors_m.filter(|error| in_use && error.1 > FALSE_OFFSET_M));
        }
    }
    liars
}

/// The median. Of two in the middle, it is the one nearer to what the agent remembers.
fn middle_m(values_m: &[(usize, f64)], remembered_m: Option<f64>) -> Option<f64> {
    let upper_m = median(values_m.iter().map(|value| value.1))?;
    let lower_m = lower_median(values_m.iter().map(|value| value.1))?;
    let lower = remembered_m.is_some_and(|old_m| (lower_m - old_m).abs() < (upper_m - old_m).abs());
    Some(if lower { lower_m } else { upper_m })
}
