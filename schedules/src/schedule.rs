//! A window of mixing layers over named nodes.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Layer;

/// The most nodes that a schedule or a graph may have.
pub const MAX_NODES: usize = 10_000;
/// The longest window.
pub const MAX_LAYERS: usize = 1_000;

/// Gradient tracking conserves the sum of the gradients only as well as columns sum to 1, so a
/// file with rounded weights would converge to a wrong solution without any sign of it.
const SUM_TOLERANCE: f64 = 1e-9;
const EXACT_TOLERANCE: f64 = 1e-11;

/// The paper's θ: round k mixes with layer k mod τ.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// The nodes' names, in the order of the layers' indices.
    pub nodes: Vec<String>,
    /// One layer for each round of the window.
    pub layers: Vec<Layer>,
}

/// Why a schedule cannot be used.
#[derive(Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say it")]
pub enum ScheduleError {
    #[error("it has {0} nodes; a schedule needs 1 to {MAX_NODES}")]
    NodeCount(usize),
    #[error("it has {0} layers; a schedule needs 1 to {MAX_LAYERS}")]
    LayerCount(usize),
    #[error("the node name {0:?} is empty or stands twice")]
    Name(String),
    #[error("layer {layer} is made for {size} nodes, but {nodes} are named")]
    LayerSize { layer: usize, size: usize, nodes: usize },
    #[error("layer {layer} uses index {index}, but indices run from 0 to {last}")]
    Index { layer: usize, index: usize, last: usize },
    #[error("layer {layer} gives {receiver} two weights for {sender}")]
    Repeated { layer: usize, receiver: String, sender: String },
    #[error("layer {layer} gives {receiver} the weight {weight} for {sender}; weights lie in 0..1")]
    Weight { layer: usize, receiver: String, sender: String, weight: f64 },
    #[error(
        "layer {layer} is not doubly stochastic: the weights into or out of {node} sum to {sum}, \
         which is not 1 within {SUM_TOLERANCE:e}"
    )]
    Sum { layer: usize, node: String, sum: f64 },
    #[error("it is disconnected: no chain of layers carries {from}'s data to {to}")]
    Disconnected { from: String, to: String },
}

impl Schedule {
    /// The layer of a round, counted from 0.
    pub fn layer(&self, round: usize) -> &Layer {
        &self.layers[round % self.layers.len()]
    }

    /// The index of a node, whatever the letter case.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.eq_ignore_ascii_case(name))
    }

    /// Every node's value after one window.
    pub fn mix(&self, values: &[f64]) -> Vec<f64> {
        self.layers.iter().fold(values.to_vec(), |values, layer| layer.mix(&values))
    }

    /// Whether one window leaves every node with the mean, to rounding. It costs one pass over the
    /// weights: a linear map that averages a random vector averages them all, almost surely.
    pub fn is_exact(&self) -> bool {
        self.mix(&self.centred_probe()).iter().all(|value| value.abs() < EXACT_TOLERANCE)
    }

    /// A fixed random vector of mean zero.
    pub(crate) fn centred_probe(&self) -> Vec<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let probe: Vec<f64> = self.nodes.iter().map(|_| random.random()).collect();
        let mean = probe.iter().sum::<f64>() / probe.len() as f64;
        probe.iter().map(|value| value - mean).collect()
    }

    /// Checks that names are distinct, every layer is doubly stochastic, and every node's data
    /// reaches every other in some number of windows.
    pub fn validate(&self) -> Result<(), ScheduleError> {
        check_counts(self.nodes.len(), self.layers.len())?;
        let mut seen = HashSet::new();
        for name in &self.nodes {
            if name.trim().is_empty() || !seen.insert(name.to_ascii_uppercase()) {
                return Err(ScheduleError::Name(name.clone()));
            }
        }
        (0..self.layers.len()).try_for_each(|layer| self.validate_layer(layer))?;
        self.validate_reach()
    }

    fn validate_layer(&self, layer: usize) -> Result<(), ScheduleError> {
        let (weights, nodes) = (&self.layers[layer], self.nodes.len());
        if weights.size() != nodes {
            return Err(ScheduleError::LayerSize { layer, size: weights.size(), nodes });
        }
        let mut previous = None;
        for (receiver, sender, weight) in weights.weights() {
            let repeated = previous.replace((receiver, sender)) == Some((receiver, sender));
            if repeated || !(0.0..=1.0 + SUM_TOLERANCE).contains(&weight) {
                let (receiver, sender) = (self.nodes[receiver].clone(), self.nodes[sender].clone());
                return Err(if repeated {
                    ScheduleError::Repeated { layer, receiver, sender }
                } else {
                    ScheduleError::Weight { layer, receiver, sender, weight }
                });
            }
        }
        match weights.worst_sum() {
            Some((node, sum)) if (sum - 1.0).abs() > SUM_TOLERANCE => {
                Err(ScheduleError::Sum { layer, node: self.nodes[node].clone(), sum })
            }
            _ => Ok(()),
        }
    }

    /// Follows the first node's data through the layers in their order. The window's product is
    /// doubly stochastic, so if that reaches everyone, everyone's data does.
    fn validate_reach(&self) -> Result<(), ScheduleError> {
        let mut reached = vec![vec![false; self.nodes.len()]; self.layers.len()];
        reached[0][0] = true;
        let mut pending = vec![(0, 0)];
        while let Some((layer, node)) = pending.pop() {
            let next = (layer + 1) % self.layers.len();
            for &(receiver, _) in self.layers[layer].receivers(node) {
                if !std::mem::replace(&mut reached[next][receiver], true) {
                    pending.push((next, receiver));
                }
            }
        }
        reached[0].iter().position(|reached| !reached).map_or(Ok(()), |node| {
            let (from, to) = (self.nodes[0].clone(), self.nodes[node].clone());
            Err(ScheduleError::Disconnected { from, to })
        })
    }
}

pub(crate) fn check_counts(nodes: usize, layers: usize) -> Result<(), ScheduleError> {
    if !(1..=MAX_NODES).contains(&nodes) {
        Err(ScheduleError::NodeCount(nodes))
    } else if !(1..=MAX_LAYERS).contains(&layers) {
        Err(ScheduleError::LayerCount(layers))
    } else {
        Ok(())
    }
}
