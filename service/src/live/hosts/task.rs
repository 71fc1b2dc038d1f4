//! The shell: sends this process's cards, hears the others', and acts on them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::OptionFuture;
use gratdiff_gnss::GpsTime;
use gratdiff_node_agent::Roster;
use gratdiff_wire::card::{self, Card, Digest, Listing, Service, period};
use gratdiff_wire::port::{Port, Received, TopicInbox};
use gratdiff_wire::subject::Sender;
use tracing::{error, info};

use super::ballot::Ballot;
use super::own::Own;
use super::table::{Key, Table};
use super::timetable::{Timetable, answer_gap};
use super::{Standing, troubles};
use crate::live::Context;

const TICK: Duration = Duration::from_millis(100);
/// With nothing new, the cards are still looked at this often.
const IDLE_STEP: Duration = Duration::from_secs(1);
/// Two crossings of the world by way of a hub.
const ROUND_TRIP: Duration = Duration::from_secs(1);
/// How many cards bring a roster to those that lack it.
const BEARERS: usize = 3;

struct Comparer {
    context: Arc<Context>,
    own: Own,
    table: Table,
    ballot: Ballot,
    outboxes: BTreeMap<Key, (Port, Timetable)>,
    /// One connection hears the cards for the whole process.
    inbox: Option<(Port, TopicInbox<Card>)>,
    listening_since: Option<Duration>,
    /// Since when each difference has lasted, by its cause and subject.
    onsets: BTreeMap<(&'static str, String), Duration>,
    /// When the cards are next looked at.
    due: Duration,
}

/// Runs until it is dropped.
pub async fn keep_comparing(context: Arc<Context>) {
    let mut listed = context.hosts.listed.subscribe();
    let (roster, interval_s) =
        (listed.borrow_and_update().clone(), context.plan.config.network.interval_s);
    let mut comparer = Comparer {
        own: Own::new(&context),
        table: Table::default(),
        ballot: Ballot::new(roster, epoch(&context), interval_s),
        outboxes: BTreeMap::new(),
        inbox: None,
        listening_since: None,
        onsets: BTreeMap::new(),
        due: Duration::ZERO,
        context: context.clone(),
    };
    let mut ticks = tokio::time::interval(TICK);
    ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    loop {
        let next = OptionFuture::from(comparer.inbox.as_mut().map(|inbox| inbox.1.next()));
        tokio::select! {
            Some(Some(received)) = next => comparer.hear(received),
            Ok(()) = listed.changed() => {
                comparer.ballot.list(listed.borrow_and_update().clone(), epoch(&context));
                comparer.step().await;
            }
            _ = ticks.tick() => {
                if context.clock.elapsed() >= comparer.due {
                    comparer.step().await;
                }
            }
        }
    }
}

/// The epoch that the network has reached.
fn epoch(context: &Context) -> GpsTime {
    context.status.median_epoch().unwrap_or_else(|| context.clock.now())
}

impl Comparer {
    fn stations(&self) -> usize {
        self.ballot.in_force.roster.stations().len()
    }

    fn hear(&mut self, received: Received<Card>) {
        let Context { status, clock, .. } = &*self.context;
        let is_broadcaster = matches!(received.from, Sender::Broadcaster(_));
        let Some(mut card) = status.accept_kind(card::TOPIC, received, clock) else { return };
        // A broadcaster must not vote in the name of a station.
        if card.started_us == self.own.started_us
            || is_broadcaster != (card.service == Service::Broadcast)
        {
            return;
        }
        if card.asking {
            let is_astray = card.in_force != self.ballot.in_force.digest;
            let gap = if is_astray { ROUND_TRIP / 2 } else { answer_gap(self.stations()) };
            self.outboxes.values_mut().for_each(|(_, timetable)| timetable.ask(gap));
            if let Some((_, timetable)) =
                self.outboxes.get_mut(&(card.sender.clone(), card.service))
            {
                timetable.ask(Duration::ZERO);
            }
        }
        self.ballot.read(&mut card);
        self.table.hear(card, clock.elapsed(), self.own.started_us);
        self.due = Duration::ZERO;
    }

    async fn step(&mut self) {
        let context = self.context.clone();
        let cards = self.own.cards(&context, &self.ballot);
        self.connect(&cards).await;
        let now = context.clock.elapsed();
        let is_connected = self.inbox.as_ref().is_some_and(|inbox| inbox.0.bus().is_connected());
        self.listening_since = is_connected.then(|| self.listening_since.unwrap_or(now));
        let listened = self.listening_since.map_or(Duration::ZERO, |since| now - since);
        cards.iter().for_each(|(_, card)| self.table.put(card.clone(), now));
        self.table.expire(now, period(self.stations()).mul_f64(3.5));
        self.send(cards, now);

        let (before, roster) = (self.ballot.in_force.digest, self.ballot.in_force.roster.clone());
        let dead = self.table.dead(before, &roster);
        let is_complete = listened >= answer_gap(self.stations()) + ROUND_TRIP;
        let stations = dead.as_ref().map_or(&[][..], |dead| &dead.stations);
        self.ballot.count(&self.table, stations, epoch(&context), is_complete);
        let standing = Standing {
            next: self.ballot.next.as_ref().map(|(next, from)| (next.roster.clone(), *from)),
            on_standby: self.on_standby(),
            dead,
            has_listened: listened >= ROUND_TRIP,
        };
        let is_changed = before != self.ballot.in_force.digest;
        let is_busy = is_changed || !standing.has_listened || self.is_changing();
        self.due = now + if is_busy { Duration::ZERO } else { IDLE_STEP };
        self.publish(standing, is_changed);
        self.name_differences(now);
    }

    fn is_changing(&self) -> bool {
        self.ballot.next.as_ref().is_some_and(|next| next.0.digest != self.ballot.in_force.digest)
    }

    /// Keeps a port for each card, and listens on one of them.
    async fn connect(&mut self, cards: &[(Sender, Card)]) {
        let keys: BTreeSet<Key> =
            cards.iter().map(|(_, c)| (c.sender.clone(), c.service)).collect();
        self.outboxes.retain(|key, _| keys.contains(key));
        let buses: BTreeSet<_> = self.context.connections().into_iter().map(|one| one.0).collect();
        // The services make the connections, and report what keeps them from it.
        for (sender, card) in cards.iter().filter(|(sender, _)| buses.contains(sender)) {
            let key = (card.sender.clone(), card.service);
            if !self.outboxes.contains_key(&key)
                && let Ok(port) = self.context.port(sender.clone()).await
            {
                self.outboxes.insert(key, (port, Timetable::new()));
            }
        }
        let ports =
            || self.outboxes.values().map(|outbox| &outbox.0).filter(|p| p.bus().is_connected());
        let serves = |inbox: &(Port, _)| ports().any(|port| port.sender() == inbox.0.sender());
        if !self.inbox.as_ref().is_some_and(serves)
            && let Some(port) = ports().next()
        {
            self.inbox = port.cards().await.ok().map(|inbox| (port.clone(), inbox));
        }
    }

    fn send(&mut self, cards: Vec<(Sender, Card)>, now: Duration) {
        let twins: BTreeSet<Key> =
            self.table.twins().map(|cards| (cards[0].sender.clone(), cards[0].service)).collect();
        let (owed, period) = (self.owed_listings(), period(self.stations()));
        for (_, mut card) in cards {
            let key = (card.sender.clone(), card.service);
            let Some((port, timetable)) = self.outboxes.get_mut(&key) else { continue };
            if self.listening_since.is_none() || !port.bus().is_connected() {
                *timetable = Timetable::new();
                continue;
            }
            card.listings =
                owed.iter().filter(|one| one.0 == key).map(|one| one.1.clone()).collect();
            if let Some(card) = timetable.due(&card, twins.contains(&key), period, now)
                && let Err(cause) = port.publish_card(&card)
            {
                error!(name = card.sender.as_str(), "cannot send the card: {cause}");
            }
        }
    }

    /// This process's rosters that some host lacks, each with the services that are to bring it.
    fn owed_listings(&self) -> Vec<(Key, Listing)> {
        let digests = BTreeSet::from([self.ballot.listed.digest, self.ballot.in_force.digest]);
        let holds = |card: &Card, digest: Digest| card.listed == digest || card.in_force == digest;
        let mut owed = Vec::new();
        for digest in digests {
            let is_lacked = self.table.cards().any(|card| !holds(card, digest));
            if let Some(listing) = self.ballot.listings.get(&digest).filter(|_| is_lacked) {
                let bearers = self.table.cards().filter(|card| holds(card, digest)).take(BEARERS);
                owed.extend(
                    bearers.map(|card| ((card.sender.clone(), card.service), listing.clone())),
                );
            }
        }
        owed
    }

    fn on_standby(&self) -> BTreeSet<Key> {
        let younger = self.table.twins().flat_map(|cards| cards.into_iter().skip(1));
        let own = younger.filter(|card| card.started_us == self.own.started_us);
        own.map(|card| (card.sender.clone(), card.service)).collect()
    }

    fn publish(&self, standing: Standing, is_changed: bool) {
        let size = |next: &(Arc<Roster>, GpsTime)| (next.0.stations().len(), next.1);
        self.context.hosts.standing.send_if_modified(|held| {
            let [before, after] = [&*held, &standing].map(|one| one.next.as_ref().map(size));
            if let Some((stations, from)) = after.filter(|_| after != before) {
                info!(stations, %from, "most hosts list another roster, so the network changes to it");
            }
            let roster = |of: &Standing| of.next.as_ref().map(|next| Arc::as_ptr(&next.0));
            let wakes = (before, roster(held)) != (after, roster(&standing))
                || (held.has_listened, held.has_dead()) != (standing.has_listened, standing.has_dead());
            *held = standing;
            wakes
        });
        if is_changed {
            info!(stations = self.stations(), "another roster is in force");
            self.context.roster.send_replace(self.ballot.in_force.roster.clone());
        }
    }

    fn name_differences(&mut self, now: Duration) {
        let before = std::mem::take(&mut self.onsets);
        let mut found = troubles::all(&self.table, &self.ballot);
        found.retain(|trouble| {
            let key = (trouble.cause, trouble.subject.clone());
            let onset = before.get(&key).copied().unwrap_or(now);
            self.onsets.insert(key, onset);
            now >= onset + troubles::grace(trouble.cause)
        });
        self.context.troubles.replace(troubles::CAUSES, found);
    }
}
