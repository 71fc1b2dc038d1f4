//! From the mailbox to a round's inputs, and what is noted of those that came and those that did not.

use std::collections::BTreeMap;
use std::time::Duration;

use gratdiff_wire::{FaultKind, Round};

use super::gathering::{Input, View};
use super::lean::Asked;
use super::lean::voices::{Tests, Voices};
use super::rounds::Open;
use super::{Action, Agent, KEPT_EPOCHS, MAX_NOTES};

impl Agent {
    /// The present round's inputs, once it is complete or out of time.
    pub(super) fn gather(
        &mut self,
        open: &mut Open,
        now: Duration,
        actions: &mut Vec<Action>,
    ) -> Option<Vec<Input>> {
        let (index, time) = (open.index(), open.time);
        let out_of_reach = self.mailbox.epoch_after(time, KEPT_EPOCHS + 1);
        let came = self.mailbox.pending(time).rounds.range((index, 0)..(index + 1, 0));
        let orbit_id = open.exchange.orbit_id(came.clone().map(|entry| entry.1));
        let fits = |round: &Round| {
            round.summary().is_none_or(|one| one.orbit_id.is_none() || one.orbit_id == orbit_id)
        };
        let overlay = open.exchange.overlay.as_deref().filter(|_| index > 0);
        let (mut arrived, mut voices) = (BTreeMap::new(), Voices::new());
        for (&(_, sender), round) in came {
            if overlay.is_some() && round.lean().is_some() {
                voices.insert(sender, round.clone());
            } else if round.lean().is_none_or(|lean| lean.confirms.is_none()) {
                arrived.insert(sender, fits(round).then(|| round.clone()));
            }
        }
        let history = self.estimator.state.history();
        let is_credible = |round: &Round, members| {
            round.summary().is_some_and(|one| self.auditor.is_credible(time, one, members, history))
        };
        let tests = Tests { fits: &fits, is_credible: &is_credible };
        let view = View {
            roster: &self.settings.roster,
            place: open.place,
            out_of_reach,
            time,
            long_waits: self.settings.max_latency.is_some(),
            arrived: &arrived,
            forms: &self.lean.forms,
            blocks: overlay.map(|overlay| (overlay, &voices, tests)),
        };
        let mut asked = Asked::default();
        let inputs = open.gathering.poll(&view, &mut self.peers, now, &mut asked);
        self.ask(asked, time, index, actions);
        let mut inputs = inputs?;
        self.mailbox.pending(time).rounds.retain(|key, _| key.0 > index);
        self.examine_voices(open, &voices, &inputs);
        for (sender, _, found) in &mut inputs {
            // What a block has sent counts for its scheduled sender.
            let voice = found.as_ref().filter(|round| index > 0 && round.lean().is_some());
            let is_fit =
                voice.map(|round| fits(round)).or(arrived.get(sender).map(Option::is_some));
            found.take_if(|round| !fits(round));
            self.count(open, *sender, is_fit);
        }
        Some(inputs)
    }

    /// Has the audit look at each summary that differs from the one that was taken from its block.
    fn examine_voices(&mut self, open: &Open, voices: &Voices, inputs: &[Input]) {
        let siblings = open.exchange.overlay.iter().flat_map(|one| one.siblings(open.index()));
        for (sibling, input) in siblings.zip(inputs) {
            let Some(taken) = &input.2 else { continue };
            let others = voices.range(sibling.members.clone()).map(|voice| voice.1);
            for other in others.filter(|other| other.digest() != taken.digest()) {
                if let Some((summary, taken)) = other.summary().zip(taken.summary()) {
                    let history = self.estimator.state.history();
                    self.auditor.examine(open.time, (&other.sender, summary), taken, history);
                }
            }
        }
    }

    /// Counts a scheduled message: one that came and is of the agent's orbits or not, or a lost one.
    fn count(&mut self, open: &mut Open, sender: usize, is_fit: Option<bool>) {
        let convergence = &mut open.exchange.convergence;
        let name = || self.settings.roster.stations()[sender].clone();
        match is_fit {
            Some(true) => convergence.received += 1,
            Some(false) => self.note(FaultKind::OrbitMismatch, name()),
            None => {
                convergence.lost += 1;
                self.missed.extend((self.missed.len() < MAX_NOTES).then(name));
            }
        }
    }
}
