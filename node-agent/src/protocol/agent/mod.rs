//! The agent: messages and the time in, actions out.
//!
//! Epochs are worked in order. One begins with the station's model or its peers' first messages, and
//! ends after a fixed number of rounds, each of which has a deadline.

mod exchange;
mod gathering;
mod inputs;
mod last_mixture;
mod latency;
mod lean;
mod mailbox;
mod membership;
mod notices;
mod rounds;
mod settings;
mod waiting;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::round::Body;
use gratdiff_wire::{Fault, FaultKind, Round, Solution, StationModel};

pub use settings::{AgentSettings, Rule};

use self::gathering::Peers;
use self::latency::Latency;
use self::lean::LeanRounds;
use self::mailbox::{Mailbox, Own, Punctuality};
use self::membership::NextRoster;
use self::notices::{NOTICE, Notices};
use self::rounds::Open;
use self::waiting::Starting;
use crate::integrity::audit::Auditor;
use crate::protocol::checkpoint::{self, CheckpointError};
use crate::protocol::estimator::Estimator;

/// How many closed epochs can still be asked for.
const KEPT_EPOCHS: usize = 2;
/// The most findings and missed peers that are held for the shell.
const MAX_NOTES: usize = 256;

/// What the shell must do for the agent.
#[derive(Clone, Debug)]
pub enum Action {
    /// Deliver a message to these agents.
    Send {
        /// The receivers.
        to: Vec<StationName>,
        /// The message.
        round: Arc<Round>,
    },
    /// Hand an epoch's solution to the broadcasters.
    Publish(Arc<Solution>),
}

/// One station's agent. `now` is any monotonic clock.
#[derive(Debug)]
pub struct Agent {
    settings: AgentSettings,
    next_roster: Option<NextRoster>,
    estimator: Estimator,
    auditor: Auditor,
    mailbox: Mailbox,
    punctuality: Punctuality,
    latency: Latency,
    notices: Notices,
    peers: Peers,
    carries_lean: bool,
    lean: LeanRounds,
    starting: Option<Starting>,
    /// The last epoch that was opened, and when the agent turned to it.
    last_begun: Option<(GpsTime, Duration)>,
    open: Option<Open>,
    /// The summaries that were sent in the last closed epochs.
    kept: VecDeque<Vec<Arc<Round>>>,
    faults: Vec<Fault>,
    missed: Vec<StationName>,
}

impl Agent {
    /// An agent that knows nothing yet. It stays idle while its station is not in the roster.
    pub fn new(settings: AgentSettings) -> Self {
        Self {
            estimator: Estimator::new(settings.station.clone(), settings.tuning.clone()),
            settings,
            next_roster: None,
            auditor: Auditor::default(),
            mailbox: Mailbox::default(),
            punctuality: Punctuality::default(),
            latency: Latency::default(),
            notices: Notices::default(),
            peers: Peers::default(),
            carries_lean: false,
            lean: LeanRounds::default(),
            starting: None,
            last_begun: None,
            open: None,
            kept: VecDeque::new(),
            faults: Vec::new(),
            missed: Vec::new(),
        }
    }

    /// The agent's station.
    pub fn station(&self) -> &StationName {
        &self.settings.station
    }

    /// Takes the station's model of an epoch.
    #[must_use]
    pub fn on_model(&mut self, model: StationModel, now: Duration) -> Vec<Action> {
        if let Err(cause) = model.validate() {
            tracing::debug!(station = %self.station(), %cause, "a model was refused");
            self.note(FaultKind::InvalidMessage, self.station().clone());
            return self.on_no_model(model.time, now);
        }
        self.on_own(model.time, Own::Model(Box::new(model)), now)
    }

    /// Learns that the station has no observations at an epoch, so that the agent need not wait.
    #[must_use]
    pub fn on_no_model(&mut self, time: GpsTime, now: Duration) -> Vec<Action> {
        self.on_own(time, Own::Nothing, now)
    }

    /// Takes a peer's message. Late, repeated and reordered ones are welcome.
    #[must_use]
    pub fn on_round(&mut self, round: Arc<Round>, now: Duration) -> Vec<Action> {
        self.on_rounds([round], now)
    }

    /// Takes several messages, which is cheaper than one at a time.
    #[must_use]
    pub fn on_rounds(
        &mut self,
        rounds: impl IntoIterator<Item = Arc<Round>>,
        now: Duration,
    ) -> Vec<Action> {
        let mut actions: Vec<Action> =
            rounds.into_iter().filter_map(|round| self.receive(round, now)).collect();
        self.shun(&mut actions);
        actions.extend(self.on_timer(now));
        actions
    }

    /// Files a message, or answers it if it asks for one that was sent already.
    fn receive(&mut self, round: Arc<Round>, now: Duration) -> Option<Action> {
        let sender = self
            .settings
            .roster
            .place(&round.sender)
            .filter(|_| round.sender != *self.station())?;
        if let Err(cause) = round.validate() {
            tracing::debug!(station = %self.station(), sender = %round.sender, cause, "a message was refused");
            self.note(FaultKind::InvalidMessage, round.sender.clone());
            return None;
        }
        if round.index == NOTICE {
            self.note_word(sender, round.time, now);
            self.peers.revive(sender);
            return None;
        }
        let round = self.admit_form(sender, round)?;
        let caller = self.counts_for(sender, &round);
        self.note_word(caller, round.time, now);
        self.peers.heard(sender, round.time);
        let key = (round.index as usize, sender);
        let request = matches!(round.body, Body::Request) && round.digest().is_none();
        if let Some(sent) = request.then(|| self.already_sent(round.time, key)).flatten() {
            let to = vec![round.sender.clone()];
            return Some(Action::Send { to, round: lean::answer(sent, &round) });
        }
        let open = self.open.as_ref().map(|open| open.time);
        let passed =
            self.open.as_ref().is_some_and(|open| open.time == round.time && key.0 < open.index());
        if passed {
            return None;
        }
        if !self.mailbox.make_room_for(sender, round.time, open) {
            // If its round needs it, it is asked for again, or counted as lost.
            tracing::debug!(station = %self.station(), sender = %round.sender, "a peer has too much waiting");
            return None;
        }
        self.mailbox.slot(round.time)?.file(key, caller, round);
        None
    }

    fn already_sent(&self, time: GpsTime, (index, asker): (usize, usize)) -> Option<Arc<Round>> {
        if let Some(open) = self.open.as_ref().filter(|open| open.time == time) {
            return open.answer(index, asker);
        }
        self.kept
            .iter()
            .filter_map(|sent| sent.get(index))
            .find(|round| round.time == time)
            .cloned()
    }

    /// Does whatever is due. Call it at [`Self::next_deadline`].
    #[must_use]
    pub fn on_timer(&mut self, now: Duration) -> Vec<Action> {
        let mut actions = Vec::new();
        while (self.open.is_some() || self.start_epoch(now, &mut actions))
            && self.advance(now, &mut actions)
        {}
        self.shun(&mut actions);
        actions
    }

    /// When the agent next needs the time, if it is waiting for anything.
    pub fn next_deadline(&self) -> Option<Duration> {
        let starting = self.starting.map(|starting| starting.due);
        self.open.as_ref().map(Open::next_deadline).or(starting)
    }

    pub(crate) fn is_in_an_epoch(&self) -> bool {
        self.open.is_some()
    }

    /// The peers whose messages did not come in time since the last call, once for each message.
    pub fn take_missed(&mut self) -> Vec<StationName> {
        std::mem::take(&mut self.missed)
    }

    /// How many of the station's models were not used since the last call: too late, repeated, or
    /// too far ahead.
    pub fn take_unused_models(&mut self) -> u64 {
        std::mem::take(&mut self.mailbox.unused_models)
    }

    /// What the agent has learned, in a versioned form.
    pub fn checkpoint(&self) -> Vec<u8> {
        checkpoint::encode(self.station(), &self.estimator.state)
    }

    /// Continues from a checkpoint. After an error the agent is as it was.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), CheckpointError> {
        self.estimator.state = checkpoint::decode(self.station(), bytes)?;
        Ok(())
    }

    fn note(&mut self, kind: FaultKind, station: StationName) {
        let fault = Fault { kind, station: Some(station), sat: None, size_m: None };
        if self.faults.len() < MAX_NOTES && !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
    }
}
