//! What no single station can truthfully say, whatever it has observed.

use gratdiff_wire::round::{Summary, Tally};
use gratdiff_wire::term::Entry;

use crate::integrity::exclusion::{MAX_DRIFT, MAX_MISFIT};
use crate::integrity::residual_test::{MISFIT_ALLOWANCE, STEP_FLOOR_M};

/// More than any sky holds, low orbits included.
const MAX_SATELLITES: usize = 512;
/// A station may claim this much for one phase, or three times what its peers claim.
const BEST_PHASE_M: f64 = 0.007;
const BEST_CODE_M: f32 = 0.02;
/// Just above the weight of the prior on a remembered clock.
const MAX_PRIOR: f64 = 0.05;
const MAX_ORBIT_M: f32 = 100.0;
/// Leaves room for the rounding of lean rounds.
const ROUNDING: f32 = 0.9;

fn is_one_stations(tally: &Tally) -> bool {
    let evidence = &tally.evidence;
    tally.settled + tally.surprised <= 1.0
        && tally.fold_weight <= 1.0
        && tally.code_weight <= BEST_CODE_M.powi(-2)
        && tally.orbit_variance_m2 <= MAX_ORBIT_M * MAX_ORBIT_M
        && tally.fold_m.abs() <= 1e6 * tally.fold_weight
        && tally.code_offset_m.abs() <= 1e6 * tally.code_weight
        && f64::from(evidence.step_weight) * STEP_FLOOR_M * STEP_FLOOR_M <= 1.02
        && (-MISFIT_ALLOWANCE..=MAX_MISFIT).contains(&evidence.misfit)
        && evidence.drift.abs() <= MAX_DRIFT
        && evidence.sentenced <= 1.0
}

/// Whether a summary can be one station's. `usual` is the median of its peers' `largest` curvatures.
pub(super) fn is_plausible<E: Entry>(summary: &Summary<E>, largest: f64, usual: f64) -> bool {
    summary.weight == 1.0
        && summary.agent_count() == 1
        && summary.tallies.len() <= MAX_SATELLITES
        && largest <= BEST_PHASE_M.powi(-2).max(3.0 * usual)
        && summary.clocks.row_sums.iter().all(|&prior| prior <= MAX_PRIOR)
        && summary.tallies.iter().all(is_one_stations)
}

/// Whether a summary can be a mean of stations' own.
pub(super) fn is_plausible_mean(summary: &Summary) -> bool {
    let is_mean = |tally: &Tally| {
        let mut below = Tally::default();
        below.add(ROUNDING / summary.weight as f32, tally);
        is_one_stations(&below)
    };
    let most = 3.0 * BEST_PHASE_M.powi(-2) * summary.weight;
    summary.clocks.diagonal().iter().all(|&own| own <= most)
        && summary.clocks.row_sums.iter().all(|&prior| prior <= MAX_PRIOR * summary.weight)
        && summary.tallies.iter().all(is_mean)
}
