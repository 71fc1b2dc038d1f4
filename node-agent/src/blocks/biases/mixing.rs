//! Weighted sums of the tallies of biases.

use gratdiff_algebra::sorted::merge;
use gratdiff_wire::slow::{CodeTally, LaneTally, SlowBlocks};

type Parts<'a> = [(f64, &'a SlowBlocks)];

pub(super) fn lanes(parts: &Parts) -> Vec<LaneTally> {
    let add = |sum: &mut LaneTally, next: &LaneTally| {
        sum.stations += next.stations;
        sum.weight += next.weight;
        sum.phasor = [0, 1].map(|axis| sum.phasor[axis] + next.phasor[axis]);
        sum.seed = sum.seed.into_iter().chain(next.seed).max_by_key(|seed| seed.0);
    };
    let mut sums = Vec::with_capacity(parts.iter().map(|part| part.1.lanes.len()).sum());
    for &(weight, part) in parts {
        let weight = weight as f32;
        let weighted = part.lanes.iter().map(|tally| LaneTally {
            stations: weight * tally.stations,
            weight: weight * tally.weight,
            phasor: tally.phasor.map(|part| weight * part),
            ..*tally
        });
        merge(&mut sums, weighted, |tally| (tally.sat, tally.lane), add);
    }
    sums
}

fn add_codes(sums: &mut Vec<CodeTally>, more: impl Iterator<Item = CodeTally>) {
    let add = |sum: &mut CodeTally, next: &CodeTally| {
        sum.tracking += next.tracking;
        sum.guess_m += next.guess_m;
        sum.weight += next.weight;
        sum.remainder_m += next.remainder_m;
    };
    merge(sums, more, |tally| (tally.sat, tally.signal), add);
}

/// Sorts code tallies, and sums those of one signal.
pub(crate) fn sum_codes(mut tallies: Vec<CodeTally>) -> Vec<CodeTally> {
    tallies.sort_by_key(|tally| (tally.sat, tally.signal));
    let mut sums = Vec::with_capacity(tallies.len());
    add_codes(&mut sums, tallies.into_iter());
    sums
}

pub(super) fn codes(parts: &Parts) -> Vec<CodeTally> {
    let mut sums = Vec::with_capacity(parts.iter().map(|part| part.1.codes.len()).sum());
    for &(weight, part) in parts {
        let weight = weight as f32;
        let weighted = part.codes.iter().map(|tally| CodeTally {
            tracking: weight * tally.tracking,
            guess_m: weight * tally.guess_m,
            weight: weight * tally.weight,
            remainder_m: weight * tally.remainder_m,
            ..*tally
        });
        add_codes(&mut sums, weighted);
    }
    sums
}
