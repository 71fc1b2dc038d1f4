//! Metropolis weights, which each node can work out from its neighbours' degrees alone.

use crate::{Disconnected, Graph, Layer, Schedule};

/// The lazy Metropolis layer: a link weighs 1 / (2 max(dᵢ, dⱼ)) and each node keeps the rest,
/// which is half or more. The graph may be disconnected.
pub fn lazy_layer(graph: &Graph) -> Layer {
    layer(graph, |degree| 0.5 / degree as f64)
}

/// The plain Metropolis layer: a link weighs 1 / (1 + max(dᵢ, dⱼ)).
pub fn plain_layer(graph: &Graph) -> Layer {
    layer(graph, |degree| 1.0 / (1 + degree) as f64)
}

fn layer(graph: &Graph, weight_at: impl Fn(usize) -> f64) -> Layer {
    let size = graph.nodes().len();
    let degree = |node| graph.neighbours(node).len();
    let mut weights = Vec::new();
    for node in 0..size {
        let mut kept = 1.0;
        for &other in graph.neighbours(node) {
            let weight = weight_at(degree(node).max(degree(other)));
            weights.push((node, other, weight));
            kept -= weight;
        }
        weights.push((node, node, kept));
    }
    Layer::new(size, weights)
}

/// One lazy Metropolis layer for each mask.
pub fn lazy(masks: &[Graph]) -> Result<Schedule, Disconnected> {
    let union = Graph::union(masks);
    union.check_connected()?;
    Ok(Schedule { nodes: union.nodes().to_vec(), layers: masks.iter().map(lazy_layer).collect() })
}
