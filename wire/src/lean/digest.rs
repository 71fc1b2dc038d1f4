//! The digest of a summary. It is taken of the values, so a witness need not pack them.

use ring::digest::{Context, SHA256};

use super::packing::TALLY;
use super::{Digest, Lean};
use crate::round::Summary;
use crate::slow::SlowBlocks;
use crate::term::Term;

/// Appends a list and its length, several times faster than postcard.
fn put<T: Copy, const N: usize>(bytes: &mut Vec<u8>, values: &[T], each: impl Fn(T) -> [u8; N]) {
    bytes.extend((values.len() as u32).to_le_bytes());
    let start = bytes.len();
    bytes.resize(start + N * values.len(), 0);
    let slots = bytes[start..].as_chunks_mut().0.iter_mut();
    slots.zip(values).for_each(|(slot, &value)| *slot = each(value));
}

fn put_term(bytes: &mut Vec<u8>, Term { unknowns, point, gradient, row_sums, couplings }: &Term) {
    put(bytes, unknowns, |unknown| unknown.0.to_le_bytes());
    for values in [point, gradient, row_sums] {
        put(bytes, values, f64::to_le_bytes);
    }
    put(bytes, couplings, f32::to_le_bytes);
}

/// Covers every field of the summary, and which of its agents are plain.
pub(crate) fn digest(summary: &Summary, lean: &Lean) -> Digest {
    let Summary { weight, agents, orbit_id, founded, clocks, tallies, slow, suspicion } = summary;
    let mut bytes = Vec::with_capacity(4 * clocks.couplings.len() + 128 * tallies.len() + 512);
    put_term(&mut bytes, clocks);
    put(&mut bytes, tallies, |mut tally| {
        let mut row = [0; 4 * TALLY.len()];
        let slots = row.as_chunks_mut().0.iter_mut().zip(TALLY);
        slots.for_each(|(slot, field)| *slot = field(&mut tally).to_le_bytes());
        row
    });
    let slow = slow.as_deref().map(|slow| {
        let SlowBlocks { latest, ledger, lanes, codes, dispersive, map, map_misfit } = slow;
        put_term(&mut bytes, dispersive);
        put_term(&mut bytes, map);
        (latest, ledger, lanes, codes, map_misfit)
    });
    let rest = (weight, agents, orbit_id, founded, suspicion, slow, &lean.plain_agents);
    let mut hash = Context::new(&SHA256);
    hash.update(&postcard::to_vec(&rest).expect("plain data always serialises into a vector"));
    hash.update(&bytes);
    let hash = hash.finish();
    std::array::from_fn(|index| hash.as_ref()[index])
}
