//! Decides which SP3 file is in force, and hands over from one to the next.
//!
//! Each constellation follows one file at a time. A file without predictions takes over in the
//! quarter of an hour before its first epoch; one with predictions a fixed delay after its last
//! observed epoch. Neither depends on when the file arrived.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Motion;
use super::accuracy::precise_sigma_m;
use super::track::{MAX_REACH_S, MIN_RECORDS, SLACK_S, Track};
use crate::formats::sp3::{Sp3, Sp3Record};
use crate::{GpsTime, Sat, System, Systems};

const DAY_S: f64 = 86_400.0;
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

/// One file's orbits of one constellation.
#[derive(Debug)]
struct Segment {
    id: u32,
    first: GpsTime,
    last: GpsTime,
    predicted_from: Option<GpsTime>,
    /// Each satellite's stated accuracy and its tracks.
    satellites: BTreeMap<Sat, (Option<f64>, Vec<Track>)>,
}

/// The precise orbits.
#[derive(Clone, Debug, Default)]
pub struct PreciseOrbits {
    handover: Handover,
    /// For each constellation, in the order in which they take over.
    segments: Arc<BTreeMap<System, Vec<Arc<Segment>>>>,
}

/// One step of FNV-1a over words, which unlike the standard hasher is the same in every build.
fn mix(hash: u32, word: i64) -> u32 {
    word.to_le_bytes()
        .iter()
        .fold(hash, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(16_777_619))
}

impl Segment {
    fn new(sp3: &Sp3, system: System, interval_s: f64) -> Option<Self> {
        let (first, last) = (sp3.epochs.first()?.0, sp3.epochs.last()?.0);
        let mut runs: BTreeMap<Sat, Vec<(GpsTime, Vec<Sp3Record>)>> = BTreeMap::new();
        let (mut id, mut predicted_from) = (mix(2_166_136_261, first.nanos()), None);
        for (time, records) in &sp3.epochs {
            let in_orbit = |record: &&Sp3Record| (6.4e6..1e8).contains(&record.position_m.norm());
            let mut observed = false;
            for record in
                records.iter().filter(|record| record.sat.system == system).filter(in_orbit)
            {
                id = mix(id, (record.position_m.sum() * 1e3).round() as i64);
                observed |= !record.predicted;
                predicted_from = predicted_from.or(Some(*time)).filter(|_| !observed);
                let runs = runs.entry(record.sat).or_default();
                let late_s = |(start, run): &(GpsTime, Vec<Sp3Record>)| {
                    time.seconds_since(*start) - run.len() as f64 * interval_s
                };
                match runs.last().map(late_s) {
                    Some(late_s) if late_s <= -interval_s => continue,
                    Some(late_s) if late_s.abs() < 1e-6 && !record.manoeuvre => {}
                    _ => runs.push((*time, Vec::new())),
                }
                runs.last_mut()?.1.push(*record);
            }
        }
        // Some centres do not flag the predicted half of their two-day files.
        if (last.seconds_since(first) - 2.0 * DAY_S).abs() <= interval_s {
            predicted_from = predicted_from.or(Some(first.plus_seconds(DAY_S)));
        }
        let track = |(start, run): &(GpsTime, Vec<Sp3Record>)| {
            let to_last = last.seconds_since(*start) < (run.len() as f64 - 0.5) * interval_s;
            let open = [*start == first && !run[0].manoeuvre, to_last];
            (run.len() >= MIN_RECORDS).then(|| Track::new(*start, interval_s, run, open))
        };
        let mut satellites = BTreeMap::new();
        for (sat, runs) in &runs {
            let tracks: Vec<Track> = runs.iter().filter_map(track).collect();
            if !tracks.is_empty() {
                satellites.insert(*sat, (sp3.accuracy_m.get(sat).copied(), tracks));
            }
        }
        (!satellites.is_empty()).then_some(Self { id, first, last, predicted_from, satellites })
    }

    /// The start and the length of the fade by which it takes over.
    fn fade(&self, handover: &Handover) -> (GpsTime, f64) {
        match self.predicted_from {
            Some(from) => (from.plus_seconds(handover.delay_s), handover.fade_s),
            None => (self.first.plus_seconds(-MAX_REACH_S), MAX_REACH_S),
        }
    }

    fn covers(&self, time: GpsTime) -> bool {
        self.first.seconds_since(time).max(time.seconds_since(self.last)) <= MAX_REACH_S + SLACK_S
    }

    fn track(&self, sat: Sat, time: GpsTime) -> Option<&Track> {
        self.satellites.get(&sat)?.1.iter().find(|track| track.covers(time))
    }

    fn motion(&self, sat: Sat, time: GpsTime) -> Option<Motion> {
        let [position_m, velocity_m_s] = self.track(sat, time)?.state(time);
        let predicted_s = self.predicted_from.map(|from| time.seconds_since(from));
        let sigma_m = precise_sigma_m(sat, &position_m, self.satellites[&sat].0, predicted_s);
        Some(Motion { position_m, velocity_m_s, sigma_m })
    }
}

impl PreciseOrbits {
    /// Sets when files with predictions take over.
    pub fn set_handover(&mut self, handover: Handover) {
        self.handover = handover;
        self.sort();
    }

    /// Of files that take over together, the one with more satellites holds.
    fn sort(&mut self) {
        for segments in Arc::make_mut(&mut self.segments).values_mut() {
            segments.sort_by_key(|one| (one.fade(&self.handover).0, one.satellites.len(), one.id));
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
            start = start.into_iter().chain([segment.fade(&self.handover).0]).min();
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
        let all = || self.segments.values().flatten();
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

    /// The last file that has taken over; before any has, the first that covers the time.
    fn in_force<'a>(&self, segments: &'a [Arc<Segment>], time: GpsTime) -> Option<&'a Segment> {
        let mut covering = segments.iter().filter(|one| one.covers(time));
        let first = covering.clone().next()?;
        let starts = |one: &Segment| one.fade(&self.handover).0;
        covering.rfind(|one| starts(one) <= time.max(starts(first))).map(Arc::as_ref)
    }

    /// The centre of mass at `time`.
    pub fn motion(&self, sat: Sat, time: GpsTime) -> Option<Motion> {
        self.faded(self.of(sat.system), sat, time)
    }

    fn faded(&self, segments: &[Arc<Segment>], sat: Sat, time: GpsTime) -> Option<Motion> {
        let segment = self.in_force(segments, time)?;
        let (new, (start, fade_s)) = (segment.motion(sat, time), segment.fade(&self.handover));
        let elapsed_s = time.seconds_since(start);
        if elapsed_s >= fade_s {
            return new;
        }
        let older = segments.partition_point(|one| one.fade(&self.handover).0 < start);
        match (self.faded(&segments[..older], sat, time), new) {
            (Some(old), Some(new)) => Some(old.faded_to(&new, elapsed_s, fade_s)),
            (old, new) => old.or(new),
        }
    }

    /// The file's clock in seconds, and its rate. It is a first guess, and is not faded.
    pub fn clock(&self, sat: Sat, time: GpsTime) -> Option<(f64, f64)> {
        let segments = self.of(sat.system);
        let clock = |one: &Segment| one.track(sat, time)?.clock(time);
        clock(self.in_force(segments, time)?)
            .or_else(|| segments.iter().rev().find_map(|one| clock(one)))
    }

    /// Names the files in force, by their content. It is 0 where there is none.
    pub fn orbit_id(&self, time: GpsTime, systems: Systems) -> u32 {
        let in_force = systems.iter().filter_map(|system| self.in_force(self.of(system), time));
        in_force.fold(0, |id, segment| mix(id, segment.id.into()).max(1))
    }

    /// Forgets the files that end before `time`.
    pub fn drop_before(&mut self, time: GpsTime) {
        let needed = |one: &Arc<Segment>| time <= one.last || one.covers(time);
        if !self.segments.values().flatten().all(needed) {
            Arc::make_mut(&mut self.segments).values_mut().for_each(|all| all.retain(needed));
        }
    }
}
