//! Changes of the roster, and of the stations that weigh in the quorum.

use std::sync::Arc;

use gratdiff_gnss::GpsTime;

use super::gathering::Peers;
use super::lean::LeanRounds;
use super::{Action, Agent, AgentSettings};
use crate::protocol::quorum::Attendance;
use crate::{DeadStations, Roster};

/// A roster that is not in force yet.
#[derive(Debug)]
pub(super) struct NextRoster {
    roster: Arc<Roster>,
    /// Its first epoch, if all agents are to change at the same one.
    from: Option<GpsTime>,
}

impl Agent {
    /// Changes the network's stations from the next epoch on. Agents may do so at different epochs.
    pub fn set_roster(&mut self, roster: Arc<Roster>) {
        self.next_roster = Some(NextRoster { roster, from: None });
    }

    /// Changes the network's stations from the epoch `from` on. It replaces any change that is still ahead.
    pub fn set_roster_from(&mut self, roster: Arc<Roster>, from: GpsTime) {
        self.next_roster = Some(NextRoster { roster, from: Some(from) });
    }

    /// The stations that have been dead so long that they no longer weigh against the quorum; `None`
    /// before the first epoch with one.
    pub fn dead_stations(&self) -> Option<DeadStations> {
        self.estimator.state.quorum.dead()
    }

    /// Takes other agents' word on that, which must be more than one's. It counts only while this agent
    /// has no quorum, and only if it is newer than its own.
    pub fn learn_dead_stations(&mut self, dead: &DeadStations) {
        self.estimator.state.quorum.learn(dead);
    }

    pub(super) fn coming_roster(&self) -> Option<&Roster> {
        self.next_roster.as_ref().map(|next| &*next.roster)
    }

    /// Whether the station is in the roster of an epoch.
    pub(super) fn is_member_at(&self, time: GpsTime) -> bool {
        let next = self.next_roster.as_ref().filter(|next| next.from <= Some(time));
        next.map_or(&self.settings.roster, |next| &next.roster).place(self.station()).is_some()
    }

    /// Puts the next roster in force if its time has come. No epoch may be open.
    pub(super) fn take_up_roster(&mut self) {
        let Some(next) = &self.next_roster else { return };
        // As soon as the last epoch is over, so that the peers' first messages find the new roster.
        let upcoming = self.mailbox.closed.map(|last| last.plus_seconds(self.settings.interval_s));
        let is_due = self.mailbox.next(None).or(upcoming) >= next.from;
        // A newcomer has nothing to finish, and keeps no earlier model.
        let joins = self.settings.roster.place(self.station()).is_none();
        let is_due = is_due || (joins && self.mailbox.has_own_after(GpsTime::default()));
        let Some(NextRoster { roster, .. }) = self.next_roster.take_if(|_| is_due) else { return };
        if roster.schedule() == self.settings.roster.schedule() {
            return;
        }
        let absent = self.estimator.state.quorum.absent();
        self.peers = Peers::with_silent(absent.filter_map(|station| roster.place(station)));
        self.settings.roster = roster;
        self.lean = LeanRounds::new(&self.settings, self.carries_lean);
        self.mailbox.forget_peers();
        self.notices.forget_peers();
    }

    /// Counts the `agents` of an epoch, one bit for each place.
    pub(super) fn attendance(&mut self, time: GpsTime, agents: &[u8]) -> Attendance {
        let AgentSettings { roster, tuning, .. } = &self.settings;
        self.estimator.state.quorum.count(time, roster, agents, tuning)
    }

    /// Takes out the receivers that must not hear this agent just now.
    pub(super) fn shun(&self, actions: &mut Vec<Action>) {
        actions.retain_mut(|action| match action {
            Action::Send { to, .. } => {
                to.retain(|peer| !self.estimator.state.quorum.shuns(peer));
                !to.is_empty()
            }
            Action::Publish(_) => true,
        });
    }
}
