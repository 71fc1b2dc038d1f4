//! One epoch's observations with the local state eliminated.
//!
//! With the innovation v = y − A x − B z₀ and M = (A P Aᵀ + Q)⁻¹, from which the two receiver clocks
//! are projected out, the station's cost for clocks z₀ + δ is ½ (v − B δ)ᵀ M (v − B δ). B is −1 in
//! both rows of a satellite.

use std::sync::OnceLock;

use gratdiff_algebra::columns::{
    Wanted, add_outer, add_times_transposed, times, times_sparse, times_transposed,
};
use gratdiff_algebra::dense;
use gratdiff_algebra::median::median;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_wire::StationModel;
use nalgebra::{DMatrix, DVector};

use super::offset::OffsetEquations;
use super::states::{State, States};

/// The row of a track's code.
pub(crate) fn code_row(track: usize) -> usize {
    2 * track
}

/// The row of a track's phase.
pub(crate) fn phase_row(track: usize) -> usize {
    2 * track + 1
}

/// The entries of A that are not zero, as (row, column, value), row after row.
fn design(model: &StationModel, states: &States) -> Vec<(usize, usize, f64)> {
    let (tracks, to_enu) = (&model.tracks, Geodetic::of(&model.position_m).to_enu());
    let mut entries = Vec::with_capacity(8 * tracks.len());
    let gradient = [0, 1].map(|axis| states.place(State::Gradient(axis)));
    let zenith = states.place(State::Zenith);
    let position = [0, 1, 2].map(|axis| states.place(State::Position(axis)));
    for (index, track) in tracks.iter().enumerate() {
        let mut add = |row: usize, column: Option<usize>, value: f64| {
            entries.extend(column.map(|column| (row, column, value)))
        };
        let range = position.into_iter().zip(track.line_of_sight.iter().map(|toward| -toward));
        let range = range.chain([(zenith, track.wet_mapping)]);
        range.clone().for_each(|(column, value)| add(code_row(index), column, value));
        add(code_row(index), states.place(State::code_bias(track, model.time)), 1.0);
        let further = State::further_code_bias(track);
        add(code_row(index), further.and_then(|state| states.place(state)), 1.0);
        range.for_each(|(column, value)| add(phase_row(index), column, value));
        // MacMillan (1995): the wet mapping times the cotangent of the elevation. The code is too coarse for it.
        let local = to_enu * track.line_of_sight;
        for (&axis, toward) in gradient.iter().zip(&local) {
            add(phase_row(index), axis, track.wet_mapping * toward / local.z.max(0.05));
        }
        add(phase_row(index), states.place(State::Ambiguity(track.sat)), 1.0);
    }
    entries
}

/// Adds each track's two columns: the product with −B.
fn by_track(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let rows = matrix.nrows();
    let mut sums = Vec::with_capacity(matrix.len() / 2);
    for both in matrix.as_slice().chunks_exact(2 * rows) {
        let (code, phase) = both.split_at(rows);
        sums.extend(code.iter().zip(phase).map(|(code, phase)| code + phase));
    }
    DMatrix::from_vec(rows, matrix.ncols() / 2, sums)
}

/// Adds each track's two rows.
fn track_sums(rows: &[f64]) -> impl Iterator<Item = f64> {
    rows.as_chunks().0.iter().map(|[code, phase]| code + phase)
}

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    /// v.
    innovation_m: DVector<f64>,
    /// δ: where the clocks are taken to be.
    step_m: DVector<f64>,
    /// M (v − B δ).
    errors: DVector<f64>,
    /// M.
    precision: DMatrix<f64>,
    /// −M B, kept until a row is down-weighted.
    by_clock: OnceLock<DMatrix<f64>>,
    /// P Aᵀ.
    cross: DMatrix<f64>,
    /// What a constant offset of the antenna leaves in v: a column for each axis.
    unabsorbed: DMatrix<f64>,
    /// The variance of each row's misfit before any row was down-weighted.
    nominal_m2: Vec<f64>,
}

impl Fit {
    /// The fit at the predicted clocks; `None` with fewer than two tracks, which the receiver's clocks absorb.
    pub(super) fn new(model: &StationModel, predicted_m: &[f64], states: &States) -> Option<Self> {
        let (tracks, rows) = (&model.tracks, 2 * model.tracks.len());
        if tracks.len() < 2 {
            return None;
        }
        let design = design(model, states);
        let observed = tracks
            .iter()
            .zip(predicted_m)
            .flat_map(|(track, clock_m)| [track.code_m + clock_m, track.phase_m + clock_m]);
        let mut innovation_m = DVector::from_iterator(rows, observed);
        // The codes' lasting errors would feign an offset, so only the phases count.
        let mut unabsorbed = DMatrix::from_fn(rows, 3, |row, axis| {
            if row == phase_row(row / 2) { -tracks[row / 2].line_of_sight[axis] } else { 0.0 }
        });
        for &(row, column, value) in &design {
            (0..3).for_each(|axis| {
                unabsorbed[(row, axis)] -= value * states.absorbed[(column, axis)]
            });
            innovation_m[row] -= value * states.mean[column];
        }
        let cross = times_sparse(&states.covariance, &design, rows);
        let mut covariance = times_sparse(&cross.transpose(), &design, rows);
        for (row, sigma_m) in
            tracks.iter().flat_map(|track| [track.code_sigma_m, track.phase_sigma_m]).enumerate()
        {
            covariance[(row, row)] += sigma_m * sigma_m;
        }
        let mut precision = dense::inverse(covariance)?;
        for first in [code_row(0), phase_row(0)] {
            // M ignores the clock, but taking its bulk out keeps the digits.
            let clock_m = median(innovation_m.iter().skip(first).step_by(2).copied())?;
            innovation_m.iter_mut().skip(first).step_by(2).for_each(|value| *value -= clock_m);
            let clock = DVector::from_fn(rows, |row, _| f64::from(row % 2 == first));
            let pull = times(&precision, clock.as_slice());
            add_outer(&mut precision, -1.0 / pull.dot(&clock), pull.as_slice());
        }
        let mut fit = Self {
            innovation_m,
            step_m: DVector::zeros(tracks.len()),
            errors: DVector::zeros(0),
            precision,
            by_clock: OnceLock::new(),
            cross,
            unabsorbed,
            nominal_m2: Vec::new(),
        };
        fit.nominal_m2 = (0..rows).map(|row| 1.0 / fit.weight(row)).collect();
        fit.weigh_errors();
        Some(fit)
    }

    /// The variance that a sound row's misfit has.
    pub fn nominal_m2(&self, row: usize) -> f64 {
        self.nominal_m2[row]
    }

    fn weigh_errors(&mut self) {
        let error_m = |(row, innovation_m): (usize, &f64)| innovation_m + self.step_m[row / 2];
        let errors_m: Vec<f64> =
            self.innovation_m.as_slice().iter().enumerate().map(error_m).collect();
        self.errors = times(&self.precision, &errors_m);
    }

    /// Takes the clocks to be z₀ + `step_m` from now on.
    pub fn move_to(&mut self, step_m: &DVector<f64>) {
        self.step_m.copy_from(step_m);
        self.weigh_errors();
    }

    fn weight(&self, row: usize) -> f64 {
        self.precision[(row, row)].max(1e-30)
    }

    fn by_clock(&self) -> &DMatrix<f64> {
        self.by_clock.get_or_init(|| by_track(&self.precision))
    }

    /// How far a row lies from what all other rows predict.
    pub fn misfit_m(&self, row: usize) -> f64 {
        self.errors[row] / self.weight(row)
    }

    /// That distance in standard deviations, under the row's present weight.
    pub fn misfit_sigmas(&self, row: usize) -> f64 {
        self.errors[row].abs() / self.weight(row).sqrt()
    }

    /// Adds variance to one row.
    pub fn down_weight(&mut self, row: usize, variance_m2: f64) {
        let column = self.precision.column(row).into_owned();
        let shrink = 1.0 / (1.0 + variance_m2 * column[row].max(0.0));
        add_outer(&mut self.precision, -variance_m2 * shrink, column.as_slice());
        // The row's own entries are small differences of large numbers; this form is exact.
        let column = column * shrink;
        self.precision.set_column(row, &column);
        self.precision.set_row(row, &column.transpose());
        self.by_clock.take();
        self.weigh_errors();
    }

    /// The cost's gradient.
    pub fn gradient(&self) -> DVector<f64> {
        track_sums(self.errors.as_slice()).collect::<Vec<_>>().into()
    }

    /// The cost's curvature, Bᵀ M B.
    pub fn curvature(&self) -> DMatrix<f64> {
        let tracks = self.step_m.len();
        let entries = track_sums(self.by_clock().as_slice()).collect();
        let mut curvature = DMatrix::from_vec(tracks, tracks, entries);
        curvature.fill_lower_triangle_with_upper_triangle();
        // A shift of all clocks is exactly free, whatever rounding has left in the rows.
        for (track, column) in curvature.as_mut_slice().chunks_exact_mut(tracks).enumerate() {
            column[track] = 0.0;
            column[track] = -column.iter().sum::<f64>();
        }
        curvature
    }

    /// Follows a constant offset of the antenna through this epoch, and gives what the epoch says of it.
    ///
    /// The clocks, whose covariance is given, take on their share of the offset.
    pub(super) fn trace_offset(
        &self,
        states: &mut States,
        clock_covariance: &DMatrix<f64>,
    ) -> OffsetEquations {
        let mut equations = OffsetEquations::default();
        for axis in 0..3 {
            let offset = self.unabsorbed.column(axis);
            let pull = times(&self.precision, offset.as_slice());
            let followed =
                times(clock_covariance, &track_sums(pull.as_slice()).collect::<Vec<_>>());
            let left = pull - times(self.by_clock(), followed.as_slice());
            let mut absorbed = states.absorbed.column_mut(axis);
            absorbed += times(&self.cross, left.as_slice());
            equations.right[axis] = offset.dot(&self.errors);
            (0..3).for_each(|other| {
                equations.normal[(other, axis)] = self.unabsorbed.column(other).dot(&left)
            });
        }
        equations
    }

    /// The Kalman update given the clocks, plus the uncertainty that theirs leaves in x.
    pub(super) fn update(&self, states: &mut States, clock_covariance: &DMatrix<f64>) {
        states.mean += times(&self.cross, self.errors.as_slice());
        let gain = times_transposed(&self.cross, &self.precision);
        let clock_gain = by_track(&gain);
        let spread = times_transposed(&clock_gain, clock_covariance);
        for (sign, factors) in [(-1.0, [&gain, &self.cross]), (1.0, [&spread, &clock_gain])] {
            add_times_transposed(&mut states.covariance, sign, factors, Wanted::UpperTriangle);
        }
        states.covariance.fill_lower_triangle_with_upper_triangle();
    }
}
