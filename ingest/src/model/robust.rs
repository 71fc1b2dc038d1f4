//! Small estimates that survive a few wild values.

use nalgebra::{SMatrix, SVector};

/// One observation: `value` ≈ `design` · unknowns.
#[derive(Clone, Copy)]
pub(super) struct Row<const N: usize> {
    pub design: SVector<f64, N>,
    pub value: f64,
    pub sigma: f64,
}

/// A least-squares solution, and the row that fits it worst.
pub(super) struct Fit<const N: usize> {
    pub unknowns: SVector<f64, N>,
    pub worst_row: usize,
    /// That row's residual over the residual's own standard deviation (Baarda's w).
    pub worst_sigmas: f64,
}

/// Least squares, with each unknown held to zero by its `prior_sigmas`.
pub(super) fn fit<const N: usize>(rows: &[Row<N>], prior_sigmas: [f64; N]) -> Option<Fit<N>> {
    let weights = SVector::from(prior_sigmas.map(|sigma| sigma.powi(-2)));
    let mut normal = SMatrix::<f64, N, N>::from_diagonal(&weights);
    let mut right = SVector::<f64, N>::zeros();
    for row in rows {
        let weighted = row.design / (row.sigma * row.sigma);
        normal += weighted * row.design.transpose();
        right += weighted * row.value;
    }
    let covariance = normal.cholesky()?.inverse();
    let unknowns = covariance * right;
    let misfit = |row: &Row<N>| {
        let variance = row.sigma * row.sigma;
        let left = (variance - row.design.dot(&(covariance * row.design))).max(1e-4 * variance);
        (row.value - row.design.dot(&unknowns)).abs() / left.sqrt()
    };
    let (worst_row, worst_sigmas) =
        rows.iter().map(misfit).enumerate().max_by(|one, other| one.1.total_cmp(&other.1))?;
    worst_sigmas.is_finite().then_some(Fit { unknowns, worst_row, worst_sigmas })
}

/// Drops the worst row until the rest agree; `None` if fewer than `least_rows` would remain.
pub(super) fn fit_agreeing<const N: usize>(
    mut rows: Vec<Row<N>>,
    prior_sigmas: [f64; N],
    least_rows: usize,
) -> Option<SVector<f64, N>> {
    while rows.len() >= least_rows {
        let found = fit(&rows, prior_sigmas)?;
        if found.worst_sigmas < 3.0 {
            return Some(found.unknowns);
        }
        rows.swap_remove(found.worst_row);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_survives_an_outlier_at_its_end() {
        let on_line = |x: f64| Row { design: [1.0, x].into(), value: 2.0 + 3.0 * x, sigma: 0.1 };
        let mut rows = [0.0, 1.0, 2.0, 3.0, 9.0].map(on_line).to_vec();
        rows[4].value += 50.0;
        let line = fit_agreeing(rows.clone(), [f64::INFINITY; 2], 4).unwrap();
        assert!((line - SVector::from([2.0, 3.0])).norm() < 1e-9);
        assert_eq!(fit_agreeing(rows, [f64::INFINITY; 2], 5), None);
    }
}
