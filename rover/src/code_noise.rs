//! Learns how noisy this receiver's codes are, so that a poor antenna waits longer before it fixes.

/// The model's own sigma counts as this many residuals.
const PRIOR_RESIDUALS: f64 = 5.0;
const MEMORY_RESIDUALS: f64 = 1000.0;
/// Multipath lasts for minutes, so it takes this many codes 30 s apart to make an independent one.
const PERSISTENCE: f64 = 8.0;

/// One system's code variance over the model's.
#[derive(Clone, Copy, Debug)]
pub(super) struct CodeNoise {
    mean_square: f64,
    residuals: f64,
}

impl Default for CodeNoise {
    fn default() -> Self {
        Self { mean_square: 1.0 / PERSISTENCE, residuals: PRIOR_RESIDUALS }
    }
}

impl CodeNoise {
    /// What to multiply the model's variance by.
    pub fn factor(&self) -> f64 {
        (PERSISTENCE * self.mean_square).clamp(0.1, 100.0)
    }

    /// Takes a residual, in the model's sigmas.
    pub fn add(&mut self, sigmas: f64) {
        self.residuals = (self.residuals + 1.0).min(MEMORY_RESIDUALS);
        self.mean_square += (sigmas * sigmas - self.mean_square) / self.residuals;
    }
}
