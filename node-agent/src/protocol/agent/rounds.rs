//! Takes an epoch from its start through its rounds to its solution.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::round::Body;
use gratdiff_wire::{Fault, FaultKind, Round, StationModel};

use super::exchange::Exchange;
use super::gathering::{Gathering, Input};
use super::mailbox::Own;
use super::{Action, Agent, KEPT_EPOCHS, Rule};
use crate::blocks::interface::Node;
use crate::integrity::audit::withhold_incoherent;

/// On prescribed links a peer alone can start an epoch, up to this many intervals after the last.
const PLAUSIBLE_INTERVALS: f64 = 10.0;
/// A round's deadline counts from the epoch's start, so that waits do not cascade. In a long
/// schedule it lies at most this many rounds' time ahead.
const MAX_ROUNDS_AHEAD: u32 = 5;

/// The epoch under way.
#[derive(Debug)]
pub(super) struct Open {
    pub time: GpsTime,
    /// Until when agents may wait for their models. The rounds' deadlines count from it.
    models_due: Duration,
    pub place: usize,
    pub exchange: Exchange,
    pub gathering: Gathering,
    /// Peers that were silent when the scalar rule began. The agent keeps their share of its tracker.
    left_out: BTreeSet<usize>,
    /// The agents in the last mixture, one bit for each place.
    heard: Vec<u8>,
}

impl Open {
    pub fn index(&self) -> usize {
        self.gathering.index
    }

    pub fn next_deadline(&self) -> Duration {
        self.gathering.next_deadline()
    }

    pub fn answer(&self, index: usize, asker: usize) -> Option<Arc<Round>> {
        let round = self.exchange.sent.get(index)?;
        (matches!(round.body, Body::Summary(_)) || !self.left_out.contains(&asker))
            .then(|| round.clone())
    }
}

impl Agent {
    /// Opens the next epoch, if there is one and it need not wait.
    pub(super) fn start_epoch(&mut self, now: Duration, actions: &mut Vec<Action>) -> bool {
        self.take_up_roster();
        let starting = self.starting.take();
        let Some(place) = self.settings.roster.place(&self.settings.station) else { return false };
        let prescribed = self.settings.roster.has_prescribed_links();
        let reach_s = prescribed.then_some(PLAUSIBLE_INTERVALS * self.settings.interval_s);
        let Some(time) = self.mailbox.next(reach_s) else {
            return false;
        };
        let since = starting.filter(|one| one.time == time).map_or(now, |one| one.since);
        let model = match std::mem::take(&mut self.mailbox.pending(time).own) {
            Own::Awaited if self.awaits_model(time, since, now) => return false,
            Own::Awaited | Own::Nothing => None,
            Own::Model(model) => {
                self.latency.came_in_time(self.settings.longest_model_wait());
                Some(*model)
            }
        };
        self.last_begun = Some((time, since));
        let models_due = self.models_due(time, since);
        let node = Node {
            place,
            agents: self.settings.roster.len(),
            interval_s: self.settings.interval_s,
        };
        let mut exchange = self.open_exchange(time, node, model);
        if let Err(cause) = exchange.sent[0].validate() {
            tracing::warn!(station = %self.station(), %time, cause, "the station's own term is unusable; its filter starts again");
            self.note(FaultKind::InvalidMessage, self.station().clone());
            self.estimator.reset_filter();
            exchange = self.open_exchange(time, node, None);
        }
        let open = Open {
            time,
            models_due,
            place,
            exchange,
            gathering: self.gathering(0, models_due, now),
            left_out: BTreeSet::new(),
            heard: Vec::new(),
        };
        self.send_latest(&open, actions);
        self.open = Some(open);
        true
    }

    fn open_exchange(
        &mut self,
        time: GpsTime,
        node: Node,
        model: Option<StationModel>,
    ) -> Exchange {
        let mut opened = self.estimator.open(time, node, model);
        if self.settings.roster.rounds() > 1 && !self.settings.roster.has_prescribed_links() {
            withhold_incoherent(&mut opened.summary, self.estimator.state.blocks.ledger(time));
        }
        Exchange::new(self.station(), opened, self.lean_overlay(), &self.lean)
    }

    fn gathering(&self, index: usize, models_due: Duration, now: Duration) -> Gathering {
        let (wait, layers) =
            (self.settings.round_wait, self.settings.roster.schedule().layers.len());
        let from_start = models_due + wait * (index as u32 + 1);
        let from_now = models_due.max(now + self.settings.model_wait) + wait * MAX_ROUNDS_AHEAD;
        let deadline = from_start.min(from_now);
        Gathering::new(index, index % layers, now, deadline, wait)
    }

    fn send_latest(&mut self, open: &Open, actions: &mut Vec<Action>) {
        let (roster, index) = (&self.settings.roster, open.index());
        let scheduled = roster.schedule().layers[open.gathering.layer]
            .receivers(open.place)
            .iter()
            .map(|receiver| receiver.0)
            .filter(|&peer| open.exchange.overlay.is_none() || self.lean.forms.is_plain(peer));
        let requests = &mut self.mailbox.pending(open.time).requests;
        let askers = requests.extract_if(.., |request| request.0 <= index).map(|request| request.1);
        let mut to: Vec<usize> = scheduled
            .chain(askers)
            .filter(|peer| *peer != open.place && !open.left_out.contains(peer))
            .collect();
        to.sort_unstable();
        to.dedup();
        let round = &open.exchange.sent[index];
        let Some(overlay) = &open.exchange.overlay else {
            return self.send(&to, round.clone(), actions);
        };
        self.speak(overlay, round, actions);
        if !to.is_empty() {
            self.send(&to, Arc::new(round.to_plain()), actions);
        }
    }

    pub(super) fn send(&self, to: &[usize], round: Arc<Round>, actions: &mut Vec<Action>) {
        let to: Vec<_> =
            to.iter().map(|&peer| self.settings.roster.stations()[peer].clone()).collect();
        actions.extend((!to.is_empty()).then_some(Action::Send { to, round }));
    }

    /// Completes the present round if it can. Gives whether it did.
    pub(super) fn advance(&mut self, now: Duration, actions: &mut Vec<Action>) -> bool {
        let Some(mut open) = self.open.take() else { return false };
        let Some(inputs) = self.gather(&mut open, now, actions) else {
            self.open = Some(open);
            return false;
        };
        if self.combine(&mut open, &inputs) {
            open.gathering = self.gathering(open.index() + 1, open.models_due, now);
            self.send_latest(&open, actions);
            self.open = Some(open);
        } else {
            self.finish(open, actions);
        }
        true
    }

    /// Takes in a round's inputs, and prepares the next message. `false` after the last round.
    fn combine(&mut self, open: &mut Open, inputs: &[Input]) -> bool {
        let roster = &self.settings.roster;
        let (done, layers) = (open.index() + 1, &roster.schedule().layers);
        let exchange = &mut open.exchange;
        exchange.convergence.rounds += 1;
        if done <= roster.rounds() {
            let summary =
                exchange.mix(roster, open.place, inputs, &mut self.auditor, &self.estimator);
            exchange.note_forms(&summary, inputs);
            if done < roster.rounds() {
                exchange.push(Body::Summary(Arc::unwrap_or_clone(summary)));
                return true;
            }
            open.heard.clone_from(&summary.agents);
            exchange.solve(&summary, &self.settings.tuning);
            if self.settings.rule == Rule::Curvature
                || !exchange.begin_scalar(&summary, roster.is_exact())
            {
                return false;
            }
            open.left_out = (0..roster.len()).filter(|&peer| self.peers.is_silent(peer)).collect();
        } else {
            let receivers = layers[open.gathering.layer].receivers(open.place).iter();
            let kept = receivers
                .filter(|(peer, _)| *peer == open.place || open.left_out.contains(peer))
                .map(|receiver| receiver.1)
                .sum();
            let last = done >= roster.rounds() + self.settings.scalar_rounds;
            exchange.combine_scalar(open.gathering.layer, kept, inputs, last);
            if last {
                return false;
            }
        }
        exchange.send_scalar(done % layers.len());
        true
    }

    fn finish(&mut self, open: Open, actions: &mut Vec<Action>) {
        let Open { time, mut exchange, heard, .. } = open;
        exchange.opened.faults.append(&mut self.faults);
        if !exchange.network.is_possible() {
            let kind = FaultKind::InvalidMessage;
            exchange.opened.faults.push(Fault { kind, station: None, sat: None, size_m: None });
            exchange.network = Default::default();
        }
        let counted = if exchange.network.agents > 0 { &heard[..] } else { &[] };
        let attendance = *exchange.opened.attendance.insert(self.attendance(time, counted));
        let has_quorum = attendance.suffices(&self.settings.tuning);
        self.review(&exchange, &heard, has_quorum);
        let Exchange { mut opened, sent, convergence, network, .. } = exchange;
        opened.faults.extend(self.auditor.faults());
        self.mailbox.close(time, has_quorum);
        self.kept.truncate(KEPT_EPOCHS - 1);
        self.kept.push_front(sent.into_iter().take(self.settings.roster.rounds()).collect());
        actions.push(Action::Publish(Arc::new(self.estimator.close(
            opened,
            &network,
            convergence,
        ))));
    }
}
