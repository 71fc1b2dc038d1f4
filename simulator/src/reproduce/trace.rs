//! Follows a solver towards the central solution.

use std::borrow::Cow;

use nalgebra::DVector;
use serde::Serialize;

use super::links::Round;
use super::model::Problem;
use super::solvers::Solver;

/// The coarser tolerance.
pub const MILLIMETRE_M: f64 = 1e-3;
/// The finer tolerance.
pub const MICROMETRE_M: f64 = 1e-6;
/// A run ends well inside the finer tolerance, so that a passing dip does not count.
const CLOSE_ENOUGH_M: f64 = 2e-7;
/// Far beyond any transient.
const DIVERGED_M: f64 = 1e6;
/// A shorter run is still in its transient.
const LEAST_TO_EXTRAPOLATE: usize = 1_000;
/// Samples are kept this far apart, as a share of the rounds so far.
const SAMPLE_SPACING: f64 = 0.03;

/// The paper's three measures after one round, and the largest error.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Sample {
    /// The rounds done.
    pub round: usize,
    /// The mean over nodes of ‖z_r − z*‖².
    pub msd_m2: f64,
    /// The norm of the mean of the nodes' gradients, each at its own z_r.
    pub gradient_norm_per_m: f64,
    /// The root of the sum over nodes of ‖z_r − z̄‖².
    pub disagreement_m: f64,
    /// The largest error of any bias at any node.
    pub largest_error_m: f64,
}

/// What it took to bring every bias at every node within a tolerance, and keep it there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Cost {
    /// Rounds.
    pub rounds: usize,
    /// Bytes sent, the mean over nodes.
    pub bytes_per_node: usize,
    /// Whether the run ended first, and this is at the rate of its second half. Rates fall as the
    /// faster modes die out, so the true cost is likely higher.
    pub extrapolated: bool,
}

/// One run.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Trace {
    /// The cost of 1 mm, unless the run was not heading there.
    pub to_1_mm: Option<Cost>,
    /// The same for 1e-6 m.
    pub to_1_um: Option<Cost>,
    /// Whether it ran away.
    pub diverged: bool,
    /// Every round at first, then ever fewer, and the last.
    pub samples: Vec<Sample>,
}

/// The largest difference of any entry; infinite where there is a NaN.
pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    // The bits of a non-negative float sort as it does, with NaN on top.
    let bits = a.iter().zip(b).map(|(a, b)| (a - b).abs().to_bits()).max().unwrap_or(0);
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}

fn sample(
    problem: &Problem,
    estimates: &[Cow<[f64]>],
    round: usize,
    largest_error_m: f64,
) -> Sample {
    let count = estimates.len() as f64;
    let (mut mean, mut gradient) =
        (DVector::zeros(problem.size()), DVector::<f64>::zeros(problem.size()));
    for (station, estimate) in problem.stations.iter().zip(estimates) {
        mean += DVector::from_column_slice(estimate) / count;
        let own = station.term.gradient_at(&station.own(estimate));
        station.places.iter().zip(own).for_each(|(&place, slope)| gradient[place] += slope / count);
    }
    let squares_from = |centre: &DVector<f64>| -> f64 {
        estimates
            .iter()
            .flat_map(|z| z.iter().zip(centre.as_slice()))
            .map(|(z, c)| (z - c).powi(2))
            .sum()
    };
    Sample {
        round,
        msd_m2: squares_from(&problem.central.biases_m) / count,
        gradient_norm_per_m: gradient.norm(),
        disagreement_m: squares_from(&mean).sqrt(),
        largest_error_m,
    }
}

/// Runs until the solver has converged or run away, or for `most` rounds.
pub fn follow<'a>(
    problem: &Problem,
    solver: &mut dyn Solver,
    rounds: impl Iterator<Item = Round<'a>>,
    most: usize,
) -> Trace {
    let (mut trace, mut bytes, mut next_sample) = (Trace::default(), 0, 1.0);
    for (done, round) in (1..=most).zip(rounds) {
        bytes += solver.advance(&round);
        let estimates = solver.estimates();
        let errors_m =
            estimates.iter().map(|z| largest_difference(z, problem.central.biases_m.as_slice()));
        let error_m = errors_m.fold(0.0, f64::max);
        let cost =
            Cost { rounds: done, bytes_per_node: bytes / estimates.len(), extrapolated: false };
        trace.to_1_mm = trace.to_1_mm.or(Some(cost)).filter(|_| error_m <= MILLIMETRE_M);
        trace.to_1_um = trace.to_1_um.or(Some(cost)).filter(|_| error_m <= MICROMETRE_M);
        trace.diverged = error_m > DIVERGED_M;
        let over = trace.diverged || error_m < CLOSE_ENOUGH_M || done == most;
        if over || done as f64 >= next_sample {
            trace.samples.push(sample(problem, &estimates, done, error_m));
            next_sample = done as f64 * (1.0 + SAMPLE_SPACING);
        }
        if over {
            break;
        }
    }
    trace.extrapolate(bytes / problem.stations.len());
    trace
}

impl Trace {
    fn extrapolate(&mut self, bytes_per_node: usize) {
        let (done, rate) =
            (self.samples.last().map_or(0, |last| last.round), self.rate_after(0.5, 0.0));
        if done < LEAST_TO_EXTRAPOLATE || rate <= 0.0 {
            return;
        }
        let error_m = self.last_error_m();
        let cost = |tolerance_m: f64| {
            let rounds = done as f64 + (error_m / tolerance_m).ln() / rate;
            let bytes_per_node = (bytes_per_node as f64 * rounds / done as f64) as usize;
            Some(Cost { rounds: rounds as usize, bytes_per_node, extrapolated: true })
        };
        self.to_1_mm = self.to_1_mm.or_else(|| cost(MILLIMETRE_M));
        self.to_1_um = self.to_1_um.or_else(|| cost(MICROMETRE_M));
    }

    /// The largest error when the run ended.
    pub fn last_error_m(&self) -> f64 {
        self.samples.last().map_or(f64::INFINITY, |last| last.largest_error_m)
    }

    /// By how much the logarithm of the root MSD fell in a round, from `share` of the run on.
    /// `first_m2` is the MSD before the first round.
    pub(super) fn rate_after(&self, share: f64, first_m2: f64) -> f64 {
        let Some(last) = self.samples.last().filter(|_| !self.diverged) else {
            return f64::NEG_INFINITY;
        };
        let early =
            self.samples.iter().rfind(|early| early.round as f64 <= share * last.round as f64);
        let (from, from_m2) = early.map_or((0, first_m2), |early| (early.round, early.msd_m2));
        0.5 * (from_m2 / last.msd_m2).ln() / (last.round - from) as f64
    }
}
