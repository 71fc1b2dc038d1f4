//! Running means of combinations that are constant for a satellite, grouped by the signals in them.
//!
//! A receiver's bias is the same for all members of a group.

use gratdiff_gnss::{GpsTime, Sat};
use serde::{Deserialize, Serialize};

/// A sample counts once for each such time since the last: closer ones share their multipath.
const CORRELATION_S: f64 = 30.0;
/// The stations' standard deviations are cautious, so a sample a minute may count as two.
const MAX_COUNT: f64 = 2.0;
/// A sample pulls no harder than one that lies this many standard deviations off.
const CLIP_SIGMAS: f64 = 4.0;
/// No receiver has this many sets of signals.
const MAX_GROUPS: usize = 128;

/// One epoch's value of a combination.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample<K> {
    pub key: K,
    pub sat: Sat,
    /// The mean starts again when this changes.
    pub arc: GpsTime,
    pub value: f64,
    pub sigma: f64,
}

/// One satellite's mean.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Level {
    pub sat: Sat,
    arc: GpsTime,
    pub updated: GpsTime,
    pub mean: f64,
    pub weight: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Group<K> {
    pub key: K,
    /// Sorted by satellite.
    pub levels: Vec<Level>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Levels<K> {
    pub groups: Vec<Group<K>>,
}

impl<K> Default for Levels<K> {
    fn default() -> Self {
        Self { groups: Vec::new() }
    }
}

impl<K> Group<K> {
    fn place(&self, sat: Sat) -> Result<usize, usize> {
        self.levels.binary_search_by_key(&sat, |level| level.sat)
    }

    pub fn level(&self, sat: Sat) -> Option<&Level> {
        self.place(sat).ok().map(|place| &self.levels[place])
    }

    fn add(&mut self, time: GpsTime, sample: &Sample<K>, shift: f64, memory_s: f64) {
        let Sample { sat, arc, value, sigma, .. } = *sample;
        let first = Level { sat, arc, updated: time, mean: value - shift, weight: sigma.powi(-2) };
        match self.place(sat) {
            Err(place) => self.levels.insert(place, first),
            Ok(place) if self.levels[place].arc != arc => self.levels[place] = first,
            Ok(place) => {
                let level = &mut self.levels[place];
                let elapsed_s = time.seconds_since(level.updated).max(0.0);
                let weight = first.weight * (elapsed_s / CORRELATION_S).min(MAX_COUNT);
                let limit = CLIP_SIGMAS * (sigma * sigma + 1.0 / level.weight).sqrt();
                level.weight = level.weight / (1.0 + elapsed_s / memory_s) + weight;
                level.mean +=
                    weight / level.weight * (first.mean - level.mean).max(-limit).min(limit);
                level.updated = time;
            }
        }
    }
}

impl<K: Copy + PartialEq> Levels<K> {
    /// The group with this key.
    pub fn group(&self, key: K) -> Option<&Group<K>> {
        self.groups.iter().find(|group| group.key == key)
    }

    fn enter(&mut self, key: K) -> Option<usize> {
        self.groups.iter().position(|group| group.key == key).or_else(|| {
            (self.groups.len() < MAX_GROUPS).then(|| {
                self.groups.push(Group { key, levels: Vec::new() });
                self.groups.len() - 1
            })
        })
    }

    /// Averages in samples whose receiver bias holds still.
    pub fn absorb(&mut self, time: GpsTime, samples: &[Sample<K>], memory_s: f64) {
        for sample in samples {
            if let Some(group) = self.enter(sample.key) {
                self.groups[group].add(time, sample, 0.0, memory_s);
            }
        }
    }

    /// Averages in samples less what each group has moved as a whole: the receiver's bias may drift
    /// or jump, and only the differences between the means tell anything.
    pub fn absorb_relative(&mut self, time: GpsTime, samples: &[Sample<K>], memory_s: f64) {
        let places: Vec<Option<usize>> = samples.iter().map(|one| self.enter(one.key)).collect();
        let placed =
            || places.iter().zip(samples).filter_map(|(place, one)| Some(((*place)?, one)));
        let mut shifts = vec![(0.0, 1e-30); self.groups.len()];
        for (group, sample) in placed() {
            let level = self.groups[group].level(sample.sat);
            if let Some(level) = level.filter(|level| level.arc == sample.arc) {
                let weight = 1.0 / (sample.sigma.powi(2) + 1.0 / level.weight);
                shifts[group].0 += weight * (sample.value - level.mean);
                shifts[group].1 += weight;
            }
        }
        for (group, sample) in placed() {
            self.groups[group].add(time, sample, shifts[group].0 / shifts[group].1, memory_s);
        }
    }

    /// Drops the means that have had no sample for `age_s`.
    pub fn expire(&mut self, time: GpsTime, age_s: f64) {
        self.groups.retain_mut(|group| {
            group.levels.retain(|level| time.seconds_since(level.updated).abs() <= age_s);
            !group.levels.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::System;

    use super::*;

    fn sample(prn: u16, arc_s: f64, value: f64) -> Sample<()> {
        let arc = GpsTime::default().plus_seconds(arc_s);
        Sample { key: (), sat: Sat::new(System::Gps, prn), arc, value, sigma: 0.1 }
    }

    #[test]
    fn a_jump_of_the_receivers_bias_leaves_the_differences() {
        let mut levels = Levels::default();
        for epoch in 0..20 {
            let receiver = if epoch < 10 { 3.0 } else { -70.0 };
            let all = [1, 2, 3].map(|prn| sample(prn, 0.0, receiver + f64::from(prn)));
            let seen = if epoch < 12 { &all[..2] } else { &all[1..] };
            levels.absorb_relative(GpsTime::from_week(1, 30.0 * f64::from(epoch)), seen, 1e5);
        }
        let means = &levels.groups[0].levels;
        assert!((means[2].mean - means[0].mean - 2.0).abs() < 1e-9, "{means:?}");
    }

    #[test]
    fn a_new_arc_starts_a_new_mean_and_old_means_go() {
        let (mut levels, time) = (Levels::default(), GpsTime::from_week(1, 0.0));
        levels.absorb(time, &[sample(1, 0.0, 5.0)], 1e5);
        levels.absorb(time.plus_seconds(30.0), &[sample(1, 30.0, 9.0)], 1e5);
        assert_eq!(levels.groups[0].levels[0].mean, 9.0);
        levels.expire(time.plus_seconds(1000.0), 900.0);
        assert!(levels.groups.is_empty());
    }
}
