//! Finds the slip that an outage of the stream can hide from ingest: one cycle on both bands.
//!
//! It moves the ionosphere-free phase by 10.7 cm, which the usual test passes at low elevations. So
//! after an outage an ambiguity goes on only if its phase is nearer to no slip than to that one.

use gratdiff_gnss::GpsTime;
use gratdiff_wire::model::Track;
use gratdiff_wire::{Fault, FaultKind};

use crate::filter::TRUSTED_PHASE_M;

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
    first: bool,
    repeat: Option<GpsTime>,
}

impl GapTest {
    /// Takes the faults that ingest found at an epoch `elapsed_s` after the last.
    pub fn note(&mut self, time: GpsTime, elapsed_s: f64, faults: &[Fault]) {
        let is_outage = |fault: &Fault| fault.kind == FaultKind::DataGap && fault.sat.is_none();
        if elapsed_s > OUTAGE_S && faults.iter().any(is_outage) {
            (self.first, self.repeat) = (true, Some(time.plus_seconds(REPEAT_S)));
        }
    }

    /// Whether this epoch is to be tested.
    pub fn take_due(&mut self, time: GpsTime) -> bool {
        std::mem::take(&mut self.first) | self.repeat.take_if(|due| *due <= time).is_some()
    }
}

/// Whether a phase that misfits the network's clocks by so much has more likely slipped than not.
pub(crate) fn has_slipped(track: &Track, misfit_m: f64) -> bool {
    track.phase_sigma_m < TRUSTED_PHASE_M
        && misfit_m.abs() > LIMIT_M.max(ORBIT_SHARE * track.orbit_sigma_m)
}
