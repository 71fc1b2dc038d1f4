//! Matrix operations that work on whole columns.
//!
//! nalgebra's own take a stride at run time, which keeps the compiler from using SIMD.

use multiversion::multiversion;
use nalgebra::{DMatrix, DVector};

#[inline(always)]
fn add_scaled(sums: &mut [f64], factor: f64, column: &[f64]) {
    sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += factor * entry);
}

/// The product of a matrix and a vector.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn times(matrix: &DMatrix<f64>, vector: &[f64]) -> DVector<f64> {
    let mut sums = vec![0.0; matrix.nrows()];
    let mut columns = matrix.as_slice().chunks_exact(sums.len().max(1)).zip(vector);
    // Two at a time, which halves the trips of the sums through memory.
    while let Some((first, a)) = columns.next() {
        let (second, b) = columns.next().unwrap_or((first, &0.0));
        for (sum, (first, second)) in sums.iter_mut().zip(first.iter().zip(second)) {
            *sum += a * first + b * second;
        }
    }
    sums.into()
}

/// `matrix` Sᵀ, where S has `rows` rows and is given by its `entries` of (row, column, value).
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn times_sparse(
    matrix: &DMatrix<f64>,
    entries: &[(usize, usize, f64)],
    rows: usize,
) -> DMatrix<f64> {
    let length = matrix.nrows();
    let mut sums = vec![0.0; length * rows];
    for &(row, column, value) in entries {
        add_scaled(
            &mut sums[row * length..][..length],
            value,
            &matrix.as_slice()[column * length..],
        );
    }
    DMatrix::from_vec(length, rows, sums)
}

/// Adds `factor` v vᵀ to a matrix.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn add_outer(matrix: &mut DMatrix<f64>, factor: f64, vector: &[f64]) {
    for (column, entry) in matrix.as_mut_slice().chunks_exact_mut(vector.len().max(1)).zip(vector) {
        add_scaled(column, factor * entry, vector);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agree_with_nalgebra() {
        let mut matrix = DMatrix::from_fn(7, 7, |row, column| (row * row + 3 * column) as f64);
        let vector = DVector::from_fn(7, |row, _| row as f64 - 2.0);
        assert_eq!(times(&matrix, vector.as_slice()), &matrix * &vector);
        let entries = [(0, 6, 2.0), (2, 1, -1.0), (2, 3, 0.5)];
        let mut sparse = DMatrix::zeros(3, 7);
        entries.iter().for_each(|&(row, column, value)| sparse[(row, column)] = value);
        assert_eq!(times_sparse(&matrix, &entries, 3), &matrix * sparse.transpose());
        let expected = &matrix + 2.0 * &vector * vector.transpose();
        add_outer(&mut matrix, 2.0, vector.as_slice());
        assert_eq!(matrix, expected);
    }
}
