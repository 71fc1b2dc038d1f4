//! What the processes of a network make of each other's [cards](gratdiff_wire::card).
//!
//! | Module | Its job |
//! |---|---|
//! | `own` | What this process's cards say. |
//! | `table` | The cards that are current, and who runs twice. |
//! | `ballot` | Which roster is in force, and from which epoch. |
//! | `timetable` | When a card is sent. |
//! | `troubles` | Names what differs. |
//! | `task` | The shell around them. It runs only with NATS. |

mod ballot;
mod own;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod timetable;
mod troubles;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_node_agent::{DeadStations, Roster};
use gratdiff_wire::card::Service;
use tokio::sync::watch;

pub use self::task::keep_comparing;
use super::{Context, lock};

/// How long a new agent waits to learn whether another process runs its station.
const LONGEST_HOLD: Duration = Duration::from_secs(2);

/// What the other tasks must know of the cards.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    /// The roster that the network is changing to, and its first epoch.
    pub next: Option<(Arc<Roster>, GpsTime)>,
    /// The services of this process that an older process runs too.
    pub on_standby: BTreeSet<(StationName, Service)>,
    /// The newest word that two agents share.
    pub dead: Option<DeadStations>,
    /// Other processes have had the time to answer this one's first cards.
    has_listened: bool,
}

impl Standing {
    fn has_dead(&self) -> bool {
        self.dead.as_ref().is_some_and(|dead| !dead.stations.is_empty())
    }

    /// Whether agents may rightly count their quorum among other stations than those in force.
    pub fn resizes_quorum_of(&self, in_force: &Arc<Roster>) -> bool {
        self.has_dead() || self.next.as_ref().is_some_and(|next| !Arc::ptr_eq(&next.0, in_force))
    }
}

/// What the tasks of a process share of this.
pub struct Hosts {
    pub standing: watch::Sender<Standing>,
    /// The roster of the file.
    listed: watch::Sender<Arc<Roster>>,
    /// Every station that the file has listed, while it is in the file or in force.
    ever_listed: Mutex<BTreeSet<StationName>>,
    /// What each agent of this process holds.
    dead: Mutex<BTreeMap<StationName, DeadStations>>,
}

impl Hosts {
    pub fn new(listed: Arc<Roster>) -> Self {
        Self {
            standing: watch::Sender::default(),
            ever_listed: Mutex::new(listed.stations().iter().cloned().collect()),
            listed: watch::Sender::new(listed),
            dead: Mutex::default(),
        }
    }

    pub fn is_on_standby(&self, station: &StationName, service: Service) -> bool {
        self.standing.borrow().on_standby.contains(&(station.clone(), service))
    }

    /// Takes what an agent holds, and gives whether its stations have changed.
    pub fn note_dead(&self, agent: &StationName, dead: &DeadStations) -> bool {
        let before = lock(&self.dead).insert(agent.clone(), dead.clone());
        before.map(|before| before.stations).unwrap_or_default() != dead.stations
    }
}

impl Context {
    /// Takes the roster of a reloaded file. With NATS the cards decide when it comes into force.
    pub(super) fn propose(&self, roster: Arc<Roster>) {
        let mut ever = lock(&self.hosts.ever_listed);
        ever.retain(|name| self.is_member(name));
        ever.extend(roster.stations().iter().cloned());
        self.hosts.listed.send_replace(roster.clone());
        if !self.uses_nats() {
            self.roster.send_replace(roster);
        }
    }

    /// Whether a station is in the roster in force, or in the one that the network is changing to.
    pub(super) fn is_member(&self, station: &StationName) -> bool {
        let is_next = |next: &(Arc<Roster>, _)| next.0.place(station).is_some();
        let is_in_force = self.roster.borrow().place(station).is_some();
        is_in_force || self.hosts.standing.borrow().next.as_ref().is_some_and(is_next)
    }

    pub(super) fn is_listed(&self, station: &StationName) -> bool {
        self.hosts.listed.borrow().place(station).is_some()
    }

    /// The stations whose agents belong in this process. One that has left the file stays while the
    /// network counts on it; one that only other hosts list is theirs.
    pub(super) fn own_agents(&self) -> Vec<StationName> {
        let mut names: Vec<_> = lock(&self.hosts.ever_listed).iter().cloned().collect();
        names.retain(|name| {
            self.plan.covers(name) && (self.is_listed(name) || self.is_member(name))
        });
        names
    }

    /// Whether a station's agent works in this process.
    pub(super) fn runs_agent(&self, station: &StationName) -> bool {
        self.plan.has(super::Role::Agent)
            && self.plan.covers(station)
            && lock(&self.hosts.ever_listed).contains(station)
            && !self.hosts.is_on_standby(station, Service::Agent)
    }

    /// Waits until the other processes have had the time to say that they run a station already.
    pub(super) async fn until_hosts_answered(&self) {
        let mut standing = self.hosts.standing.subscribe();
        let answered = standing.wait_for(|standing| standing.has_listened || !self.uses_nats());
        let _ = tokio::time::timeout(LONGEST_HOLD, answered).await;
    }
}
