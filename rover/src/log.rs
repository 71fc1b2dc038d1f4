//! Keeps a rover's solutions, to score and to write them.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Sat, StationName, Vec3};
use gratdiff_wire::FaultKind;

use super::{Fix, Fractions, Position, Unsolved};

/// A week at 1 Hz, about 70 MB. Older solutions and arcs are counted and forgotten.
const MAX_SOLUTIONS: usize = 604_800;
const MAX_ARCS: usize = 100_000;

/// What is kept of one [`Position`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub time: GpsTime,
    pub started: GpsTime,
    pub float_m: Vec3,
    pub fix: Option<Fix>,
    pub zenith_delay_m: f64,
    pub satellites: usize,
}

impl Entry {
    pub fn best_m(&self) -> Vec3 {
        self.fix.map_or(self.float_m, |fix| fix.position_m)
    }
}

/// One rover's epochs.
#[derive(Clone, Debug)]
pub struct Log {
    pub(super) station: StationName,
    pub(super) entries: VecDeque<Entry>,
    /// The last fractions of each ambiguity, by its start.
    pub(super) arcs: BTreeMap<(GpsTime, Sat), Fractions>,
    pub(super) unsolved: BTreeMap<Unsolved, u64>,
    pub(super) faults: BTreeMap<FaultKind, u64>,
    pub(super) forgotten: u64,
}

impl Log {
    /// An empty log.
    pub fn new(station: StationName) -> Self {
        Self {
            station,
            entries: VecDeque::new(),
            arcs: BTreeMap::new(),
            unsolved: BTreeMap::new(),
            faults: BTreeMap::new(),
            forgotten: 0,
        }
    }

    /// Adds what [`Rover::solve`](super::Rover::solve) gave.
    pub fn add(&mut self, outcome: &Result<Position, Unsolved>) {
        let position = match outcome {
            Ok(position) => position,
            Err(cause) => return *self.unsolved.entry(*cause).or_default() += 1,
        };
        if self.entries.len() == MAX_SOLUTIONS {
            self.entries.pop_front();
            self.forgotten += 1;
        }
        let Position { time, started, float_m, fix, zenith_delay_m, satellites, .. } = *position;
        self.entries.push_back(Entry { time, started, float_m, fix, zenith_delay_m, satellites });
        for now in &position.fractions {
            let kept = self.arcs.entry((now.since, now.sat)).or_insert(*now);
            kept.until = now.until;
            kept.wide_lane_cycles = now.wide_lane_cycles.or(kept.wide_lane_cycles);
            kept.narrow_lane_cycles = now.narrow_lane_cycles.or(kept.narrow_lane_cycles);
        }
        while self.arcs.len() > MAX_ARCS {
            self.arcs.pop_first();
        }
        for fault in &position.faults {
            *self.faults.entry(fault.kind).or_default() += 1;
        }
    }

    /// How many epochs had no solution, for each cause.
    pub fn unsolved(&self) -> &BTreeMap<Unsolved, u64> {
        &self.unsolved
    }

    /// One line for each solution, after a header.
    pub fn csv(&self) -> String {
        let mut text = String::from(
            "time,x_m,y_m,z_m,latitude_deg,longitude_deg,height_m,zenith_delay_m,satellites,fixed_ambiguities,ratio\n",
        );
        for entry in &self.entries {
            let ([x, y, z], place) = (entry.best_m().into(), Geodetic::of(&entry.best_m()));
            let [latitude, longitude] =
                [place.latitude_rad, place.longitude_rad].map(f64::to_degrees);
            let fix = entry
                .fix
                .map_or("0,".to_owned(), |fix| format!("{},{:.1}", fix.ambiguities, fix.ratio));
            let Entry { time, zenith_delay_m, satellites, .. } = entry;
            let _ = writeln!(
                text,
                "{time},{x:.4},{y:.4},{z:.4},{latitude:.9},{longitude:.9},{:.4},{zenith_delay_m:.4},{satellites},{fix}",
                place.height_m
            );
        }
        text
    }
}
