//! Finds a sudden move of the antenna, before it reaches the network.
//!
//! Over half a minute the satellites' clocks are predictable to a few centimetres, and err
//! independently. A move shows in all phases at once, in the pattern of their lines of sight.

use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, SatMap, Vec3};
use gratdiff_wire::StationModel;
use gratdiff_wire::model::Track;
use nalgebra::{Matrix4, Vector4};

use crate::blocks::observed::Prediction;
use crate::filter::TRUSTED_PHASE_M;

/// The reference epoch is renewed at this age, so that fast data see a move that takes seconds.
const BASELINE_S: f64 = 25.0;
const MAX_BASELINE_S: f64 = 330.0;
/// Four unknowns, and enough to spare that no single satellite decides.
const MIN_SATELLITES: usize = 6;
/// The most that one satellite adds to a cost, in variances.
const CAP: f64 = 12.0;
/// By how much a move must lower that cost.
const EVIDENCE_NEEDED: f64 = 30.0;
/// A smaller move is left to the running test.
const MIN_MOVE_M: f64 = 0.08;

/// The phases at the reference epoch, with the agreed clocks taken out.
#[derive(Clone, Debug, Default)]
pub(crate) struct MoveTest {
    reference: Option<(GpsTime, Vec3)>,
    levels_m: SatMap<(GpsTime, f64)>,
}

/// A satellite's change of phase in standard deviations, and its row of the design in the same unit.
type Row = (f64, Vector4<f64>);

fn level_m(track: &Track, clock_m: f64, offset_m: &Vec3) -> f64 {
    track.phase_m + clock_m + track.line_of_sight.dot(offset_m)
}

impl MoveTest {
    /// Takes an epoch as the reference, if the last is old. `position_m` is where the marker is.
    pub fn note(&mut self, model: &StationModel, position_m: Vec3, clocks_m: &[f64]) {
        if self.reference.is_some_and(|(time, _)| model.time.seconds_since(time) < BASELINE_S) {
            return;
        }
        let offset_m = position_m - model.position_m;
        let trusted = model.tracks.iter().zip(clocks_m);
        let trusted = trusted.filter(|(track, _)| track.phase_sigma_m < TRUSTED_PHASE_M);
        self.levels_m = trusted
            .map(|(track, &clock_m)| (track.sat, (track.arc, level_m(track, clock_m, &offset_m))))
            .collect();
        self.reference = Some((model.time, position_m));
    }

    /// How far the antenna has moved since the reference epoch, if it has.
    pub fn moved_m(&mut self, model: &StationModel, predictions: &[Prediction]) -> Option<Vec3> {
        let recent = |(time, _): &(GpsTime, Vec3)| model.time.seconds_since(*time) < MAX_BASELINE_S;
        let offset_m = self.reference.filter(recent)?.1 - model.position_m;
        let change = |(track, prediction): (&Track, &Prediction)| {
            let &(_, before_m) = self.levels_m.get(track.sat).filter(|old| old.0 == track.arc)?;
            let change_m = level_m(track, prediction.value_m, &offset_m) - before_m;
            let sigma_m = (prediction.variance_m2 + 0.5 * track.phase_sigma_m.powi(2)).sqrt();
            (sigma_m < TRUSTED_PHASE_M).then_some((change_m, sigma_m, track.line_of_sight))
        };
        let changes: Vec<_> = model.tracks.iter().zip(predictions).filter_map(change).collect();
        let clock_m = median(changes.iter().map(|change| change.0))?;
        let row = |&(change_m, sigma_m, towards): &(f64, f64, Vec3)| {
            ((change_m - clock_m) / sigma_m, (-towards).push(1.0) / sigma_m)
        };
        let moved_m = best_move_m(&changes.iter().map(row).collect::<Vec<_>>())?;
        self.reference = None;
        Some(moved_m)
    }
}

fn best_move_m(rows: &[Row]) -> Option<Vec3> {
    let error = |(change, design): &Row, fit: &Vector4<f64>| (change - design.dot(fit)).powi(2);
    let cost = |fit: &Vector4<f64>| rows.iter().map(|row| error(row, fit).min(CAP)).sum::<f64>();
    let at_rest = cost(&Vector4::zeros());
    if at_rest < EVIDENCE_NEEDED {
        return None;
    }
    let mut kept = rows.to_vec();
    while kept.len() >= MIN_SATELLITES.max(rows.len() * 3 / 4) {
        let normal: Matrix4<f64> = kept.iter().map(|row| row.1 * row.1.transpose()).sum();
        let fit =
            normal.cholesky()?.solve(&kept.iter().map(|row| row.1 * row.0).sum::<Vector4<f64>>());
        let errors = kept.iter().map(|row| error(row, &fit)).enumerate();
        let (worst, size) = errors.max_by(|a, b| a.1.total_cmp(&b.1))?;
        if size < CAP {
            let moved_m = fit.xyz();
            return (at_rest - cost(&fit) > EVIDENCE_NEEDED && moved_m.norm() > MIN_MOVE_M)
                .then_some(moved_m);
        }
        kept.swap_remove(worst);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(change_m: impl Fn(usize, &Vec3) -> f64) -> Vec<Row> {
        let row = |index: usize| {
            let (azimuth, elevation) = (2.4 * index as f64, 0.25 + 0.1 * index as f64);
            let level = elevation.cos();
            let towards = Vec3::new(level * azimuth.sin(), level * azimuth.cos(), elevation.sin());
            (change_m(index, &towards) / 0.025, (-towards).push(1.0) / 0.025)
        };
        (0..12).map(row).collect()
    }

    #[test]
    fn a_move_is_found_beside_a_clock_jump_and_clock_jumps_are_no_move() {
        let moved_m = Vec3::new(0.15, -0.1, 0.08);
        let jump_m = |index: usize| if index == 3 { 2.0 } else { 0.0 };
        let found_m = best_move_m(&rows(|index, towards| jump_m(index) - towards.dot(&moved_m)));
        assert!((found_m.unwrap() - moved_m).norm() < 1e-6);
        assert_eq!(best_move_m(&rows(|index, _| jump_m(index) + jump_m(index / 2))), None);
    }
}
