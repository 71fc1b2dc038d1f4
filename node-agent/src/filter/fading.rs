//! Exponential forgetting.

/// The weight of a new sample in a mean that forgets in `memory_s`.
pub(crate) fn share(elapsed_s: f64, memory_s: f64) -> f64 {
    1.0 - (-elapsed_s.max(0.0) / memory_s).exp()
}
