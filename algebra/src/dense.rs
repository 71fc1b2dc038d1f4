//! The inverse of a positive definite matrix, which is most of an agent's arithmetic.
//!
//! nalgebra's factorisation works one column update at a time with the baseline instruction set.
//! Here a tile of the result stays in registers, with the widest instructions that the processor has.

use std::cmp::Ordering::{Equal, Greater, Less};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use fearless_simd_macros::simd;
use nalgebra::DMatrix;

use crate::columns::{HEIGHT, LARGE, WIDTH, load, tile};

/// A part of a column. A *strip* holds the same part of consecutive columns.
type Rows = [f64; HEIGHT];
/// How a tile's columns are finished: each one's factors of the earlier ones, and the inverse of its pivot.
type Steps = [([f64; WIDTH], f64); WIDTH];

/// `strip` times the transpose of `WIDTH` rows of `other`, from its row `lane` on.
#[inline(always)]
fn product<S: Simd>(simd: S, strip: &[Rows], other: &[Rows], lane: usize) -> [f64x8<S>; WIDTH] {
    tile(simd, strip.iter().zip(other).map(|(rows, other)| (&rows[..], &other[lane..])))
}

/// Finishes the first `WIDTH` of `columns`, of which the earlier ones explain so much.
#[inline(always)]
fn finish<S: Simd>(simd: S, columns: &mut [Rows], mut explained: [f64x8<S>; WIDTH], steps: &Steps) {
    for index in 0..WIDTH {
        let column = (load(simd, &columns[index], 0) - explained[index]) * steps[index].1;
        column.store_slice(&mut columns[index]);
        for later in index + 1..WIDTH {
            explained[later] = column.mul_add(steps[later].0[index], explained[later]);
        }
    }
}

/// Factorises the corner on the diagonal that the first `WIDTH` of `columns` hold from row `lane` on.
#[inline(always)]
fn steps(columns: &[Rows], explained: [Rows; WIDTH], lane: usize) -> Option<Steps> {
    let mut rest: [[f64; WIDTH]; WIDTH] = std::array::from_fn(|column| {
        std::array::from_fn(|row| columns[column][lane + row] - explained[column][lane + row])
    });
    let mut steps = Steps::default();
    for index in 0..WIDTH {
        let column = rest[index];
        let inverse = (column[index] > 0.0).then(|| column[index].recip())?;
        steps[index].1 = inverse.sqrt();
        for later in index + 1..WIDTH {
            steps[later].0[index] = column[later] * steps[index].1;
            (later..WIDTH)
                .for_each(|row| rest[later][row] -= column[later] * column[row] * inverse);
        }
    }
    Some(steps)
}

/// Cholesky's column operations turn the matrix into L and the identity into U = L⁻ᵀ. Then it is U Uᵀ.
///
/// Each strip holds its part of L, which ends at the diagonal, and then its part of U, which begins there.
#[simd]
fn invert_small<S: Simd>(simd: S, matrix: &mut DMatrix<f64>) -> Option<()> {
    let size = matrix.nrows();
    let (width, strips) = (size.next_multiple_of(WIDTH), size.div_ceil(HEIGHT));
    let length = width + HEIGHT;
    let mut storage = vec![Rows::default(); strips * length];
    let mut given = matrix.as_slice().chunks_exact(size);
    for row in 0..width {
        let (strip, lane) = (&mut storage[row / HEIGHT * length..], row % HEIGHT);
        (strip[row][lane], strip[HEIGHT + row][lane]) = (1.0, 1.0);
        let entries = given.next().map_or(&[][..], |column| &column[..=row]);
        strip.iter_mut().zip(entries).for_each(|(rows, entry)| rows[lane] = *entry);
    }
    for first in (0..width).step_by(WIDTH) {
        let (home, lane) = (first / HEIGHT, first % HEIGHT);
        let (above, rest) = storage.split_at_mut(home * length);
        let (pivots, rest) = rest.split_at_mut(first);
        let explained = product(simd, pivots, pivots, lane);
        let steps = steps(rest, explained.map(|column| column.to_array()), lane)?;
        finish(simd, rest, explained, &steps);
        // The other strips: U from where it begins, down to the pivots' own, and L below that.
        for strip in 0..strips {
            let (columns, from) = match strip.cmp(&home) {
                Less => (&mut above[strip * (length + HEIGHT) + HEIGHT..], strip * HEIGHT),
                Equal => (&mut rest[HEIGHT - lane..], home * HEIGHT),
                Greater => (&mut rest[(strip - home) * length - first..], 0),
            };
            let (earlier, columns) = columns.split_at_mut(first - from);
            finish(simd, columns, product(simd, earlier, &pivots[from..], lane), &steps);
        }
    }
    let firsts = (0..).step_by(WIDTH);
    for (first, columns) in firsts.zip(matrix.as_mut_slice().chunks_mut(WIDTH * size)) {
        let upper = |strip: usize| &storage[strip * length..][HEIGHT + first..length];
        for strip in 0..=first / HEIGHT {
            let sums = product(simd, upper(strip), upper(first / HEIGHT), first % HEIGHT);
            for (index, sum) in sums.into_iter().enumerate() {
                match columns.get_mut(index * size + strip * HEIGHT..(index + 1) * size) {
                    Some(rows) if rows.len() >= HEIGHT => sum.store_slice(&mut rows[..HEIGHT]),
                    Some(rows) => rows.copy_from_slice(&sum.to_array()[..rows.len()]),
                    None => {}
                }
            }
        }
    }
    Some(())
}

/// By halves, with the Schur complement.
fn invert_large(matrix: &mut DMatrix<f64>) -> Option<()> {
    let half = matrix.nrows() / 2;
    let mut first = inverse(matrix.view_range(..half, ..half).into_owned())?;
    let coupling = matrix.view_range(..half, half..);
    let gain = &first * coupling;
    let second = inverse(matrix.view_range(half.., half..) - coupling.transpose() * &gain)?;
    let corner = -(&gain * &second);
    first.gemm(-1.0, &corner, &gain.transpose(), 1.0);
    matrix.view_range_mut(..half, ..half).copy_from(&first);
    matrix.view_range_mut(..half, half..).copy_from(&corner);
    matrix.view_range_mut(half.., half..).copy_from(&second);
    Some(())
}

/// The inverse of the symmetric matrix that has this upper triangle; `None` unless it is positive definite.
pub fn inverse(mut matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    match matrix.nrows() {
        0 => {}
        1..=LARGE => dispatch!(Level::new(), simd => invert_small(simd, &mut matrix))?,
        _ => invert_large(&mut matrix)?,
    }
    matrix.fill_lower_triangle_with_upper_triangle();
    Some(matrix)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn agrees_with_nalgebra_at_every_kind_of_size() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in [0, 1, 2, 4, 5, 8, 9, 12, 15, 16, 17, 32, 60, 105, 193, 400] {
            let root = DMatrix::from_fn(size, size + 5, |_, _| random.random::<f64>() - 0.5);
            let mut matrix = &root * root.transpose();
            let expected = matrix.clone().cholesky().unwrap().inverse();
            assert!(
                (inverse(matrix.upper_triangle()).unwrap() - &expected).norm()
                    <= 1e-10 * expected.norm(),
                "{size}"
            );
            for bad in [-1.0, f64::NAN].into_iter().filter(|_| size > 0) {
                matrix[(size - 1, size - 1)] = bad;
                assert_eq!(inverse(matrix.clone()), None);
            }
        }
    }
}
