//! How each station does in the region, and when that is poor.

use gratdiff_broadcaster::region::StationQuality;
use gratdiff_gnss::{StationName, Vec3};
use serde::{Deserialize, Serialize};

use crate::live::Context;

const LEAST_FIXED_SHARE: f64 = 0.5;
/// A quarter of a cycle, at which rovers stop fixing.
const MOST_ERROR_M: f64 = 0.05;

/// How a station does in the region.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RegionStation {
    /// Its name.
    pub name: StationName,
    /// Its marker, Earth-fixed.
    pub position_m: Vec3,
    /// Whether another station is near enough to fix against.
    pub has_neighbour: bool,
    /// Its satellites whose ambiguities can be fixed.
    pub tracks: usize,
    /// How many of them are.
    pub fixed_tracks: usize,
    /// By how much the other stations miss its phases.
    pub leave_one_out_m: Option<f64>,
}

impl RegionStation {
    /// Those whose atmospheres were in the latest epoch.
    pub(crate) fn all(context: &Context) -> Vec<Self> {
        let own = |one: StationQuality| Self {
            name: one.name,
            position_m: one.position_m,
            has_neighbour: one.has_neighbour,
            tracks: one.tracks,
            fixed_tracks: one.fixed_tracks,
            leave_one_out_m: one.leave_one_out_m,
        };
        context.field().iter().flat_map(|field| field.stations()).map(own).collect()
    }

    pub(crate) fn is_unfixed(&self) -> bool {
        (self.fixed_tracks as f64) < LEAST_FIXED_SHARE * self.tracks as f64
    }

    pub(crate) fn is_rough(&self) -> bool {
        self.leave_one_out_m.is_some_and(|error_m| error_m > MOST_ERROR_M)
    }
}
