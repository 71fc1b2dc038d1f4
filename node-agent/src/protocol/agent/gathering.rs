//! Collects one round's messages, and decides how long to wait for whom.
//!
//! A missing message is asked for again, from its sender and from deputies: agents that hold the same
//! value in this round. A peer that misses a round is silent, and nobody waits for it until it is
//! heard again. So the schedule never changes, and agents need not agree on who is alive.
//!
//! In later lean rounds the agent awaits blocks in place of peers, and [`Hearing`] judges each.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;
use std::task::Poll::{self, Pending, Ready};
use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::Round;

use super::lean::voices::{Hearing, Tests, Voices};
use super::lean::{Asked, Forms, Overlay};
use crate::Roster;

/// How often a message is asked for within one round's time.
const REQUESTS_PER_ROUND: u32 = 3;

/// What an agent knows of its peers' lives, by their place in the roster.
#[derive(Debug, Default)]
pub(super) struct Peers {
    silent: BTreeSet<usize>,
    /// Those whose message a deputy has beaten, and by when they must be heard or be silent.
    outrun: BTreeMap<usize, Duration>,
    /// The epoch of each one's last message, and the furthest that any has ever named.
    latest: Vec<Option<GpsTime>>,
    furthest: GpsTime,
}

impl Peers {
    pub fn with_silent(silent: impl Iterator<Item = usize>) -> Self {
        Self { silent: silent.collect(), ..Self::default() }
    }

    pub fn heard(&mut self, peer: usize, time: GpsTime) {
        self.revive(peer);
        self.latest.resize(self.latest.len().max(peer + 1), None);
        (self.latest[peer], self.furthest) = (Some(time), self.furthest.max(time));
    }

    /// The epochs after `time` at which these peers were last heard.
    fn ahead(&self, peers: Range<usize>, time: GpsTime) -> impl Iterator<Item = GpsTime> {
        let any = if self.furthest > time { &self.latest[..] } else { &[] };
        let latest = any.iter().take(peers.end).skip(peers.start).flatten().copied();
        latest.filter(move |&latest| latest > time)
    }

    pub fn revive(&mut self, peer: usize) {
        self.silent.remove(&peer);
        self.outrun.remove(&peer);
    }

    pub fn forgive(&mut self) {
        self.silent.clear();
        self.outrun.clear();
    }

    pub fn is_silent(&self, peer: usize) -> bool {
        self.silent.contains(&peer)
    }
}

/// What a round has to go on.
pub(super) struct View<'a> {
    pub roster: &'a Roster,
    pub place: usize,
    /// Peers that have reached this later epoch no longer hold the present one.
    pub out_of_reach: Option<GpsTime>,
    pub time: GpsTime,
    /// Rounds may wait for slow streams, and so for much longer than a message takes.
    pub long_waits: bool,
    /// This round's messages, by sender; `None` for one that was refused.
    pub arrived: &'a BTreeMap<usize, Option<Arc<Round>>>,
    pub forms: &'a Forms,
    /// In a later lean round. `arrived` then has only the plain messages.
    pub blocks: Option<(&'a Overlay, &'a Voices, Tests<'a>)>,
}

impl View<'_> {
    /// The senders that the round needs and their weights, each with its block if that speaks for it.
    fn awaited(&self, round: usize, layer: usize) -> Vec<(usize, f64, Option<Hearing<'_>>)> {
        let Some((overlay, voices, _)) = self.blocks else {
            let senders = self.roster.schedule().layers[layer].senders(self.place).iter();
            let others = senders.filter(|sender| sender.0 != self.place);
            return others.map(|&(sender, weight)| (sender, weight, None)).collect();
        };
        let siblings = overlay.siblings(round).iter().map(|sibling| {
            let hearing = Hearing { members: sibling.members.clone(), voices, forms: self.forms };
            (sibling.peer, sibling.weight, hearing.is_lean().then_some(hearing))
        });
        siblings.collect()
    }
}

/// A scheduled sender, its weight, and its message or a deputy's.
pub(super) type Input = (usize, f64, Option<Arc<Round>>);

#[derive(Debug)]
pub(super) struct Gathering {
    pub index: usize,
    /// The round's layer in the schedule.
    pub layer: usize,
    deadline: Duration,
    next_request: Duration,
    request_every: Duration,
    overdue: u32,
    /// How overdue the round was when a peer was first heard at a later epoch.
    overtaken: Option<u32>,
    asked: BTreeSet<usize>,
    /// The same among the members of lean blocks, which need not answer before they are ready.
    asked_members: BTreeSet<usize>,
}

impl Gathering {
    pub fn new(
        index: usize,
        layer: usize,
        now: Duration,
        deadline: Duration,
        round_wait: Duration,
    ) -> Self {
        let request_every = round_wait / REQUESTS_PER_ROUND;
        Self {
            index,
            layer,
            deadline,
            next_request: now + request_every,
            request_every,
            overdue: 0,
            overtaken: None,
            asked: BTreeSet::new(),
            asked_members: BTreeSet::new(),
        }
    }

    pub fn next_deadline(&self) -> Duration {
        self.deadline.min(self.next_request)
    }

    /// The round's inputs once it is complete or out of time. Adds to `ask` the peers to ask now.
    pub fn poll(
        &mut self,
        view: &View<'_>,
        peers: &mut Peers,
        now: Duration,
        ask: &mut Asked,
    ) -> Option<Vec<Input>> {
        let retry = now >= self.next_request && now < self.deadline;
        if retry {
            self.overdue += 1;
            self.next_request = now + self.request_every;
        }
        peers.silent.extend(peers.outrun.extract_if(.., |_, by| *by <= now).map(|peer| peer.0));
        // A peer at a later epoch awaits no stream for this one: it answers at once, or never.
        if view.long_waits && peers.ahead(0..usize::MAX, view.time).next().is_some() {
            self.overtaken.get_or_insert(self.overdue);
        }
        let asked_enough = self.overtaken.is_some_and(|at| self.overdue > at + REQUESTS_PER_ROUND);
        let gone_on = |members: Range<usize>| {
            let is_gone =
                |&latest: &_| asked_enough || view.out_of_reach.is_some_and(|far| latest >= far);
            peers.ahead(members, view.time).filter(is_gone).count()
        };
        let expected = |peer: usize| {
            !peers.is_silent(peer)
                && !view.arrived.contains_key(&peer)
                && gone_on(peer..peer + 1) == 0
        };
        let (mut inputs, mut awaited, mut unheard) = (Vec::new(), Vec::new(), Vec::new());
        let mut waiting = false;
        for (sender, weight, hearing) in view.awaited(self.index, self.layer) {
            let found = if let Some((hearing, (.., tests))) = hearing.zip(view.blocks.as_ref()) {
                // Two, since a liar could claim to have gone on.
                let is_over = now >= self.deadline || gone_on(hearing.members.clone()) >= 2;
                unheard.extend(hearing.is_silent().then(|| hearing.members.clone()));
                self.hear(&hearing, tests, is_over, (retry, view.place), &mut ask.lean)
            } else {
                awaited.push(sender);
                self.await_peer(view, sender, retry, expected, ask)
            };
            waiting |= found.is_pending();
            inputs.push((sender, weight, if let Ready(found) = found { found } else { None }));
        }
        if waiting && now < self.deadline {
            return None;
        }
        let awaited = awaited.into_iter().chain(self.asked.iter().copied());
        let failed: Vec<usize> =
            awaited.filter(|&peer| expected(peer) && (waiting || self.overdue > 0)).collect();
        peers.silent.extend(unheard.into_iter().flatten().filter(|_| now >= self.deadline));
        if view.long_waits && !waiting {
            // They were waiting for the same stream, so their messages are on the way.
            for peer in failed {
                peers.outrun.entry(peer).or_insert(now + self.request_every);
            }
        } else {
            peers.silent.extend(failed);
        }
        Some(inputs)
    }

    /// What a lean block holds. It is pending while more of its members may speak.
    fn hear(
        &mut self,
        hearing: &Hearing,
        tests: &Tests,
        is_over: bool,
        (retry, place): (bool, usize),
        ask: &mut Vec<usize>,
    ) -> Poll<Option<Arc<Round>>> {
        if let Some(decisive) = hearing.decisive() {
            return Ready(Some(decisive.clone()));
        }
        if is_over || hearing.is_exhausted() {
            return Ready(hearing.last_resort(tests).cloned());
        }
        let members =
            hearing.whom_to_ask(&self.asked_members, retry.then_some(self.overdue), place);
        self.asked_members.extend(&members);
        ask.extend(members);
        Pending
    }

    /// A sender's message or a deputy's. It is pending while one can be hoped for.
    fn await_peer(
        &mut self,
        view: &View<'_>,
        sender: usize,
        retry: bool,
        expected: impl Fn(usize) -> bool,
        ask: &mut Asked,
    ) -> Poll<Option<Arc<Round>>> {
        let message = |peer: usize| view.arrived.get(&peer).cloned().flatten();
        if let Some(found) = message(sender) {
            return Ready(Some(found));
        } else if expected(sender) && self.overdue == 0 {
            return Pending;
        }
        let deputies = view.roster.deputies(self.index, sender, view.place);
        if let Some(found) = deputies.iter().find_map(|&deputy| message(deputy)) {
            return Ready(Some(found));
        }
        let is_lean = self.index == 0 && view.forms.is_lean(sender);
        let ask = if is_lean { &mut ask.lean } else { &mut ask.plain };
        if self.seek(sender, &deputies, retry, expected, ask) { Pending } else { Ready(None) }
    }

    /// Asks for a missing message. Gives whether an answer can be hoped for.
    fn seek(
        &mut self,
        sender: usize,
        deputies: &[usize],
        retry: bool,
        expected: impl Fn(usize) -> bool,
        ask: &mut Vec<usize>,
    ) -> bool {
        let hopeful: Vec<usize> = std::iter::once(sender)
            .chain(deputies.iter().copied())
            .filter(|&peer| expected(peer))
            .collect();
        // Twice as many at each try.
        for &peer in hopeful.iter().take(1 << self.overdue.min(3)) {
            if self.asked.insert(peer) || retry {
                ask.push(peer);
            }
        }
        // A deputy speaks only when asked, so a silent one is never heard again unless it is probed.
        if hopeful.is_empty()
            && !deputies.is_empty()
            && !deputies.iter().any(|deputy| self.asked.contains(deputy))
        {
            let probed = deputies[self.deadline.as_millis() as usize % 251 % deputies.len()];
            self.asked.insert(probed);
            ask.push(probed);
        }
        !hopeful.is_empty()
    }
}
