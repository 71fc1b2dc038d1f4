//! Which links work in each round, and the weights that follow.

use std::borrow::Cow;

use gratdiff_schedules::{Graph, Layer, Schedule, metropolis};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The share of rounds in which links fail.
pub const TROUBLED_ROUNDS: f64 = 0.2;
/// The share of links that are down in such a round.
pub const LINKS_DOWN: f64 = 0.1;

/// One round's network.
pub struct Round<'a> {
    /// The schedule's layer, or one past the last for the fallback.
    pub index: usize,
    /// The weights.
    pub layer: Cow<'a, Layer>,
    /// The links that work.
    pub working: Cow<'a, Graph>,
    /// The links that are down, from each node.
    pub down: Vec<Vec<usize>>,
}

/// The rounds of a schedule, without end.
///
/// In a round with failures every node takes the paper's fallback: Metropolis weights on the links
/// that work. That is doubly stochastic only if both ends of a link know of the failure and all
/// nodes switch together, which is granted here.
pub fn rounds<'a>(
    graph: &'a Graph,
    schedule: &'a Schedule,
    failure_seed: Option<u64>,
) -> impl Iterator<Item = Round<'a>> {
    let mut random = failure_seed.map(ChaCha8Rng::seed_from_u64);
    (0..schedule.layers.len()).cycle().map(move |index| {
        if let Some(random) = &mut random
            && random.random_bool(TROUBLED_ROUNDS)
        {
            return fallback(graph, schedule.layers.len(), random);
        }
        let layer = Cow::Borrowed(&schedule.layers[index]);
        Round { index, layer, working: Cow::Borrowed(graph), down: Vec::new() }
    })
}

fn fallback(graph: &Graph, index: usize, random: &mut impl Rng) -> Round<'static> {
    let (lost, kept): (Vec<_>, Vec<_>) =
        graph.links().partition(|_| random.random_bool(LINKS_DOWN));
    let mut down = vec![Vec::new(); graph.nodes().len()];
    for (a, b) in lost {
        down[a].push(b);
        down[b].push(a);
    }
    let working = Graph::new(graph.nodes().to_vec(), kept);
    let layer = Cow::Owned(metropolis::lazy_layer(&working));
    Round { index, layer, working: Cow::Owned(working), down }
}
