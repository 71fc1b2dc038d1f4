//! How likely the best integers are to be wrong, given the floats.
//!
//! Every integer vector near the floats gets its likelihood. The share of those that differ from the
//! best is the chance that it is wrong. Accepting while that is below a limit bounds the failure rate
//! among the accepted by the same limit, and accepts more often than any other test with its failure
//! rate: it is the optimal integer aperture estimator of Teunissen (2005).
//!
//! The covariance is taken as the least that the errors can be. Where even the best integers fit
//! worse than it allows, it is scaled up, and the test turns from one of the difference of two
//! distances into one of their ratio.

use super::Decorrelated;

/// The covariance's own scale counts as this many residuals.
const PRIOR_RESIDUALS: f64 = 10.0;
/// Integers whose log-likelihood is this far below the best's are not counted.
const NEGLIGIBLE: f64 = 13.0;
/// The search takes in ambiguities while rounding them in turn would fail less often than this,
/// and each has at most this sigma given those before it.
const HOPELESS_FAILURE_RATE: f64 = 0.6;
const HOPELESS_CYCLES: f64 = 0.3;

/// The best integers for the leading transformed ambiguities, which are the most precise ones.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// Each one's float less its integer, given those before it, in sigmas.
    pub residuals: Vec<f64>,
    /// For each, the chance that it or one before it is wrong.
    pub doubts: Vec<f64>,
}

impl Decorrelated {
    /// A transformed ambiguity's factors of the original ones.
    pub fn combination(&self, level: usize) -> &[f64] {
        &self.combinations[level]
    }

    /// A transformed ambiguity's standard deviation, given those before it.
    pub fn sigma(&self, level: usize) -> f64 {
        self.variances[level].sqrt()
    }

    /// What a change of the original floats does to [`Resolution::residuals`]. Of the floats' covariance
    /// with another quantity, it makes what each residual adds to that quantity's error.
    pub fn whiten(&self, change: &[f64]) -> Vec<f64> {
        let dot =
            |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        let mut own: Vec<f64> = Vec::with_capacity(change.len());
        for (combination, lower) in self.combinations.iter().zip(&self.lower) {
            own.push(dot(combination, change) - dot(lower, &own));
        }
        own.iter().zip(&self.variances).map(|(value, variance)| value / variance.sqrt()).collect()
    }

    /// The problem of the first `count` transformed ambiguities. Its integers are the transformed ones.
    pub fn leading(&self, count: usize) -> Self {
        let unit = |one| (0..count).map(|other| f64::from(one == other)).collect();
        Self {
            floats: self.floats[..count].to_vec(),
            lower: self.lower[..count].to_vec(),
            variances: self.variances[..count].to_vec(),
            basis: (0..count).map(unit).collect(),
            combinations: (0..count).map(unit).collect(),
        }
    }

    /// How many of the leading ambiguities are precise enough to be searched.
    pub fn searchable(&self) -> usize {
        let mut failure_rate = 0.0;
        let has_hope = |variance: &&f64| {
            failure_rate += super::rounding_failure_rate(variance);
            failure_rate < HOPELESS_FAILURE_RATE && variance.sqrt() <= HOPELESS_CYCLES
        };
        self.variances.iter().take_while(has_hope).count()
    }

    /// Resolves the first `count` transformed ambiguities; `None` if too many integers fit to count them.
    pub fn resolve(&self, count: usize) -> Option<Resolution> {
        // All integers that are not negligible beside the best so far, with their squared distances.
        let (likelihood, mut found) = (Likelihood { count }, Vec::new());
        let is_complete = self.descend(count, |distance, path| {
            found.push((distance, path.to_vec()));
            likelihood.distance(likelihood.log(distance) - NEGLIGIBLE)
        });
        let best = found.iter().min_by(|one, other| one.0.total_cmp(&other.0))?;
        let (mut rivals, mut total) = (vec![0.0; count], 0.0);
        for (distance, path) in &found {
            let weight = (likelihood.log(*distance) - likelihood.log(best.0)).exp();
            total += weight;
            if let Some(level) = path.iter().zip(&best.1).position(|(one, other)| one.0 != other.0)
            {
                rivals[level] += weight;
            }
        }
        let so_far = |sum: &mut f64, weight: f64| {
            *sum += weight / total;
            Some(*sum)
        };
        is_complete.then(|| Resolution {
            residuals: (0..count).map(|level| best.1[level].1 / self.sigma(level)).collect(),
            doubts: rivals.into_iter().scan(0.0, so_far).collect(),
        })
    }
}

/// That of a squared distance among so many ambiguities.
struct Likelihood {
    count: usize,
}

impl Likelihood {
    /// The normal one up to the expected distance, and beyond it that of the likeliest scale.
    fn log(&self, distance: f64) -> f64 {
        let (expected, freedom) = (self.count as f64, self.count as f64 + PRIOR_RESIDUALS);
        let excess = (distance - expected).max(0.0);
        -0.5 * (distance.min(expected) + freedom * (excess / freedom).ln_1p())
    }

    /// The inverse of that.
    fn distance(&self, log_likelihood: f64) -> f64 {
        let (expected, freedom) = (self.count as f64, self.count as f64 + PRIOR_RESIDUALS);
        let normal = -2.0 * log_likelihood;
        normal.min(expected) + freedom * ((normal - expected).max(0.0) / freedom).exp_m1()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Of floats about zero with `scale` times the stated errors: how many pass `limit`, and how many wrongly.
    fn trial(scale: f64, limit: f64) -> (usize, usize) {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut normal = || {
            (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt()
                * (TAU * random.random::<f64>()).cos()
        };
        let geometry = DMatrix::from_fn(10, 3, |_, _| normal());
        let covariance = &geometry * geometry.transpose() + DMatrix::identity(10, 10) * 0.005;
        let root = covariance.clone().cholesky().unwrap().unpack();
        let (mut passed, mut wrong) = (0, 0);
        for _ in 0..1500 {
            let floats = &root * DVector::from_fn(10, |_, _| scale * normal());
            let problem = Decorrelated::new(&floats, &covariance).unwrap();
            let Some(found) = problem.resolve(10).filter(|found| found.doubts[9] <= limit) else {
                continue;
            };
            assert!(found.doubts.is_sorted());
            let of_zero = problem.whiten(floats.as_slice());
            passed += 1;
            wrong += usize::from(
                of_zero.iter().zip(&found.residuals).any(|(a, b)| (a - b).abs() > 1e-6),
            );
        }
        (passed, wrong)
    }

    #[test]
    fn the_share_of_wrong_integers_stays_under_the_limit() {
        let [all, tested, noisier] =
            [(1.0, 1.0), (1.0, 0.01), (1.4, 0.01)].map(|(scale, limit)| trial(scale, limit));
        eprintln!("{all:?} {tested:?} {noisier:?}");
        assert!(20 * all.1 > all.0, "the problem must be one that fails without a test");
        assert!(tested.0 > 150 && 100 * tested.1 <= tested.0);
        assert!(noisier.0 < tested.0 && 100 * noisier.1 <= all.0);
    }
}
