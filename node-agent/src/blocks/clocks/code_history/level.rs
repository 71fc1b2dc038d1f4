//! A stretch over which the filters' clock keeps its level, so that one offset from the code holds.

use gratdiff_gnss::{GpsTime, SatMap};
use serde::{Deserialize, Serialize};

use crate::blocks::network::Clock;

/// A clock keeps its level while a settled station holds it this well against the network's core.
const HELD_M: f64 = 0.1;
/// A level outlasts a lapse that is too short for an ambiguity to start again and settle.
const LAPSE_S: f64 = 240.0;
/// Until a level is this old, the arcs in view know more of it than the last agreement did.
const YOUNG_S: f64 = 1200.0;
/// Shrinks the offsets a little at each agreement, which keeps their free mean at zero.
const DECAY: f64 = 0.999;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Level {
    since: GpsTime,
    held: GpsTime,
    /// It was not held when the network last saw the clock.
    lapsed: bool,
    pub offset_m: f64,
    /// The offset is that of all stations' histories, and no longer that of the arcs in view.
    pub agreed: bool,
}

impl Level {
    pub fn lasts(&self, time: GpsTime) -> bool {
        (0.0..=LAPSE_S).contains(&time.seconds_since(self.held))
    }

    pub fn is_held(&self, time: GpsTime) -> bool {
        self.lasts(time) && !self.lapsed
    }

    /// Takes in one of an epoch's clocks.
    pub fn follow(levels: &mut SatMap<Self>, clock: &Clock, time: GpsTime) {
        let is_held = clock.stations() > 0 && clock.variance_m2 < HELD_M.powi(2);
        if let Some(offset_m) = clock.code_offset_m().filter(|_| is_held) {
            let first = Self { since: time, held: time, lapsed: false, offset_m, agreed: false };
            let level = levels.get_or_insert_with(clock.sat, || first);
            let offset_m = if level.agreed { level.offset_m } else { offset_m };
            *level = Self { held: time, lapsed: false, offset_m, ..*level };
        } else if let Some(level) = levels.get_mut(clock.sat) {
            level.lapsed = true;
        }
    }

    /// Takes in what the histories say of the offset.
    pub fn agree(&mut self, time: GpsTime, offset_m: Option<f64>) {
        let offset_m = offset_m.filter(|_| time.seconds_since(self.since) >= YOUNG_S);
        self.agreed = offset_m.is_some();
        self.offset_m = offset_m.map_or(self.offset_m, |offset_m| DECAY * offset_m);
    }
}
