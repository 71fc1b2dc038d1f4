//! Finds the slip that an outage of the stream can hide from ingest: one cycle on both bands.
//!
//! It moves the ionosphere-free phase by 10.7 cm, which the usual test passes at low elevations. So
//! after an outage an ambiguity goes on only if its phase is nearer to no slip than to that one.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::model::Track;

use crate::filter::{Filter, TRUSTED_PHASE_M};

/// Half of that slip.
const LIMIT_M: f64 = 0.053;
/// The share of an orbit's error by which it can change in an outage, three sigmas.
const ORBIT_SHARE: f64 = 0.25;
/// Over a shorter gap ingest sees the slip itself.
const OUTAGE_S: f64 = 45.0;
/// The test is repeated after this time, when the other stations are back too.
const REPEAT_S: f64 = 30.0;

/// When the test is next due.
#[derive(Clone, Debug, Default)]
pub(crate) struct GapTest {
    /// The first epoch after the last outage.
    returned: GpsTime,
    first: bool,
    repeat: Option<GpsTime>,
}

impl GapTest {
    /// Arms the test if the filter's next epoch ends an outage, and keeps a slip out of its clocks.
    ///
    /// Ingest's word of the gap would not do: it comes with one model, which may be too late for its epoch.
    pub fn arm(&mut self, time: GpsTime, filter: &mut Filter) {
        let usual_s = filter.elapsed_s();
        if usual_s > 0.0 && filter.age_s(time) > OUTAGE_S.max(1.5 * usual_s) {
            *self = Self { returned: time, first: true, repeat: Some(time.plus_seconds(REPEAT_S)) };
            filter.doubt_all();
        }
    }

    /// Whether this epoch is to be tested.
    pub fn take_due(&mut self, time: GpsTime) -> bool {
        std::mem::take(&mut self.first) | self.repeat.take_if(|due| *due <= time).is_some()
    }

    /// Whether a phase that misfits the network's clocks by so much has more likely slipped than
    /// not. An ambiguity that began after the outage has no slip to find, and is still converging.
    pub fn has_slipped(&self, track: &Track, misfit_m: f64, filter: &Filter) -> bool {
        filter.arc(track.sat).is_some_and(|arc| arc.started < self.returned)
            && track.phase_sigma_m < TRUSTED_PHASE_M
            && misfit_m.abs() > LIMIT_M.max(ORBIT_SHARE * track.orbit_sigma_m)
    }
}
