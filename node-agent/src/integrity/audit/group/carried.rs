//! Holds the blocks that travel among the code tallies against what the network last agreed of them.

use gratdiff_wire::slow::CodeTally;

use super::objections::{GROSS_SIGMAS, Objection, Subject};
use crate::blocks::{Blocks, CARRIER};
use crate::integrity::audit::LIMIT_SIGMAS;

/// Real receivers' codes differ on a satellite by up to this, however sure a station is of its own.
const RECEIVERS_DIFFER_M: f64 = 2.0;
/// A station lowers its own weight in the shift until it lies within one standard deviation.
const SHIFT_SIGMAS: f64 = 2.0;

pub(super) fn objections(tallies: &[CodeTally], blocks: &Blocks) -> Vec<Objection> {
    let carried = &tallies[tallies.partition_point(|tally| tally.sat < CARRIER)..];
    let to_history = |tally: &CodeTally| {
        let (sigmas, size_m) = blocks.clocks.code_history.departure(tally)?;
        (sigmas > LIMIT_SIGMAS).then_some(Objection {
            subject: Subject::Code(tally.sat, tally.signal),
            size_m: Some(size_m).filter(|size_m| size_m.is_finite()),
            is_gross: sigmas > GROSS_SIGMAS && size_m > RECEIVERS_DIFFER_M,
        })
    };
    let sigmas = blocks.shift.departure_sigmas(carried).filter(|&sigmas| sigmas > SHIFT_SIGMAS);
    let to_shift = sigmas.map(|sigmas| Objection::to(Subject::Shift, sigmas > GROSS_SIGMAS));
    carried.iter().filter_map(to_history).chain(to_shift).collect()
}
