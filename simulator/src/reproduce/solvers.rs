//! The agents' two step rules, driven round by round for a whole network.

use std::borrow::Cow;
use std::sync::Arc;

use gratdiff_node_agent::diffusion::{CurvatureNode, Entry, Minimum, ScalarNode, Term, Unknown};

use super::links::Round;
use super::model::{Problem, Station};

/// A network of nodes that seek z.
pub trait Solver {
    /// Runs a round, and gives the bytes of the numbers that crossed the network.
    fn advance(&mut self, round: &Round) -> usize;
    /// Each node's z.
    fn estimates(&self) -> Vec<Cow<'_, [f64]>>;
}

/// The paper's Algorithm 2.
pub struct Scalar<'a> {
    problem: &'a Problem,
    nodes: Vec<ScalarNode>,
}

impl<'a> Scalar<'a> {
    /// Every node at `start`, with the step size μ.
    pub fn new(problem: &'a Problem, start: &[f64], step_size: f64) -> Self {
        let (terms, start) = problem.iterated(start);
        let unknowns: Arc<[Unknown]> = (0..start.len() as u32).map(Unknown).collect();
        let node = |term| {
            ScalarNode::new(term, unknowns.clone(), start.clone(), vec![step_size; start.len()])
        };
        Self { problem, nodes: terms.iter().map(node).collect() }
    }
}

impl Solver for Scalar<'_> {
    fn advance(&mut self, round: &Round) -> usize {
        let sent: Vec<_> = self.nodes.iter_mut().map(|node| node.send(round.index)).collect();
        let (mut received, mut bytes) = (Vec::new(), 0);
        for (receiver, node) in self.nodes.iter_mut().enumerate() {
            let mut kept = 0.0;
            received.clear();
            for &(sender, weight) in round.layer.senders(receiver) {
                if sender == receiver {
                    kept = weight;
                } else {
                    received.push((sender, weight, &sent[sender]));
                    bytes += size_of_val(&*sent[sender].adapted)
                        + size_of_val(&*sent[sender].tracker_sum);
                }
            }
            // A node would take a missing message for a loss, and make it good later. In the paper's
            // fallback the sender keeps that share, so the message is written off with no weight.
            let down = round.down.get(receiver).into_iter().flatten();
            received.extend(down.map(|&sender| (sender, 0.0, &sent[sender])));
            node.combine(round.index, kept, &received);
        }
        bytes
    }

    fn estimates(&self) -> Vec<Cow<'_, [f64]>> {
        self.nodes.iter().map(|node| self.problem.biases_m(node.estimate())).collect()
    }
}

/// The curvature rule, with curvatures held and sent as `E`. Its steps do not depend on the
/// datum, so it always holds the reference at zero.
pub struct Curvature<E> {
    nodes: Vec<CurvatureNode<E>>,
    start: Vec<f64>,
}

impl<E: Entry> Curvature<E> {
    /// Every node at `start`.
    pub fn new(problem: &Problem, start: &[f64]) -> Self {
        let node = |station: &Station| {
            let point = station.own(start);
            let gradient = station.term.gradient_at(&point);
            CurvatureNode::new(Term { point, gradient, ..station.term.cast() })
        };
        Self { nodes: problem.stations.iter().map(node).collect(), start: start.to_vec() }
    }
}

impl<E: Entry> Solver for Curvature<E> {
    fn advance(&mut self, round: &Round) -> usize {
        let sent: Vec<Term<E>> = self.nodes.iter().map(|node| node.message().clone()).collect();
        for (receiver, node) in self.nodes.iter_mut().enumerate() {
            let senders = round.layer.senders(receiver).iter();
            node.combine(
                &senders.map(|&(sender, weight)| (weight, &sent[sender])).collect::<Vec<_>>(),
            );
        }
        let bytes = |term: &Term<E>| {
            size_of_val(&*term.unknowns)
                + 3 * size_of_val(&*term.point)
                + size_of_val(&*term.couplings)
        };
        let crossing = round.layer.weights().filter(|weight| weight.0 != weight.1);
        crossing.map(|(_, sender, _)| bytes(&sent[sender])).sum()
    }

    /// What each node would publish if this round were the last. Until it has heard of a satellite
    /// and of the reference, it stays with its start.
    fn estimates(&self) -> Vec<Cow<'_, [f64]>> {
        let estimate = |node: &CurvatureNode<E>| {
            let mut estimate = self.start.clone();
            if let Some(minimum) = Minimum::of(node.message(), 1.0) {
                for (unknown, value) in minimum.unknowns.iter().zip(minimum.values) {
                    estimate[unknown.0 as usize] = value;
                }
            }
            estimate.into()
        };
        self.nodes.iter().map(estimate).collect()
    }
}
