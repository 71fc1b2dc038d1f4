//! A station's means of its code residuals, for every satellite that it has seen.

use gratdiff_gnss::{GpsTime, Sat, SatMap, Signal, System};
use gratdiff_wire::model::Track;
use serde::{Deserialize, Serialize};

use super::sums::Mean;
use crate::blocks::pair::Pair;
use crate::filter::bands::is_beidou2;
use crate::filter::share;

/// Recent residuals become earlier ones with this time constant, so an offset follows what moves it.
const RECENT_S: f64 = 4.0 * 3600.0;
const MEMORY_S: f64 = 3.0 * 86_400.0;
/// A mean with less weight than this is forgotten.
const LEAST_WEIGHT: f64 = 1e-3;
/// A receiver's bias between its groups of codes is followed with this time constant, or at once
/// where it jumps by more than multipath can feign.
const DRIFT_S: f64 = 3600.0;
const JUMP_SIGMAS: f64 = 8.0;
/// A sample pulls no harder than one that lies this many standard deviations off.
const CLIP_SIGMAS: f64 = 5.0;
/// No receiver has this many pairs of codes.
const MAX_GROUPS: usize = 64;

/// The codes that share a bias of the receiver.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Key {
    pub system: System,
    pub is_beidou2: bool,
    pub codes: [Signal; 2],
}

impl Key {
    pub fn of(track: &Track, pair: &Pair) -> Self {
        Self { system: track.sat.system, is_beidou2: is_beidou2(track), codes: pair.codes }
    }
}

/// One satellite's residuals, less the receiver's bias. They are those of the codes as tracked,
/// because what refers them to the clock's codes changes as the network learns.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct History {
    /// Against the filters' clock, since that last lost its level.
    pub recent: Mean,
    /// Against the clock plus its offset at the time.
    pub earlier: Mean,
}

impl History {
    fn is_sound(&self) -> bool {
        let is_sound = |mean: Mean| (0.0..1e12).contains(&mean.weight) && mean.value_m.abs() < 1e12;
        is_sound(self.recent) && is_sound(self.earlier)
    }

    /// The receiver's bias for this satellite in the referred code, which is zero to within
    /// `lasting_m2` until it is measured.
    pub fn bias(&self, offset_m: f64, referral_m: f64, lasting_m2: f64) -> Mean {
        let mut bias = Mean { weight: 1.0 / lasting_m2, value_m: 0.0 };
        bias.add(self.recent.weight, self.recent.value_m + offset_m + referral_m);
        bias.add(self.earlier.weight, self.earlier.value_m + referral_m);
        bias
    }

    /// Moves a share of the recent residuals to the earlier ones.
    pub fn retire(&mut self, share: f64, offset_m: f64) {
        self.earlier.add(share * self.recent.weight, self.recent.value_m + offset_m);
        self.recent.weight *= 1.0 - share;
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Group {
    pub key: Key,
    /// The receiver's bias.
    pub bias_m: f64,
    pub sats: SatMap<History>,
}

impl Group {
    fn is_sound(&self) -> bool {
        self.bias_m.abs() < 1e12 && self.sats.iter().all(|(_, history)| history.is_sound())
    }

    /// Moves a part that all residuals share into the receiver's bias.
    pub fn recentre(&mut self, by_m: f64) {
        self.bias_m += by_m;
        for history in self.sats.values_mut() {
            history.recent.value_m -= by_m;
            history.earlier.value_m -= by_m;
        }
    }
}

/// One epoch's residual of a track.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub key: Key,
    pub sat: Sat,
    pub residual_m: f64,
    pub sigma_m: f64,
    /// What the network and the history expect of it, but for the receiver's bias and clock.
    pub expected: Mean,
}

impl Sample {
    fn departure(&self, receiver_m: f64) -> Mean {
        Mean {
            weight: 1.0 / (self.sigma_m.powi(2) + 1.0 / self.expected.weight),
            value_m: self.residual_m - receiver_m - self.expected.value_m,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Residuals {
    pub groups: Vec<Group>,
    aged: Option<GpsTime>,
}

impl Residuals {
    pub fn is_sound(&self) -> bool {
        self.groups.iter().all(Group::is_sound)
    }

    pub fn history(&self, key: Key, sat: Sat) -> History {
        let group = self.groups.iter().find(|group| group.key == key);
        group.and_then(|group| group.sats.get(sat)).copied().unwrap_or_default()
    }

    pub fn each(&mut self, sat: Sat) -> impl Iterator<Item = &mut History> {
        self.groups.iter_mut().filter_map(move |group| group.sats.get_mut(sat))
    }

    /// Takes in an epoch that counts as `count` independent ones, and came `elapsed_s` after the last.
    pub fn absorb(&mut self, samples: &[Sample], count: f64, elapsed_s: f64) {
        let of = |key: Key| samples.iter().filter(move |sample| sample.key == key);
        let departure = |key: Key, receiver_m: f64| -> Mean {
            of(key).map(|sample| sample.departure(receiver_m)).collect()
        };
        // The receiver's code clock is free against its phase clock, and is one for all groups.
        let clock: Mean =
            self.groups.iter().map(|group| departure(group.key, group.bias_m)).collect();
        for &Sample { key, .. } in samples {
            if self.groups.len() < MAX_GROUPS && self.groups.iter().all(|group| group.key != key) {
                let bias_m = departure(key, clock.value_m).value_m;
                self.groups.push(Group { key, bias_m, sats: SatMap::default() });
            }
        }
        let gain = share(elapsed_s, DRIFT_S);
        for group in &mut self.groups {
            let Mean { weight, value_m } = departure(group.key, group.bias_m + clock.value_m);
            let jumped = weight * value_m * value_m > JUMP_SIGMAS * JUMP_SIGMAS;
            group.bias_m += if jumped { value_m } else { gain * value_m };
            for sample in of(group.key) {
                let Mean { weight, value_m } = sample.departure(group.bias_m + clock.value_m);
                let limit_m = CLIP_SIGMAS / weight.sqrt();
                let residual_m = sample.expected.value_m + value_m.clamp(-limit_m, limit_m);
                let history = group.sats.get_or_insert_with(sample.sat, History::default);
                history.recent.add(count / sample.sigma_m.powi(2), residual_m);
            }
        }
    }

    /// Lets the means grow older. `offset_m` gives a clock's offset, if it has a level.
    pub fn age(&mut self, time: GpsTime, offset_m: impl Fn(Sat) -> Option<f64>) {
        let elapsed_s = self.aged.replace(time).map_or(0.0, |last| time.seconds_since(last));
        let [retired, lost] = [RECENT_S, MEMORY_S].map(|memory_s| share(elapsed_s, memory_s));
        self.groups.retain_mut(|group| {
            group.sats.retain(|sat, history| {
                history.retire(retired, offset_m(sat).unwrap_or(0.0));
                history.earlier.weight *= 1.0 - lost;
                history.recent.weight + history.earlier.weight > LEAST_WEIGHT
            });
            !group.sats.is_empty() && group.is_sound()
        });
    }
}
