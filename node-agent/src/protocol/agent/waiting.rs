//! When an epoch begins, and how long it waits for the station's own model.
//!
//! Each agent answers for its own stream: it waits while its model is likely to come, and else goes
//! ahead at once. Its peers simply wait for it, up to the limit that all share.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::Round;
use gratdiff_wire::round::Body;

use super::mailbox::Own;
use super::notices::NOTICE;
use super::{Action, Agent};

/// An epoch that waits for the station's model.
#[derive(Clone, Copy, Debug)]
pub(super) struct Starting {
    pub time: GpsTime,
    /// When the agent turned to it.
    pub since: Duration,
    pub due: Duration,
}

impl Agent {
    /// How far the station's stream lags behind the second fastest, while that keeps it from counting.
    pub fn excess_lag(&self, now: Duration) -> Option<Duration> {
        self.latency.excess_lag(now)
    }

    /// Files what the station has for an epoch.
    pub(super) fn on_own(&mut self, time: GpsTime, own: Own, now: Duration) -> Vec<Action> {
        if !self.is_member_at(time) {
            return Vec::new();
        }
        let learns = self.settings.max_latency.is_some();
        if learns {
            self.notices.heard(None, time, now);
        }
        self.mailbox.forget_lone_after(time);
        let began = self.began(time);
        let under_way = self.open.as_ref().is_some_and(|open| open.time == time);
        let pending = self.mailbox.slot(time).filter(|_| !under_way);
        let in_time = pending.is_some();
        self.punctuality.came(time, now, in_time);
        match pending {
            Some(pending) if !matches!(pending.own, Own::Model(_)) => {
                pending.own = own;
                pending.lone = learns && began.is_none() && !self.notices.is_isolated(now);
            }
            _ => self.mailbox.unused_models += u64::from(matches!(own, Own::Model(_))),
        }
        let lag = match began {
            Some(began) => now.saturating_sub(began),
            None if in_time => Duration::ZERO,
            None => self.lag_behind_last_epoch(time, now),
        };
        self.latency.came(time, now, lag);
        if !in_time {
            let limit = self.settings.longest_model_wait();
            if lag > limit {
                self.latency.came_late(began.is_some())
            } else {
                self.latency.came_in_time(limit)
            }
        }
        let mut actions = self.on_timer(now);
        if learns && in_time {
            self.give_notice(time, &mut actions);
        }
        actions
    }

    /// Notes that a peer has spoken of an epoch.
    pub(super) fn note_word(&mut self, peer: usize, time: GpsTime, now: Duration) {
        if self.settings.max_latency.is_none() {
            return;
        }
        if self.notices.is_isolated(now) {
            // Their silence was this agent's own link, or an outage of all streams.
            self.peers.forgive();
        }
        self.notices.heard(Some(peer), time, now);
        self.mailbox.confirm(time);
    }

    /// When two stations had the epoch, or one where an agent may have a single peer.
    pub(super) fn began(&self, time: GpsTime) -> Option<Duration> {
        self.notices.since(time, if self.settings.roster.has_prescribed_links() { 1 } else { 2 })
    }

    fn lag_behind_last_epoch(&self, time: GpsTime, now: Duration) -> Duration {
        let Some((last, began)) = self.last_begun else { return Duration::ZERO };
        let lag_s = now.saturating_sub(began).as_secs_f64() + last.seconds_since(time);
        Duration::from_secs_f64(lag_s.max(0.0))
    }

    /// Tells the peers of all rounds that the station has the epoch, unless its first message did.
    fn give_notice(&self, time: GpsTime, actions: &mut Vec<Action>) {
        let roster = &self.settings.roster;
        let Some(place) = roster.place(self.station()) else { return };
        if roster.rounds() == 1 && self.last_begun.is_some_and(|last| last.0 == time) {
            return;
        }
        let receivers = roster.schedule().layers.iter().flat_map(|layer| layer.receivers(place));
        let mut to: Vec<usize> = receivers.map(|one| one.0).filter(|&peer| peer != place).collect();
        to.sort_unstable();
        to.dedup();
        let notice = Round::new(self.station().clone(), time, NOTICE, Body::Request);
        self.send(&to, Arc::new(notice), actions);
    }

    /// Whether the epoch, which the agent turned to at `since`, must go on waiting for the model.
    pub(super) fn awaits_model(&mut self, time: GpsTime, since: Duration, now: Duration) -> bool {
        let least = self.settings.model_wait;
        let due = match self.settings.max_latency {
            Some(limit) => self.latency.due(time, self.began(time).unwrap_or(since), least, limit),
            None => self.punctuality.is_worth_waiting().then_some(since + least),
        };
        match due {
            Some(_) if self.mailbox.has_own_after(time) => {}
            Some(due) if now < due => self.starting = Some(Starting { time, since, due }),
            Some(_) => self.latency.missed(),
            None => {}
        }
        if self.starting.is_none() {
            self.punctuality.went_without(time, since + least);
        }
        self.starting.is_some()
    }

    /// Until when the peers may wait for their own models.
    pub(super) fn models_due(&self, time: GpsTime, since: Duration) -> Duration {
        let learned =
            self.settings.max_latency.map(|limit| self.began(time).unwrap_or(since) + limit);
        learned.unwrap_or_default().max(since + self.settings.model_wait)
    }
}
