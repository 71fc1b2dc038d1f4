//! Mixing of the slow blocks, under the weights of the clocks.

use std::cmp::Reverse;
use std::sync::Arc;

use gratdiff_gnss::Sat;
use gratdiff_wire::ledger::Lane;
use gratdiff_wire::slow::{CodeTally, LaneTally, SlowBlocks};
use gratdiff_wire::term::{Term, Unknown};

use crate::diffusion::mix;
use gratdiff_algebra::sorted::merge;

type Parts<'a> = [(f64, &'a SlowBlocks)];

/// Orders by satellite and then by `number`, in one comparison.
fn key(sat: Sat, number: u16) -> u64 {
    u64::from(Unknown::from(sat).0) << 16 | u64::from(number)
}

fn lane_key(tally: &LaneTally) -> u64 {
    let number = match tally.lane {
        Lane::Wide => 0,
        Lane::Narrow => 1,
        Lane::Band(band) => 2 + u16::from(band),
    };
    key(tally.sat, number)
}

fn code_key(tally: &CodeTally) -> u64 {
    key(tally.sat, u16::from_be_bytes([tally.signal.band, tally.signal.attribute]))
}

fn lanes(parts: &Parts) -> Vec<LaneTally> {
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
        merge(&mut sums, weighted, lane_key, add);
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
    merge(sums, more, code_key, add);
}

/// Sorts code tallies, and sums those of one signal.
pub(super) fn sum_codes(mut tallies: Vec<CodeTally>) -> Vec<CodeTally> {
    tallies.sort_by_key(code_key);
    let mut sums = Vec::with_capacity(tallies.len());
    add_codes(&mut sums, tallies.into_iter());
    sums
}

fn codes(parts: &Parts) -> Vec<CodeTally> {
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

fn term(parts: &Parts, of: fn(&SlowBlocks) -> &Term) -> Term {
    let terms = parts.iter().map(|&(weight, part)| (weight, of(part)));
    mix(&terms.filter(|part| !part.1.unknowns.is_empty()).collect::<Vec<_>>())
}

/// The weighted sum of the blocks that there are.
pub(crate) fn mix_slow<'a>(
    parts: impl Iterator<Item = (f64, Option<&'a SlowBlocks>)>,
) -> Option<Arc<SlowBlocks>> {
    let parts: Vec<_> = parts.filter_map(|(weight, part)| Some((weight, part?))).collect();
    let offers = parts.iter().filter_map(|part| part.1.ledger.as_ref());
    // Of two ledgers of one epoch, the one made from fewer lost messages is the better.
    let best = offers.max_by_key(|(ledger, place)| (ledger.time, ledger.agents, Reverse(*place)));
    let misfit = |index: usize| {
        parts.iter().map(|&(weight, part)| weight as f32 * part.map_misfit[index]).sum()
    };
    Some(Arc::new(SlowBlocks {
        latest: parts.iter().map(|part| part.1.latest).max()?,
        ledger: best.cloned(),
        lanes: lanes(&parts),
        codes: codes(&parts),
        dispersive: term(&parts, |part| &part.dispersive),
        map: term(&parts, |part| &part.map),
        map_misfit: [0, 1].map(misfit),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_order_as_validation_does() {
        let sats = ["G02", "G300", "R01"].map(|name| name.parse().unwrap());
        let lanes = [Lane::Wide, Lane::Narrow, Lane::Band(0), Lane::Band(255)];
        let signals = ["1C", "1W", "2C", "9Z"].map(|name| name.parse().unwrap());
        let all: Vec<_> =
            sats.into_iter().flat_map(|sat| (0..4).map(move |at| (sat, at))).collect();
        let keys = |&(sat, at): &(Sat, usize)| {
            let (lane, signal, weight) = (lanes[at], signals[at], 0.0);
            let lane = LaneTally { sat, lane, stations: 0.0, weight, phasor: [0.0; 2], seed: None };
            let code =
                CodeTally { sat, signal, tracking: 0.0, guess_m: 0.0, weight, remainder_m: 0.0 };
            (lane_key(&lane), code_key(&code))
        };
        assert!(sats.is_sorted() && lanes.is_sorted() && signals.is_sorted());
        assert!(all.iter().map(keys).is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1));
    }
}
