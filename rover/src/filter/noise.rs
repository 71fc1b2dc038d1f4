//! Learns how noisy this receiver's codes and phases are, so that a poor site waits longer before it fixes.

use std::collections::BTreeMap;

use gratdiff_gnss::{Signal, System};

/// The model's own sigma counts as this many independent residuals.
const PRIOR_RESIDUALS: f64 = 3.0;
const MEMORY_RESIDUALS: f64 = 300.0;
/// Residuals cannot show what changes slowly, so no site is believed to be quieter than this.
const LEAST_CODE_FACTOR: f64 = 0.1;
const LEAST_PHASE_FACTOR: f64 = 0.3;
const GREATEST_FACTOR: f64 = 400.0;
/// Multipath is forgotten in about this time.
const MULTIPATH_S: f64 = 45.0;

/// Observations that share a variance factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    Code(System, Signal),
    /// With the passing errors that a satellite's phases share.
    Phases(System),
}

/// For each class, the mean square of its residuals in the model's sigmas, and their number.
#[derive(Clone, Debug, Default)]
pub(super) struct Noise(BTreeMap<Class, (f64, f64)>);

impl Noise {
    /// What to multiply the model's variance by.
    pub fn factor(&self, class: Class) -> f64 {
        let least =
            if matches!(class, Class::Code(..)) { LEAST_CODE_FACTOR } else { LEAST_PHASE_FACTOR };
        self.0.get(&class).map_or(1.0, |(mean_square, _)| mean_square.clamp(least, GREATEST_FACTOR))
    }

    /// Takes an epoch's residuals, in the sigmas that they were given, each with the share of an
    /// independent one that it is.
    pub fn learn(&mut self, residuals: impl Iterator<Item = (Class, f64, f64)>) {
        let used = self.clone();
        for (class, sigmas, share) in residuals {
            let (mean_square, count) = self.0.entry(class).or_insert((1.0, PRIOR_RESIDUALS));
            *count = (*count + share).min(MEMORY_RESIDUALS);
            *mean_square += (sigmas * sigmas * used.factor(class) - *mean_square) * share / *count;
        }
    }
}

/// What an observation adds to the mean of an arc's, as a share of the first, `elapsed_s` after the last.
///
/// It is that of a first-order Gauss-Markov error with the correlation ρ: (1 − ρ) / (1 + ρ).
pub(super) fn independent_share(elapsed_s: f64) -> f64 {
    (0.5 * elapsed_s / MULTIPATH_S).tanh()
}
