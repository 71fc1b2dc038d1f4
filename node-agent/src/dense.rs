//! The inverse of a positive definite matrix, which is most of an agent's work.
//!
//! nalgebra's factorisation works one column update at a time with the baseline instruction set.
//! Here one kernel keeps a tile of the result in registers, with AVX2 and FMA where the processor has them.

use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use nalgebra::DMatrix;

/// The rows and the columns of the tile that the kernel holds in registers.
const HEIGHT: usize = 8;
const WIDTH: usize = 4;
/// Above this size the columns outgrow the cache, and matrix products are faster.
const LARGE: usize = 192;

/// A part of a column. A *strip* holds the same part of every column.
type Rows = [f64; HEIGHT];
type Tile = [Rows; WIDTH];

/// `strip` times the transpose of `WIDTH` rows of `other`, from its row `lane` on.
///
/// Inlined, it is vectorised badly.
#[multiversion(targets("x86_64+avx2+fma"))]
#[inline(never)]
fn product(strip: &[Rows], other: &[Rows], lane: usize) -> Tile {
    let add_product = |sum: f64, a: f64, b: f64| match target_cfg_f!(target_feature = "fma") {
        true => a.mul_add(b, sum),
        false => a * b + sum,
    };
    let mut sums = Tile::default();
    for (column, factors) in strip.iter().zip(other) {
        let factors = &factors[lane..lane + WIDTH];
        for (sum, factor) in sums.iter_mut().zip(factors) {
            *sum = std::array::from_fn(|row| add_product(sum[row], *factor, column[row]));
        }
    }
    sums
}

/// Takes from the `WIDTH` columns at `first` what the columns from `from` on explain, by the rows of L in `pivots`.
#[inline(always)]
fn reduce(strip: &mut [Rows], from: usize, first: usize, pivots: &[Rows]) {
    let sums = product(&strip[from..first], &pivots[from..first], first % HEIGHT);
    for (column, sum) in strip[first..].iter_mut().zip(sums) {
        *column = std::array::from_fn(|row| column[row] - sum[row]);
    }
}

/// Finishes column `index` of a tile, given its factors of the earlier ones and the inverse of its pivot.
#[inline(always)]
fn finish(tile: &mut [Rows], index: usize, (factors, scale): ([f64; WIDTH], f64)) {
    let mut column = tile[index];
    for (earlier, factor) in tile[..index].iter().zip(factors) {
        column = std::array::from_fn(|row| column[row] - factor * earlier[row]);
    }
    tile[index] = column.map(|entry| entry * scale);
}

/// Cholesky's column operations turn the matrix into L and the identity into U = L⁻ᵀ. Then it is U Uᵀ.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn invert_small(matrix: &mut DMatrix<f64>) -> Option<()> {
    let size = matrix.nrows();
    let (length, strips) = (size.next_multiple_of(WIDTH), size.div_ceil(HEIGHT));
    let mut storage = vec![Rows::default(); 2 * strips * length];
    let (lower, upper) = storage.split_at_mut(strips * length);
    for index in 0..length {
        let diagonal = index / HEIGHT * length + index;
        (lower[diagonal][index % HEIGHT], upper[diagonal][index % HEIGHT]) = (1.0, 1.0);
    }
    for (index, column) in matrix.as_slice().chunks_exact(size).enumerate() {
        let (whole, rest) = column.as_chunks::<HEIGHT>();
        for (strip, rows) in whole.iter().enumerate().skip(index / HEIGHT) {
            lower[strip * length + index] = *rows;
        }
        lower[(strips - 1) * length + index][..rest.len()].copy_from_slice(rest);
    }
    for first in (0..length).step_by(WIDTH) {
        let (home, lane) = (first / HEIGHT, first % HEIGHT);
        let (pivots, below) = lower[home * length..].split_at_mut(length);
        let sums = product(&pivots[..first], pivots, lane);
        let (tile, mut steps) = (&mut pivots[first..], [([0.0; WIDTH], 0.0); WIDTH]);
        for index in 0..WIDTH {
            tile[index] = std::array::from_fn(|row| tile[index][row] - sums[index][row]);
            let factors: [f64; WIDTH] = std::array::from_fn(|column| tile[column][lane + index]);
            let pivot = factors[index] - factors[..index].iter().map(|f| f * f).sum::<f64>();
            steps[index] = (factors, (pivot > 0.0).then(|| pivot.sqrt().recip())?);
            finish(tile, index, steps[index]);
        }
        let below = below.chunks_exact_mut(length).map(|strip| (0, strip));
        let above = (0..=first).step_by(HEIGHT).zip(upper.chunks_exact_mut(length));
        for (from, strip) in below.chain(above) {
            reduce(strip, from, first, pivots);
            (0..WIDTH).for_each(|index| finish(&mut strip[first..], index, steps[index]));
        }
    }
    let firsts = (0..).step_by(WIDTH);
    for (first, columns) in firsts.zip(matrix.as_mut_slice().chunks_mut(WIDTH * size)) {
        let other = &upper[first / HEIGHT * length..][first..length];
        for (top, strip) in (0..=first).step_by(HEIGHT).zip(upper.chunks_exact(length)) {
            let sums = product(&strip[first..], other, first % HEIGHT);
            for (column, sum) in columns.chunks_exact_mut(size).zip(sums) {
                column[top..].iter_mut().zip(sum).for_each(|(entry, sum)| *entry = sum);
            }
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
        for size in [0, 1, 2, 4, 5, 8, 9, 12, 15, 16, 17, 32, 60, 105, 193, 400] {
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
