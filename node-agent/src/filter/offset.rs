//! A running estimate of how far the antenna is from where the filter takes it to be.
//!
//! The filter's ambiguities and the network's clocks absorb most of a constant offset, and what is
//! left grows as the satellites move. The filter tracks what it has absorbed, as in Friedland's
//! two-stage filter (IEEE Trans. Automatic Control 14(4), 1969), and this is the second stage.

use gratdiff_gnss::Vec3;
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use super::fading::share;

const MEMORY_S: f64 = 4.0 * 3600.0;
/// Multipath and weather make residuals last about this long, so faster data add no evidence.
const CORRELATION_S: f64 = 120.0;
/// The offset that the models' own errors can feign, however long the test runs.
const FLOOR_M: f64 = 0.015;
/// A test that is weaker than this rests on a few low satellites, and on stations whose errors it
/// takes as independent. Its variance is too small, and the more so the weaker it is.
const WEAK_M: f64 = 0.15;
const MAX_INFLATION: f64 = 8.0;
/// With less of its sky in common, a station cannot tell its position from the far stations' weather.
const WELL_SHARED: f64 = 0.6;
/// The test's threshold, in standard deviations.
const LIMIT_SIGMAS: f64 = 2.5;

/// Normal equations over the offset.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OffsetEquations {
    pub normal: Matrix3<f64>,
    pub right: Vec3,
}

impl OffsetEquations {
    /// Adds an epoch, and forgets a little of the earlier ones. `shared` is the share of the
    /// station's weight that lies on satellites which others see too.
    pub fn add(&mut self, epoch: &Self, shared: f64, elapsed_s: f64) {
        let kept = 1.0 - share(elapsed_s, MEMORY_S);
        let weight = (elapsed_s / CORRELATION_S).min(1.0) * (shared / WELL_SHARED).min(1.0).powi(3);
        self.normal = self.normal * kept + epoch.normal * weight;
        self.right = self.right * kept + epoch.right * weight;
    }

    /// The offset and its covariance. An orbit's error feigns an offset of its own size.
    pub fn solve(&self, orbit_sigma_m: f64) -> Option<(Vec3, Matrix3<f64>)> {
        // A prior of 100 m keeps the first epochs solvable.
        let covariance = (self.normal + Matrix3::identity() * 1e-4).cholesky()?.inverse();
        let floor_m2 = FLOOR_M.powi(2) + orbit_sigma_m * orbit_sigma_m;
        Some((covariance * self.right, covariance + Matrix3::identity() * floor_m2))
    }

    /// The offset in multiples of what can be put down to chance.
    pub fn suspicion(&self, orbit_sigma_m: f64) -> Option<f64> {
        let (offset_m, covariance) = self.solve(orbit_sigma_m)?;
        let knee = covariance + Matrix3::identity() * MAX_INFLATION * WEAK_M * WEAK_M;
        let covariance =
            covariance + MAX_INFLATION * covariance * knee.cholesky()?.solve(&covariance);
        Some(offset_m.dot(&covariance.cholesky()?.solve(&offset_m)).sqrt() / LIMIT_SIGMAS)
    }
}
