//! Decentralized consensus ADMM, the baseline that is not of the diffusion family.
//!
//! It takes the relaxed form of Bastianello, Carli, Schenato and Todescato (2021), which keeps one
//! variable for each end of a link and converges when messages are lost:
//!
//! ```text
//! z_r  = argmin f_r(z) − Σ_q u_rqᵀ z + ρ d_r ‖z‖² / 2
//! u_rq ← (1 − α) u_rq + α (2 ρ z_q − u_qr)
//! ```

use std::borrow::Cow;

use gratdiff_node_agent::diffusion::Term;
use gratdiff_schedules::Graph;
use nalgebra::{DMatrix, DVector};

use super::links::Round;
use super::model::Problem;
use super::solvers::Solver;

/// α. Plain ADMM has 0.5; this is an over-relaxation of 1.8.
const RELAXATION: f64 = 0.9;

struct Node {
    /// Where the satellites in view stand in z, and the gradient at zero.
    places: Vec<usize>,
    gradient: DVector<f64>,
    /// (H + ρ d I)⁻¹ over the satellites in view.
    inverse: DMatrix<f64>,
    /// u, for each neighbour.
    pulls: Vec<DVector<f64>>,
    estimate: DVector<f64>,
}

/// A network under ADMM.
pub struct Admm<'a> {
    problem: &'a Problem,
    graph: &'a Graph,
    penalty: f64,
    nodes: Vec<Node>,
}

impl<'a> Admm<'a> {
    /// Every node at `start` with multipliers of zero, under the penalty ρ.
    pub fn new(problem: &'a Problem, graph: &'a Graph, start: &[f64], penalty: f64) -> Self {
        let (terms, start) = problem.iterated(start);
        let estimate = DVector::from(start);
        let node = |(index, term): (usize, Term<f64>)| {
            let (curvature, degree) = (term.curvature(), graph.neighbours(index).len());
            let identity = DMatrix::identity(curvature.nrows(), curvature.ncols());
            let factor = (curvature + identity * (penalty * degree as f64)).cholesky();
            let inverse =
                factor.expect("a positive penalty makes the curvature definite").inverse();
            Node {
                places: term.unknowns.iter().map(|unknown| unknown.0 as usize).collect(),
                gradient: term.gradient.into(),
                inverse,
                pulls: vec![&estimate * penalty; degree],
                estimate: estimate.clone(),
            }
        };
        Self { problem, graph, penalty, nodes: terms.into_iter().enumerate().map(node).collect() }
    }
}

impl Solver for Admm<'_> {
    fn advance(&mut self, round: &Round) -> usize {
        for node in &mut self.nodes {
            node.estimate.fill(0.0);
            node.pulls.iter().for_each(|pull| node.estimate += pull);

            let own = &node.inverse * (node.estimate.select_rows(&node.places) - &node.gradient);
            node.estimate /= self.penalty * node.pulls.len() as f64;
            node.places.iter().zip(&own).for_each(|(&place, value)| node.estimate[place] = *value);
        }
        let mut bytes = 0;
        for (a, b) in round.working.links() {
            let slot = |node, other| self.graph.neighbours(node).partition_point(|&n| n < other);
            let (lower, upper) = self.nodes.split_at_mut(b);
            let (first, second) = (&mut lower[a], &mut upper[0]);
            let pulls = first.pulls[slot(a, b)]
                .as_mut_slice()
                .iter_mut()
                .zip(second.pulls[slot(b, a)].as_mut_slice());
            for ((u_ab, u_ba), (z_a, z_b)) in
                pulls.zip(first.estimate.as_slice().iter().zip(second.estimate.as_slice()))
            {
                let (to_a, to_b) =
                    (2.0 * self.penalty * z_b - *u_ba, 2.0 * self.penalty * z_a - *u_ab);
                *u_ab += RELAXATION * (to_a - *u_ab);
                *u_ba += RELAXATION * (to_b - *u_ba);
            }
            bytes += 2 * size_of_val(first.estimate.as_slice());
        }
        bytes
    }

    fn estimates(&self) -> Vec<Cow<'_, [f64]>> {
        self.nodes.iter().map(|node| self.problem.biases_m(node.estimate.as_slice())).collect()
    }
}
