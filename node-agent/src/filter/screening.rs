//! Finds bad observations in one pass of the network.
//!
//! Before the agreement a station cannot tell its own slip from a jump of the satellite's clock. So
//! it only down-weights what surprises it. If other stations are not surprised, they decide the
//! clock; if all are, their weights fall together and the jump is followed. Afterwards each row is
//! judged against the agreed clocks.

use gratdiff_wire::model::Track;

use super::fit::{Fit, code_row, phase_row};

/// The standard deviation given to a doubted phase, in multiples of its own.
const DOUBT: f64 = 5.0;

/// Down-weights the worst row that lies beyond its limit, until none does. Gives their misfits.
///
/// A row's limit is so many `sigmas` of its own variance and its clock's.
pub(crate) fn reject(
    fit: &mut Fit,
    tracks: &[Track],
    clock_m2: &[f64],
    sigmas: f64,
) -> Vec<Option<f64>> {
    let mut rejected = vec![None; 2 * tracks.len()];
    for _ in 0..4 * tracks.len() {
        // A rejected row comes up again only if another outlier had hidden most of its error.
        let beyond = |&row: &usize| {
            fit.misfit_m(row).powi(2) > sigmas * sigmas * (fit.nominal_m2(row) + clock_m2[row / 2])
                && (rejected[row].is_none() || fit.misfit_sigmas(row) > 3.0)
        };
        let worse = |a: &usize, b: &usize| fit.misfit_sigmas(*a).total_cmp(&fit.misfit_sigmas(*b));
        let Some(row) = (0..rejected.len()).filter(beyond).max_by(worse) else { break };
        let misfit_m = fit.misfit_m(row);
        rejected[row] = Some(misfit_m);
        down_weight(fit, tracks, row, misfit_m);
    }
    rejected
}

/// Adds a standard deviation to a row.
pub(crate) fn down_weight(fit: &mut Fit, tracks: &[Track], row: usize, sigma_m: f64) {
    fit.down_weight(row, sigma_m * sigma_m);
    let index = row / 2;
    if row == phase_row(index) {
        // The code falls with the phase, or it would take over a clock that jumped.
        let ratio = tracks[index].code_sigma_m / tracks[index].phase_sigma_m;
        fit.down_weight(code_row(index), (sigma_m * ratio).min(1e6).powi(2));
    }
}

/// Before the agreement: down-weights doubted phases, and rows far from the predicted clocks.
///
/// Gives the misfit of each row that is.
pub(crate) fn before(
    fit: &mut Fit,
    tracks: &[Track],
    doubted: &[bool],
    clock_m2: &[f64],
    sigmas: f64,
) -> Vec<Option<f64>> {
    for (index, track) in tracks.iter().enumerate().filter(|&(index, _)| doubted[index]) {
        down_weight(fit, tracks, phase_row(index), DOUBT * track.phase_sigma_m);
    }
    reject(fit, tracks, clock_m2, sigmas)
}
