//! A Kalman filter for the sky above one station.
//!
//! **State:** the vertical content as a quadratic about the zenith, and one constant for each
//! satellite: its code bias and the receiver's together. The elevation's change over a pass is what
//! tells the two apart.
//!
//! **Shortcut:** an arc's levelling error lasts, but counts as new at each step. The term that is
//! made of this filter adds a lasting error instead.

use gratdiff_algebra::columns::add_outer;
use gratdiff_gnss::{GpsTime, Sat};
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::slant::{Codes, Slant};

/// The content at the zenith, its two slopes and its three curvatures.
const SHAPE: usize = 6;
/// The unit of the offsets: where a signal from 15° crosses the layer.
const REACH_RAD: f64 = 0.19;
/// Each shape term's standard deviation in TECU at a content of [`USUAL_TECU`], and how long it
/// lasts in hours.
const VARIATION: [(f64, f64); SHAPE] =
    [(30.0, 48.0), (3.0, 3.0), (5.0, 6.0), (0.7, 2.0), (2.0, 4.0), (1.0, 2.0)];
/// What the quadratic leaves out at that content, at the zenith.
const ROUGHNESS_TECU: f64 = 1.0;
const USUAL_TECU: f64 = 20.0;
const BIAS_SIGMA_M: f64 = 100.0;
const BIAS_WALK_M_SQRT_H: f64 = 0.01;
const RECEIVER_WALK_M_SQRT_H: f64 = 0.05;
/// A measurement pulls no harder than one that lies this many standard deviations off.
const CLIP_SIGMAS: f64 = 3.0;
const MEMORY_S: f64 = 2.0 * 86_400.0;
const MAX_BIASES: usize = 256;

/// The label of one constant.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Path {
    pub sat: Sat,
    pub codes: Codes,
    seen: GpsTime,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LocalSky {
    time: GpsTime,
    paths: Vec<Path>,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl Default for LocalSky {
    fn default() -> Self {
        Self {
            time: GpsTime::default(),
            paths: Vec::new(),
            mean: DVector::zeros(SHAPE),
            covariance: DMatrix::zeros(SHAPE, SHAPE),
        }
    }
}

impl LocalSky {
    pub fn is_sound(&self) -> bool {
        let size = SHAPE + self.paths.len();
        let finite = self.mean.iter().chain(&self.covariance).all(|value| value.is_finite());
        finite && self.mean.len() == size && self.covariance.shape() == (size, size)
    }

    /// The constants' labels, values and covariance.
    pub fn biases(&self) -> (&[Path], &[f64], DMatrix<f64>) {
        let covariance = self.covariance.view_range(SHAPE.., SHAPE..).into_owned();
        (&self.paths, &self.mean.as_slice()[SHAPE..], covariance)
    }

    /// The ionosphere is rougher where there is more of it.
    fn activity(&self) -> f64 {
        0.3 + 0.7 * (self.mean[0] / USUAL_TECU).clamp(0.0, 10.0)
    }

    pub fn update(&mut self, time: GpsTime, slants: &[Slant]) {
        self.forget(time);
        self.predict(time.seconds_since(self.time).max(0.0) / 3600.0);
        self.time = time;
        let roughness_tecu = ROUGHNESS_TECU * self.activity();
        let places: Vec<Option<usize>> = slants.iter().map(|slant| self.enter(slant)).collect();
        for (slant, place) in slants.iter().zip(places) {
            if let Some(place) = place {
                self.measure(slant, SHAPE + place, roughness_tecu);
            }
        }
    }

    fn forget(&mut self, time: GpsTime) {
        let is_recent = |path: &Path| time.seconds_since(path.seen) < MEMORY_S;
        if !self.paths.iter().all(is_recent) {
            let recent = (0..self.paths.len()).filter(|&place| is_recent(&self.paths[place]));
            let kept: Vec<usize> = (0..SHAPE).chain(recent.map(|place| SHAPE + place)).collect();
            self.paths.retain(is_recent);
            self.mean = self.mean.select_rows(&kept);
            self.covariance = self.covariance.select_rows(&kept).select_columns(&kept);
        }
    }

    fn predict(&mut self, hours: f64) {
        let activity = if self.paths.is_empty() { 2.0 } else { self.activity() };
        for (term, (sigma_tecu, lasts_h)) in VARIATION.into_iter().enumerate() {
            let kept = (-hours / lasts_h).exp();
            let usual_tecu = if term == 0 { USUAL_TECU } else { 0.0 };
            self.mean[term] = usual_tecu + kept * (self.mean[term] - usual_tecu);
            self.covariance.row_mut(term).scale_mut(kept);
            self.covariance.column_mut(term).scale_mut(kept);
            self.covariance[(term, term)] += (activity * sigma_tecu).powi(2) * (1.0 - kept * kept);
        }
        for (column, path) in self.paths.iter().enumerate() {
            let mut entries = self.covariance.column_mut(SHAPE + column);
            entries[SHAPE + column] += BIAS_WALK_M_SQRT_H.powi(2) * hours;
            for (row, _) in
                self.paths.iter().enumerate().filter(|other| other.1.codes == path.codes)
            {
                entries[SHAPE + row] += RECEIVER_WALK_M_SQRT_H.powi(2) * hours;
            }
        }
    }

    fn enter(&mut self, slant: &Slant) -> Option<usize> {
        let path = Path { sat: slant.sat, codes: slant.codes, seen: self.time };
        let known =
            self.paths.iter().position(|old| (old.sat, old.codes) == (path.sat, path.codes));
        if let Some(place) = known {
            self.paths[place] = path;
            return known;
        }
        let size = self.mean.len();
        (self.paths.len() < MAX_BIASES).then(|| {
            self.paths.push(path);
            self.mean
                .resize_vertically_mut(size + 1, slant.delay_m - slant.gain_m_tecu * self.mean[0]);
            self.covariance.resize_mut(size + 1, size + 1, 0.0);
            self.covariance[(size, size)] = BIAS_SIGMA_M * BIAS_SIGMA_M;
            size - SHAPE
        })
    }

    fn measure(&mut self, slant: &Slant, bias: usize, roughness_tecu: f64) {
        let [east, north] = slant.offset_rad.map(|offset_rad| offset_rad / REACH_RAD);
        let shape = [1.0, east, north, east * east, north * north, east * north];
        let design = shape.map(|term| term * slant.gain_m_tecu);
        let apply = |state: &DVector<f64>| {
            state[bias] + design.iter().zip(state).map(|(gain, term)| gain * term).sum::<f64>()
        };
        let mut cross = self.covariance.column(bias).into_owned();
        for (term, &gain) in design.iter().enumerate() {
            cross.axpy(gain, &self.covariance.column(term), 1.0);
        }
        let rough_m =
            roughness_tecu * slant.gain_m_tecu * (1.0 + 2.0 * (east * east + north * north));
        let variance_m2 = apply(&cross) + slant.variance_m2 + rough_m * rough_m;
        let innovation_m = slant.delay_m - apply(&self.mean);
        let variance_m2 = variance_m2.max(innovation_m.abs() * variance_m2.sqrt() / CLIP_SIGMAS);
        self.mean.axpy(innovation_m / variance_m2, &cross, 1.0);
        cross /= variance_m2.sqrt();
        add_outer(&mut self.covariance, -1.0, cross.as_slice());
    }
}
