//! A satellite's motion, and the cross-fade between two accounts of it.

use crate::Vec3;

/// An Earth-fixed position and velocity, and how far to trust them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// The position.
    pub position_m: Vec3,
    /// The velocity.
    pub velocity_m_s: Vec3,
    /// The error along a line of sight that is left once the clock has absorbed the radial part.
    pub sigma_m: f64,
}

/// How much of a change is done after `elapsed_s`, and its rate, which is zero at both ends.
pub(super) fn smooth_step(elapsed_s: f64, length_s: f64) -> (f64, f64) {
    let x = (elapsed_s / length_s).clamp(0.0, 1.0);
    (x * x * (3.0 - 2.0 * x), 6.0 * x * (1.0 - x) / length_s)
}

impl Motion {
    /// The motion `elapsed_s` into a fade from this account to `new`. Its velocity is continuous.
    pub(super) fn faded_to(&self, new: &Self, elapsed_s: f64, fade_s: f64) -> Self {
        let (share, share_per_s) = smooth_step(elapsed_s, fade_s);
        let step_m = new.position_m - self.position_m;
        Self {
            position_m: self.position_m + step_m * share,
            velocity_m_s: self.velocity_m_s.lerp(&new.velocity_m_s, share) + step_m * share_per_s,
            sigma_m: self.sigma_m + (new.sigma_m - self.sigma_m) * share,
        }
    }
}
