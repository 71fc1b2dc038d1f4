//! Lean rounds: each block of the overlay speaks once for all its receivers.
//!
//! Every member of a block enters a round with the same summary. One of them publishes it, two more
//! publish its digest, and a receiver takes it once two concur ([`voices`]). Summaries are rounded
//! first ([`rounding`]). Peers that speak only the plain form still get that ([`forms`]).

mod forms;
mod overlay;
mod rounding;
pub(super) mod voices;

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::Round;
use gratdiff_wire::lean::{Block, Lean};
use gratdiff_wire::round::Body;

pub(super) use self::forms::{Forms, plain_agents};
pub(super) use self::overlay::Overlay;
use self::overlay::Role;
pub(super) use self::rounding::{round_off, round_off_own};
use super::exchange::Exchange;
use super::{Action, Agent, AgentSettings, Rule};
use crate::Roster;
use crate::integrity::audit::Echoes;

/// What an agent keeps for lean rounds. It is all by place, so it lasts as long as the roster.
#[derive(Debug, Default)]
pub(super) struct LeanRounds {
    /// `None` while the agent takes no lean rounds.
    pub overlay: Option<Arc<Overlay>>,
    pub forms: Forms,
    pub echoes: Echoes,
}

impl LeanRounds {
    pub fn new(settings: &AgentSettings, is_carried: bool) -> Self {
        let is_lean = is_carried && settings.rule == Rule::Curvature;
        let overlay = is_lean.then(|| Overlay::of(&settings.roster, &settings.station));
        Self { overlay: overlay.flatten().map(Arc::new), ..Self::default() }
    }
}

impl Roster {
    /// The blocks under whose topics a station publishes in lean rounds.
    pub fn blocks_of(&self, station: &StationName) -> Vec<Block> {
        let overlay = Overlay::of(self, station);
        let own = |overlay: &Overlay| Vec::from_iter((0..self.rounds()).map(|at| overlay.own(at)));
        overlay.as_ref().map(own).unwrap_or_default()
    }
}

impl Agent {
    /// Says whether the shell carries lean rounds, which at first it does not. Such a shell sends with
    /// [`Port::send_round`](gratdiff_wire::port::Port::send_round) and follows [`Self::heard_blocks`].
    pub fn set_lean(&mut self, is_carried: bool) {
        if std::mem::replace(&mut self.carries_lean, is_carried) != is_carried {
            self.lean = LeanRounds::new(&self.settings, is_carried);
        }
    }

    /// The blocks whose publications the agent needs, under its roster and under the next.
    pub fn heard_blocks(&self) -> Vec<Block> {
        let next = self.coming_roster().and_then(|roster| Overlay::of(roster, self.station()));
        let overlays = self.lean.overlay.as_deref().into_iter().chain(&next);
        overlays.flat_map(Overlay::heard).collect()
    }

    /// The overlay for the next epoch's rounds. A publication cannot leave out a peer that is shunned.
    pub(super) fn lean_overlay(&self) -> Option<Arc<Overlay>> {
        let quorum = &self.estimator.state.quorum;
        self.lean.overlay.clone().filter(|_| !quorum.absent().any(|peer| quorum.shuns(peer)))
    }

    /// Notes the form in which a peer speaks, and gives the message as the agent can use it.
    pub(super) fn admit_form(&mut self, sender: usize, round: Arc<Round>) -> Option<Arc<Round>> {
        let Some(lean) = round.lean() else {
            self.lean.forms.heard_plain(sender);
            return Some(round);
        };
        let overlay = self.lean.overlay.as_ref()?;
        if lean.roster != overlay.checksum {
            // Its blocks are not ours, so the two serve each other as plain peers.
            self.lean.forms.heard_plain(sender);
            return lean.confirms.is_none().then(|| Arc::new(round.to_plain()));
        }
        self.lean.forms.heard_lean(sender);
        (round.index > 0 || lean.confirms.is_none()).then_some(round)
    }

    /// The peer that a message counts for when stations are counted. A block's speakers are one.
    pub(super) fn counts_for(&self, sender: usize, round: &Round) -> usize {
        let overlay = self.lean.overlay.as_ref().filter(|_| round.lean().is_some());
        overlay.and_then(|overlay| overlay.peer_for(round.index as usize, sender)).unwrap_or(sender)
    }

    /// Publishes the agent's summary of a round or its digest, if it is the agent's turn.
    pub(super) fn speak(&self, overlay: &Overlay, round: &Arc<Round>, actions: &mut Vec<Action>) {
        let Some((summary, lean)) = round.summary().zip(round.lean()) else { return };
        let index = round.index as usize;
        let message = match overlay.role(index, round.time, &summary.agents, &lean.plain_agents) {
            Role::Speaker => round.clone(),
            Role::Witness => {
                let lean = Lean { confirms: round.digest(), ..overlay.publication(index) };
                Arc::new(self.request(round.time, index).in_form(lean))
            }
            Role::Listener => return,
        };
        self.send(&Vec::from_iter(overlay.others(index).flatten()), message, actions);
    }

    pub(super) fn request(&self, time: GpsTime, index: usize) -> Round {
        Round::new(self.station().clone(), time, index as u32, Body::Request)
    }

    /// Asks peers for their messages of a round, in the lean form those that are known to speak it.
    pub(super) fn ask(&self, asked: Asked, time: GpsTime, index: usize, actions: &mut Vec<Action>) {
        if !asked.plain.is_empty() {
            self.send(&asked.plain, Arc::new(self.request(time, index)), actions);
        }
        if let Some(overlay) = self.lean.overlay.as_ref().filter(|_| !asked.lean.is_empty()) {
            let lean = Lean { roster: overlay.checksum, ..Lean::default() };
            self.send(&asked.lean, Arc::new(self.request(time, index).in_form(lean)), actions);
        }
    }

    /// Ends an epoch of lean rounds: learns the peers' forms, and tests the group against the solution.
    pub(super) fn review(&mut self, exchange: &Exchange, agents: &[u8], has_quorum: bool) {
        let (time, roster) = (exchange.opened.time, &self.settings.roster);
        self.lean.forms.close(agents, &exchange.plain_agents);
        if exchange.group.is_empty() {
            return;
        }
        for member in self.lean.echoes.compare(time, &exchange.group) {
            self.auditor.strike(&roster.stations()[member], time, None);
        }
        let terms = exchange.group.iter().filter_map(|(member, round)| {
            Some((&roster.stations()[*member], round.as_ref()?.summary()?))
        });
        if has_quorum {
            self.auditor.review(time, terms, &exchange.network, self.estimator.state.history());
        }
    }
}

/// The peers that are to be asked for their message, by the form of the request.
#[derive(Default)]
pub(super) struct Asked {
    pub plain: Vec<usize>,
    pub lean: Vec<usize>,
}

/// A message that the agent has sent, as it goes to one peer that asked for it.
pub(super) fn answer(sent: Arc<Round>, request: &Round) -> Arc<Round> {
    match (sent.lean(), request.lean()) {
        (None, _) => sent,
        (Some(_), None) => Arc::new(sent.to_plain()),
        (Some(lean), Some(_)) => {
            Arc::new(sent.to_plain().in_form(Lean { block: None, ..lean.clone() }))
        }
    }
}
