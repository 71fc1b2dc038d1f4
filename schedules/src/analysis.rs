//! How well a schedule mixes, and at what cost.

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use crate::{Extent, Graph, Layer, Schedule, rounds_to_reach_all};

const LANCZOS_STEPS: usize = 300;

/// What `gratdiff schedule check` says of a schedule.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    /// The number of nodes.
    pub nodes: usize,
    /// The number of layers, the paper's τ.
    pub window: usize,
    /// The contraction over one window, the paper's ε_τ.
    pub eps: f64,
    /// The same per round, by which windows of different lengths compare.
    pub eps_per_round: f64,
    /// Whether one window gives the mean, to rounding.
    pub exact: bool,
    /// The links that any layer uses.
    pub links: usize,
    /// The diameter and radius of the graph of those links.
    #[serde(flatten)]
    pub extent: Option<Extent>,
    /// The fewest rounds in which the layers' links can carry each node's data to all.
    pub rounds_to_reach_all: Option<usize>,
    /// Messages in the whole network, the mean over the window.
    pub messages_per_round: f64,
    /// The most messages that one node receives in one round.
    pub most_senders: usize,
    /// The largest distance of a row or column sum from 1.
    pub sum_error: f64,
}

impl Schedule {
    /// The paper's ε_τ over one window: the spectral norm of the layers' product less the mean.
    pub fn eps(&self) -> f64 {
        self.eps_over(self.layers.len())
    }

    /// The same over the first `rounds` rounds. Lanczos iteration on the sparse layers finds it
    /// without forming their product.
    pub fn eps_over(&self, rounds: usize) -> f64 {
        let centred = |values: Vec<f64>| {
            let values = DVector::from_vec(values);
            values.add_scalar(-values.mean())
        };
        let there_and_back = |start: &DVector<f64>| {
            let layers = || (0..rounds).map(|round| self.layer(round));
            let there = centred(layers().fold(start.as_slice().to_vec(), |x, w| w.mix(&x)));
            centred(layers().rfold(there.as_slice().to_vec(), |x, w| w.mix_transposed(&x)))
        };
        let steps = LANCZOS_STEPS.min(self.nodes.len().saturating_sub(1));
        let mut basis = vec![DVector::from_vec(self.centred_probe()).normalize()];
        let mut projected = DMatrix::<f64>::zeros(steps, steps);
        for step in 0..steps {
            let mut next = there_and_back(&basis[step]);
            let length = next.norm();
            // The second pass removes what rounding left of the earlier directions.
            for (index, earlier) in basis.iter().enumerate().chain(basis.iter().enumerate()) {
                let share = earlier.dot(&next);
                projected[(step, index)] += share;
                next.axpy(-share, earlier, 1.0);
            }
            let Some(next) = next.try_normalize(1e-9 * length) else { break };
            basis.push(next);
        }
        let used = steps.min(basis.len());
        if used == 0 {
            return 0.0;
        }
        projected.view((0, 0), (used, used)).symmetric_eigenvalues().max().max(0.0).sqrt()
    }

    /// The links that each layer uses, in either direction.
    pub fn masks(&self) -> Vec<Graph> {
        let mask =
            |layer: &Layer| Graph::new(self.nodes.clone(), layer.weights().map(|w| (w.0, w.1)));
        self.layers.iter().map(mask).collect()
    }

    /// The figures by which a schedule is judged.
    pub fn summary(&self) -> Summary {
        let (nodes, window, masks) = (self.nodes.len(), self.layers.len(), self.masks());
        let (exact, union) = (self.is_exact(), Graph::union(&masks));
        let eps = if exact { 0.0 } else { self.eps() };
        let most_senders = |layer: &Layer| {
            let others = |node| layer.senders(node).iter().filter(|from| from.0 != node).count();
            (0..nodes).map(others).max()
        };
        let sums = self.layers.iter().filter_map(Layer::worst_sum);
        let messages: usize = self.layers.iter().map(Layer::messages).sum();
        Summary {
            nodes,
            window,
            eps,
            eps_per_round: eps.powf(1.0 / window as f64),
            exact,
            links: union.links().count(),
            extent: union.extent().ok(),
            rounds_to_reach_all: rounds_to_reach_all(&masks).ok(),
            messages_per_round: messages as f64 / window as f64,
            most_senders: self.layers.iter().filter_map(most_senders).max().unwrap_or(0),
            sum_error: sums.map(|(_, sum)| (sum - 1.0).abs()).fold(0.0, f64::max),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use crate::graph::tests::graph;
    use crate::{metropolis, overlay};

    /// Lazy Metropolis on a ring is circulant, with eigenvalues (1 + cos(2πk/n)) / 2.
    #[test]
    fn eps_of_a_ring_is_its_second_eigenvalue() {
        for size in [3, 8, 100, 500] {
            let ring = graph(size, (0..size).map(|node| (node, (node + 1) % size)));
            let schedule = metropolis::lazy(&[ring]).unwrap();
            let second = (1.0 + (TAU / size as f64).cos()) / 2.0;
            assert!((schedule.eps() - second).abs() < 1e-9, "{size}");
            assert!((schedule.eps_over(5) - second.powi(5)).abs() < 1e-9, "{size}");
        }
    }

    #[test]
    fn the_overlay_sums_up_as_exact() {
        for (size, rounds) in [(1, 0), (2, 1), (100, 3)] {
            let schedule = overlay::exact(graph(size, []).nodes().to_vec());
            assert!(schedule.eps() < 1e-14);
            assert_eq!(schedule.summary().rounds_to_reach_all, Some(rounds));
        }
    }
}
