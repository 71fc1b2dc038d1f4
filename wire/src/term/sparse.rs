//! Leaves the zeros out of a curvature on the wire.
//!
//! Two satellites are coupled only where one station sees both. The entries travel as the lengths of
//! alternating runs of values and of zeros, followed by the values.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Entry, MAX_UNKNOWNS, row_start};

pub fn serialize<E: Entry, S: Serializer>(entries: &[E], out: S) -> Result<S::Ok, S::Error> {
    let is_zero = |entry: &E| (*entry).into() == 0.0;
    let (mut runs, mut values) = (Vec::new(), Vec::with_capacity(entries.len()));
    let mut rest = entries;
    while !rest.is_empty() {
        let (run, after) = rest.split_at(rest.iter().position(is_zero).unwrap_or(rest.len()));
        let zeros = after.iter().take_while(|entry| is_zero(entry)).count();
        runs.push([run.len() as u32, zeros as u32]);
        values.extend_from_slice(run);
        rest = &after[zeros..];
    }
    (runs, values).serialize(out)
}

pub fn deserialize<'de, E: Entry, D: Deserializer<'de>>(input: D) -> Result<Vec<E>, D::Error> {
    let (runs, values) = <(Vec<[u32; 2]>, Vec<E>)>::deserialize(input)?;
    let total = |side: usize| runs.iter().map(|run| u64::from(run[side])).sum::<u64>();
    if total(0) != values.len() as u64 || total(0) + total(1) > row_start(MAX_UNKNOWNS) as u64 {
        return Err(D::Error::custom("the runs do not fit the values"));
    }
    let mut entries = Vec::with_capacity((total(0) + total(1)) as usize);
    let mut rest = &values[..];
    for [count, zeros] in runs {
        let run;
        (run, rest) = rest.split_at(count as usize);
        entries.extend_from_slice(run);
        entries.resize(entries.len() + zeros as usize, E::default());
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use crate::term::Term;

    #[test]
    fn zeros_cost_almost_nothing_and_come_back() {
        for pattern in 0..64 {
            let block = |bit: u32| [if pattern >> bit & 1 == 1 { 1.5 } else { 0.0 }; 100];
            let term: Term =
                Term { couplings: (0..6).flat_map(block).collect(), ..Term::default() };
            let bytes = postcard::to_vec(&term).unwrap();
            assert_eq!(postcard::from_bytes(&bytes), Ok(term));
            assert!(bytes.len() < 400 * u32::count_ones(pattern) as usize + 30);
        }
    }

    #[test]
    fn a_few_bytes_cannot_claim_gigabytes() {
        let empty: [u8; 0] = [];
        let claim = ([&empty[..]; 4], &[[0, u32::MAX]][..], &empty[..]);
        assert!(postcard::from_bytes::<Term>(&postcard::to_vec(&claim).unwrap()).is_err());
    }
}
