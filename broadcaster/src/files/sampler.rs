//! Picks from each epoch what the files keep.

use std::iter::from_fn;
use std::sync::Arc;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::formats::Observable;
use gratdiff_gnss::sky::Sky;
use gratdiff_wire::Solution;
use gratdiff_wire::solution::SlowProducts;

use super::FileSettings;
use super::journal::{BiasKey, Delay, Entry, Estimate, Position};
use crate::Agreed;
use crate::held::HeldProducts;

/// A satellite's biases keep their records until one has moved this far, which keeps the file
/// small. Its codes, and its phases, are renewed together: they are right only as a set.
const CODE_STEP_M: f64 = 0.02;
const PHASE_STEP_M: f64 = 0.005;
/// No bias is taken to hold across a longer outage.
const MAX_GAP_S: f64 = 1800.0;

/// A bias as it was last written, and its discontinuity counter.
type Written = (BiasKey, Estimate, u8);

pub(super) struct Sampler {
    settings: FileSettings,
    previous: Option<GpsTime>,
    held: HeldProducts,
    sampled: Option<Arc<SlowProducts>>,
    /// Sorted.
    biases: Vec<Written>,
    has_map: bool,
}

impl Sampler {
    pub fn new(settings: FileSettings) -> Self {
        let (held, biases) = (HeldProducts::default(), Vec::new());
        Self { settings, previous: None, held, sampled: None, biases, has_map: false }
    }

    /// The first orbits and the first map are kept even off their grid, for a run too short to reach it.
    pub fn entry(&mut self, agreed: &Agreed, sky: &Sky) -> Entry {
        let time = agreed.time;
        let gap_s = self.previous.replace(time).map(|previous| time.seconds_since(previous));
        let resumes = gap_s.is_none_or(|gap_s| gap_s > MAX_GAP_S.max(self.settings.interval_s));
        if resumes {
            self.biases.clear();
        }
        let slow = self.held.update(agreed);
        let is_new =
            resumes || slow.as_ref().map(Arc::as_ptr) != self.sampled.as_ref().map(Arc::as_ptr);
        let mut entry = Entry { time, resumes, ..Entry::default() };
        if is_new {
            entry.biases = self.bias_changes(slow.as_deref());
        }
        let settings = &self.settings;
        let published = || agreed.clocks.iter().filter(|clock| clock.withheld.is_none());
        if settings.is_due(settings.clock_interval_s, time) {
            entry.clocks =
                published().map(|clock| (clock.sat, (clock.clock_m, clock.sigma_m))).collect();
        }
        if resumes || settings.is_due(settings.orbit_interval_s, time) {
            let positions = sky.satellites().iter().map(|satellite| Position {
                sat: satellite.sat,
                svn: satellite
                    .antenna
                    .as_ref()
                    .map(|antenna| antenna.serial.clone())
                    .unwrap_or_default(),
                position_m: satellite.centre_of_mass_m(),
                clock_m: published()
                    .find(|clock| clock.sat == satellite.sat)
                    .map(|clock| clock.clock_m),
                precise: satellite.precise,
            });
            entry.orbits = positions.collect();
        }
        if !self.has_map || settings.is_due(settings.map_interval_s, time) {
            entry.vtec = slow.as_ref().and_then(|slow| slow.vtec.clone());
            self.has_map |= entry.vtec.is_some();
        }
        let solutions = agreed.late.iter().chain(&agreed.solutions);
        let due =
            solutions.filter(|solution| settings.is_due(settings.delay_interval_s, solution.time));
        entry.delays = due.filter_map(|solution| delay(solution)).collect();
        self.sampled = slow;
        entry
    }

    fn bias_changes(&mut self, slow: Option<&SlowProducts>) -> Vec<(BiasKey, Option<Estimate>)> {
        let mut current: Vec<Written> = slow.into_iter().flat_map(archived).collect();
        current.sort_by_key(|bias| bias.0);
        // Of a signal that is named twice, the later value holds.
        current.reverse();
        current.dedup_by_key(|bias| bias.0);
        current.reverse();
        let mut changes = Vec::new();
        let mut old = std::mem::take(&mut self.biases).into_iter().peekable();
        let mut written = Vec::with_capacity(current.len());
        for bias in &current {
            changes.extend(from_fn(|| old.next_if(|old| old.0 < bias.0)).map(|old| (old.0, None)));
            written.push(old.next_if(|old| old.0 == bias.0));
        }
        changes.extend(old.map(|old| (old.0, None)));
        let kind = |bias: &Written| (bias.0.0, matches!(bias.0.1, Observable::Code(_)));
        let mut written = written.as_slice();
        for set in current.chunk_by(|first, second| kind(first) == kind(second)) {
            let step_m = if kind(&set[0]).1 { CODE_STEP_M } else { PHASE_STEP_M };
            let holds = |(new, old): (&Written, &Option<Written>)| {
                old.is_some_and(|old| (old.1.0 - new.1.0).abs() <= step_m && old.2 == new.2)
            };
            let old;
            (old, written) = written.split_at(set.len());
            if set.iter().zip(old).all(holds) {
                self.biases.extend(old.iter().flatten());
            } else {
                self.biases.extend(set);
                changes.extend(set.iter().map(|&(key, estimate, _)| (key, Some(estimate))));
            }
        }
        changes
    }
}

/// Bias-SINEX has no integer flag, and its readers fix ambiguities with any phase bias they find.
fn archived(slow: &SlowProducts) -> impl Iterator<Item = Written> {
    let all = slow.biases.iter().filter(|set| set.sat.prn < 100).flat_map(|set| {
        let code = set
            .code
            .iter()
            .map(|b| ((set.sat, Observable::Code(b.signal)), (b.bias_m, b.sigma_m), 0));
        let integer = set.phase.iter().filter(|bias| bias.integer);
        code.chain(integer.map(|b| {
            ((set.sat, Observable::Phase(b.signal)), (b.bias_m, b.sigma_m), b.discontinuities)
        }))
    });
    all.filter(|(_, (bias_m, _), _)| bias_m.abs() < 1e6)
}

fn delay(solution: &Solution) -> Option<Delay> {
    let local = solution.local.as_ref()?;
    (local.contributing && (0.0..9.9).contains(&local.zenith_delay_m)).then(|| Delay {
        station: solution.station.clone(),
        time: solution.time,
        position_m: local.position_m,
        zenith: (local.zenith_delay_m, local.zenith_sigma_m),
    })
}
