//! The inverse of a positive definite matrix, which is most of an agent's work.
//!
//! nalgebra's factorisation works one column update at a time with the baseline instruction set.
//! Here one kernel keeps a block of rows in registers, compiled for the widest SIMD at hand.

use nalgebra::DMatrix;

/// The rows that the kernel holds in registers.
const BLOCK: usize = 16;
/// Above this size the columns outgrow the cache, and matrix products are faster.
const LARGE: usize = 192;

type Rows = [f64; BLOCK];

/// Σ `factors[k]` · `columns[k]`, over one block of rows.
#[inline(always)]
fn combine(columns: &[Rows], factors: &[f64]) -> Rows {
    let (mut even, mut odd) = ([0.0; BLOCK], [0.0; BLOCK]);
    for (column, factor) in columns.iter().zip(factors) {
        // Two sums in turn, so that each addition need not wait for the last.
        (even, odd) = (odd, std::array::from_fn(|row| even[row] + factor * column[row]));
    }
    std::array::from_fn(|row| even[row] + odd[row])
}

/// Finds L and U = L⁻ᵀ column by column, then U Uᵀ. Both are held as strips of `BLOCK` rows.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn invert_small(matrix: &mut DMatrix<f64>) -> Option<()> {
    let size = matrix.nrows();
    let strips = size.div_ceil(BLOCK);
    let mut storage = vec![[0.0; BLOCK]; 2 * strips * size];
    let (lower, upper) = storage.split_at_mut(strips * size);
    let mut factors = Vec::with_capacity(size);
    for (index, column) in matrix.as_slice().chunks_exact(size).enumerate() {
        let (home, lane) = (index / BLOCK, index % BLOCK);
        factors.clear();
        factors.extend(lower[home * size..][..index].iter().map(|rows| rows[lane]));
        let pivot = column[index] - factors.iter().map(|factor| factor * factor).sum::<f64>();
        let scale = (pivot > 0.0).then(|| pivot.sqrt().recip())?;
        for (strip, given) in lower.chunks_exact_mut(size).zip(column.chunks(BLOCK)).skip(home) {
            let mut rows = [0.0; BLOCK];
            rows[..given.len()].copy_from_slice(given);
            let sum = combine(strip, &factors);
            strip[index] = std::array::from_fn(|row| (rows[row] - sum[row]) * scale);
        }
        for (number, strip) in upper.chunks_exact_mut(size).enumerate().take(home + 1) {
            let first = number * BLOCK;
            strip[index] = combine(&strip[first..], &factors[first..]).map(|sum| -sum * scale);
        }
        upper[home * size + index][lane] = scale;
    }
    for (index, column) in matrix.as_mut_slice().chunks_exact_mut(size).enumerate() {
        let (home, lane) = (index / BLOCK, index % BLOCK);
        factors.clear();
        factors.extend(upper[home * size..][index..size].iter().map(|rows| rows[lane]));
        for (strip, rows) in upper.chunks_exact(size).zip(column[..=index].chunks_mut(BLOCK)) {
            rows.copy_from_slice(&combine(&strip[index..], &factors)[..rows.len()]);
        }
    }
    Some(())
}

/// By halves, with the Schur complement.
fn invert_large(matrix: &mut DMatrix<f64>) -> Option<()> {
    let (half, size) = (matrix.nrows() / 2, matrix.nrows());
    let mut first = inverse(matrix.view_range(..half, ..half).into_owned())?;
    let gain = &first * matrix.view_range(..half, half..size);
    let second =
        inverse(matrix.view_range(half.., half..) - matrix.view_range(half.., ..half) * &gain)?;
    let corner = -(&gain * &second);
    first.gemm(-1.0, &corner, &gain.transpose(), 1.0);
    matrix.view_range_mut(..half, ..half).copy_from(&first);
    matrix.view_range_mut(..half, half..).copy_from(&corner);
    matrix.view_range_mut(half.., half..).copy_from(&second);
    Some(())
}

/// The inverse of a symmetric matrix; `None` unless it is positive definite.
pub fn inverse(mut matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    match matrix.nrows() {
        0 => {}
        1..=LARGE => invert_small(&mut matrix)?,
        _ => invert_large(&mut matrix)?,
    }
    matrix.fill_lower_triangle_with_upper_triangle();
    Some(matrix)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn agrees_with_nalgebra_at_every_kind_of_size() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in [0, 1, 2, 15, 16, 17, 32, 60, 105, 193, 400] {
            let root = DMatrix::from_fn(size, size + 5, |_, _| random.random::<f64>() - 0.5);
            let mut matrix = &root * root.transpose();
            let expected = matrix.clone().cholesky().unwrap().inverse();
            assert!(
                (inverse(matrix.clone()).unwrap() - &expected).norm() <= 1e-10 * expected.norm(),
                "{size}"
            );
            for bad in [-1.0, f64::NAN].into_iter().filter(|_| size > 0) {
                matrix[(size - 1, size - 1)] = bad;
                assert_eq!(inverse(matrix.clone()), None);
            }
        }
    }
}
