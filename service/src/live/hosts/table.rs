//! The cards that are current, this process's among them.

use std::collections::BTreeMap;
use std::time::Duration;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_node_agent::{DeadStations, Roster};
use gratdiff_wire::card::{Card, Digest, Service};
use gratdiff_wire::round::MAX_AGENTS;

/// Two processes that run one service send their cards often, and one that is silent this long is gone.
const TWIN_SILENCE: Duration = Duration::from_secs(5);
const MAX_TWINS: usize = 8;
const MAX_SERVICES: usize = 4 * MAX_AGENTS;

pub type Key = (StationName, Service);

/// For each service, the cards of the processes that run it and when they came. The oldest process is first.
#[derive(Default)]
pub struct Table(BTreeMap<Key, Vec<(Card, Duration)>>);

impl Table {
    /// Takes another process's card. That of a new process stands for a restart, until the earlier
    /// one is heard again.
    pub fn hear(&mut self, card: Card, now: Duration, own_started_us: u64) {
        if let Some(held) = self.0.get_mut(&(card.sender.clone(), card.service))
            && held.iter().all(|(other, _)| other.started_us != card.started_us)
        {
            held.retain(|(other, _)| {
                other.started_us > card.started_us || other.started_us == own_started_us
            });
        }
        self.put(card, now);
    }

    pub fn put(&mut self, card: Card, now: Duration) {
        let key = (card.sender.clone(), card.service);
        if self.0.len() >= MAX_SERVICES && !self.0.contains_key(&key) {
            return;
        }
        let held = self.0.entry(key).or_default();
        held.retain(|(other, _)| other.started_us != card.started_us);
        let place = held.partition_point(|(other, _)| other.started_us < card.started_us);
        held.insert(place, (card, now));
        held.truncate(MAX_TWINS);
    }

    pub fn expire(&mut self, now: Duration, lifetime: Duration) {
        self.0.retain(|_, held| {
            let newest = held.iter().map(|card| card.1).max().unwrap_or_default();
            held.retain(|&(_, at)| now <= at + if at == newest { lifetime } else { TWIN_SILENCE });
            !held.is_empty()
        });
    }

    /// One card for each service: that of the process that is at work.
    pub fn cards(&self) -> impl Iterator<Item = &Card> + Clone {
        self.0.values().map(|held| &held[0].0)
    }

    pub fn agent(&self, station: &StationName) -> Option<&Card> {
        self.0.get(&(station.clone(), Service::Agent)).map(|held| &held[0].0)
    }

    /// The cards of each station's service that runs in several processes.
    pub fn twins(&self) -> impl Iterator<Item = Vec<&Card>> {
        let twice =
            self.0.iter().filter(|(key, held)| key.1 != Service::Broadcast && held.len() > 1);
        twice.map(|(_, held)| held.iter().map(|card| &card.0).collect())
    }

    /// The newest word on the dead that two agents of this roster share, so that no one agent decides it.
    pub fn dead(&self, digest: Digest, roster: &Roster) -> Option<DeadStations> {
        let cards = roster.stations().iter().filter_map(|station| self.agent(station));
        let mut words = BTreeMap::<&[u8], Vec<GpsTime>>::new();
        for card in cards.filter(|card| card.in_force == digest) {
            if let Some((as_of, bits)) = &card.dead {
                words.entry(bits).or_default().push(*as_of);
            }
        }
        let second_newest = |(bits, mut times): (_, Vec<GpsTime>)| {
            times.sort_unstable();
            Some((*times.iter().nth_back(1)?, bits))
        };
        let (as_of, bits): (_, &[u8]) = words.into_iter().filter_map(second_newest).max()?;
        let is_dead = |place: usize| bits.get(place / 8).is_some_and(|b| b >> (place % 8) & 1 == 1);
        let dead = roster.stations().iter().enumerate().filter(|one| is_dead(one.0));
        let mut stations: Vec<_> = dead.map(|one| one.1.clone()).collect();
        stations.sort();
        Some(DeadStations { as_of, stations })
    }
}
