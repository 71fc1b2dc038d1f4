//! Integer least squares by the LAMBDA method (Teunissen 1995): decorrelate, then search.

mod descent;
mod posterior;

use nalgebra::{DMatrix, DVector};

pub use self::posterior::Resolution;

/// A search that takes more steps than this is one over hopelessly weak ambiguities.
const MAX_STEPS: u32 = 20_000;

/// Float ambiguities after an integer transformation, with the covariance L D Lᵀ.
pub struct Decorrelated {
    floats: Vec<f64>,
    /// The rows of L, below the diagonal.
    lower: Vec<Vec<f64>>,
    /// D: each one's variance, given those before it.
    variances: Vec<f64>,
    /// What each transformed ambiguity adds to the original ones.
    basis: Vec<Vec<f64>>,
    /// The inverse of that: each transformed ambiguity as a sum of the original ones.
    combinations: Vec<Vec<f64>>,
}

/// Integer ambiguities, and their squared distance from the floats in the covariance's metric.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The whole numbers.
    pub integers: Vec<f64>,
    /// The squared distance.
    pub distance: f64,
}

impl Decorrelated {
    /// `None` unless the covariance is positive definite.
    pub fn new(floats: &DVector<f64>, covariance: &DMatrix<f64>) -> Option<Self> {
        let (count, root) = (floats.len(), covariance.clone().cholesky()?.unpack());
        let unit = |one| (0..count).map(|other| f64::from(one == other)).collect();
        let mut this = Self {
            floats: floats.as_slice().to_vec(),
            lower: (0..count)
                .map(|i| (0..i).map(|j| root[(i, j)] / root[(j, j)]).collect())
                .collect(),
            variances: (0..count).map(|i| root[(i, i)].powi(2)).collect(),
            basis: (0..count).map(unit).collect(),
            combinations: (0..count).map(unit).collect(),
        };
        let mut row = 1;
        while row < count {
            this.subtract(row, row - 1);
            if this.swap_if_better(row) {
                row = (row - 1).max(1);
            } else {
                (0..row - 1).rev().for_each(|column| this.subtract(row, column));
                row += 1;
            }
        }
        Some(this)
    }

    /// Takes whole multiples of an earlier ambiguity off a later one.
    fn subtract(&mut self, later: usize, earlier: usize) {
        if self.lower[later][earlier].abs() < 0.5 {
            return;
        }
        let times = self.lower[later][earlier].round();
        self.lower[later][earlier] -= times;
        for column in 0..earlier {
            self.lower[later][column] -= times * self.lower[earlier][column];
        }
        self.floats[later] -= times * self.floats[earlier];
        for original in 0..self.floats.len() {
            self.basis[earlier][original] += times * self.basis[later][original];
            self.combinations[later][original] -= times * self.combinations[earlier][original];
        }
    }

    /// Moves an ambiguity ahead of its predecessor, if it would be the more precise one there.
    fn swap_if_better(&mut self, second: usize) -> bool {
        let first = second - 1;
        let (slope, first_variance) = (self.lower[second][first], self.variances[first]);
        let ahead = self.variances[second] + slope * slope * first_variance;
        let better = ahead < 0.999 * first_variance;
        if better {
            let (new_slope, share) =
                (slope * first_variance / ahead, self.variances[second] / ahead);
            (self.variances[first], self.variances[second]) = (ahead, first_variance * share);
            self.lower.swap(first, second);
            self.lower[first].pop();
            self.lower[second].push(new_slope);
            for row in &mut self.lower[second + 1..] {
                (row[first], row[second]) = (
                    row[first] * new_slope + row[second] * share,
                    row[first] - row[second] * slope,
                );
            }
            self.floats.swap(first, second);
            self.basis.swap(first, second);
            self.combinations.swap(first, second);
        }
        better
    }

    /// An upper bound on the chance that the best integers are wrong, if the covariance is right:
    /// that of rounding one after another, with each normal tail bounded by its density.
    pub fn failure_rate(&self) -> f64 {
        self.variances.iter().map(rounding_failure_rate).sum()
    }

    /// The best and the second best integers.
    pub fn search(&self) -> Option<[Candidate; 2]> {
        let mut found: Vec<Candidate> = Vec::new();
        let is_complete = self.descend(self.floats.len(), |distance, path| {
            let integers = path.iter().map(|(integer, _)| *integer).collect();
            let place = found.partition_point(|known| known.distance < distance);
            found.insert(place, Candidate { integers, distance });
            found.truncate(2);
            found.get(1).map_or(f64::INFINITY, |second| second.distance)
        });
        let found: [Candidate; 2] = found.try_into().ok()?;
        is_complete.then(|| {
            found.map(|Candidate { integers, distance }| {
                let original =
                    |i: usize| self.basis.iter().zip(&integers).map(|(b, z)| b[i] * z).sum();
                Candidate { integers: (0..integers.len()).map(original).collect(), distance }
            })
        })
    }
}

fn rounding_failure_rate(variance: &f64) -> f64 {
    let sigmas = 0.5 / variance.sqrt();
    (2.0 / std::f64::consts::PI).sqrt() * (-0.5 * sigmas * sigmas).exp() / sigmas
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of de Jonge and Tiberius 1996, which rounding gets wrong.
    #[test]
    fn solves_the_delft_example() {
        let covariance = [6.290, 5.978, 0.544, 5.978, 6.292, 2.340, 0.544, 2.340, 6.288];
        let floats = DVector::from_vec(vec![5.45, 3.10, 2.97]);
        let problem =
            Decorrelated::new(&floats, &DMatrix::from_row_slice(3, 3, &covariance)).unwrap();
        let [best, second] = problem.search().unwrap();
        assert_eq!((best.integers, second.integers), (vec![5.0, 3.0, 4.0], vec![6.0, 4.0, 4.0]));
        assert!((best.distance - 0.218).abs() < 1e-3 && (second.distance - 0.307).abs() < 1e-3);
        assert!(problem.failure_rate() > 0.5);
    }

    #[test]
    fn agrees_with_trying_every_neighbour() {
        let mut seed = 7_u64;
        let mut uniform = move || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
        };
        for _ in 0..10 {
            let root = DMatrix::from_fn(4, 2, |_, _| 2.0 * uniform());
            let covariance = &root * root.transpose() + DMatrix::identity(4, 4) * 0.02;
            let floats = DVector::from_fn(4, |_, _| uniform());
            let weight = covariance.clone().try_inverse().unwrap();
            let distance = |index: i32| {
                let off =
                    DVector::from_fn(4, |i, _| f64::from(index / 9_i32.pow(i as u32) % 9 - 4))
                        - &floats;
                off.dot(&(&weight * &off))
            };
            let mut distances: Vec<f64> = (0..9_i32.pow(4)).map(distance).collect();
            distances.sort_by(f64::total_cmp);
            let found = Decorrelated::new(&floats, &covariance).unwrap().search().unwrap();
            for (candidate, expected) in found.into_iter().zip(distances) {
                let off = DVector::from_vec(candidate.integers) - &floats;
                assert!((off.dot(&(&weight * &off)) - expected).abs() < 1e-8);
            }
        }
    }
}
