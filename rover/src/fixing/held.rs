//! The integers of the last fix, which bridge the epochs at which a new one does not pass.

use gratdiff_gnss::{GpsTime, Sat};

use super::differences::Lane;
use crate::filter::Arc;

/// Lanes in whole cycles, each known but for one number that all of its kind share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Held {
    pub(super) time: GpsTime,
    pub(super) lanes: Vec<(Sat, Lane, f64)>,
}

impl Held {
    /// An arc's lane, unless one of its ambiguities has moved since.
    pub(super) fn cycles(&self, arc: &Arc, lane: Lane) -> Option<f64> {
        let known = self.lanes.iter().find(|one| (one.0, one.1) == (arc.last.sat, lane));
        known.filter(|_| arc.changed <= self.time).map(|one| one.2)
    }
}
