//! One set of ambiguities, decorrelated, and what fixing its leading ones would give.

use std::f64::consts::TAU;

use gratdiff_algebra::lambda::{Decorrelated, Resolution};
use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;
use nalgebra::{DMatrix, Matrix3};

use super::differences::{Differences, Exclusion};
use super::{Fix, Held};
use crate::filter::Filter;
use crate::score::{HORIZONTAL_LIMIT_M, VERTICAL_LIMIT_M};

/// The chance, before the floats are seen, that the narrow lanes are no whole numbers at all.
pub(super) const FALSE_BIASES_CHANCE: f64 = 0.01;
/// Fewer do not determine the position and the troposphere.
const MIN_NARROW_LANES: usize = 4;
/// Where all are too many to search, only the leading ones are, and the misfit of the others is not
/// seen. Of false biases, fewer than this may then fit by luck.
const MIN_SAMPLED_NARROW_LANES: usize = 2 * MIN_NARROW_LANES;
/// A fixed position must have this many of its sigmas within the limits of a right fix.
const PRECISION_SIGMAS: f64 = 3.0;
/// A satellite that fits the integers worse than this is left out.
const FAULT_SIGMAS: f64 = 4.0;

pub(super) struct Attempt<'a> {
    filter: &'a Filter,
    differences: Differences<'a>,
    covariance: DMatrix<f64>,
    problem: Decorrelated,
    /// What each transformed ambiguity's residual says of the position's error.
    gains_m: Vec<Vec3>,
    /// For each, whether it fixes a further narrow lane.
    is_narrow: Vec<bool>,
}

impl<'a> Attempt<'a> {
    pub fn new(filter: &'a Filter, excluded: &[Exclusion], held: Option<&Held>) -> Option<Self> {
        let differences = Differences::of(filter, excluded, held);
        if differences.count() < differences.wide_lanes + MIN_NARROW_LANES {
            return None;
        }
        let covariance = differences.covariance();
        let problem = Decorrelated::new(&differences.floats(), &covariance)?;
        let [x, y, z] =
            filter.position_indices().map(|index| problem.whiten(&differences.with_state(index)));
        let gains_m = (0..x.len()).map(|level| Vec3::new(x[level], y[level], z[level])).collect();
        let narrow_parts =
            (0..x.len()).map(|level| &problem.combination(level)[differences.wide_lanes..]);
        let is_narrow = raises_rank(narrow_parts);
        Some(Self { filter, differences, covariance, problem, gains_m, is_narrow })
    }

    /// The best integers of as many ambiguities as can be searched, if those would make a fix.
    pub fn resolve(&self) -> Option<Resolution> {
        let most = self.problem.searchable();
        let fewest = (1..=most).find(|&count| self.suffices(count, 1.0))?;
        let is_enough = |&count: &usize| self.narrow_lanes(count) >= MIN_SAMPLED_NARROW_LANES;
        self.problem.resolve(most).or_else(|| self.problem.resolve((fewest..most).find(is_enough)?))
    }

    /// How many narrow lanes the first `count` fix.
    fn narrow_lanes(&self, count: usize) -> usize {
        self.is_narrow[..count].iter().filter(|&&narrow| narrow).count()
    }

    /// Whether fixing the first `count` gives a position that deserves to be called fixed, if all
    /// variances are `factor` times the model's.
    fn suffices(&self, count: usize, factor: f64) -> bool {
        if self.narrow_lanes(count) < MIN_NARROW_LANES {
            return false;
        }
        let (indices, float) = (self.filter.position_indices(), &self.filter.states.estimate);
        let float_m2 =
            Matrix3::from_fn(|row, column| float.covariance[indices[row]][indices[column]]);
        let gained_m2: Matrix3<f64> =
            self.gains_m[..count].iter().map(|gain| gain * gain.transpose()).sum();
        let to_enu = Geodetic::of(&self.filter.position_m()).to_enu();
        let local_m2 = (to_enu * (float_m2 - gained_m2) * to_enu.transpose()).diagonal() * factor;
        PRECISION_SIGMAS * (local_m2.x + local_m2.y).sqrt() <= HORIZONTAL_LIMIT_M
            && PRECISION_SIGMAS * local_m2.z.sqrt() <= VERTICAL_LIMIT_M
    }

    /// What to leave out, if one fault explains much of the integers' misfit.
    pub fn fault(&self, residuals: &[f64]) -> Option<Exclusion> {
        if dot(residuals, residuals) <= FAULT_SIGMAS.powi(2) {
            return None;
        }
        let judge = |(cure, effect): (Exclusion, Vec<f64>)| {
            let effect = &self.problem.whiten(&effect)[..residuals.len()];
            (cure, dot(effect, residuals).abs() / dot(effect, effect).sqrt())
        };
        let all = self.differences.faults().into_iter().map(judge);
        let worst =
            all.filter(|one| one.1 > FAULT_SIGMAS).max_by(|one, other| one.1.total_cmp(&other.1));
        worst.map(|(cure, _)| cure)
    }

    /// The odds that the narrow lanes are no whole numbers. They would then lie anywhere in a cycle,
    /// with a density of 1.
    pub fn false_odds(&self, residuals: &[f64]) -> f64 {
        let narrow = residuals.iter().enumerate().filter(|(level, _)| self.is_narrow[*level]);
        let against = |(level, residual): (usize, &f64)| {
            (TAU.sqrt() * self.problem.sigma(level)).ln() + 0.5 * residual * residual
        };
        FALSE_BIASES_CHANCE * narrow.map(against).sum::<f64>().exp()
    }

    /// The residuals of the integers that are held.
    pub fn residuals_of(&self, held: &Held) -> Option<Vec<f64>> {
        let mut floats = self.differences.floats();
        for (float, row) in floats.iter_mut().zip(&self.differences.rows) {
            *float -= held.cycles(row.arcs[0], row.lane)? - held.cycles(row.arcs[1], row.lane)?;
        }
        Some(self.problem.whiten(floats.as_slice()))
    }

    /// The position with the first `count` fixed, if it is precise enough. The misfit of those that are
    /// left float counts too: it speaks of the same satellites.
    pub fn fix(&self, residuals: &[f64], count: usize) -> Option<Fix> {
        self.suffices(count, mean_square(residuals).max(1.0)).then(|| {
            let errors_m = self.gains_m[..count]
                .iter()
                .zip(residuals)
                .map(|(gain, residual)| gain * *residual);
            let two = self.problem.leading(count).search();
            Fix {
                position_m: self.filter.position_m() - errors_m.sum::<Vec3>(),
                ambiguities: self.narrow_lanes(count),
                ratio: two.map_or(1.0, |[best, second]| second.distance / best.distance.max(1e-6)),
            }
        })
    }

    /// The lanes that the leading ambiguities with these residuals determine.
    pub fn hold(&self, residuals: &[f64]) -> Held {
        let (floats, mut lanes) = (self.differences.floats(), Vec::new());
        for (at, row) in self.differences.rows.iter().enumerate() {
            let column = self.covariance.column(at);
            let gains = &self.problem.whiten(column.as_slice())[..residuals.len()];
            if column[at] - dot(gains, gains) < 1e-5 {
                let cycles = [(floats[at] - dot(gains, residuals)).round(), 0.0];
                lanes.extend([0, 1].map(|end| (row.arcs[end].last.sat, row.lane, cycles[end])));
            }
        }
        Held { time: self.filter.states.time, lanes }
    }
}

pub(super) fn mean_square(residuals: &[f64]) -> f64 {
    dot(residuals, residuals) / residuals.len() as f64
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// For each vector of small whole numbers, whether it is independent of those before it.
fn raises_rank<'a>(vectors: impl Iterator<Item = &'a [f64]>) -> Vec<bool> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let is_new = |vector: &[f64]| {
        let mut rest = vector.to_vec();
        for unit in &basis {
            let along = dot(unit, &rest);
            rest.iter_mut().zip(unit).for_each(|(rest, unit)| *rest -= along * unit);
        }
        let length = dot(&rest, &rest).sqrt();
        basis.extend((length > 1e-6).then(|| rest.iter().map(|value| value / length).collect()));
        length > 1e-6
    };
    vectors.map(is_new).collect()
}
