//! What has come for epochs that are not closed yet.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::round::Body;
use gratdiff_wire::{Round, StationModel};

/// The most epochs that wait. Archived streams can run this far ahead of the agreement.
const MAX_EPOCHS: usize = 1024;
/// The most messages that wait, over all epochs.
const MAX_MESSAGES: usize = 4096;
/// One peer's share of those, and the memory that they may take: 25 dense messages of 1,100 satellites.
const MAX_PEER_MESSAGES: usize = MAX_MESSAGES / 4;
const MAX_PEER_BYTES: usize = 64 << 20;
/// The most epochs that wait with one peer's messages alone, as while all other stations are silent.
const MAX_LONE_EPOCHS: usize = 16;
/// How many epochs that closed without a quorum are remembered.
const MAX_ABANDONED: usize = 64;

/// What the station itself has for an epoch.
#[derive(Debug, Default)]
pub(super) enum Own {
    #[default]
    Awaited,
    Nothing,
    Model(Box<StationModel>),
}

#[derive(Debug, Default)]
pub(super) struct Pending {
    pub own: Own,
    /// No other station is known to have the epoch, so it is not worth starting yet.
    pub lone: bool,
    /// By round and sender.
    pub rounds: BTreeMap<(usize, usize), Arc<Round>>,
    /// Rounds that were asked for before the agent reached them, and by whom.
    pub requests: BTreeSet<(usize, usize)>,
    /// The peers that have spoken of the epoch.
    callers: BTreeSet<usize>,
}

impl Pending {
    /// Keeps a message under its round and sender. It counts as a word from `caller`.
    pub fn file(&mut self, key: (usize, usize), caller: usize, round: Arc<Round>) {
        self.callers.insert(caller);
        let worth = |round: &Round| (round.lean().is_some(), round.summary().is_some());
        match (&round.body, round.lean()) {
            (Body::Request, None) => _ = self.requests.insert(key),
            // The block's publication will answer it.
            (Body::Request, Some(lean)) if lean.confirms.is_none() => {}
            _ if self.rounds.get(&key).is_some_and(|held| worth(held) >= worth(&round)) => {}
            _ => _ = self.rounds.insert(key, round),
        }
    }

    fn messages(&self) -> usize {
        self.rounds.len() + self.requests.len()
    }

    /// An epoch that no other station has is no loss.
    fn models(&self) -> u64 {
        (matches!(self.own, Own::Model(_)) && !self.lone).into()
    }
}

#[derive(Debug, Default)]
pub(super) struct Mailbox {
    epochs: BTreeMap<GpsTime, Pending>,
    /// The last epoch that closed with a quorum. One station's wrong time cannot move it.
    pub closed: Option<GpsTime>,
    abandoned: VecDeque<GpsTime>,
    /// How many of the station's models were given up.
    pub unused_models: u64,
}

impl Mailbox {
    /// The place for what belongs to an epoch; `None` if it is over, or there is no room.
    pub fn slot(&mut self, time: GpsTime) -> Option<&mut Pending> {
        if self.closed.is_some_and(|closed| time <= closed) || self.abandoned.contains(&time) {
            return None;
        }
        if self.epochs.len() >= MAX_EPOCHS
            || self.epochs.values().map(Pending::messages).sum::<usize>() >= MAX_MESSAGES
        {
            // What lies furthest ahead is the least urgent, and the most likely to be wrong.
            let last = self.epochs.last_entry().filter(|last| *last.key() > time)?;
            self.unused_models += u64::from(matches!(last.remove().own, Own::Model(_)));
        }
        Some(self.epochs.entry(time).or_default())
    }

    /// Whether a peer may file more for `time`, so that no one peer can fill the mailbox. The epochs
    /// that it alone has begun give way, oldest first. `open` is the one under way.
    pub fn make_room_for(&mut self, peer: usize, time: GpsTime, open: Option<GpsTime>) -> bool {
        loop {
            let (mut count, mut bytes, mut alone) = (0, 0, Vec::new());
            for (&epoch, pending) in &self.epochs {
                let rounds = pending.rounds.iter().filter(|(key, _)| key.1 == peer);
                let own = rounds.clone().count()
                    + pending.requests.iter().filter(|key| key.1 == peer).count();
                count += own;
                bytes += rounds.map(|(_, round)| round.memory_bytes()).sum::<usize>();
                let is_alone = own == pending.messages() && matches!(pending.own, Own::Awaited);
                alone.extend((is_alone && epoch != time && Some(epoch) != open).then_some(epoch));
            }
            if count < MAX_PEER_MESSAGES && bytes < MAX_PEER_BYTES && alone.len() < MAX_LONE_EPOCHS
            {
                return true;
            }
            let Some(oldest) = alone.first() else { return false };
            self.epochs.remove(oldest);
        }
    }

    /// The earliest epoch worth starting. Without the station's own data that takes two peers, so
    /// that one early station cannot close an epoch before the others have observed it. Where an
    /// agent may have only one peer to hear from, `lone_reach_s` says how far ahead that one may lead.
    pub fn next(&self, lone_reach_s: Option<f64>) -> Option<GpsTime> {
        let near = |time: GpsTime| {
            let step_s = self.closed.map_or(0.0, |closed| time.seconds_since(closed));
            lone_reach_s.is_some_and(|reach_s| step_s <= reach_s)
        };
        let worthy = |&(&time, pending): &(&GpsTime, &Pending)| {
            let has_own = !matches!(pending.own, Own::Awaited) && !pending.lone;
            has_own || near(time) || pending.callers.len() >= 2
        };
        self.epochs.iter().find(worthy).map(|(&time, _)| time)
    }

    /// Learns that another station has the epoch.
    pub fn confirm(&mut self, time: GpsTime) {
        self.epochs.entry(time).and_modify(|pending| pending.lone = false);
    }

    pub fn pending(&mut self, time: GpsTime) -> &mut Pending {
        self.epochs.entry(time).or_default()
    }

    /// Drops what the station alone had beyond its newest epoch, `time`: its time tag was wrong.
    pub fn forget_lone_after(&mut self, time: GpsTime) {
        self.epochs.retain(|&later, pending| later <= time || !pending.lone);
    }

    /// Whether the station has already gone past `time`.
    pub fn has_own_after(&self, time: GpsTime) -> bool {
        self.epochs
            .range(time..)
            .any(|(&later, pending)| later > time && !matches!(pending.own, Own::Awaited))
    }

    /// The waiting epoch that lies `count` epochs after `time`.
    pub fn epoch_after(&self, time: GpsTime, count: usize) -> Option<GpsTime> {
        self.epochs.range(time..).nth(count).map(|(&time, _)| time)
    }

    pub fn close(&mut self, time: GpsTime, with_quorum: bool) {
        self.epochs.remove(&time);
        if with_quorum {
            self.closed = Some(time);
            let passed = self.epochs.extract_if(..time, |_, _| true);
            self.unused_models += passed.map(|(_, pending)| pending.models()).sum::<u64>();
        } else {
            self.abandoned.truncate(MAX_ABANDONED);
            self.abandoned.push_front(time);
        }
    }

    /// Drops what is filed under places in a roster that no longer holds.
    pub fn forget_peers(&mut self) {
        self.epochs.retain(|_, pending| !matches!(pending.own, Own::Awaited));
        for pending in self.epochs.values_mut() {
            pending.rounds.clear();
            pending.requests.clear();
            pending.callers.clear();
        }
    }
}

/// Whether to spend a fixed wait on the station's own model: only while it has been coming in time.
#[derive(Debug, Default)]
pub(super) struct Punctuality {
    /// Epochs that went ahead without the model, and until when it would have been in time.
    missed: VecDeque<(GpsTime, Duration)>,
}

impl Punctuality {
    pub fn is_worth_waiting(&self) -> bool {
        // One miss is no habit: a stream may drop an epoch.
        self.missed.len() < 2
    }

    pub fn went_without(&mut self, time: GpsTime, due: Duration) {
        self.missed.truncate(8);
        self.missed.push_front((time, due));
    }

    pub fn came(&mut self, time: GpsTime, now: Duration, in_time_for_its_epoch: bool) {
        if in_time_for_its_epoch
            || self.missed.iter().any(|&(missed, due)| missed == time && now <= due)
        {
            self.missed.clear();
        }
    }
}
