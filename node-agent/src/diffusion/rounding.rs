//! Rounds a term for lean rounds.
//!
//! An error of the curvature moves the minimum by its share of the step from the point. Agents write
//! their terms about the predicted clocks, which are centimetres off, so the couplings need few bits.

use gratdiff_wire::term::Term;

/// Each coupling is then right to 1.6%, and the errors of a row's many couplings average out.
const COUPLING_BITS: u32 = 6;
/// Among so few nodes a clock may rest on two of them, and couplings keep two bits more.
const FEW_NODES: usize = 64;
/// A row sum is the weak prior, which only holds the datum.
const ROW_SUM_BITS: u32 = 10;

/// The nearest number with so many significant bits, of 1 to 23.
#[inline]
pub(crate) fn rounded(value: f32, bits: u32) -> f32 {
    let unit = 1 << (f32::MANTISSA_DIGITS - bits);
    // A tie goes to the even one, or the means of rounded numbers would grow.
    let half = unit / 2 - u32::from(value.to_bits() & unit == 0);
    f32::from_bits(value.to_bits().wrapping_add(half) & !(unit - 1)) + 0.0
}

/// Rounds a term to what lean rounds among so many `nodes` send of it.
/// The gradient keeps single precision: what is left of its sum moves the datum.
pub fn round_off_term(term: &mut Term, nodes: usize) {
    let bits = COUPLING_BITS + if nodes <= FEW_NODES { 2 } else { 0 };
    term.couplings.iter_mut().for_each(|entry| *entry = rounded(*entry, bits));
    term.row_sums.iter_mut().for_each(|sum| *sum = rounded(*sum as f32, ROW_SUM_BITS).into());
    term.gradient.iter_mut().for_each(|entry| *entry = (*entry as f32).into());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_to_the_nearest_and_ties_to_even() {
        let values = [0.0, 9.4, -9.6, 8.5, 9.5, 15.9, 1e-30];
        assert_eq!(values.map(|value| rounded(value, 4))[..6], [0.0, 9.0, -10.0, 8.0, 10.0, 16.0]);
        assert!((rounded(1e-30, 4) / 1e-30 - 1.0).abs() < 0.0625);
    }
}
