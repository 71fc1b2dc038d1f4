//! Decides which SP3 file serves each satellite, and hands over from one file to the next.
//!
//! A satellite follows the best file that has taken over and holds it: observed orbits before
//! predicted ones, and then the newest. A file without predictions takes over in the quarter of an
//! hour before its first epoch; one with predictions a fixed delay after its last observed epoch.
//! Neither depends on when the file arrived, unless that was too late.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Motion;
use super::segment::{Segment, mix};
use super::table::Sp3;
use super::track::{MAX_REACH_S, MIN_RECORDS};
use crate::{GpsTime, Sat, System, Systems};

/// The time in which a step between two orbits of a satellite is worked off. It is long enough
/// that the ambiguities can follow metres of a broadcast orbit's error.
pub const SETTLING_S: f64 = 2700.0;
/// Records further apart than this cannot be interpolated to a centimetre.
const MAX_INTERVAL_S: f64 = 1800.0;

/// When a file with predictions takes over. It must be the same at every station.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Handover {
    /// From the file's first predicted epoch to the start of the fade.
    pub delay_s: f64,
    /// The length of the fade.
    pub fade_s: f64,
}

impl Default for Handover {
    /// The IGS publishes an ultra-rapid orbit three hours after its last observation.
    fn default() -> Self {
        Self { delay_s: 4.0 * 3600.0, fade_s: 900.0 }
    }
}

/// The precise orbits.
#[derive(Clone, Debug, Default)]
pub struct PreciseOrbits {
    handover: Handover,
    /// For each constellation, the best last.
    pub(super) segments: Arc<BTreeMap<System, Vec<Arc<Segment>>>>,
    /// The segments that came while the epochs ran, by their id, and the time from which they serve.
    pub(super) held_back: Arc<BTreeMap<u32, GpsTime>>,
    /// Those that were taken away, and the time until which they serve.
    pub(super) withdrawn: Arc<BTreeMap<u32, GpsTime>>,
}

impl PreciseOrbits {
    /// Sets when files with predictions take over.
    pub fn set_handover(&mut self, handover: Handover) {
        self.handover = handover;
        self.sort();
    }

    /// The start and the length of the fade by which a segment takes over if it is there in time.
    fn schedule(handover: &Handover, segment: &Segment) -> (GpsTime, f64) {
        match segment.predicted_from {
            Some(from) => (from.plus_seconds(handover.delay_s), handover.fade_s),
            None => (segment.first.plus_seconds(-MAX_REACH_S), MAX_REACH_S),
        }
    }

    /// The same as it really is.
    fn fade(&self, segment: &Segment) -> (GpsTime, f64) {
        let (start, fade_s) = Self::schedule(&self.handover, segment);
        (self.held_back.get(&segment.id).map_or(start, |&until| start.max(until)), fade_s)
    }

    /// Of files that take over together, the one with more satellites holds.
    pub(super) fn sort(&mut self) {
        for segments in Arc::make_mut(&mut self.segments).values_mut() {
            segments.sort_by_key(|one| {
                let start = Self::schedule(&self.handover, one).0;
                (one.predicted_from.is_none(), start, one.satellites.len(), one.id)
            });
            segments.dedup_by_key(|one| one.id);
        }
    }

    /// Adds a file's orbits, and gives the time at which they start to take over.
    pub fn insert(&mut self, sp3: &Sp3) -> Result<GpsTime, String> {
        let mut steps_s: Vec<f64> =
            sp3.epochs.windows(2).map(|pair| pair[1].0.seconds_since(pair[0].0)).collect();
        steps_s.sort_by(f64::total_cmp);
        let interval_s = steps_s.get(steps_s.len() / 2).copied().unwrap_or(MAX_INTERVAL_S);
        if !(0.1..=MAX_INTERVAL_S).contains(&interval_s) {
            return Err(format!("orbits {interval_s} s apart cannot be interpolated"));
        }
        let records = sp3.epochs.iter().flat_map(|(_, records)| records);
        let mut start = None;
        for system in records.map(|record| record.sat.system).collect::<BTreeSet<_>>() {
            let Some(segment) = Segment::new(sp3, system, interval_s) else { continue };
            start = start.into_iter().chain([self.fade(&segment).0]).min();
            Arc::make_mut(&mut self.segments).entry(system).or_default().push(Arc::new(segment));
        }
        self.sort();
        start.ok_or_else(|| format!("no satellite has {MIN_RECORDS} positions in a row"))
    }

    /// Whether no file was ever added.
    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    /// The first and the last epoch of the files held.
    pub fn span(&self) -> Option<(GpsTime, GpsTime)> {
        let all = || self.kept().map(|(_, one)| one);
        all().map(|one| one.first).min().zip(all().map(|one| one.last).max())
    }

    /// The satellites of the files held.
    pub fn satellites(&self) -> BTreeSet<Sat> {
        self.segments.values().flatten().flat_map(|one| one.satellites.keys().copied()).collect()
    }

    /// The satellites of the files that cover `time`.
    pub(crate) fn satellites_at(&self, time: GpsTime) -> impl Iterator<Item = Sat> {
        let covering = self.segments.values().flatten().filter(move |one| one.covers(time));
        covering.flat_map(|one| one.satellites.keys().copied())
    }

    fn of(&self, system: System) -> &[Arc<Segment>] {
        self.segments.get(&system).map_or(&[], Vec::as_slice)
    }

    /// The segments that may serve at `time`, the best first: those that have taken over, or before
    /// any has, the one that will be first.
    fn serving(&self, system: System, time: GpsTime) -> impl Iterator<Item = &Segment> + Clone {
        let is_usable = move |one: &&Segment| {
            one.covers(time)
                && self.held_back.get(&one.id).is_none_or(|&from| from <= time)
                && self.withdrawn.get(&one.id).is_none_or(|&until| time < until)
        };
        let usable = self.of(system).iter().rev().map(Arc::as_ref).filter(is_usable);
        let first = usable.clone().map(|one| self.fade(one).0).min();
        usable.filter(move |one| Some(self.fade(one).0) <= first.max(Some(time)))
    }

    /// Takes segments until one holds the satellite. No worse one knows of a better one's manoeuvre.
    fn holder<'a>(
        segments: &mut impl Iterator<Item = &'a Segment>,
        sat: Sat,
        time: GpsTime,
    ) -> Option<&'a Segment> {
        let holds = |one: &&Segment| one.track(sat, time).is_some();
        segments.find(|one| holds(one) || one.manoeuvring.contains(&sat)).filter(holds)
    }

    /// Whether any file is in force at `time`.
    pub fn covers(&self, time: GpsTime) -> bool {
        self.segments.keys().any(|&system| self.serving(system, time).next().is_some())
    }

    /// The [id](Self::ids) of a constellation's best file at `time`, and that file's last epoch.
    pub fn in_force(&self, system: System, time: GpsTime) -> Option<(u32, GpsTime)> {
        self.serving(system, time).next().map(|one| (one.id, one.last))
    }

    /// The last epoch of any file that holds a constellation, whether it has taken over or not.
    pub fn end(&self, system: System) -> Option<GpsTime> {
        self.kept().filter(|one| one.0 == system).map(|(_, one)| one.last).max()
    }

    /// The centre of mass at `time`.
    pub fn motion(&self, sat: Sat, time: GpsTime) -> Option<Motion> {
        self.faded(self.serving(sat.system, time), sat, time)
    }

    fn faded<'a>(
        &self,
        mut segments: impl Iterator<Item = &'a Segment>,
        sat: Sat,
        time: GpsTime,
    ) -> Option<Motion> {
        let segment = Self::holder(&mut segments, sat, time)?;
        let (new, (start, fade_s)) = (segment.motion(sat, time)?, self.fade(segment));
        let elapsed_s = time.seconds_since(start);
        let old = (0.0..fade_s).contains(&elapsed_s).then(|| {
            let earlier: Vec<_> = segments.filter(|one| self.fade(one).0 < start).collect();
            self.faded(earlier.into_iter(), sat, time)
        });
        Some(old.flatten().map_or(new, |old| old.faded_to(&new, elapsed_s, fade_s)))
    }

    /// The instants at which [`Self::motion`] may step, begin or end, each with the time for working
    /// a step off. One before a file's first epoch is worked off by that epoch, so that a run which
    /// starts with the file has nothing but the file.
    pub(crate) fn breaks(&self, sat: Sat) -> impl Iterator<Item = (GpsTime, f64)> {
        self.of(sat.system).iter().flat_map(move |one| {
            let tracks = one.satellites.get(&sat).into_iter().flat_map(|held| &held.1);
            let scheduled = Self::schedule(&self.handover, one).0;
            let planned = tracks.flat_map(|track| track.ends()).chain(one.reach());
            let planned = planned
                .chain([scheduled])
                .map(|time| (time, if time < one.first { MAX_REACH_S } else { SETTLING_S }));
            let unplanned = [&self.held_back, &self.withdrawn].map(|times| times.get(&one.id));
            planned.chain(unplanned.into_iter().flatten().map(|&time| (time, SETTLING_S)))
        })
    }

    /// The file's clock in seconds, and its rate. It is a first guess, and is not faded.
    pub fn clock(&self, sat: Sat, time: GpsTime) -> Option<(f64, f64)> {
        let any = self.of(sat.system).iter().rev().map(Arc::as_ref);
        self.serving(sat.system, time).chain(any).find_map(|one| one.track(sat, time)?.clock(time))
    }

    /// Names the files in force, by their content. It is 0 where there is none.
    pub fn orbit_id(&self, time: GpsTime, systems: Systems) -> u32 {
        let mut id = 0;
        for serving in systems.iter().map(|system| self.serving(system, time)) {
            for (rank, one) in serving.clone().enumerate() {
                let serves = |&sat: &Sat| {
                    Self::holder(&mut serving.clone(), sat, time).is_some_and(|by| by.id == one.id)
                };
                if rank == 0 || one.satellites.keys().any(serves) {
                    id = mix(id, one.id.into()).max(1);
                    // Two processes that fade a late file in at different times have other orbits.
                    let (start, fade_s) = self.fade(one);
                    let is_late = start > Self::schedule(&self.handover, one).0;
                    if is_late && time.seconds_since(start) < fade_s {
                        id = mix(id, start.nanos()).max(1);
                    }
                }
            }
        }
        id
    }

    /// Forgets the files that no epoch from `time` on needs.
    pub fn drop_before(&mut self, time: GpsTime) {
        let needed = |one: &Arc<Segment>| time.seconds_since(one.reach()[1]) <= SETTLING_S;
        if !self.segments.values().flatten().all(needed) {
            Arc::make_mut(&mut self.segments).values_mut().for_each(|all| all.retain(needed));
        }
    }
}
