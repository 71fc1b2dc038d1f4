//! The wide-lane ambiguity, as the mean of an arc's Melbourne-Wübbena combination.

use super::measurement::Measurement;

/// What averaging cannot remove: slow multipath, and the error of the service's biases.
const FLOOR_CYCLES: f64 = 0.07;

/// The mean is kept without the service's biases, so that their latest values apply to all of it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WideLane {
    mean_cycles: f64,
    weight: f64,
}

impl WideLane {
    pub fn add(&mut self, one: &Measurement) {
        let weight = one.wide_lane_sigma_cycles.powi(-2) / one.oversampling;
        self.weight += weight;
        self.mean_cycles += (one.wide_lane_cycles - self.mean_cycles) * weight / self.weight;
    }

    /// The ambiguity with the receiver's bias in it, and its variance; `None` without the service's.
    ///
    /// `noise_factor` is the codes' variance over the model's.
    pub fn corrected(&self, latest: &Measurement, noise_factor: f64) -> Option<(f64, f64)> {
        let bias_cycles = latest.biases?.wide_lane_cycles.filter(|_| self.weight > 0.0)?;
        Some((self.mean_cycles + bias_cycles, noise_factor / self.weight + FLOOR_CYCLES.powi(2)))
    }
}
