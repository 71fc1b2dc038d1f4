//! Decides where the station is: at its published position, unless its own codes deny that.

use gratdiff_gnss::geodesy::EARTH_RADIUS_M;
use gratdiff_gnss::{GpsTime, Vec3};
use serde::{Deserialize, Serialize};

use super::single_point::SinglePoint;

/// A position this far from the single-point solutions is that of another place.
const ELSEWHERE_M: f64 = 200.0;
/// The linearisation point follows the mean of the solutions once it is this far from it.
const FOLLOW_M: f64 = 2.0;
/// A caller's linearisation point is taken while it is within the codes' error of their solution.
const HINT_REACH_M: f64 = 20.0;
/// Every epoch is solved until there are this many solutions, and then one each `RECHECK_S`.
const FIRST_SOLUTIONS: u32 = 20;
const RECHECK_S: f64 = 300.0;
const MEMORY_SOLUTIONS: u32 = 200;

/// The running mean of a station's single-point solutions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Locator {
    mean_m: Option<Vec3>,
    solutions: u32,
    solved: GpsTime,
    /// Whether enough satellites have backed the mean for it to overrule a published position.
    firm: bool,
    point_m: Option<Vec3>,
}

/// The marker's position for one epoch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Location {
    pub position_m: Vec3,
    pub known: bool,
    /// How far off the published position is, if it was refused.
    pub refused_m: Option<f64>,
}

/// Whether a receiver that looks up at satellites can be there.
pub(super) fn is_near_earth(position_m: &Vec3) -> bool {
    (position_m.norm() - EARTH_RADIUS_M).abs() < 100e3
}

impl Locator {
    pub fn mean_m(&self) -> Option<Vec3> {
        self.mean_m
    }

    pub fn is_due(&self, time: GpsTime) -> bool {
        self.solutions < FIRST_SOLUTIONS || time.seconds_since(self.solved) >= RECHECK_S
    }

    pub fn add(&mut self, found: SinglePoint, time: GpsTime, moving: bool) {
        let firm = found.spare_satellites >= 2;
        let elsewhere =
            self.mean_m.is_some_and(|mean| (found.position_m - mean).norm() > ELSEWHERE_M);
        if !is_near_earth(&found.position_m) || (elsewhere && self.firm && !firm && !moving) {
            return;
        }
        if elsewhere || moving {
            *self = Self::default();
        }
        self.solutions = self.solutions.saturating_add(1).min(MEMORY_SOLUTIONS);
        let mean_m = self.mean_m.get_or_insert(found.position_m);
        *mean_m += (found.position_m - *mean_m) / f64::from(self.solutions);
        if self.point_m.is_none_or(|point_m| (point_m - *mean_m).norm() > FOLLOW_M) {
            self.point_m = Some(*mean_m);
        }
        (self.solved, self.firm) = (time, self.firm || firm);
    }

    pub fn locate(&self, published_m: Option<Vec3>, hint_m: Option<Vec3>) -> Option<Location> {
        let off_m = |position_m: Vec3| self.mean_m.map(|mean_m| (position_m - mean_m).norm());
        if let Some(position_m) = published_m.filter(is_near_earth)
            && !(self.firm && off_m(position_m) > Some(ELSEWHERE_M))
        {
            return Some(Location { position_m, known: true, refused_m: None });
        }
        let hint_m =
            hint_m.filter(|hint_m| is_near_earth(hint_m) && off_m(*hint_m) < Some(HINT_REACH_M));
        let refused_m = published_m.and_then(off_m).map(|off_m| off_m.min(2.0 * EARTH_RADIUS_M));
        Some(Location { position_m: hint_m.or(self.point_m)?, known: false, refused_m })
    }
}
