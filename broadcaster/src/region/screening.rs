//! Takes out of a field what a station's neighbours contradict: a wrong fix, or a lie.
//!
//! A false phase also spoils its neighbours' predictions, so only the station that misses by the most
//! sigmas in its cluster is blamed. A track stays out until it is seen to fit. Undoing its fix, which
//! hides it from the test, does not bring it back.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_algebra::median::median;
use gratdiff_gnss::physics::ionosphere::obliquity;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::{GpsTime, Sat, StationName};

use super::field::Field;
use super::reference::{Quantity, Value};

/// A miss is a contradiction from this size on, if it is also this many sigmas. On a lower band both
/// grow with the ionosphere's delay.
const LEAST_M: f64 = 0.04;
const LIMIT_SIGMAS: f64 = 6.0;
const UPPER_BAND_HZ: f64 = 1575.42e6;
/// A track returns under this share of its limit.
const RETURN_SHARE: f64 = 0.5;
/// It takes this many other stations to say which one is wrong, and as many satellites to find what they share.
const WITNESSES: usize = 3;
/// A station is left out whole once a third of its tracks are, and no fewer than this.
const MANY_TRACKS: usize = 4;
/// Longer than most passes.
const MEMORY_S: f64 = 6.0 * 3600.0;
/// Bounds the work of one epoch.
const MAX_PASSES: usize = 3;

/// A station whose delays its neighbours contradict.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contradicted {
    /// The station.
    pub station: StationName,
    /// Its satellites in view that are left out.
    pub satellites: Vec<Sat>,
    /// Whether all its other satellites are left out too.
    pub is_shut_out: bool,
}

impl Contradicted {
    /// Those satellites, as text.
    pub fn satellite_names(&self) -> String {
        Vec::from_iter(self.satellites.iter().map(Sat::to_string)).join(", ")
    }
}

/// What is held against the stations.
#[derive(Debug, Default)]
pub(super) struct Screening(BTreeMap<StationName, Record>);

#[derive(Debug, Default)]
struct Record {
    /// When each track last failed.
    tracks: BTreeMap<Sat, GpsTime>,
    is_shut_out: bool,
}

/// A track's worst miss over its bands.
#[derive(Clone, Copy, Default)]
struct Miss {
    of_limit: f64,
    /// In standard deviations for a scale of 1.
    standardised_m: f64,
}

type Misses = BTreeMap<Sat, Miss>;

impl Screening {
    /// `unclosed` are the tracks whose fixes alone leave loops open, by their place in the field.
    pub fn screen(&mut self, field: &mut Field, unclosed: &BTreeSet<(usize, Sat)>) {
        let time = field.time;
        for &(place, sat) in unclosed {
            self.0
                .entry(field.references[place].name.clone())
                .or_default()
                .tracks
                .insert(sat, time);
        }
        let mut found = BTreeMap::new();
        let mut blamed: Vec<_> = (0..field.references.len())
            .filter(|&place| self.0.contains_key(&field.references[place].name))
            .map(|place| (place, misses(field, place)))
            .collect();
        // Those with a record may return, but fail anew only where they are the worst.
        blamed.iter_mut().for_each(|(_, misses)| misses.retain(|_, miss| miss.of_limit <= 1.0));
        for pass in 0..=MAX_PASSES {
            for (place, misses) in blamed.iter().rev() {
                let reference = &field.references[*place];
                let record = self.0.entry(reference.name.clone()).or_default();
                let before = found.remove(&reference.name).map(|one: Contradicted| one.satellites);
                let tracks = reference.fixed.iter().map(|track| track.0);
                let in_view = tracks.chain(before.into_iter().flatten()).collect();
                let contradicted = record.judge(time, &reference.name, &in_view, misses);
                field.leave_out(*place, &contradicted);
                found.insert(contradicted.station.clone(), contradicted);
            }
            blamed = if pass < MAX_PASSES { worst(field) } else { Vec::new() };
            if blamed.is_empty() {
                break;
            }
        }
        self.0.retain(|_, record| {
            record.tracks.retain(|_, failed| time.seconds_since(*failed).abs() < MEMORY_S);
            !record.tracks.is_empty()
        });
        let is_named = |one: &Contradicted| one.is_shut_out || !one.satellites.is_empty();
        field.contradicted = found.into_values().filter(is_named).collect();
    }
}

impl Record {
    fn judge(
        &mut self,
        time: GpsTime,
        station: &StationName,
        in_view: &BTreeSet<Sat>,
        misses: &Misses,
    ) -> Contradicted {
        let mut fitting = 0;
        for (&sat, miss) in misses {
            if miss.of_limit > 1.0 {
                self.tracks.insert(sat, time);
            } else if miss.of_limit < RETURN_SHARE {
                fitting += 1;
                self.tracks.remove(&sat);
            }
        }
        let satellites: Vec<Sat> =
            in_view.iter().copied().filter(|sat| self.tracks.contains_key(sat)).collect();
        self.is_shut_out = match self.is_shut_out {
            true => fitting < MANY_TRACKS || satellites.len() >= MANY_TRACKS,
            false => satellites.len() >= MANY_TRACKS.max(in_view.len() / 3),
        };
        Contradicted { station: station.clone(), satellites, is_shut_out: self.is_shut_out }
    }
}

/// The stations that are over a limit, and that miss by more than any other of their cluster.
fn worst(field: &Field) -> Vec<(usize, Misses)> {
    let all: Vec<Misses> = (0..field.references.len()).map(|place| misses(field, place)).collect();
    let largest_m =
        |place: usize| all[place].values().map(|miss| miss.standardised_m).fold(0.0, f64::max);
    let is_worst = |&place: &usize| {
        all[place].values().any(|miss| miss.of_limit > 1.0)
            && field
                .cluster(place)
                .members
                .iter()
                .all(|&other| largest_m(other) <= largest_m(place))
    };
    (0..all.len()).filter(is_worst).map(|place| (place, all[place].clone())).collect()
}

/// By how much its neighbours miss a station's tied phases, beyond what most satellites of a band share.
fn misses(field: &Field, place: usize) -> Misses {
    let (reference, mut worst) = (&field.references[place], Misses::new());
    if reference.fixed_tracks() == 0 {
        return worst;
    }
    let cluster = field.cluster(place);
    // The median, which one station cannot raise.
    let errors = cluster.members.iter().map(|&member| field.references[member].errors);
    let scales_m: Vec<f64> = errors.filter_map(|errors| errors.settled_scale_m()).collect();
    let Some(scale_m) = median(scales_m.iter().copied()).filter(|_| scales_m.len() >= WITNESSES)
    else {
        return worst;
    };
    let mut kriging = field.kriging_at_station(place);
    for (key, values) in &reference.values {
        let (system, Quantity::Phase(band)) = *key else { continue };
        let miss = |value: &Value| {
            let row = cluster.tables.get(key)?.get(&value.sat)?;
            let others = row.sets.iter().find(|set| set.0 & 1 == 1)?.0 & !1;
            let weights =
                (others.count_ones() as usize >= WITNESSES).then(|| kriging.weights(others))?;
            let spread = weights.variance.sqrt() * obliquity(value.sin_elevation);
            Some((value.sat, row.values_m[0] - weights.apply(&row.values_m), spread))
        };
        let own: Vec<(Sat, f64, f64)> = values.iter().filter_map(miss).collect();
        let shared_m = median(own.iter().map(|miss| miss.1)).filter(|_| own.len() >= WITNESSES);
        let Some((shared_m, hz)) = shared_m.zip(frequency_hz(system, band, None)) else { continue };
        for (sat, size_m, spread) in own {
            let size_m = (size_m - shared_m).abs() * (hz / UPPER_BAND_HZ).powi(2);
            let limit_m = LEAST_M.max(LIMIT_SIGMAS * scale_m * spread);
            let miss = worst.entry(sat).or_default();
            miss.of_limit = miss.of_limit.max(size_m / limit_m);
            miss.standardised_m = miss.standardised_m.max(size_m / spread);
        }
    }
    worst
}
