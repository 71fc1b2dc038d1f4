//! What a caster's sessions share, and what can be changed while they run.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Instant, SystemTime};

use tokio::sync::broadcast;
use tokio_util::sync::CancellationToken;

use super::accounts::{Accounts, Proof};
use super::{Access, CasterError, CasterSettings, Limits, Outcome, Visitor};
use crate::personal::LastPosition;
use crate::{Mountpoint, Operator, StreamEntry, TlsIdentity, sourcetable};

/// A reader of the access log may be this far behind: most clients of a full caster at once.
const QUEUED_ACCESSES: usize = 8192;

/// Changes and watches a caster. Clones reach the same one.
#[derive(Clone)]
pub struct CasterHandle(Arc<Shared>);

struct Shared {
    mountpoints: Vec<Mountpoint>,
    accesses: broadcast::Sender<Access>,
    /// One lock for rules and clients, so that nobody slips in while the rules change.
    state: Mutex<State>,
}

/// The settings in force.
pub(super) struct Rules {
    pub(super) accounts: Accounts,
    pub(super) tls: Option<TlsIdentity>,
    pub(super) limits: Limits,
}

struct State {
    rules: Arc<Rules>,
    operator: Option<Operator>,
    /// In the order in which they came.
    clients: BTreeMap<u64, Listed>,
    admitted: u64,
    streams_by_user: HashMap<String, usize>,
}

struct Listed {
    visitor: Visitor,
    proof: Option<Proof>,
    since: Instant,
    sent_bytes: Arc<AtomicU64>,
    position: LastPosition,
    revoked: CancellationToken,
}

impl State {
    /// Lists a client, if the rules allow it.
    fn list(&mut self, number: u64, client: Listed) -> Result<(), Outcome> {
        let user = client.proof.as_ref().map(|proof| &proof.user);
        let open = user.and_then(|user| self.streams_by_user.get(user)).copied().unwrap_or(0);
        self.rules.accounts.allow(client.proof.as_ref(), &client.visitor.mountpoint, open)?;
        self.streams_by_user.extend(user.map(|user| (user.clone(), open + 1)));
        self.clients.insert(number, client);
        Ok(())
    }
}

impl CasterHandle {
    pub(super) fn new(
        streams: &[Mountpoint],
        settings: CasterSettings,
    ) -> Result<Self, CasterError> {
        let CasterSettings { accounts, tls, limits } = settings;
        let accounts = Accounts::new(accounts).map_err(CasterError::User)?;
        let state = Mutex::new(State {
            rules: Arc::new(Rules { accounts, tls, limits }),
            operator: None,
            clients: BTreeMap::new(),
            admitted: 0,
            streams_by_user: HashMap::new(),
        });
        let accesses = broadcast::Sender::new(QUEUED_ACCESSES);
        Ok(Self(Arc::new(Shared { mountpoints: streams.to_vec(), accesses, state })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts new settings in force, and gives the number of clients that it drops because their
    /// logins would no longer admit them. Of a user's streams over a new limit, the oldest stay.
    /// A new certificate and new [`Limits`] hold for those who connect from now on.
    pub fn change(&self, settings: CasterSettings) -> Result<usize, CasterError> {
        let CasterSettings { accounts, tls, limits } = settings;
        let accounts = Accounts::new(accounts).map_err(CasterError::User)?;
        let mut state = self.state();
        let accounts = accounts.succeeding(&state.rules.accounts);
        state.rules = Arc::new(Rules { accounts, tls, limits });
        state.streams_by_user.clear();
        let mut dropped = 0;
        for (number, client) in std::mem::take(&mut state.clients) {
            let revoked = client.revoked.clone();
            if state.list(number, client).is_err() {
                revoked.cancel();
                dropped += 1;
            }
        }
        Ok(dropped)
    }

    /// Adds the operator to the sourcetable.
    pub fn describe(&self, operator: Operator) {
        self.state().operator = Some(operator);
    }

    /// The clients that have a stream, the oldest first.
    pub fn clients(&self) -> Vec<Visitor> {
        let now = |client: &Listed| Visitor {
            connected: client.since.elapsed(),
            sent_bytes: client.sent_bytes.load(Ordering::Relaxed),
            ..client.visitor.clone().placed(&client.position)
        };
        self.state().clients.values().map(now).collect()
    }

    /// Every request and every end of a stream from now on. The caster never waits for a reader.
    pub fn accesses(&self) -> broadcast::Receiver<Access> {
        self.0.accesses.subscribe()
    }

    pub(super) fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.state().rules)
    }

    pub(super) fn mountpoints(&self) -> &[Mountpoint] {
        &self.0.mountpoints
    }

    pub(super) fn log(&self, visitor: Visitor, outcome: Outcome) {
        // It fails only when nobody reads.
        let _ = self.0.accesses.send(Access { time: SystemTime::now(), visitor, outcome });
    }

    /// The sourcetable, for a client that knows the caster as `host` and `port`.
    pub(super) fn table(&self, host: &str, port: u16) -> String {
        let (needs_login, operator) = {
            let state = self.state();
            (state.rules.accounts.are_needed(), state.operator.clone())
        };
        let entries = self.mountpoints().iter().map(|stream| StreamEntry {
            needs_login,
            bit_rate: stream.bit_rate(),
            ..stream.entry().clone()
        });
        match operator {
            Some(operator) => operator.table(host, port, entries.collect()),
            None => sourcetable::write(entries),
        }
    }

    /// Admits a client by the rules of this instant, which may be newer than its `proof`.
    pub(super) fn admit(&self, visitor: &Visitor, proof: Option<Proof>) -> Result<Pass, Outcome> {
        let (sent_bytes, revoked) = (Arc::<AtomicU64>::default(), CancellationToken::new());
        let position = LastPosition::default();
        let client = Listed {
            position: position.clone(),
            visitor: visitor.clone(),
            since: Instant::now(),
            sent_bytes: Arc::clone(&sent_bytes),
            revoked: revoked.clone(),
            proof,
        };
        let mut state = self.state();
        state.admitted += 1;
        let number = state.admitted;
        state.list(number, client)?;
        Ok(Pass { caster: self.clone(), number, sent_bytes, position, revoked })
    }
}

/// A client's place in the list, which is freed when this is dropped.
pub(super) struct Pass {
    caster: CasterHandle,
    number: u64,
    pub(super) sent_bytes: Arc<AtomicU64>,
    pub(super) position: LastPosition,
    pub(super) revoked: CancellationToken,
}

impl Drop for Pass {
    fn drop(&mut self) {
        let mut state = self.caster.state();
        let proof = state.clients.remove(&self.number).and_then(|client| client.proof);
        if let Some(open) = proof.and_then(|proof| state.streams_by_user.get_mut(&proof.user)) {
            *open -= 1;
        }
    }
}
