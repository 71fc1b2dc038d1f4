//! A quadratic over labelled unknowns: what agents mix.

mod sparse;

use std::array::from_fn;
use std::ops::{AddAssign, Mul};

use fearless_simd::{Level, dispatch};
use gratdiff_gnss::{Sat, System};
use nalgebra::DMatrix;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The most unknowns that a term may have.
pub const MAX_UNKNOWNS: usize = 2048;

/// Names an unknown. What the number means depends on the block; for clocks it is a satellite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Unknown(pub u32);

impl Unknown {
    /// The satellite, if this was made from one.
    pub fn sat(self) -> Option<Sat> {
        let system = *System::ALL.get((self.0 >> 16) as usize)?;
        Some(Sat::new(system, self.0 as u16))
    }
}

impl From<Sat> for Unknown {
    fn from(sat: Sat) -> Self {
        Self((sat.system as u32) << 16 | u32::from(sat.prn))
    }
}

/// The precision in which a curvature's entries are held.
pub trait Entry:
    Copy + Default + Into<f64> + AddAssign + Mul<Output = Self> + Serialize + DeserializeOwned
{
    /// The nearest value.
    fn nearest(value: f64) -> Self;
}

impl Entry for f32 {
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Entry for f64 {
    fn nearest(value: f64) -> Self {
        value
    }
}

/// The cost gᵀ(z − z₀) + ½ (z − z₀)ᵀ H (z − z₀).
///
/// H is held as its entries below the diagonal and its row sums. A shift of all clocks costs almost
/// nothing, and in this form rounding the entries to `f32` leaves that weakest direction exact.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound = "E: Entry")]
pub struct Term<E = f32> {
    /// The unknowns, in rising order.
    pub unknowns: Vec<Unknown>,
    /// z₀.
    pub point: Vec<f64>,
    /// g, the gradient at z₀.
    pub gradient: Vec<f64>,
    /// The sum of each row of H.
    pub row_sums: Vec<f64>,
    /// The entries of H below the diagonal, row after row.
    #[serde(with = "sparse")]
    pub couplings: Vec<E>,
}

/// Where a row begins in [`Term::couplings`]; also their count for `row` unknowns.
pub fn row_start(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}

/// A row is summed in this many interleaved parts, which gives the same bits on every processor.
const LANES: usize = 4;

/// Takes `share(entry, value)` of each entry of a row from its column's sum, and gives the sum of those.
#[inline(always)]
fn hand_over<E: Entry>(
    row: &[E],
    values: &[f64],
    sums: &mut [f64],
    share: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (row, row_end) = row.as_chunks::<LANES>();
    let (values, values_end) = values.as_chunks::<LANES>();
    let (sums, sums_end) = sums.as_chunks_mut::<LANES>();
    let (mut totals, mut total) = ([0.0; LANES], 0.0);
    for ((entries, values), sums) in row.iter().zip(values).zip(sums) {
        let shares: [f64; LANES] = from_fn(|lane| share(entries[lane].into(), values[lane]));
        *sums = from_fn(|lane| sums[lane] - shares[lane]);
        totals = from_fn(|lane| totals[lane] + shares[lane]);
    }
    for ((&entry, &value), sum) in row_end.iter().zip(values_end).zip(sums_end) {
        let share = share(entry.into(), value);
        *sum -= share;
        total += share;
    }
    total + ((totals[0] + totals[2]) + (totals[1] + totals[3]))
}

impl<E: Entry> Term<E> {
    /// From a symmetric curvature.
    pub fn new(
        unknowns: Vec<Unknown>,
        point: Vec<f64>,
        gradient: Vec<f64>,
        curvature: &DMatrix<f64>,
    ) -> Self {
        let size = unknowns.len();
        let mut couplings = Vec::with_capacity(row_start(size));
        let mut row_sums = Vec::with_capacity(size);
        for (index, column) in curvature.as_slice().chunks_exact(size.max(1)).enumerate() {
            couplings.extend(column[..index].iter().map(|&entry| E::nearest(entry)));
            row_sums.push(column.iter().sum());
        }
        Self { unknowns, point, gradient, row_sums, couplings }
    }

    /// The entries of a row that lie left of the diagonal.
    pub fn row(&self, row: usize) -> &[E] {
        &self.couplings[row_start(row)..][..row]
    }

    /// The diagonal of H.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.row_sums[..self.unknowns.len()].to_vec();
        dispatch!(Level::new(), _ => {
            for row in 0..diagonal.len() {
                let earlier = &mut diagonal[..row];
                diagonal[row] -= hand_over(self.row(row), &self.row_sums[..row], earlier, |entry, _| entry);
            }
        });
        diagonal
    }

    /// The upper triangle of `factor` H, with zeros below it.
    pub fn upper_triangle(&self, factor: f64) -> DMatrix<f64> {
        let size = self.unknowns.len();
        let mut entries = vec![0.0; size * size];
        let columns = entries.chunks_exact_mut(size.max(1)).zip(self.diagonal());
        for (row, (column, diagonal)) in columns.enumerate() {
            let pairs = column.iter_mut().zip(self.row(row));
            pairs.for_each(|(entry, &coupling)| *entry = factor * coupling.into());
            column[row] = factor * diagonal;
        }
        DMatrix::from_vec(size, size, entries)
    }

    /// H as a full matrix.
    pub fn curvature(&self) -> DMatrix<f64> {
        let mut matrix = self.upper_triangle(1.0);
        matrix.fill_lower_triangle_with_upper_triangle();
        matrix
    }

    /// The gradient at z₀ + `offset`.
    pub fn gradient_at(&self, offset: &[f64]) -> Vec<f64> {
        let mut gradient = self.gradient.clone();
        if offset.iter().all(|&distance| distance == 0.0) {
            return gradient;
        }
        dispatch!(Level::new(), _ => {
            for (row, &here) in offset.iter().enumerate() {
                let pull = |coupling: f64, there: f64| coupling * (there - here);
                let pulls = hand_over(self.row(row), &offset[..row], &mut gradient[..row], pull);
                gradient[row] += self.row_sums[row] * here + pulls;
            }
        });
        gradient
    }

    /// The same term in another precision.
    pub fn cast<F: Entry>(&self) -> Term<F> {
        Term {
            unknowns: self.unknowns.clone(),
            point: self.point.clone(),
            gradient: self.gradient.clone(),
            row_sums: self.row_sums.clone(),
            couplings: self.couplings.iter().map(|&entry| F::nearest(entry.into())).collect(),
        }
    }

    /// Whether a term of any precision has the same values. It is several times faster than `==`.
    pub fn equals<F: Entry>(&self, other: &Term<F>) -> bool {
        let Self { unknowns, point, gradient, row_sums, couplings } = self;
        let pairs = couplings.iter().zip(&other.couplings);
        (gradient, unknowns, point, row_sums, couplings.len())
            == (
                &other.gradient,
                &other.unknowns,
                &other.point,
                &other.row_sums,
                other.couplings.len(),
            )
            && dispatch!(Level::new(), _ => {
                pairs.fold(true, |all, (&ours, &theirs)| all & (ours.into() == theirs.into()))
            })
    }

    /// Checks the shape, and that every number is finite. Call it before using a received term.
    pub fn validate(&self) -> Result<(), &'static str> {
        let size = self.unknowns.len();
        if size > MAX_UNKNOWNS {
            return Err("it has too many unknowns");
        }
        let vectors = [&self.point, &self.gradient, &self.row_sums];
        if vectors.iter().any(|vector| vector.len() != size)
            || self.couplings.len() != row_start(size)
        {
            return Err("its parts differ in length");
        }
        if !self.unknowns.is_sorted_by(|first, second| first < second) {
            return Err("its unknowns are out of order");
        }
        // Far beyond any real value, and small enough that no sum or product overflows.
        let sane = |all: bool, value: f64| all & (value.abs() < 1e18);
        let couplings = self.couplings.iter().map(|&entry| entry.into());
        if !(vectors.into_iter().flatten().copied().fold(true, sane) & couplings.fold(true, sane)) {
            return Err("it holds a number that is absurd or not finite");
        }
        Ok(())
    }

    /// Whether H is positive semi-definite, up to the rounding of its entries.
    pub fn is_convex(&self) -> bool {
        let mut curvature = self.upper_triangle(1.0);
        for index in 0..curvature.nrows() {
            curvature[(index, index)] = curvature[(index, index)] * (1.0 + 1e-5) + 1e-30;
        }
        // Our inverse is faster than nalgebra's factorisation alone.
        gratdiff_algebra::dense::inverse(curvature).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term(curvature: &DMatrix<f64>) -> Term {
        Term::new((0..3).map(Unknown).collect(), vec![0.0; 3], vec![1.0, 2.0, 3.0], curvature)
    }

    #[test]
    fn rounding_leaves_a_common_shift_free() {
        let (a, b) = (1e4 / 3.0, 1e4 / 7.0);
        let laplacian = DMatrix::from_row_slice(3, 3, &[a, -a, 0.0, -a, a + b, -b, 0.0, -b, b]);
        let term = term(&laplacian);
        let moved = term.gradient_at(&[1e3; 3]);
        assert!(moved.iter().zip(&term.gradient).all(|(a, b)| (a - b).abs() < 1e-8), "{moved:?}");
        assert!((term.curvature() - laplacian).amax() < 1e-3);
        assert!(term.is_convex());
    }

    #[test]
    fn refuses_nan_bad_shapes_and_saddles() {
        let good = term(&DMatrix::identity(3, 3));
        assert_eq!(good.validate(), Ok(()));
        assert!(Term { couplings: vec![0.0, f32::NAN, 0.0], ..good.clone() }.validate().is_err());
        assert!(Term { point: vec![0.0], ..good.clone() }.validate().is_err());
        assert!(
            !term(&DMatrix::from_row_slice(3, 3, &[1.0, 2.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.0, 1.0]))
                .is_convex()
        );
    }
}
