//! The scalar rule: the paper's Algorithm 2.
//!
//! ```text
//! z_r ← Σ w_rq (z_q − μ g_q)
//! g_r ← Σ w_rq g_q + ∇f_r(z_r) − ∇f_r(previous z_r)
//! ```
//!
//! Trackers travel as running sums, one per layer, and a receiver takes the difference from the
//! last sum that it saw. Without loss that is the tracker itself. After a loss that the sender
//! knows nothing of, the next message makes it good, so the trackers still sum to the gradient.

use std::collections::BTreeMap;
use std::sync::Arc;

use gratdiff_wire::round::ScalarStep;
use gratdiff_wire::term::{Term, Unknown};
use nalgebra::{DMatrix, DVector};

use super::places;

/// A node under the scalar rule.
#[derive(Clone, Debug)]
pub struct ScalarNode {
    unknowns: Arc<[Unknown]>,
    step_sizes: Vec<f64>,
    estimate: Vec<f64>,
    tracker: Vec<f64>,
    /// The node's own term: where its unknowns stand, and H.
    own: Vec<usize>,
    curvature: DMatrix<f64>,
    /// By layer.
    sent_sums: Vec<Vec<f64>>,
    /// By layer and sender.
    seen_sums: BTreeMap<(usize, usize), Vec<f64>>,
}

impl ScalarNode {
    /// A node at `start`, over `unknowns`, which must include those of its own `term`.
    ///
    /// `step_sizes` holds μ for each unknown: all equal in the paper, and unequal where the unknowns
    /// are rescaled to have like curvatures.
    pub fn new(
        term: &Term<f64>,
        unknowns: Arc<[Unknown]>,
        start: Vec<f64>,
        step_sizes: Vec<f64>,
    ) -> Self {
        let own = places(&term.unknowns, &unknowns);
        let offset: Vec<f64> =
            own.iter().zip(&term.point).map(|(&place, from)| start[place] - from).collect();
        let mut tracker = vec![0.0; unknowns.len()];
        own.iter()
            .zip(term.gradient_at(&offset))
            .for_each(|(&place, gradient)| tracker[place] = gradient);
        Self {
            unknowns,
            step_sizes,
            estimate: start,
            tracker,
            own,
            curvature: term.curvature(),
            sent_sums: Vec::new(),
            seen_sums: BTreeMap::new(),
        }
    }

    /// z_r.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// g_r.
    pub fn tracker(&self) -> &[f64] {
        &self.tracker
    }

    fn adapted(&self) -> Vec<f64> {
        self.estimate
            .iter()
            .zip(&self.tracker)
            .zip(&self.step_sizes)
            .map(|((z, g), mu)| z - mu * g)
            .collect()
    }

    /// The message for this round, which uses `layer`. Call it once before each [`Self::combine`].
    pub fn send(&mut self, layer: usize) -> ScalarStep {
        if self.sent_sums.len() <= layer {
            self.sent_sums.resize(layer + 1, vec![0.0; self.tracker.len()]);
        }
        let sum = &mut self.sent_sums[layer];
        sum.iter_mut().zip(&self.tracker).for_each(|(sum, tracker)| *sum += tracker);
        ScalarStep {
            unknowns: self.unknowns.clone(),
            tracker_sum: sum.clone(),
            adapted: self.adapted(),
        }
    }

    /// Takes the messages that came from other nodes, as (sender, weight, message).
    ///
    /// `kept` is the share of its tracker that the node did not send away: its own weight, plus
    /// that of receivers to which it knowingly sent nothing.
    pub fn combine(&mut self, layer: usize, kept: f64, received: &[(usize, f64, &ScalarStep)]) {
        let adapted = self.adapted();
        let mut estimate = adapted.clone();
        self.tracker.iter_mut().for_each(|tracker| *tracker *= kept);
        for &(sender, weight, step) in received {
            let seen =
                self.seen_sums.entry((layer, sender)).or_insert_with(|| vec![0.0; adapted.len()]);
            // Nearly always so, and whole slices let the compiler use vector instructions.
            if Arc::ptr_eq(&step.unknowns, &self.unknowns) || step.unknowns == self.unknowns {
                add_difference(&mut estimate, weight, &step.adapted, &adapted);
                add_difference(&mut self.tracker, weight, &step.tracker_sum, seen);
                seen.clone_from(&step.tracker_sum);
                continue;
            }
            for (theirs, unknown) in step.unknowns.iter().enumerate() {
                if let Ok(ours) = self.unknowns.binary_search(unknown) {
                    estimate[ours] += weight * (step.adapted[theirs] - adapted[ours]);
                    self.tracker[ours] += weight * (step.tracker_sum[theirs] - seen[ours]);
                    seen[ours] = step.tracker_sum[theirs];
                }
            }
        }
        let moved = self.own.iter().map(|&place| estimate[place] - self.estimate[place]);
        let gradient_change = &self.curvature * DVector::from_iterator(self.own.len(), moved);
        self.own
            .iter()
            .zip(&gradient_change)
            .for_each(|(&place, change)| self.tracker[place] += change);
        self.estimate = estimate;
    }
}

fn add_difference(sums: &mut [f64], weight: f64, plus: &[f64], minus: &[f64]) {
    for ((sum, plus), minus) in sums.iter_mut().zip(plus).zip(minus) {
        *sum += weight * (plus - minus);
    }
}
