//! Finds a lie that stays under the limit of one epoch, by its lasting.
//!
//! An honest agent doubts a phase that lies four standard deviations from the solution, and drops its
//! ambiguity at the next epoch. So it is never that far off on one clock for long.

use std::collections::BTreeMap;

use gratdiff_gnss::StationName;
use gratdiff_wire::term::Unknown;

/// Just above the agents' own limit, since terms are rounded.
pub(super) const LASTING_SIGMAS: f64 = 4.1;
const LASTING_EPOCHS: u8 = 3;

/// For how many epochs in a row each member has been beyond the limit on a clock.
#[derive(Debug, Default)]
pub(crate) struct Lasting(BTreeMap<(StationName, Unknown), u8>);

impl Lasting {
    /// Notes a misfit that follows those of the `last` epoch, and gives whether it has lasted.
    pub(super) fn note(&mut self, last: &Self, member: &StationName, clock: Unknown) -> bool {
        let key = (member.clone(), clock);
        let epochs = last.0.get(&key).map_or(1, |epochs| epochs.saturating_add(1));
        self.0.insert(key, epochs);
        epochs >= LASTING_EPOCHS
    }
}
