//! Settles a satellite's health, which can change while its ephemeris stays the same.

use std::collections::BTreeMap;

use crate::ephemeris::{Ephemeris, NavMessage};
use crate::{GpsTime, Sat};

/// Weeks of four constellations. Beyond it the oldest ephemeris is forgotten.
const MAX_BALLOTS: usize = 65_536;

/// Whose word a copy is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Voter<V> {
    /// A station's stream.
    Station(V),
    /// A stream of ephemerides, which outranks all stations.
    Ruling(V),
}

type Ballot<V> = BTreeMap<Voter<V>, u32>;

/// The commonest health among the highest rank that has voted. A tie goes to the unhealthy.
fn outcome<V>(ballot: &Ballot<V>) -> Option<u32> {
    let mut counts = BTreeMap::<_, usize>::new();
    for (voter, &health) in ballot {
        *counts.entry((matches!(voter, Voter::Ruling(_)), health)).or_default() += 1;
    }
    let best = counts.into_iter().max_by_key(|&((rules, health), count)| (rules, count, health));
    best.map(|((_, health), _)| health)
}

/// The health that each stream last gave for each ephemeris.
#[derive(Clone, Debug)]
pub struct HealthPoll<V>(BTreeMap<(GpsTime, Sat, NavMessage, u16), Ballot<V>>);

impl<V> Default for HealthPoll<V> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<V: Ord> HealthPoll<V> {
    /// Takes a copy's health in place of the voter's last, and writes the outcome into the copy.
    /// Gives whether the outcome has changed.
    pub fn settle(&mut self, voter: Voter<V>, copy: &mut Ephemeris) -> bool {
        if self.0.len() >= MAX_BALLOTS {
            self.0.pop_first();
        }
        let key = (copy.reference_time, copy.sat, copy.message, copy.ssr_iod());
        let ballot = self.0.entry(key).or_default();
        let before = outcome(ballot);
        ballot.insert(voter, copy.health);
        copy.health = outcome(ballot).unwrap_or(copy.health);
        before != Some(copy.health)
    }

    /// Forgets the ephemerides whose reference time lies before `time`.
    pub fn drop_before(&mut self, time: GpsTime) {
        self.0.retain(|key, _| key.0 >= time);
    }
}
