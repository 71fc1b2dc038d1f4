//! Lowers the weight of a term that fits badly as a whole.
//!
//! A station at the wrong place, or a lie on all clocks, stays under the test of any one clock for
//! minutes, and in that time the others' new ambiguities take it in. This accuses nobody.

use gratdiff_algebra::median::lower_median;
use gratdiff_wire::term::Entry;

use super::Claim;
use super::claims::{Pull, SCREEN_SIGMAS};

/// The mean square of a term's residuals, in variances, at which it begins to lose weight.
const LIMIT: f64 = 1.5;
/// Where all fit badly, as with poor orbits, it must also be this many times the median term's.
const RELATIVE_LIMIT: f64 = 4.0;
/// Fewer clocks count as this many, so that one or two cannot decide.
const FEW_CLOCKS: usize = 10;

fn scatter(pull: &Pull, diagonal: &[f64]) -> f64 {
    let square = |(gradient, own): (&f64, &f64)| {
        (gradient * gradient / own.max(1e-30)).min(SCREEN_SIGMAS * SCREEN_SIGMAS)
    };
    pull.gradient.iter().zip(diagonal).map(square).sum::<f64>()
        / diagonal.len().max(FEW_CLOCKS) as f64
}

/// Weighs down the worst term if it is beyond the limit, and gives whether it was.
pub(super) fn lower_worst<E: Entry>(claims: &mut [Claim<E>], pulls: &[Pull]) -> bool {
    let scatters: Vec<f64> =
        claims.iter().zip(pulls).map(|(claim, pull)| scatter(pull, &claim.diagonal)).collect();
    let has_say = |claim: &Claim<E>| claim.summary.tallies.iter().any(|tally| tally.settled > 0.5);
    let usual = claims.iter().zip(&scatters).filter(|(claim, _)| has_say(claim));
    // The lower median, so that one of two cannot raise the limit.
    let limit =
        LIMIT.max(RELATIVE_LIMIT * lower_median(usual.map(|(_, &scatter)| scatter)).unwrap_or(0.0));
    let worst = claims.iter_mut().zip(scatters).max_by(|a, b| a.1.total_cmp(&b.1));
    let Some((claim, scatter)) = worst.filter(|worst| worst.1 > limit) else { return false };
    // It hid a part of its error by pulling the clocks, so it goes well below the limit.
    let share = (0.5 * limit / scatter).powi(2);
    let term = &mut claim.summary.to_mut().clocks;
    let entries = term.gradient.iter_mut().chain(&mut term.row_sums).chain(&mut claim.diagonal);
    entries.for_each(|entry| *entry *= share);
    term.couplings.iter_mut().for_each(|entry| *entry = *entry * E::nearest(share));
    claim.share *= share;
    true
}
