//! Matrix products for the sizes that one station has.
//!
//! nalgebra's own take a stride at run time, which keeps the compiler from using SIMD, or first copy
//! their operands. These keep a part of the result in registers. Where the rows do not divide into
//! parts, the last part overlaps the one before.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use fearless_simd_macros::simd;
use nalgebra::{DMatrix, DVector, DVectorView};

/// The rows and the columns of a [`tile`].
pub(crate) const HEIGHT: usize = 8;
pub(crate) const WIDTH: usize = 4;
/// The rows that are worked at once where the result is one column.
pub(crate) const TALL: usize = 2 * HEIGHT;
/// Above this size the columns outgrow the cache, and nalgebra is faster.
pub(crate) const LARGE: usize = 192;

/// The `HEIGHT` entries from `at` on.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, entries: &[f64], at: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &entries[at..at + HEIGHT])
}

/// The sum of the outer products of `HEIGHT` rows with `WIDTH` factors.
#[inline(always)]
pub(crate) fn tile<'a, S: Simd>(
    simd: S,
    terms: impl Iterator<Item = (&'a [f64], &'a [f64])>,
) -> [f64x8<S>; WIDTH] {
    let mut sums = [f64x8::splat(simd, 0.0); WIDTH];
    for (rows, factors) in terms {
        let (rows, factors) = (load(simd, rows, 0), &factors[..WIDTH]);
        for column in 0..WIDTH {
            sums[column] = rows.mul_add(factors[column], sums[column]);
        }
    }
    sums
}

/// Where the parts of `size` begin that cover `length`, which is at least `size`.
fn starts(size: usize, length: usize) -> impl Iterator<Item = usize> {
    (0..length.div_ceil(size)).map(move |part| (part * size).min(length - size))
}

/// Writes the sum of some columns, each given by its place in `entries` and its factor.
#[inline(always)]
pub(crate) fn combine<S: Simd>(
    simd: S,
    entries: &[f64],
    columns: impl Iterator<Item = (usize, f64)> + Clone,
    sum: &mut [f64],
) {
    for top in starts(TALL, sum.len()) {
        let [mut upper, mut lower] = [f64x8::splat(simd, 0.0); 2];
        for (start, factor) in columns.clone() {
            let rows = &entries[start + top..start + top + TALL];
            upper = load(simd, rows, 0).mul_add(factor, upper);
            lower = load(simd, rows, HEIGHT).mul_add(factor, lower);
        }
        upper.store_slice(&mut sum[top..][..HEIGHT]);
        lower.store_slice(&mut sum[top + HEIGHT..][..HEIGHT]);
    }
}

/// The product of a matrix and a vector.
pub fn times(matrix: &DMatrix<f64>, vector: &[f64]) -> DVector<f64> {
    let length = matrix.nrows();
    if !(TALL..=LARGE).contains(&length) {
        return matrix * DVectorView::from(vector);
    }
    let mut product = vec![0.0; length];
    let columns = vector.iter().enumerate().map(|(column, &factor)| (column * length, factor));
    dispatch!(Level::new(), simd => combine(simd, matrix.as_slice(), columns, &mut product));
    product.into()
}

/// `matrix` Sᵀ, where S has `rows` rows and is given by its `entries` of (row, column, value), row after row.
pub fn times_sparse(
    matrix: &DMatrix<f64>,
    entries: &[(usize, usize, f64)],
    rows: usize,
) -> DMatrix<f64> {
    let length = matrix.nrows();
    let mut product = DMatrix::zeros(length, rows);
    if length < TALL {
        for &(row, column, value) in entries {
            product.column_mut(row).axpy(value, &matrix.column(column), 1.0);
        }
        return product;
    }
    dispatch!(Level::new(), simd => {
        for row in entries.chunk_by(|first, second| first.0 == second.0) {
            let columns = row.iter().map(|&(_, column, value)| (column * length, value));
            let sum = &mut product.as_mut_slice()[row[0].0 * length..][..length];
            combine(simd, matrix.as_slice(), columns, sum);
        }
    });
    product
}

/// Which entries of a product are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// Every entry.
    All,
    /// The diagonal and what lies above it.
    UpperTriangle,
}

#[simd]
fn add_tiles<S: Simd>(
    simd: S,
    sum: &mut DMatrix<f64>,
    factor: f64,
    [left, right]: [&[f64]; 2],
    wanted: Wanted,
) {
    let (length, width) = sum.shape();
    let columns = left.chunks_exact(length).zip(right.chunks_exact(width));
    for (new_column, first) in (0..).step_by(WIDTH).zip(starts(WIDTH, width)) {
        let rows = if wanted == Wanted::All { length } else { first + WIDTH };
        for (new_row, top) in (0..rows).step_by(HEIGHT).zip(starts(HEIGHT, length)) {
            let terms = columns.clone().map(|(left, right)| (&left[top..], &right[first..]));
            let products = tile(simd, terms);
            // What overlaps has been added already.
            let factors =
                f64x8::from_fn(simd, |row| if top + row < new_row { 0.0 } else { factor });
            for column in (0..WIDTH).filter(|column| first + column >= new_column) {
                let entries = &mut sum.as_mut_slice()[(first + column) * length + top..][..HEIGHT];
                products[column].mul_add(factors, load(simd, entries, 0)).store_slice(entries);
            }
        }
    }
}

/// Adds `factor` `left` `right`ᵀ to `sum`. Entries that are not wanted may get any value.
pub fn add_times_transposed(
    sum: &mut DMatrix<f64>,
    factor: f64,
    [left, right]: [&DMatrix<f64>; 2],
    wanted: Wanted,
) {
    if !(HEIGHT..=LARGE).contains(&sum.nrows()) || sum.ncols() < WIDTH {
        return sum.gemm(factor, left, &right.transpose(), 1.0);
    }
    let operands = [left.as_slice(), right.as_slice()];
    dispatch!(Level::new(), simd => add_tiles(simd, sum, factor, operands, wanted));
}

/// `left` `right`ᵀ.
pub fn times_transposed(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let mut product = DMatrix::zeros(left.nrows(), right.nrows());
    add_times_transposed(&mut product, 1.0, [left, right], Wanted::All);
    product
}

/// Adds `factor` v vᵀ to a matrix.
pub fn add_outer(matrix: &mut DMatrix<f64>, factor: f64, vector: &[f64]) {
    let columns = matrix.as_mut_slice().chunks_exact_mut(vector.len().max(1)).zip(vector);
    dispatch!(Level::new(), _ => {
        for (column, entry) in columns {
            column.iter_mut().zip(vector).for_each(|(sum, row)| *sum += factor * entry * row);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agree_with_nalgebra_at_every_kind_of_size() {
        for size in [0, 1, 3, 4, 7, 8, 9, 15, 16, 17, 32, 45, 193] {
            // Small whole numbers, so that every order of summing gives the same.
            let whole = |rows, columns| {
                DMatrix::from_fn(rows, columns, |row, column| {
                    ((row * row + 3 * column) % 11) as f64
                })
            };
            let (wide, other) = (whole(size, size + 3), whole(size + 2, size + 3));
            let vector = DVector::from_fn(size + 3, |row, _| row as f64 - 2.0);
            assert_eq!(times(&wide, vector.as_slice()), &wide * &vector);
            assert_eq!(times_transposed(&wide, &other), &wide * other.transpose());

            let mut square = DMatrix::identity(size, size);
            add_times_transposed(&mut square, -2.0, [&wide, &wide], Wanted::UpperTriangle);
            square.fill_lower_triangle_with_upper_triangle();
            assert_eq!(square, DMatrix::identity(size, size) - 2.0 * &wide * wide.transpose());
            let vector = vector.rows(0, size);
            let expected = &square + 2.0 * vector * vector.transpose();
            add_outer(&mut square, 2.0, vector.as_slice());
            assert_eq!(square, expected);

            let entries = [(0, size + 2, 2.0), (2, 1, -1.0), (2, 0, 0.5)];
            let mut sparse = DMatrix::zeros(3, size + 3);
            entries.iter().for_each(|&(row, column, value)| sparse[(row, column)] = value);
            assert_eq!(times_sparse(&wide, &entries, 3), &wide * sparse.transpose());
        }
    }
}
