//! Decides which roster is in force, and from which epoch the next one is.
//!
//! Each station votes with its host's file. A roster wins with most of the stations in force and
//! most of its own, so no one host changes the network, and no change is undone by its own result.
//! Its first epoch follows from the cards alone, so all hosts find the same.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_node_agent::Roster;
use gratdiff_schedules::Schedule;
use gratdiff_wire::card::{Card, Digest, Listing};
use ring::digest::{SHA256, digest};

use super::table::Table;

/// A roster, and its name on the cards.
#[derive(Clone)]
pub struct Named {
    pub digest: Digest,
    pub roster: Arc<Roster>,
}

pub struct Ballot {
    pub listed: Named,
    pub listed_since: GpsTime,
    pub in_force: Named,
    /// The last change that was decided, and its first epoch.
    pub next: Option<(Named, GpsTime)>,
    /// The rosters that some card names, as far as they have come.
    pub listings: BTreeMap<Digest, Listing>,
    /// From the deciding vote to the first epoch: time for the cards to arrive.
    lead_s: f64,
    /// The file was reloaded, and it is not known yet whether enough agents are heard for a vote.
    is_reloaded: bool,
}

/// A false roster must not pass for the one that most hosts name, so a checksum will not do.
fn digest_of(listing: &Listing) -> Digest {
    let mut bytes = Vec::new();
    postcard::to_extend(listing, &mut bytes).expect("plain data always serialises into a vector");
    let hash = digest(&SHA256, &bytes);
    std::array::from_fn(|place| hash.as_ref()[place])
}

fn listing_of(roster: &Roster) -> Listing {
    let schedule = roster.has_prescribed_links().then(|| roster.schedule().to_json());
    Listing { stations: roster.stations().to_vec(), schedule }
}

fn roster_of(listing: &Listing) -> Option<Roster> {
    match &listing.schedule {
        Some(json) => Roster::with_schedule(&listing.stations, Schedule::from_json(json).ok()?),
        None => Roster::in_order(listing.stations.clone()),
    }
    .ok()
}

/// The cards of the stations that weigh, and how many of those stations are a majority.
struct Electorate<'a> {
    cards: Vec<&'a Card>,
    majority: usize,
}

impl<'a> Electorate<'a> {
    fn of(stations: &[StationName], dead: &[StationName], table: &'a Table) -> Self {
        let weighing = || stations.iter().filter(|name| dead.binary_search(name).is_err());
        let cards = weighing().filter_map(|station| table.agent(station)).collect();
        Self { cards, majority: weighing().count() / 2 + 1 }
    }

    fn winner(&self, vote: fn(&Card) -> Digest) -> Option<Digest> {
        let mut counts = BTreeMap::<Digest, usize>::new();
        self.cards.iter().for_each(|card| *counts.entry(vote(card)).or_default() += 1);
        counts.into_iter().find(|count| count.1 >= self.majority).map(|count| count.0)
    }

    /// Since when a majority has listed a roster.
    fn lists_since(&self, digest: Digest) -> Option<GpsTime> {
        let listing = self.cards.iter().filter(|card| card.listed == digest);
        let mut times: Vec<_> = listing.map(|card| card.listed_since).collect();
        times.sort_unstable();
        times.get(self.majority - 1).copied()
    }
}

impl Ballot {
    pub fn new(roster: Arc<Roster>, epoch: GpsTime, interval_s: f64) -> Self {
        let listing = listing_of(&roster);
        let listed = Named { digest: digest_of(&listing), roster };
        Self {
            listings: [(listed.digest, listing)].into(),
            in_force: listed.clone(),
            listed,
            listed_since: epoch,
            next: None,
            lead_s: (3.0 * interval_s).max(10.0),
            is_reloaded: false,
        }
    }

    /// Takes the roster of a reloaded file.
    pub fn list(&mut self, roster: Arc<Roster>, epoch: GpsTime) {
        let listing = listing_of(&roster);
        let digest = digest_of(&listing);
        if digest != self.listed.digest {
            (self.listed, self.listed_since) = (Named { digest, roster }, epoch);
            self.listings.insert(digest, listing);
        }
        self.is_reloaded = true;
    }

    /// Takes the rosters off a card.
    pub fn read(&mut self, card: &mut Card) {
        for listing in std::mem::take(&mut card.listings) {
            let digest = digest_of(&listing);
            if [card.listed, card.in_force].contains(&digest) {
                self.listings.insert(digest, listing);
            }
        }
    }

    /// Counts the votes. `is_complete` says that everyone who can be heard has had the time to be.
    pub fn count(
        &mut self,
        table: &Table,
        dead: &[StationName],
        epoch: GpsTime,
        is_complete: bool,
    ) {
        let named = table.cards().flat_map(|card| [card.listed, card.in_force]);
        let named: BTreeSet<_> = named.chain([self.listed.digest, self.in_force.digest]).collect();
        self.listings.retain(|digest, _| named.contains(digest));
        if let Some((next, _)) = self.next.as_ref().filter(|next| epoch > next.1) {
            self.in_force = next.clone();
        }
        let electors = Electorate::of(self.in_force.roster.stations(), dead, table);
        let is_reloaded = is_complete && std::mem::take(&mut self.is_reloaded);
        if electors.cards.len() < electors.majority {
            // Most agents are gone or send no cards, so the operator's word is all there is.
            if is_reloaded {
                (self.in_force, self.next) = (self.listed.clone(), None);
            }
            return;
        }
        let wanted = electors.winner(|card| card.listed);
        if wanted == Some(self.in_force.digest) {
            self.next.take_if(|next| next.0.digest != self.in_force.digest);
            return;
        }
        let used =
            electors.winner(|card| card.in_force).filter(|&used| used != self.in_force.digest);
        if let Some(used) = used.and_then(|digest| self.named(digest)) {
            self.next.take_if(|next| next.0.digest != used.digest);
            self.in_force = used;
            return;
        }
        let change = wanted.and_then(|digest| {
            let theirs = Electorate::of(&self.listings.get(&digest)?.stations, dead, table);
            let decided = electors.lists_since(digest)?.max(theirs.lists_since(digest)?);
            // A voter that restarts has a later time on its card, and must not put the change off.
            let earlier = self.next.as_ref().filter(|next| next.0.digest == digest);
            let from = decided.plus_seconds(self.lead_s);
            Some((self.named(digest)?, earlier.map_or(from, |next| next.1.min(from))))
        });
        self.next =
            change.or(self.next.take().filter(|next| next.0.digest == self.in_force.digest));
    }

    fn named(&self, digest: Digest) -> Option<Named> {
        let mut held = self.next.iter().map(|next| &next.0).chain([&self.listed]);
        held.find(|named| named.digest == digest).cloned().or_else(|| {
            Some(Named { digest, roster: Arc::new(roster_of(self.listings.get(&digest)?)?) })
        })
    }
}
