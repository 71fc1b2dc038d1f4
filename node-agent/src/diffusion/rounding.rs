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

/// Rounds the couplings of a term that may be singular. The diagonal grows by what each row has lost
/// or gained, so the term stays convex, and only holds its weakest directions nearer to the point.
pub(crate) fn round_off_singular(term: &mut Term, bits: u32) {
    let mut rest = term.couplings.as_mut_slice();
    for row in 0..term.row_sums.len() {
        for (column, entry) in rest.split_off_mut(..row).into_iter().flatten().enumerate() {
            let before = std::mem::replace(entry, rounded(*entry, bits));
            let change = f64::from(*entry - before);
            term.row_sums[row] += change + change.abs();
            term.row_sums[column] += change + change.abs();
        }
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_wire::term::Unknown;
    use nalgebra::DVector;

    use super::*;

    #[test]
    fn a_term_of_rank_one_stays_convex_and_nearly_the_same() {
        let column = DVector::from_fn(40, |row, _| (row as f64 + 0.5).sin());
        let (unknowns, curvature) = ((0..40).map(Unknown).collect(), &column * column.transpose());
        let mut term: Term = Term::new(unknowns, vec![0.0; 40], vec![0.0; 40], &curvature);
        round_off_singular(&mut term, 12);
        assert!(term.couplings.iter().all(|entry| entry.to_bits().trailing_zeros() >= 12));
        let change = term.curvature() - curvature;
        assert!(change.symmetric_eigenvalues().min() > -1e-6 && change.amax() < 0.005);
    }

    #[test]
    fn rounds_to_the_nearest_and_ties_to_even() {
        let values = [0.0, 9.4, -9.6, 8.5, 9.5, 15.9, 1e-30];
        assert_eq!(values.map(|value| rounded(value, 4))[..6], [0.0, 9.0, -10.0, 8.0, 10.0, 16.0]);
        assert!((rounded(1e-30, 4) / 1e-30 - 1.0).abs() < 0.0625);
    }
}
