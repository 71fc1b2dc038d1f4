//! The depth-first search through the integers, nearest first, within a radius that shrinks.

use super::{Decorrelated, MAX_STEPS};

/// Each chosen integer, and how far its conditional float is from it.
pub(super) type Path = [(f64, f64)];

struct Descent<'a, F> {
    problem: &'a Decorrelated,
    count: usize,
    path: Vec<(f64, f64)>,
    radius: f64,
    steps: u32,
    found: F,
}

impl Decorrelated {
    /// Searches the first `count` transformed ambiguities. `found` gets each candidate's squared distance
    /// and path, and gives the distance under which others are still wanted. `false` if there are too many.
    pub(super) fn descend(&self, count: usize, found: impl FnMut(f64, &Path) -> f64) -> bool {
        let path = Vec::with_capacity(count);
        let mut descent =
            Descent { problem: self, count, path, radius: f64::INFINITY, steps: 0, found };
        descent.go_on(0.0);
        descent.steps < MAX_STEPS
    }
}

impl<F: FnMut(f64, &Path) -> f64> Descent<'_, F> {
    fn go_on(&mut self, distance: f64) {
        let level = self.path.len();
        if level == self.count {
            self.radius = self.radius.min((self.found)(distance, &self.path));
            return;
        }
        let slopes = self.problem.lower[level].iter().zip(&self.path);
        let pull: f64 = slopes.map(|(slope, (_, off))| slope * off).sum();
        let centre = self.problem.floats[level] - pull;
        let mut integer = centre.round();
        let mut stride = (centre - integer).signum();
        while self.steps < MAX_STEPS {
            self.steps += 1;
            let further = distance + (centre - integer).powi(2) / self.problem.variances[level];
            if further.is_nan() || further >= self.radius {
                return;
            }
            self.path.push((integer, centre - integer));
            self.go_on(further);
            self.path.pop();
            integer += stride;
            stride = -stride - stride.signum();
        }
    }
}
