//! Guesses the satellite clocks that neither an ephemeris nor an SP3 file gives.
//!
//! The satellites that have a first guess give the receiver's clock. Against that, another's code
//! gives its clock to a few metres, and the steps of its phase give the drift.

use std::borrow::Cow;
use std::collections::VecDeque;

use gratdiff_algebra::median::median;
use gratdiff_gnss::sky::{ClockSource, Sky};
use gratdiff_gnss::{GpsTime, Sat, SatMap};
use gratdiff_wire::model::Track;

/// The drift is the median of this many steps.
const STEPS: usize = 31;

/// What a station has learned of those clocks. It is relearned in two epochs, so it is not stored.
#[derive(Clone, Debug, Default)]
pub(super) struct ClockGuesses {
    /// The last epoch, and each track's arc and phase then.
    last: Option<(GpsTime, SatMap<(GpsTime, f64)>)>,
    drifts_m_s: SatMap<VecDeque<f64>>,
}

impl ClockGuesses {
    fn drift_m_s(&self, sat: Sat) -> Option<f64> {
        median(self.drifts_m_s.get(sat)?.iter().copied())
    }

    /// The sky with the drifts that were learned, which the search for slips needs.
    pub fn complete<'a>(&self, sky: &'a Sky) -> Cow<'a, Sky> {
        match self.last {
            Some(_) => Cow::Owned(sky.with_drifts(|sat| self.drift_m_s(sat))),
            None => Cow::Borrowed(sky),
        }
    }

    /// Writes a guess into each track that has none.
    pub fn fill(&mut self, tracks: &mut [Track], sky: &Sky) {
        let lacks = |track: &Track| {
            sky.get(track.sat).is_ok_and(|seen| seen.clock_source == ClockSource::None)
        };
        let last = self.last.take().filter(|last| last.0 < sky.time);
        if !tracks.iter().any(lacks) {
            return;
        }
        let phases = tracks.iter().map(|track| (track.sat, (track.arc, track.phase_m)));
        self.last = Some((sky.time, phases.collect()));
        let rate_m_s = |track: &Track| {
            let (time, phases) = last.as_ref()?;
            let (_, before_m) = phases.get(track.sat).filter(|before| before.0 == track.arc)?;
            Some((track.phase_m - before_m) / sky.time.seconds_since(*time))
        };
        let (wanting, given): (Vec<&mut Track>, Vec<&mut Track>) =
            tracks.iter_mut().partition(|track| lacks(track));
        let receiver_m_s =
            median(given.iter().filter_map(|one| Some(rate_m_s(one)? + one.predicted_drift_m_s)));
        for track in wanting {
            if let Some((receiver_m_s, own_m_s)) = receiver_m_s.zip(rate_m_s(track)) {
                let steps = self.drifts_m_s.get_or_insert_with(track.sat, VecDeque::new);
                steps.truncate(STEPS - 1);
                steps.push_front(receiver_m_s - own_m_s);
            }
            track.predicted_drift_m_s = self.drift_m_s(track.sat).unwrap_or(0.0);
            // A receiver has a code clock for each constellation.
            let clocks_m = || given.iter().map(|one| (one.sat, one.code_m + one.predicted_clock_m));
            let alike = clocks_m().filter(|(sat, _)| sat.system == track.sat.system);
            let receiver_m =
                median(alike.map(|one| one.1)).or_else(|| median(clocks_m().map(|one| one.1)));
            track.predicted_clock_m = receiver_m.map_or(0.0, |clock_m| clock_m - track.code_m);
        }
    }
}
