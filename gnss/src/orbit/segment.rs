//! One SP3 file's orbits of one constellation.

use std::collections::{BTreeMap, BTreeSet};

use super::Motion;
use super::accuracy::precise_sigma_m;
use super::table::{Sp3, Sp3Record};
use super::track::{MAX_REACH_S, MIN_RECORDS, SLACK_S, Track};
use crate::{GpsTime, Sat, System};

const DAY_S: f64 = 86_400.0;

/// One file's orbits of one constellation.
#[derive(Debug)]
pub struct Segment {
    pub id: u32,
    pub first: GpsTime,
    pub last: GpsTime,
    pub predicted_from: Option<GpsTime>,
    /// Each satellite's stated accuracy and its tracks.
    pub satellites: BTreeMap<Sat, (Option<f64>, Vec<Track>)>,
    /// The satellites for which it flags a manoeuvre.
    pub manoeuvring: BTreeSet<Sat>,
}

/// One step of FNV-1a over words, which unlike the standard hasher is the same in every build.
pub fn mix(hash: u32, word: i64) -> u32 {
    word.to_le_bytes()
        .iter()
        .fold(hash, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(16_777_619))
}

impl Segment {
    pub fn new(sp3: &Sp3, system: System, interval_s: f64) -> Option<Self> {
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
        let records = runs.values().flatten().flat_map(|run| &run.1);
        let manoeuvring = records.filter(|one| one.manoeuvre).map(|one| one.sat).collect();
        let is_empty = satellites.is_empty();
        (!is_empty).then_some(Self { id, first, last, predicted_from, satellites, manoeuvring })
    }

    /// The first and the last instant to which its tracks may reach.
    pub fn reach(&self) -> [GpsTime; 2] {
        let reach_s = MAX_REACH_S + SLACK_S;
        [self.first.plus_seconds(-reach_s), self.last.plus_seconds(reach_s)]
    }

    pub fn covers(&self, time: GpsTime) -> bool {
        let [from, until] = self.reach();
        (from..=until).contains(&time)
    }

    pub fn track(&self, sat: Sat, time: GpsTime) -> Option<&Track> {
        self.satellites.get(&sat)?.1.iter().find(|track| track.covers(time))
    }

    pub fn motion(&self, sat: Sat, time: GpsTime) -> Option<Motion> {
        let state @ [position_m, velocity_m_s] = self.track(sat, time)?.state(time);
        let predicted_s = self.predicted_from.map(|from| time.seconds_since(from));
        let sigma_m = precise_sigma_m(sat, &state, self.satellites[&sat].0, predicted_s);
        Some(Motion { position_m, velocity_m_s, sigma_m })
    }
}
