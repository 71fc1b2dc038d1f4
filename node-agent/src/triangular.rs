//! The inverse of a positive definite matrix, from its Cholesky factor.

use nalgebra::{Cholesky, DMatrix, Dyn};

/// L⁻ᵀ L⁻¹. nalgebra's own solves for a full identity, which is three times the work.
pub(crate) fn inverse(factor: &Cholesky<f64, Dyn>) -> DMatrix<f64> {
    let size = factor.l_dirty().nrows();
    let lower = factor.l_dirty().as_slice();
    let mut inverse_lower = DMatrix::zeros(size, size);
    for (start, column) in inverse_lower.as_mut_slice().chunks_exact_mut(size.max(1)).enumerate() {
        column[start] = 1.0;
        for pivot in start..size {
            let below = &lower[pivot * size + pivot..(pivot + 1) * size];
            let value = column[pivot] / below[0];
            column[pivot] = value;
            column[pivot + 1..]
                .iter_mut()
                .zip(&below[1..])
                .for_each(|(entry, factor)| *entry -= value * factor);
        }
    }
    inverse_lower.transpose() * inverse_lower
}
