//! The numerical side of one epoch's rounds: what is sent, and what is made of the answers.

use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff_algebra::median::median;
use gratdiff_gnss::{Sat, SatMap, StationName};
use gratdiff_wire::Round;
use gratdiff_wire::lean::Lean;
use gratdiff_wire::round::{Body, Summary, Tally};
use gratdiff_wire::solution::Convergence;

use super::gathering::Input;
use super::last_mixture::shared_mixture;
use super::lean::{self, LeanRounds, Overlay};
use crate::blocks::network::Network;
use crate::diffusion::ScalarNode;
use crate::integrity::audit::{Auditor, Terms};
use crate::protocol::estimator::{Estimator, Opened};
use crate::{Roster, Tuning};

/// μ, once each clock is rescaled so that no station's curvature exceeds 1.
const STEP_SIZE: f64 = 0.5;
/// μ on a schedule that is not exact. Learned ones that are not lazy diverge from about 0.1.
const CAUTIOUS_STEP_SIZE: f64 = 0.04;

#[derive(Debug)]
pub(super) struct Exchange {
    pub opened: Opened,
    /// The agent's message of each round so far.
    pub sent: Vec<Arc<Round>>,
    pub convergence: Convergence,
    /// The solution of the summary rounds.
    pub network: Network,
    scalar: Option<ScalarNode>,
    /// `None` if the rounds are plain.
    pub overlay: Option<Arc<Overlay>>,
    /// The agents in the last mixture that speak only the plain form.
    pub plain_agents: Vec<u8>,
    /// In lean rounds, what each member of the agent's group sent first, unless the group is the network.
    pub group: Vec<(usize, Option<Arc<Round>>)>,
}

impl Exchange {
    /// Begins plain rounds, or lean ones on an `overlay`.
    pub fn new(
        station: &StationName,
        opened: Opened,
        overlay: Option<Arc<Overlay>>,
        LeanRounds { echoes, .. }: &LeanRounds,
    ) -> Self {
        let first = |own| Round::new(station.clone(), opened.time, 0, Body::Summary(own));
        // A group that is the whole network is small, and its terms travel as they are.
        let rounds_off = overlay.as_ref().filter(|overlay| overlay.has_later_rounds());
        let rounded = rounds_off.map(|all| first(lean::round_off_own(&opened.summary, all.agents)));
        let first = rounded
            .filter(|round| round.validate().is_ok())
            .unwrap_or_else(|| first(opened.summary.cast()));
        let first = match &overlay {
            Some(overlay) => {
                first.in_form(Lean { echoes: echoes.0.clone(), ..overlay.publication(0) })
            }
            None => first,
        };
        Self {
            opened,
            sent: vec![Arc::new(first)],
            convergence: Convergence::default(),
            network: Network::default(),
            scalar: None,
            overlay,
            plain_agents: Vec::new(),
            group: Vec::new(),
        }
    }

    fn latest(&self) -> &Round {
        &self.sent[self.sent.len() - 1]
    }

    /// Appends the agent's next message.
    pub fn push(&mut self, mut body: Body) {
        let form = self.overlay.as_ref().map(|overlay| overlay.publication(self.sent.len()));
        if let (Some(overlay), Body::Summary(summary)) = (&self.overlay, &mut body) {
            lean::round_off(summary, overlay.agents);
        }
        let Round { sender, time, index, .. } = self.latest();
        let round = Round::derived(sender.clone(), *time, index + 1, body);
        self.sent.push(Arc::new(match form {
            Some(form) => round.in_form(Lean { plain_agents: self.plain_agents.clone(), ..form }),
            None => round,
        }));
    }

    /// Notes in which form the parts of a mixture came.
    pub fn note_forms(&mut self, mixture: &Summary, inputs: &[Input]) {
        let heard = inputs.iter().filter_map(|input| input.2.as_deref());
        self.plain_agents = lean::plain_agents(&mixture.agents, heard.chain([self.latest()]));
    }

    /// The orbits that the agent goes by: its own, or else those of most of the messages.
    pub fn orbit_id<'a>(&self, arrived: impl Iterator<Item = &'a Arc<Round>>) -> Option<u32> {
        self.latest().summary()?.orbit_id.or_else(|| {
            let mut votes: BTreeMap<u32, u32> = BTreeMap::new();
            for summary in arrived.filter_map(|round| round.summary()) {
                if let Some(id) = summary.orbit_id {
                    *votes.entry(id).or_default() += summary.agent_count();
                }
            }
            votes.into_iter().max_by_key(|vote| vote.1).map(|vote| vote.0)
        })
    }

    /// Mixes a round of summaries.
    ///
    /// On an exact schedule a missing message counts as empty, which leaves the others' weights
    /// equal. On any other its weight stays with the agent.
    pub fn mix(
        &mut self,
        roster: &Roster,
        place: usize,
        inputs: &[Input],
        auditor: &mut Auditor,
        estimator: &Estimator,
    ) -> Arc<Summary> {
        let sent = self.sent[self.sent.len() - 1].clone();
        let Some(own) = sent.summary() else { return Arc::default() };
        let heard = inputs.iter().filter_map(|(sender, weight, round)| {
            Some((*sender, *weight, round.as_ref()?.summary()?, round.as_ref()?))
        });
        let mut parts: Vec<(usize, f64, &Summary, &Arc<Round>)> = heard.collect();
        let given: f64 = if roster.is_exact() {
            inputs.iter().map(|input| input.1).sum()
        } else {
            parts.iter().map(|part| part.1).sum()
        };
        let scheduled = roster
            .schedule()
            .layer(self.sent.len() - 1)
            .senders(place)
            .iter()
            .find(|sender| sender.0 == place);
        let complete = roster.is_exact() || parts.len() == inputs.len();
        // The scheduled weight itself where it applies, so that all members of a group get the same bits.
        let kept = scheduled.filter(|_| complete).map_or(1.0 - given, |own| own.1).max(1e-9);
        if self.sent.len() == 1 {
            self.convergence.disagreement_m = disagreement_m(own, parts.iter().map(|part| part.2));
        }
        parts.insert(parts.partition_point(|part| part.0 < place), (place, kept, own, &sent));
        let whole = shared_mixture(parts.iter().map(|part| (part.1, part.3.clone())).collect());
        if self.sent.len() > 1 {
            return whole;
        }
        let (time, history) = (self.opened.time, estimator.state.history());
        let parts: Vec<_> =
            parts.iter().map(|part| (&roster.stations()[part.0], part.1, part.2)).collect();
        let terms = Terms { parts: &parts, whole: Some(&whole) };
        Arc::new(if roster.rounds() == 1 {
            let summary;
            (summary, self.network) = auditor.solve(time, terms, history, &estimator.tuning);
            summary
        } else if self.overlay.is_some() {
            self.group = inputs.iter().map(|input| (input.0, input.2.clone())).collect();
            let at = self.group.partition_point(|member| member.0 < place);
            self.group.insert(at, (place, Some(sent.clone())));
            auditor.mix_group(time, terms, history)
        } else {
            auditor.mix(time, terms)
        })
    }

    /// Solves the last mixture, unless the audit has.
    pub fn solve(&mut self, summary: &Summary, tuning: &Tuning) {
        if self.network.clocks.is_empty() {
            self.network = Network::solve(summary, tuning).unwrap_or_default();
        }
        let step = self
            .network
            .clocks
            .iter()
            .zip(&summary.clocks.point)
            .map(|(clock, from)| clock.value_m - from);
        let step: Vec<f64> = step.collect();
        if step.len() == summary.clocks.point.len() {
            self.convergence.gradient_norm = norm(&summary.clocks.gradient_at(&step));
        }
    }

    /// Starts the scalar rule from the common warm start. `false` if there is nothing to solve.
    pub fn begin_scalar(&mut self, summary: &Summary, exact: bool) -> bool {
        let own = &self.opened.summary.clocks;
        let unknowns = &summary.clocks.unknowns;
        if self.network.clocks.is_empty()
            || own.unknowns.iter().any(|unknown| unknowns.binary_search(unknown).is_err())
        {
            return false;
        }
        let scaled = if exact { STEP_SIZE } else { CAUTIOUS_STEP_SIZE };
        let step_size = |tally: &Tally| scaled / f64::from(tally.stiffness).max(1e-30);
        let step_sizes = summary.tallies.iter().map(step_size).collect();
        self.scalar = Some(ScalarNode::new(
            own,
            unknowns.as_slice().into(),
            summary.clocks.point.clone(),
            step_sizes,
        ));
        true
    }

    /// Appends the scalar rule's next message.
    pub fn send_scalar(&mut self, layer: usize) {
        if let Some(step) = self.scalar.as_mut().map(|node| node.send(layer)) {
            self.push(Body::Scalar(step));
        }
    }

    /// Takes a round of the scalar rule, of which the agent `kept` this share of its tracker.
    pub fn combine_scalar(&mut self, layer: usize, kept: f64, inputs: &[Input], last: bool) {
        let Some(node) = &mut self.scalar else { return };
        let mut received = Vec::with_capacity(inputs.len());
        for (sender, weight, round) in inputs {
            if let Some(Body::Scalar(step)) = round.as_ref().map(|round| &round.body) {
                received.push((*sender, *weight, step));
            }
        }
        node.combine(layer, kept, &received);
        if last {
            self.convergence.gradient_norm = norm(node.tracker());
            self.network.adopt(node.estimate());
        }
    }
}

fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// The warm start of each clock that a station supports.
fn supported_m(summary: &Summary) -> impl Iterator<Item = (Sat, f64)> {
    let clocks = summary.clocks.unknowns.iter().zip(&summary.clocks.point).zip(&summary.tallies);
    let settled = clocks.filter(|(_, tally)| tally.settled > 0.0);
    settled.filter_map(|((unknown, &point_m), _)| Some((unknown.sat()?, point_m)))
}

/// How far the agent's warm start differs from any peer's on the clocks that both support, beyond a
/// common offset.
fn disagreement_m<'a>(own: &Summary, peers: impl Iterator<Item = &'a Summary>) -> f64 {
    let own_m: SatMap<f64> = supported_m(own).collect();
    let from_peer_m = |peer: &Summary| {
        let differences_m =
            || supported_m(peer).filter_map(|(sat, peer_m)| Some(own_m.get(sat)? - peer_m));
        if differences_m().all(|difference_m| difference_m == 0.0) {
            return 0.0;
        }
        let shared_m = median(differences_m()).unwrap_or(0.0);
        differences_m().map(|difference_m| (difference_m - shared_m).abs()).fold(0.0, f64::max)
    };
    peers.map(from_peer_m).fold(0.0, f64::max)
}
