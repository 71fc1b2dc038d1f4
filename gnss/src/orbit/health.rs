//! Settles a satellite's health, which can change while its ephemeris stays the same.

use std::collections::BTreeMap;

use crate::ephemeris::{Ephemeris, NavMessage};
use crate::{GpsTime, Sat};

/// Weeks of four constellations. Beyond it the oldest ephemeris is forgotten.
const MAX_BALLOTS: usize = 65_536;
/// Twice the largest network.
const MAX_VOTERS: usize = 4096;
/// The most health values of one ephemeris that are counted in files.
const MAX_VALUES: usize = 8;

/// Whose word a copy is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Voter<V> {
    /// A station's stream.
    Station(V),
    /// A stream of ephemerides, which outranks all stations.
    Ruling(V),
}

/// What the copies of one ephemeris say of the satellite's health.
#[derive(Clone, Debug)]
pub(super) struct Ballot<V> {
    /// Each stream's last word.
    streams: BTreeMap<Voter<V>, u32>,
    /// How many copies of no known stream, such as those of files, had each value.
    logged: BTreeMap<u32, u64>,
}

impl<V> Default for Ballot<V> {
    fn default() -> Self {
        Self { streams: BTreeMap::new(), logged: BTreeMap::new() }
    }
}

impl<V: Ord> Ballot<V> {
    /// Takes a stream's word in place of its last.
    pub fn vote(&mut self, voter: Voter<V>, health: u32) {
        if self.streams.len() < MAX_VOTERS || self.streams.contains_key(&voter) {
            self.streams.insert(voter, health);
        }
    }

    /// Counts a copy of no known stream.
    pub fn log(&mut self, health: u32) {
        if self.logged.len() < MAX_VALUES || self.logged.contains_key(&health) {
            *self.logged.entry(health).or_default() += 1;
        }
    }

    pub fn has(&self, voter: &Voter<V>, health: u32) -> bool {
        self.streams.get(voter) == Some(&health)
    }

    pub fn streams(&self) -> u64 {
        self.streams.len() as u64
    }

    pub fn copies(&self) -> u64 {
        self.streams() + self.logged.values().sum::<u64>()
    }

    /// The commonest health among the highest rank that has voted: ruling streams, then stations,
    /// then files. A tie goes to the unhealthy.
    pub fn outcome(&self) -> Option<u32> {
        let mut counts = BTreeMap::<_, u64>::new();
        for (voter, &health) in &self.streams {
            *counts
                .entry((1 + u8::from(matches!(voter, Voter::Ruling(_))), health))
                .or_default() += 1;
        }
        let logged = self.logged.iter().map(|(&health, &count)| ((0, health), count));
        let best =
            logged.chain(counts).max_by_key(|&((rank, health), count)| (rank, count, health));
        best.map(|((_, health), _)| health)
    }
}

/// The health that each stream last gave for each ephemeris, for a program that keeps ephemerides
/// by other means. [`Ephemerides::insert_from`](super::Ephemerides::insert_from) holds the same poll.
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
        let before = ballot.outcome();
        ballot.vote(voter, copy.health);
        copy.health = ballot.outcome().unwrap_or(copy.health);
        before != Some(copy.health)
    }

    /// Forgets the ephemerides whose reference time lies before `time`.
    pub fn drop_before(&mut self, time: GpsTime) {
        self.0.retain(|key, _| key.0 >= time);
    }
}
