//! One layer in training: masked weights, their exponentiated-gradient step, and the
//! Sinkhorn-Knopp scaling that keeps them doubly stochastic.

use rand::{Rng, RngExt};

use super::laplacian::Laplacian;
use crate::Graph;

/// A weight never falls below this by a step, so it can come back within a few dozen.
const FLOOR: f64 = 1e-5;
const MOMENTUM: f64 = 0.9;
const SCALE_MEMORY: f64 = 0.99;
const MOST_NEWTON_STEPS: usize = 40;
/// Row and column sums during training, and in the result.
const ROUGH: f64 = 1e-5;
const EXACT: f64 = 2e-14;

/// The weights on a mask and its diagonal. Only they are stored, which is the paper's ⊙ M.
#[derive(Clone)]
pub struct Weights {
    size: usize,
    /// Receiver and sender, row by row.
    pub entries: Vec<(usize, usize)>,
    pub values: Vec<f64>,
    /// The running mean and mean square of each entry's gradient.
    moments: Vec<(f64, f64)>,
    steps: i32,
    /// Where each entry's transpose stands, if the layer is to be symmetric.
    mirrors: Option<Vec<usize>>,
    /// Over rows and columns as vertices, joined by the weights.
    laplacian: Laplacian,
}

impl Weights {
    /// Equal weights on a mask, not yet scaled.
    pub fn new(mask: &Graph, symmetric: bool) -> Self {
        let size = mask.nodes().len();
        let row =
            |node| mask.neighbours(node).iter().map(move |&to| (node, to)).chain([(node, node)]);
        let mut entries: Vec<(usize, usize)> = (0..size).flat_map(row).collect();
        entries.sort_unstable();
        let mirror =
            |&(row, column): &(usize, usize)| entries.partition_point(|&at| at < (column, row));
        let links: Vec<_> = entries.iter().map(|&(row, column)| (row, size + column)).collect();
        Self {
            size,
            values: vec![1.0; entries.len()],
            moments: vec![(0.0, 0.0); entries.len()],
            steps: 0,
            mirrors: symmetric.then(|| entries.iter().map(mirror).collect()),
            laplacian: Laplacian::new(2 * size, &links),
            entries,
        }
    }

    /// Draws the weights uniformly from 0 to 1, as the paper does, and scales them.
    pub fn randomised(mut self, random: &mut impl Rng) -> Self {
        self.values.fill_with(|| random.random_range(FLOOR..1.0));
        self.scale(ROUGH);
        self
    }

    /// Each value averaged with its transpose, if the layer is to be symmetric.
    fn mirrored(&self, values: &[f64]) -> Vec<f64> {
        let Some(mirrors) = &self.mirrors else { return values.to_vec() };
        values.iter().zip(mirrors).map(|(value, &mirror)| (value + values[mirror]) / 2.0).collect()
    }

    /// The sums over each row, then the negated sums over each column.
    fn signed_sums(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; 2 * self.size];
        for (&(row, column), value) in self.entries.iter().zip(values) {
            sums[row] += value;
            sums[self.size + column] -= value;
        }
        sums
    }

    /// W ← D₁ (W ⊙ exp(−η ∇)) D₂, where each entry has its own η: `rate` over the recent size of
    /// its gradient, with momentum (Kingma and Ba 2015).
    pub fn descend(&mut self, gradient: &[f64], rate: f64) {
        let gradient = &self.mirrored(gradient);
        // What is constant along a row or column is undone by the scaling. It has to go first, or
        // the unequal steps would turn it into a drift.
        self.laplacian.factorise(&self.values);
        let pull = self.signed_sums(self.values.iter().zip(gradient).map(|(w, g)| w * g));
        let potential = self.laplacian.solve(&pull);
        self.steps += 1;
        let unbias = (1.0 - MOMENTUM.powi(self.steps), 1.0 - SCALE_MEMORY.powi(self.steps));
        for (index, &(row, column)) in self.entries.iter().enumerate() {
            let slope = gradient[index] - potential[row] + potential[self.size + column];
            let (mean, square) = &mut self.moments[index];
            *mean += (1.0 - MOMENTUM) * (slope - *mean);
            *square += (1.0 - SCALE_MEMORY) * (slope * slope - *square);
            let step = *mean / unbias.0 / ((*square / unbias.1).sqrt() + 1e-12);
            let value = &mut self.values[index];
            if *value > 0.0 {
                *value = (*value * (-rate * step).exp()).max(FLOOR);
            }
        }
        self.scale(ROUGH);
    }

    /// Finds Sinkhorn-Knopp's D₁ and D₂. Alternating sweeps stall on nearly decomposable layers,
    /// which is what training makes, so each sweep is followed by a Newton step on the logarithms
    /// of the scalings, until the sums are within `tolerance` of 1.
    fn scale(&mut self, tolerance: f64) {
        for _ in 0..MOST_NEWTON_STEPS {
            self.normalise(|(_, column)| column);
            self.normalise(|(row, _)| row);
            let mut shortfall = self.signed_sums(self.values.iter().copied());
            shortfall.iter_mut().for_each(|sum| *sum = sum.signum() - *sum);
            if shortfall.iter().all(|error| error.abs() <= tolerance) {
                break;
            }
            self.laplacian.factorise(&self.values);
            let potential = self.laplacian.solve(&shortfall);
            let change =
                |&(row, column): &(usize, usize)| potential[row] - potential[self.size + column];
            let alive = self.entries.iter().zip(&self.values).filter(|entry| *entry.1 > 0.0);
            let damping = alive.map(|entry| change(entry.0).abs()).fold(1.0, f64::max).recip();
            for (entry, value) in self.entries.iter().zip(&mut self.values) {
                *value *= (damping * change(entry)).min(1.0).exp();
            }
        }
        self.values = self.mirrored(&self.values);
    }

    fn normalise(&mut self, line_of: impl Fn((usize, usize)) -> usize) {
        let mut sums = vec![0.0; self.size];
        self.entries.iter().zip(&self.values).for_each(|(&at, value)| sums[line_of(at)] += value);
        self.entries
            .iter()
            .zip(&mut self.values)
            .for_each(|(&at, value)| *value /= sums[line_of(at)]);
    }

    /// Drops for good the links that weigh less than `least`, and scales the rest to rounding.
    /// A link left without a way back cannot carry weight in a doubly stochastic layer: the scaling
    /// starves it, and the next pass drops it.
    pub fn prune(&mut self, least: f64) {
        let drop_light = |weights: &mut Self| {
            let links =
                weights.entries.iter().zip(&mut weights.values).filter(|(at, _)| at.0 != at.1);
            links
                .filter(|(_, value)| **value > 0.0 && **value < least)
                .map(|(_, value)| *value = 0.0)
                .count()
        };
        drop_light(self);
        self.scale(EXACT);
        while drop_light(self) > 0 {
            self.scale(EXACT);
        }
    }
}
