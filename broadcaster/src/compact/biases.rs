//! Makes a network's biases small, and continuous from one update to the next.
//!
//! Two things may be taken off them without harm: what a constellation's satellites share, which
//! holds a station's clock and its receiver's biases, and the same whole cycles throughout an arc.

use std::collections::BTreeMap;

use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, Sat, Signal, System};
use gratdiff_rtcm::compact::PhaseBias;
use gratdiff_rtcm::compact::scale::PHASE_BIAS_M;

use super::user_model::Unmodelled;
use crate::region::{Carried, metres_per_tecu};

/// The share of their median by which the code biases go back towards zero at each update.
const RECENTRING: f64 = 0.002;

type Codes = BTreeMap<(Sat, Signal), f64>;

/// Biases that still hold both.
#[derive(Default)]
pub(super) struct RawBiases {
    codes_m: Codes,
    phases: BTreeMap<(Sat, u8), Carried>,
}

impl RawBiases {
    /// Adds a satellite, whose users take `tecu` off and lack `shared_m` on all bands.
    pub fn add(&mut self, sat: Sat, one: &Unmodelled, shared_m: f64, tecu: f64) {
        let ionosphere_m = |band| Some(tecu * metres_per_tecu(sat, band, one.own.channel)?);
        self.codes_m.extend(one.codes_m.iter().filter_map(|(&signal, code_m)| {
            Some(((sat, signal), code_m + shared_m - ionosphere_m(signal.band)?))
        }));
        self.phases.extend(one.phases.iter().filter_map(|(&band, phase)| {
            let delay_m = phase.delay_m + shared_m + ionosphere_m(band)?;
            Some(((sat, band), Carried { delay_m, ..*phase }))
        }));
    }
}

#[derive(Clone, Copy)]
struct Arc {
    phase: Carried,
    /// The whole cycles that are taken off.
    cycles_m: f64,
    bias: PhaseBias,
    updated: GpsTime,
}

#[derive(Default)]
pub(super) struct Continuity {
    updated: Option<GpsTime>,
    codes_m: Codes,
    /// An arc stays after its end, for its counter.
    arcs: BTreeMap<(Sat, u8), Arc>,
}

impl Continuity {
    pub fn update(
        &mut self,
        raw: RawBiases,
        time: GpsTime,
    ) -> (Codes, BTreeMap<(Sat, u8), PhaseBias>) {
        self.codes_m = self.codes_m(&raw.codes_m);
        let mut changes_m = BTreeMap::<System, Vec<f64>>::new();
        for (key, phase) in &raw.phases {
            let change_m =
                self.going_on(key, phase).map(|arc| phase.delay_m - arc.cycles_m - arc.bias.bias_m);
            changes_m.entry(key.0.system).or_default().extend(change_m);
        }
        let common_m = medians(changes_m);
        let mut phases = BTreeMap::new();
        for (key, phase) in raw.phases {
            let arc = self.arc(&key, phase, common_m[&key.0.system], time);
            phases.insert(key, arc.bias);
            self.arcs.insert(key, arc);
        }
        self.updated = Some(time);
        (self.codes_m.clone(), phases)
    }

    fn going_on(&self, key: &(Sat, u8), phase: &Carried) -> Option<&Arc> {
        self.arcs
            .get(key)
            .filter(|arc| Some(arc.updated) == self.updated && arc.phase.since == phase.since)
    }

    /// A phase that has only lost lock keeps its cycles, for the clients that ignore the counter.
    fn arc(&self, key: &(Sat, u8), phase: Carried, common_m: f64, time: GpsTime) -> Arc {
        let whole_m = phase.delay_m - common_m;
        let fits = |arc: &&Arc| PHASE_BIAS_M.quantise(whole_m - arc.cycles_m).is_some();
        let kept = self.going_on(key, &phase).filter(fits);
        let nearest_m = (whole_m / phase.wavelength_m).round() * phase.wavelength_m;
        let cycles_m = kept.map_or(nearest_m, |arc| arc.cycles_m);
        let is_locked = kept.is_some_and(|arc| arc.phase.locked_since == phase.locked_since);
        let last = self.arcs.get(key).map(|arc| arc.bias.discontinuities);
        let discontinuities = last.map_or(0, |last| (last + u8::from(!is_locked)) % 4);
        Arc {
            phase,
            cycles_m,
            bias: PhaseBias { bias_m: whole_m - cycles_m, discontinuities },
            updated: time,
        }
    }

    fn codes_m(&self, raw_m: &Codes) -> Codes {
        let (mut all_m, mut changes_m) =
            (BTreeMap::<_, Vec<f64>>::new(), BTreeMap::<_, Vec<f64>>::new());
        for (&(sat, signal), &code_m) in raw_m {
            all_m.entry((sat.system, signal)).or_default().push(code_m);
            if let Some(last_m) = self.codes_m.get(&(sat, signal)) {
                changes_m.entry((sat.system, signal)).or_default().push(code_m - last_m);
            }
        }
        let (middles_m, changes_m) = (medians(all_m), medians(changes_m));
        let centred = raw_m.iter().map(|(&(sat, signal), code_m)| {
            let middle_m = middles_m[&(sat.system, signal)];
            let common_m = changes_m.get(&(sat.system, signal)).copied().unwrap_or(middle_m);
            ((sat, signal), code_m - common_m - RECENTRING * (middle_m - common_m))
        });
        centred.collect()
    }
}

/// Each list's median, or zero.
pub(super) fn medians<K: Ord>(lists: BTreeMap<K, Vec<f64>>) -> BTreeMap<K, f64> {
    lists.into_iter().map(|(key, list)| (key, median(list.into_iter()).unwrap_or(0.0))).collect()
}
