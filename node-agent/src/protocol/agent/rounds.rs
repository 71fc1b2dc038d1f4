//! Takes an epoch from its start through its rounds to its solution.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::round::Body;
use gratdiff_wire::{Fault, FaultKind, Round};

use super::exchange::Exchange;
use super::gathering::{Gathering, Input, View};
use super::mailbox::Own;
use super::{Action, Agent, KEPT_EPOCHS, MAX_NOTES, Rule};
use crate::blocks::interface::Node;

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
    place: usize,
    exchange: Exchange,
    gathering: Gathering,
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
        let mut exchange =
            Exchange::new(&self.settings.station, time, self.estimator.open(time, node, model));
        if let Err(cause) = exchange.sent[0].validate() {
            tracing::warn!(station = %self.station(), %time, cause, "the station's own term is unusable; its filter starts again");
            self.note(FaultKind::InvalidMessage, self.station().clone());
            self.estimator.reset_filter();
            exchange =
                Exchange::new(&self.settings.station, time, self.estimator.open(time, node, None));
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
            .map(|receiver| receiver.0);
        let requests = &mut self.mailbox.pending(open.time).requests;
        let askers = requests.extract_if(.., |request| request.0 <= index).map(|request| request.1);
        let mut to: Vec<usize> = scheduled
            .chain(askers)
            .filter(|peer| *peer != open.place && !open.left_out.contains(peer))
            .collect();
        to.sort_unstable();
        to.dedup();
        self.send(&to, open.exchange.sent[index].clone(), actions);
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

    fn gather(
        &mut self,
        open: &mut Open,
        now: Duration,
        actions: &mut Vec<Action>,
    ) -> Option<Vec<Input>> {
        let index = open.index();
        let out_of_reach = self.mailbox.epoch_after(open.time, KEPT_EPOCHS + 1);
        let came = self.mailbox.pending(open.time).rounds.range((index, 0)..(index + 1, 0));
        let orbit_id = open.exchange.orbit_id(came.clone().map(|entry| entry.1));
        let fits = |round: &Round| match &round.body {
            Body::Summary(summary) => summary.orbit_id.is_none() || summary.orbit_id == orbit_id,
            _ => true,
        };
        let arrived: BTreeMap<_, _> =
            came.map(|(key, round)| (key.1, fits(round).then(|| round.clone()))).collect();
        let view = View {
            roster: &self.settings.roster,
            place: open.place,
            out_of_reach,
            time: open.time,
            long_waits: self.settings.max_latency.is_some(),
            arrived: &arrived,
        };
        let mut ask = Vec::new();
        let inputs = open.gathering.poll(&view, &mut self.peers, now, &mut ask);
        if !ask.is_empty() {
            let request =
                Round::new(self.station().clone(), open.time, index as u32, Body::Request);
            self.send(&ask, Arc::new(request), actions);
        }
        let inputs = inputs?;
        self.mailbox.pending(open.time).rounds.retain(|key, _| key.0 > index);
        for sender in inputs.iter().map(|input| input.0) {
            let convergence = &mut open.exchange.convergence;
            let name = || self.settings.roster.stations()[sender].clone();
            match arrived.get(&sender) {
                Some(Some(_)) => convergence.received += 1,
                Some(None) => self.note(FaultKind::OrbitMismatch, name()),
                None => {
                    convergence.lost += 1;
                    self.missed.extend((self.missed.len() < MAX_NOTES).then(name));
                }
            }
        }
        Some(inputs)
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
            if done < roster.rounds() {
                exchange.push(Body::Summary(summary));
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
        let Exchange { mut opened, sent, convergence, network, .. } = open.exchange;
        opened.faults.append(&mut self.faults);
        let network = if network.is_possible() {
            network
        } else {
            let kind = FaultKind::InvalidMessage;
            opened.faults.push(Fault { kind, station: None, sat: None, size_m: None });
            Default::default()
        };
        opened.faults.extend(self.auditor.faults());
        let heard = if network.agents > 0 { &open.heard[..] } else { &[] };
        let attendance = *opened.attendance.insert(self.attendance(open.time, heard));
        self.mailbox.close(open.time, attendance.suffices(&self.settings.tuning));
        self.kept.truncate(KEPT_EPOCHS - 1);
        self.kept.push_front(sent.into_iter().take(self.settings.roster.rounds()).collect());
        actions.push(Action::Publish(Arc::new(self.estimator.close(
            opened,
            &network,
            convergence,
        ))));
    }
}
