//! The fastest-mixing Markov chain (Boyd, Diaconis and Xiao 2004): the one symmetric layer with
//! the smallest ε.
//!
//! The problem is convex, so descent on ever sharper Schatten norms approaches the optimum of its
//! semidefinite program.

use super::product::{Signals, norm_gradient};
use super::weights::Weights;
use super::{MOST_DENSE_NODES, TrainError, rate};
use crate::schedule::check_counts;
use crate::{Graph, Layer, Schedule};

const ITERATIONS: usize = 600;
const PEAK_RATE: f64 = 0.03;

/// Where the layer's eigenvalues may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spectrum {
    /// Anywhere from −1 to 1: the classical chain.
    Free,
    /// From 0 to 1, as gradient tracking prefers: the spectrum is drawn towards 1/2, not 0.
    NonNegative,
}

/// The fastest-mixing schedule of one layer.
pub fn fastest_mixing(graph: &Graph, spectrum: Spectrum) -> Result<Schedule, TrainError> {
    let size = graph.nodes().len();
    check_counts(size, 1)?;
    graph.check_connected()?;
    if size > MOST_DENSE_NODES {
        return Err(TrainError::TooLarge { nodes: size, most: MOST_DENSE_NODES });
    }
    let centre = if spectrum == Spectrum::Free { 0.0 } else { 0.5 };
    let target = Signals::from_fn(size, size, |row, column| {
        centre * f32::from(row == column) + (1.0 - centre) / size as f32
    });
    let mut weights = Weights::new(graph, true);
    weights.prune(0.0);
    for iteration in 0..ITERATIONS {
        let done = iteration as f64 / ITERATIONS as f64;
        let mut error = -&target;
        weights.entries.iter().zip(&weights.values).for_each(|(&at, &w)| error[at] += w as f32);
        // Eigenvalues crowd just below 1, so the order must run into the thousands to part them.
        let gradient = norm_gradient(&error, (5.0 + 8.0 * done) as u32);
        let gradient: Vec<f64> = weights.entries.iter().map(|&at| gradient[at].into()).collect();
        weights.descend(&gradient, rate(PEAK_RATE, done));
    }
    weights.prune(0.0);
    let entries = weights.entries.iter().zip(weights.values).map(|(at, w)| (at.0, at.1, w));
    let schedule =
        Schedule { nodes: graph.nodes().to_vec(), layers: vec![Layer::new(size, entries)] };
    schedule.validate()?;
    Ok(schedule)
}
