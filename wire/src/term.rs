//! A quadratic over labelled unknowns: what agents mix.

use std::ops::{AddAssign, Mul};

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
    #[serde(with = "crate::sparse")]
    pub couplings: Vec<E>,
}

/// Where a row begins in [`Term::couplings`]; also their count for `row` unknowns.
pub fn row_start(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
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

    /// H as a full matrix.
    pub fn curvature(&self) -> DMatrix<f64> {
        let size = self.unknowns.len();
        let mut matrix = DMatrix::zeros(size, size);
        for (row, column) in matrix.as_mut_slice().chunks_exact_mut(size.max(1)).enumerate() {
            column
                .iter_mut()
                .zip(self.row(row))
                .for_each(|(entry, &coupling)| *entry = coupling.into());
        }
        matrix.fill_lower_triangle_with_upper_triangle();
        let mut sums = vec![0.0; size];
        for column in matrix.as_slice().chunks_exact(size.max(1)) {
            sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry);
        }
        for (row, sum) in sums.into_iter().enumerate() {
            matrix[(row, row)] = self.row_sums[row] - sum;
        }
        matrix
    }

    /// The gradient at z₀ + `offset`.
    pub fn gradient_at(&self, offset: &[f64]) -> Vec<f64> {
        let mut gradient = self.gradient.clone();
        if offset.iter().all(|&distance| distance == 0.0) {
            return gradient;
        }
        for (row, &here) in offset.iter().enumerate() {
            let mut change = self.row_sums[row] * here;
            for ((&coupling, &there), other) in self.row(row).iter().zip(offset).zip(&mut gradient)
            {
                let pull = coupling.into() * (there - here);
                change += pull;
                *other -= pull;
            }
            gradient[row] += change;
        }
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
        let mut curvature = self.curvature();
        for index in 0..curvature.nrows() {
            curvature[(index, index)] = curvature[(index, index)] * (1.0 + 1e-5) + 1e-30;
        }
        curvature.cholesky().is_some()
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
