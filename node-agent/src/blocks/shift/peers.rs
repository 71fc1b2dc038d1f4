//! Holds a peer's word on the shift against the last one that was agreed.

use gratdiff_wire::slow::CodeTally;

use super::sums::{Offsets, Sums, is_own};
use super::{Estimate, NetworkShift};

/// A station may be this much surer of its offset than the mean station.
const SURER: f64 = 4.0;

fn departure_sigmas(offsets: Offsets, last: Estimate) -> f64 {
    // As a gradient, so that a sum without a weight is caught too.
    let pull = (offsets.weighted_m - last.offset_m * offsets.weight).norm();
    let sigmas = pull / offsets.weight.max(1e-12).sqrt();
    let is_too_sure = offsets.weight * last.sigma_m.powi(2) > SURER * SURER;
    if is_too_sure { sigmas.max(SURER) } else { sigmas }
}

impl NetworkShift {
    /// How far the term in some tallies lies from the network's, in its own standard deviations.
    /// That is infinite if no station can have sent it.
    pub fn departure_sigmas(&self, tallies: &[CodeTally]) -> Option<f64> {
        let own = tallies.iter().filter(|tally| is_own(tally)).count();
        let sums = Sums::read(tallies, 1.0).filter(|sums| own == 6 && sums.is_one_stations());
        let Some(sums) = sums else { return (own > 0).then_some(f64::INFINITY) };
        // In a wide network each station goes by its own term.
        let agreed = [(sums.from_given, self.from_given), (sums.from_coarse, self.from_coarse)];
        let agreed = agreed.into_iter().filter(|_| !self.wide);
        agreed.filter_map(|(word, last)| Some(departure_sigmas(word, last?))).reduce(f64::max)
    }

    /// Replaces the term by that of an agent whose station does not contribute.
    pub fn abstain(tallies: &mut Vec<CodeTally>) {
        tallies.retain(|tally| !is_own(tally));
        Sums { agents: 1.0, ..Sums::default() }.write(tallies);
    }
}
