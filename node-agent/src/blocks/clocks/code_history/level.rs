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
/// From the first agreement after that, the histories take over in this time. With a step, the
/// epoch at which a level began could decide a published clock by a metre.
const TAKE_OVER_S: [f64; 2] = [YOUNG_S + 240.0, YOUNG_S + 840.0];
/// Shrinks the offsets a little at each agreement, which keeps their free mean at zero.
const DECAY: f64 = 0.999;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Level {
    since: GpsTime,
    held: GpsTime,
    /// It was not held when the network last saw the clock.
    lapsed: bool,
    pub offset_m: f64,
    /// The offset that the network last used.
    pub used_m: f64,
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

    /// How much the histories' offset counts against that of the arcs in view.
    pub fn share(&self, time: GpsTime) -> f64 {
        let [from_s, until_s] = TAKE_OVER_S;
        let share = (time.seconds_since(self.since) - from_s) / (until_s - from_s);
        f64::from(self.agreed && self.is_held(time)) * share.clamp(0.0, 1.0)
    }

    /// Takes in one of an epoch's clocks.
    pub fn follow(levels: &mut SatMap<Self>, clock: &Clock, time: GpsTime) {
        let is_held = clock.stations() > 0 && clock.variance_m2 < HELD_M.powi(2);
        if let Some(offset_m) = clock.code_offset_m().filter(|_| is_held) {
            let used_m = offset_m;
            let first =
                Self { since: time, held: time, lapsed: false, offset_m, used_m, agreed: false };
            let level = levels.get_or_insert_with(clock.sat, || first);
            let offset_m = if level.agreed { level.offset_m } else { offset_m };
            *level = Self { held: time, lapsed: false, offset_m, used_m, ..*level };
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
