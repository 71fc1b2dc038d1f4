//! Solves a mixed term under a prior.

use gratdiff_algebra::columns::times;
use gratdiff_algebra::dense::inverse;
use gratdiff_wire::term::Term;

/// The minimum of `factor` times a term, with a prior mean and standard deviation for each unknown.
pub(super) fn minimum(term: &Term, factor: f64, priors: &[(f64, f64)]) -> Option<Vec<[f32; 2]>> {
    let mut curvature = term.curvature() * factor;
    let mut gradient = nalgebra::DVector::from_column_slice(&term.gradient) * factor;
    for (index, (mean, sigma)) in priors.iter().enumerate() {
        curvature[(index, index)] += sigma.powi(-2);
        gradient[index] += (term.point[index] - mean) / (sigma * sigma);
    }
    let weights = curvature.diagonal();
    let step = times(&inverse(curvature)?, gradient.as_slice());
    let estimate = |index: usize| {
        let value = term.point[index] - step[index];
        (value.abs() < 1e4).then(|| [value as f32, weights[index].sqrt().recip() as f32])
    };
    (0..priors.len()).map(estimate).collect()
}
