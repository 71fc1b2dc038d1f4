//! What a run published and found, and how that compares with the clean run and the truth.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_broadcaster::{Agreed, Batch};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat};
use gratdiff_monitor::compare::{ClockSeries, Settings, compare};
use gratdiff_wire::solution::LocalState;
use gratdiff_wire::{Fault, FaultKind};

use super::day::Day;

/// The kinds that accuse somebody, and so must never name the innocent.
const ACCUSATIONS: [FaultKind; 5] = [
    FaultKind::StationPosition,
    FaultKind::SatelliteMisfit,
    FaultKind::FalseMessage,
    FaultKind::WrongChannel,
    FaultKind::OrbitsExpired,
];

pub struct Outcome {
    day: &'static Day,
    pub clocks: ClockSeries,
    /// The last minute at which each satellite was in the SSR stream.
    pub corrected: BTreeMap<Sat, f64>,
    pub faults: Vec<(f64, Fault)>,
    /// Each station's last state.
    pub stations: BTreeMap<String, LocalState>,
}

/// What a fault has cost.
#[derive(Debug)]
pub struct Harm {
    /// The largest distance from the clean run, beyond an offset for each epoch and each arc.
    pub worst: (f64, Sat, f64),
    /// The largest growth of another satellite's standard deviation against the truth, and the two values.
    pub growth: (f64, Sat, [f64; 2]),
    /// The same over the first four hours alone.
    #[allow(dead_code, reason = "it is only printed")]
    early_growth: (f64, Sat, [f64; 2]),
    /// The share of the clean run's clocks that were published.
    pub availability: f64,
}

fn subject(fault: &Fault) -> String {
    let parts =
        [fault.station.as_ref().map(ToString::to_string), fault.sat.map(|sat| sat.to_string())];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// The clocks of `series` at the epochs that `other` has too.
fn shared(series: &ClockSeries, other: &ClockSeries, except: Option<Sat>) -> ClockSeries {
    let of = |(sat, clocks): (&Sat, &Vec<(GpsTime, f64)>)| {
        let theirs = other.get(sat).filter(|_| Some(*sat) != except)?;
        let both =
            |(time, _): &(GpsTime, f64)| theirs.binary_search_by_key(time, |one| one.0).is_ok();
        Some((*sat, clocks.iter().copied().filter(both).collect()))
    };
    series.iter().filter_map(of).collect()
}

/// Each satellite's standard deviation over the arcs that `gratdiff compare` scores, in metres.
fn spreads_m(clocks: &ClockSeries, truth: &ClockSeries) -> BTreeMap<Sat, f64> {
    let mut squares: BTreeMap<Sat, (f64, f64)> = BTreeMap::new();
    for arc in compare(clocks, truth, Settings::default()).unwrap().arcs {
        let (sum, count) = squares.entry(arc.sat).or_default();
        *sum += arc.errors_ns.iter().map(|error| error.1 * error.1).sum::<f64>();
        *count += arc.errors_ns.len() as f64;
    }
    squares
        .into_iter()
        .map(|(sat, (sum, count))| (sat, (sum / count).sqrt() * 1e-9 * LIGHT_M_S))
        .collect()
}

impl Outcome {
    pub fn new(day: &'static Day) -> Self {
        let (clocks, corrected, faults, stations) = Default::default();
        Self { day, clocks, corrected, faults, stations }
    }

    pub fn add(&mut self, agreed: &Agreed, batch: &Batch) {
        let minutes = self.day.minutes(agreed.time);
        for clock in agreed.clocks.iter().filter(|clock| clock.withheld.is_none()) {
            self.clocks
                .entry(clock.sat)
                .or_default()
                .push((agreed.time, clock.clock_m / LIGHT_M_S));
        }
        self.corrected.extend(batch.corrected.iter().map(|&sat| (sat, minutes)));
        let faults =
            agreed.solutions.iter().flat_map(|solution| &solution.faults).chain(&batch.faults);
        self.faults.extend(faults.map(|fault| (minutes, fault.clone())));
        for solution in &agreed.solutions {
            self.stations
                .extend(solution.local.clone().map(|local| (solution.station.to_string(), local)));
        }
    }

    /// The minutes at which a kind of fault names a station, a satellite, or "STATION SAT".
    pub fn named(&self, kind: FaultKind, name: &str) -> Vec<f64> {
        let found =
            self.faults.iter().filter(|(_, fault)| fault.kind == kind && subject(fault) == name);
        let mut minutes: Vec<f64> = found.map(|found| found.0).collect();
        minutes.dedup();
        minutes
    }

    /// Everybody who was accused of something.
    pub fn accused(&self) -> BTreeSet<(FaultKind, String)> {
        let accusations = self.faults.iter().filter(|(_, fault)| ACCUSATIONS.contains(&fault.kind));
        accusations.map(|(_, fault)| (fault.kind, subject(fault))).collect()
    }

    /// The minutes at which a satellite's clock was published.
    pub fn published(&self, sat: Sat) -> Vec<f64> {
        self.clocks.get(&sat).into_iter().flatten().map(|clock| self.day.minutes(clock.0)).collect()
    }

    /// Compares with another run. The standard deviation of the satellite at fault does not count.
    pub fn harm(&self, clean: &Self, at_fault: Option<Sat>) -> Harm {
        let (ours, theirs) = (&self.clocks, &clean.clocks);
        let every_arc = Settings { warm_up_s: Some(0.0), min_arc_s: Some(0.0) };
        let arcs = compare(&shared(ours, theirs, None), theirs, every_arc).unwrap().arcs;
        let errors = arcs.iter().flat_map(|arc| {
            let error = |&(time, ns): &(GpsTime, f64)| {
                (ns.abs() * 1e-9 * LIGHT_M_S, arc.sat, self.day.minutes(time))
            };
            arc.errors_ns.iter().map(error)
        });
        let growth = |until_minutes: f64| {
            let [with, without] = [(ours, theirs), (theirs, ours)].map(|(one, other)| {
                let mut clocks = shared(one, other, at_fault);
                for series in clocks.values_mut() {
                    series.retain(|clock| self.day.minutes(clock.0) < until_minutes);
                }
                spreads_m(&clocks, &self.day.truth)
            });
            let growths = with
                .iter()
                .map(|(sat, with_m)| (with_m / without[sat] - 1.0, *sat, [without[sat], *with_m]));
            growths.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
        };
        let count = |clocks: &ClockSeries| clocks.values().map(Vec::len).sum::<usize>() as f64;
        Harm {
            worst: errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap(),
            growth: growth(f64::INFINITY),
            early_growth: growth(240.0),
            availability: count(ours) / count(theirs),
        }
    }

    /// The harm to all satellites but one.
    pub fn harm_to_others(&self, sat: Sat) -> Harm {
        let mut others = Self { clocks: self.clocks.clone(), ..Self::new(self.day) };
        others.clocks.remove(&sat);
        others.harm(self.day.clean(), None)
    }

    /// Asserts that nobody else was accused, and gives the first minute at which this one was.
    #[track_caller]
    pub fn accuses_only(&self, kind: FaultKind, name: &str) -> f64 {
        eprintln!("{kind:?} {name}: from minute {:?}", self.named(kind, name).first());
        assert_eq!(self.accused(), BTreeSet::from([(kind, name.to_owned())]));
        self.named(kind, name)[0]
    }

    /// Asserts that no clock is 10 cm from the clean run's, and no other's deviation grew by 20%.
    #[track_caller]
    pub fn is_harmless(&self, at_fault: Option<Sat>) -> Harm {
        let harm = self.harm(self.day.clean(), at_fault);
        eprintln!("{harm:?}");
        assert!(harm.worst.0 < 0.10 && harm.growth.0 < 0.20, "{harm:?}");
        harm
    }

    /// Whether the station counted at the end.
    pub fn ends_with(&self, station: &str) -> bool {
        self.stations[station].contributing
    }
}
