//! Settles a satellite's health, which can change while its ephemeris stays the same.

use std::collections::BTreeMap;

use crate::ephemeris::{Ephemeris, NavMessage};
use crate::{GpsTime, Sat};

/// Weeks of four constellations. Beyond it the oldest ephemeris is forgotten.
const MAX_BALLOTS: usize = 65_536;

#[derive(Clone, Debug)]
struct Ballot<V> {
    votes: BTreeMap<V, u32>,
    /// The word of the stream that outranks the stations.
    ruling: Option<u32>,
}

impl<V> Ballot<V> {
    /// A tie goes to the unhealthy.
    fn outcome(&self) -> Option<u32> {
        let mut counts = BTreeMap::<u32, usize>::new();
        self.votes.values().for_each(|&health| *counts.entry(health).or_default() += 1);
        let commonest = counts.into_iter().max_by_key(|&(health, count)| (count, health));
        self.ruling.or(commonest.map(|(health, _)| health))
    }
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
    /// Without a voter, the copy overrules all votes. Gives whether the outcome has changed.
    pub fn settle(&mut self, voter: Option<V>, copy: &mut Ephemeris) -> bool {
        if self.0.len() >= MAX_BALLOTS {
            self.0.pop_first();
        }
        let key = (copy.reference_time, copy.sat, copy.message, copy.ssr_iod());
        let ballot = self.0.entry(key).or_insert(Ballot { votes: BTreeMap::new(), ruling: None });
        let before = ballot.outcome();
        match voter {
            Some(voter) => _ = ballot.votes.insert(voter, copy.health),
            None => ballot.ruling = Some(copy.health),
        }
        copy.health = ballot.outcome().unwrap_or(copy.health);
        before != Some(copy.health)
    }

    /// Forgets the ephemerides whose reference time lies before `time`.
    pub fn drop_before(&mut self, time: GpsTime) {
        self.0.retain(|key, _| key.0 >= time);
    }
}
