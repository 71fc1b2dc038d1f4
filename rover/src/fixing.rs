//! Fixes the narrow lanes, as differences between satellites, for as many satellites as pass.
//!
//! Each epoch is fixed anew from the float solution, so a wrong fix does not outlast its epoch.

use gratdiff_algebra::lambda::{Candidate, Decorrelated};
use gratdiff_gnss::Vec3;
use nalgebra::{DMatrix, DVector};

use super::filter::Filter;
use super::lanes::Lanes;

/// Fewer differences do not determine the position and the troposphere.
const MIN_DIFFERENCES: usize = 4;
/// The bound on the chance of wrong integers, before the tests below have removed most of those.
const MAX_FAILURE_RATE: f64 = 0.05;
/// How much further the second best integers must be than the best.
const MIN_RATIO: f64 = 3.0;
/// Of n floats that have nothing to do with integers, a share of about r^(−n/2) reaches the ratio r.
/// Few differences therefore need a higher ratio, to keep that share below this.
const MAX_LUCK: f64 = 0.02;
/// The most that the best integers' squared distance may be, for each of them.
const MAX_MEAN_DISTANCE: f64 = 2.5;
/// Each further try after a failed test is a further chance to pass it by luck.
const MAX_FAILED_TESTS: usize = 3;
/// The error of a satellite's narrow-lane bias.
const BIAS_SIGMA_CYCLES: f64 = 0.05;

/// A position with integer ambiguities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    /// The marker.
    pub position_m: Vec3,
    /// How many differences between satellites were fixed.
    pub ambiguities: usize,
    /// The second best integers' squared distance over the best's.
    pub ratio: f64,
}

/// The narrow lanes of a set of satellites, each less that of a reference with the same signals.
struct Differences {
    /// The places of the satellite and of its reference in the set.
    pairs: Vec<[usize; 2]>,
    floats: DVector<f64>,
    covariance: DMatrix<f64>,
    /// Their covariance with the position.
    with_position: DMatrix<f64>,
}

pub(super) fn fix(filter: &Filter, lanes: &[Lanes]) -> Option<Fix> {
    let mut set: Vec<Lanes> = lanes.iter().copied().filter(Lanes::can_be_fixed).collect();
    // The best known come first, and so become the references.
    let variance = |one: &Lanes| filter.estimate.covariance[one.state][one.state];
    set.sort_by(|one, other| variance(one).total_cmp(&variance(other)));
    let mut failed_tests = 0;
    while failed_tests <= MAX_FAILED_TESTS {
        let differences = Differences::of(filter, &set);
        let count = Some(differences.pairs.len()).filter(|&count| count >= MIN_DIFFERENCES)?;
        let problem = Decorrelated::new(&differences.floats, &differences.covariance)?;
        if problem.failure_rate() > MAX_FAILURE_RATE {
            set.remove(differences.weakest()?);
            continue;
        }
        let [best, second] = problem.search()?;
        let ratio = second.distance / best.distance.max(1e-6);
        let left = &differences.floats - DVector::from_column_slice(&best.integers);
        let weighted = differences.covariance.clone().cholesky()?.solve(&left);
        let needed = MAX_LUCK.powf(-2.0 / count as f64).max(MIN_RATIO);
        if ratio >= needed && best.distance <= MAX_MEAN_DISTANCE * count as f64 {
            let shift_m =
                Vec3::from_column_slice((&differences.with_position * weighted).as_slice());
            return Some(Fix {
                position_m: filter.position_m() - shift_m,
                ambiguities: count,
                ratio,
            });
        }
        failed_tests += 1;
        set.remove(differences.most_doubtful(&best, &second)?);
    }
    None
}

impl Differences {
    fn of(filter: &Filter, set: &[Lanes]) -> Self {
        let pair = |(place, one): (usize, &Lanes)| {
            Some([
                place,
                set[..place]
                    .iter()
                    .position(|other| other.measurement.pairs_with(one.measurement))?,
            ])
        };
        let pairs: Vec<_> = set.iter().enumerate().filter_map(pair).collect();
        let in_cycles = |state: usize, place: usize| {
            filter.estimate.covariance[state][set[place].state]
                / set[place].measurement.narrow_wavelength_m()
        };
        let between = |one: usize, other: usize| {
            let bias = if one == other { BIAS_SIGMA_CYCLES.powi(2) } else { 0.0 };
            in_cycles(set[one].state, other) / set[one].measurement.narrow_wavelength_m() + bias
        };
        let count = pairs.len();
        Self {
            floats: DVector::from_fn(count, |i, _| {
                set[pairs[i][0]].narrow_cycles - set[pairs[i][1]].narrow_cycles
            }),
            covariance: DMatrix::from_fn(count, count, |i, j| {
                let ([a, b], [c, d]) = (pairs[i], pairs[j]);
                between(a, c) - between(a, d) - between(b, c) + between(b, d)
            }),
            with_position: DMatrix::from_fn(3, count, |axis, i| {
                in_cycles(axis, pairs[i][0]) - in_cycles(axis, pairs[i][1])
            }),
            pairs,
        }
    }

    /// The satellite whose ambiguity the others say least about.
    fn weakest(&self) -> Option<usize> {
        let weights = self.covariance.clone().cholesky()?.inverse().diagonal();
        Some(self.pairs[weights.imin()][0])
    }

    /// The satellite on which two candidates differ, or else the one that fits the best worst.
    fn most_doubtful(&self, best: &Candidate, second: &Candidate) -> Option<usize> {
        let weight = self.covariance.clone().cholesky()?.inverse();
        let weighted = &weight * (&self.floats - DVector::from_column_slice(&best.integers));
        let change = DVector::from_column_slice(&second.integers)
            - DVector::from_column_slice(&best.integers);
        let doubt = |place: usize| {
            // How an error of this satellite alone shows in the differences.
            let effect = DVector::from_fn(self.pairs.len(), |i, _| {
                f64::from(self.pairs[i][0] == place) - f64::from(self.pairs[i][1] == place)
            });
            let explains = change == effect || change == -&effect;
            if explains {
                f64::INFINITY
            } else {
                effect.dot(&weighted).powi(2) / effect.dot(&(&weight * &effect))
            }
        };
        let places = self.pairs.iter().flatten().map(|&place| (doubt(place), place));
        places.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, place)| place)
    }
}
