//! Holds a peer's history against the offsets that were last agreed.

use gratdiff_wire::slow::CodeTally;

use super::sums::{MAX_WEIGHT, subject};
use super::{CodeHistory, generations};

/// What the lasting error leaves of a station's weight on o and on δ, with several pairs of codes.
const MAX_DIRECT_WEIGHT: f64 = 200.0;
const MAX_GENERATIONS_WEIGHT: f64 = 5.0;
/// How far an offset may move at an agreement: one that the histories gave, and one of the arcs in view.
const AGREED_SIGMA_M: f64 = 0.03;
const YOUNG_SIGMA_M: f64 = 0.3;

impl CodeHistory {
    /// How far a tally of this block lies from the network's values, in standard deviations and in
    /// metres. Both are infinite if no station can have sent it.
    pub fn departure(&self, tally: &CodeTally) -> Option<(f64, f64)> {
        let (sat, is_earlier) = subject(tally)?;
        let [direct, link] = [[tally.tracking, tally.guess_m], [tally.weight, tally.remainder_m]]
            .map(|part| part.map(f64::from));
        let is_generations = sat == generations::CARRIER;
        let most = if is_generations { MAX_GENERATIONS_WEIGHT } else { MAX_DIRECT_WEIGHT };
        if direct[0] > most || link[0] > MAX_WEIGHT {
            return Some((f64::INFINITY, f64::INFINITY));
        }
        let level = self.levels.get(sat);
        let is_agreed = level.is_some_and(|level| level.agreed);
        let sigma_m = if is_agreed { AGREED_SIGMA_M } else { YOUNG_SIGMA_M };
        let known_m = match level {
            // Each agreement works these off.
            _ if is_earlier || is_generations => 0.0,
            Some(level) => level.offset_m,
            // Nobody has a word on it, unless it ended a moment later there.
            None => return Some((f64::INFINITY, 0.0)),
        };
        let departure = |[weight, sum_m]: [f64; 2]| {
            let pull = (sum_m - weight * known_m).abs();
            (pull / (weight + (weight * sigma_m).powi(2)).max(1e-12).sqrt(), pull / weight)
        };
        [direct, link].into_iter().map(departure).max_by(|a, b| a.0.total_cmp(&b.0))
    }
}
