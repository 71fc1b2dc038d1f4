//! A station's recursive filter over its local state x.
//!
//! **State:** the wet zenith delay and its two gradients, one ambiguity per arc, a code bias per pair of bands, per
//! GLONASS channel and for BeiDou-2, and the position where it is not known. One phase clock and one code clock are
//! free at each epoch, and are eliminated rather than stored.
//!
//! **Each epoch:** [`Filter::predict`] gives a [`Fit`], the station's cost over the satellite clocks
//! with x eliminated. Once the network has agreed on the clocks, [`Filter::update`] takes them in.
//!
//! **Shortcut:** correlations between stations are dropped. That is what makes the filter local,
//! and it makes its variances optimistic.

pub(crate) mod bands;
mod fading;
mod fit;
pub(crate) mod offset;
pub(crate) mod screening;
mod states;

use gratdiff_algebra::median::median;
use gratdiff_algebra::sorted::finder;
use gratdiff_gnss::{GpsTime, Sat, SatMap, Vec3};
use gratdiff_wire::model::{StationModel, Track};
use nalgebra::{DMatrix, Matrix3};
use serde::{Deserialize, Serialize};

pub(crate) use fading::share;
pub(crate) use fit::{Fit, code_row, phase_row};
use offset::OffsetEquations;
use states::{State, States};

use crate::Tuning;

/// A phase that is less sure than this, as in an eclipse, supports no clock and accuses nobody.
pub(crate) const TRUSTED_PHASE_M: f64 = 0.15;
const ZENITH_SIGMA_M: f64 = 0.15;
const GRADIENT_SIGMA_M: f64 = 0.0005;
const GRADIENT_WALK_M_SQRT_H: f64 = 0.0003;
const POSITION_SIGMA_M: f64 = 30.0;
const AMBIGUITY_SIGMA_M: f64 = 30.0;
const SYSTEM_BIAS_SIGMA_M: f64 = 300.0;
const FURTHER_BIAS_SIGMA_M: f64 = 5.0;
const CODE_BIAS_WALK_M_SQRT_H: f64 = 0.1;
/// An orbit's error along the line of sight renews itself in about this time.
const ORBIT_CORRELATION_H: f64 = 12.0;
/// How long the ambiguity of a satellite that is out of sight is kept.
const ARC_MEMORY_S: f64 = 900.0;
/// After this long without a check against the network, an ambiguity must prove itself again.
const UNCHECKED_S: f64 = 150.0;

/// The history of one ambiguity.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Arc {
    /// Ingest's name for the arc.
    name: GpsTime,
    /// When this ambiguity was started: later than `name` if the filter found a slip itself.
    pub started: GpsTime,
    checked: GpsTime,
    used_s: f64,
    /// Its phase failed the last check, or has not had one for long.
    pub doubted: bool,
}

/// The filter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Filter {
    time: Option<GpsTime>,
    elapsed_s: f64,
    states: States,
    arcs: SatMap<Arc>,
    /// The point from which the position states count.
    origin_m: Vec3,
}

impl Filter {
    /// Moves to the model's epoch, and fits its observations to the `predicted_m` clocks.
    pub fn predict(
        &mut self,
        model: &StationModel,
        predicted_m: &[f64],
        estimate_position: bool,
        tuning: &Tuning,
    ) -> Option<Fit> {
        self.elapsed_s = self.age_s(model.time);
        self.time = Some(model.time);
        self.end_arcs(model);
        self.add_noise(model, tuning);
        self.states.ensure(State::Zenith, 0.0, ZENITH_SIGMA_M);
        (0..2).for_each(|axis| self.states.ensure(State::Gradient(axis), 0.0, GRADIENT_SIGMA_M));
        self.follow_position(model.position_m, estimate_position);
        self.start_code_biases(&model.tracks, predicted_m);
        self.start_arcs(model);
        Fit::new(model, predicted_m, &self.states)
    }

    fn end_arcs(&mut self, model: &StationModel) {
        let mut track_of = finder(&model.tracks, |track| track.sat);
        self.arcs.retain(|sat, arc| {
            let unchecked_s = model.time.seconds_since(arc.checked);
            arc.doubted |=
                unchecked_s > UNCHECKED_S.max(2.5 * arc.used_s.min(self.elapsed_s).min(300.0));
            match track_of(sat).first() {
                Some(track) => track.arc == arc.name,
                None => unchecked_s < ARC_MEMORY_S,
            }
        });
        self.states
            .retain(|state| !matches!(state, State::Ambiguity(sat) if !self.arcs.contains(sat)));
    }

    fn add_noise(&mut self, model: &StationModel, tuning: &Tuning) {
        let hours = self.elapsed_s / 3600.0;
        let orbit_m2 = |sat: Sat| {
            let track = model.tracks.binary_search_by_key(&sat, |track| track.sat);
            track.map_or(0.0, |index| {
                model.tracks[index].orbit_sigma_m.powi(2) / ORBIT_CORRELATION_H
            })
        };
        self.states.walk_each(|state| match state {
            State::Zenith => tuning.zenith_walk_m_sqrt_h.powi(2) * hours,
            State::Gradient(_) => GRADIENT_WALK_M_SQRT_H.powi(2) * hours,
            State::Position(_) => 0.0,
            State::SystemBias(_)
            | State::BandBias(..)
            | State::ChannelBias(_)
            | State::Beidou2Bias(_) => CODE_BIAS_WALK_M_SQRT_H.powi(2) * hours,
            State::Ambiguity(sat) => {
                (tuning.ambiguity_walk_m_sqrt_h.powi(2) + orbit_m2(sat)) * hours
            }
        });
        self.states.walk_systems(tuning.system_walk_m_sqrt_h.powi(2) * hours);
    }

    fn follow_position(&mut self, origin_m: Vec3, estimate: bool) {
        let moved_m = origin_m - self.origin_m;
        if !estimate {
            self.states.retain(|state| !matches!(state, State::Position(_)));
        }
        for axis in (0..3).filter(|_| estimate) {
            self.states.shift(State::Position(axis), -moved_m[usize::from(axis)]);
            self.states.ensure(State::Position(axis), 0.0, POSITION_SIGMA_M);
        }
        self.origin_m = origin_m;
    }

    fn code_bias(&self, track: &Track) -> State {
        State::code_bias(track, self.time.unwrap_or_default())
    }

    fn code_bias_m(&self, track: &Track) -> Option<f64> {
        self.states.value(self.code_bias(track))
    }

    fn start_code_biases(&mut self, tracks: &[Track], predicted_m: &[f64]) {
        let clock_m = |(track, predicted_m): (&Track, &f64)| track.code_m + predicted_m;
        for track in tracks {
            if self.code_bias_m(track).is_none() {
                let (state, rows) = (self.code_bias(track), tracks.iter().zip(predicted_m));
                let own_m =
                    median(rows.clone().filter(|row| self.code_bias(row.0) == state).map(clock_m));
                let others_m =
                    median(rows.filter_map(|row| Some(clock_m(row) - self.code_bias_m(row.0)?)));
                let bias_m = own_m.zip(others_m).map_or(0.0, |(own_m, others_m)| own_m - others_m);
                let bias_m = bias_m.clamp(-SYSTEM_BIAS_SIGMA_M, SYSTEM_BIAS_SIGMA_M);
                self.states.ensure(state, bias_m, SYSTEM_BIAS_SIGMA_M);
            }
            if let Some(state) = State::further_code_bias(track) {
                self.states.ensure(state, 0.0, FURTHER_BIAS_SIGMA_M);
            }
        }
    }

    fn start_arcs(&mut self, model: &StationModel) {
        if model.tracks.iter().all(|track| self.arcs.contains(track.sat)) {
            return;
        }
        let guess_m = |filter: &Self, track: &Track| {
            track.phase_m - track.code_m + filter.code_bias_m(track).unwrap_or(0.0)
        };
        // The phase clock is free, so all ambiguities share an offset that a new one must take on.
        let offset = |track: &Track| Some(self.ambiguity_m(track.sat)? - guess_m(self, track));
        let shared_m = median(model.tracks.iter().filter_map(offset)).unwrap_or(0.0);
        for track in &model.tracks {
            if self.arc(track.sat).is_none() {
                let arc = Arc {
                    name: track.arc,
                    started: model.time,
                    checked: model.time,
                    used_s: 0.0,
                    doubted: false,
                };
                self.arcs.get_or_insert_with(track.sat, || arc);
                let ambiguity_m = guess_m(self, track) + shared_m;
                self.states.ensure(State::Ambiguity(track.sat), ambiguity_m, AMBIGUITY_SIGMA_M);
            }
        }
    }

    /// Updates x, given that the clocks are where the fit stands, with this covariance.
    pub fn update(&mut self, fit: &Fit, clock_covariance: &DMatrix<f64>) {
        fit.update(&mut self.states, clock_covariance);
        let oldest = self.arcs.iter().max_by(|a, b| a.1.used_s.total_cmp(&b.1.used_s));
        if let Some((sat, _)) = oldest {
            self.states.refer_ambiguities_to(sat);
        }
    }

    /// What the epoch says of an offset of the antenna. Call it once, with the clocks' covariance.
    pub fn trace_offset(&mut self, fit: &Fit, covariance: &DMatrix<f64>) -> OffsetEquations {
        let equations = fit.trace_offset(&mut self.states, covariance);
        // An offset counts from the estimated position, wherever that has got to.
        for place in
            (0..3).filter_map(|axis| self.states.place(State::Position(axis))).collect::<Vec<_>>()
        {
            self.states.absorbed.row_mut(place).fill(0.0);
        }
        equations
    }

    /// Begins to estimate the position, from an offset that has been there all along.
    pub fn release_position(&mut self, offset_m: &Vec3, covariance: &Matrix3<f64>) {
        self.states.release(offset_m, covariance);
    }

    /// Lets the position take a step of about this size.
    pub fn loosen_position(&mut self, sigma_m: f64) {
        self.states.absorbed.fill(0.0);
        self.states.release(&Vec3::zeros(), &(Matrix3::identity() * sigma_m * sigma_m));
    }

    /// Moves an estimated position, and adds this variance to each of its axes.
    pub fn move_position(&mut self, by_m: &Vec3, variance_m2: f64) {
        (0..3).for_each(|axis| self.states.shift(State::Position(axis), by_m[usize::from(axis)]));
        self.states.walk_each(|state| f64::from(matches!(state, State::Position(_))) * variance_m2);
    }

    /// Takes in a position from elsewhere, if the filter estimates one.
    pub fn observe_position(&mut self, position_m: &Vec3, sigma_m: f64) {
        for (axis, offset_m) in (0..).zip(&(position_m - self.origin_m)) {
            self.states.observe(State::Position(axis), *offset_m, sigma_m * sigma_m / 3.0);
        }
    }

    /// Whether the filter has run with its position held at the given one.
    pub fn holds_position(&self) -> bool {
        self.time.is_some() && self.position_m().is_none()
    }

    /// The orbit error of a track that makes its ambiguity walk by so much.
    pub fn orbit_sigma_for(walk_m_sqrt_h: f64) -> f64 {
        walk_m_sqrt_h * ORBIT_CORRELATION_H.sqrt()
    }

    /// Whether the model is of another place than the last, and so of another receiver.
    pub fn is_elsewhere(&self, model: &StationModel) -> bool {
        self.time.is_some() && (model.position_m - self.origin_m).norm() > 5.0 * POSITION_SIGMA_M
    }

    /// The time from the last epoch until `time`.
    pub fn age_s(&self, time: GpsTime) -> f64 {
        self.time.map_or(0.0, |last| time.seconds_since(last).max(0.0))
    }

    /// The time between the last two epochs.
    pub fn elapsed_s(&self) -> f64 {
        self.elapsed_s
    }

    /// Lets a satellite's ambiguity walk by so much more, from the last epoch until `time`.
    pub fn loosen_ambiguity(&mut self, sat: Sat, time: GpsTime, walk_m_sqrt_h: f64) {
        let hours = self.age_s(time) / 3600.0;
        let variance_m2 = walk_m_sqrt_h * walk_m_sqrt_h * hours;
        self.states.walk_each(|state| f64::from(state == State::Ambiguity(sat)) * variance_m2);
    }

    /// Ends a satellite's ambiguity.
    pub fn restart(&mut self, sat: Sat) {
        self.arcs.remove(sat);
    }

    /// Records whether a satellite's phase fitted. A second failure in a row ends its ambiguity.
    pub fn judge(&mut self, sat: Sat, fitted: bool) {
        let Some(arc) = self.arcs.get_mut(sat) else { return };
        if fitted {
            let time = self.time.unwrap_or_default();
            arc.used_s += time.seconds_since(arc.checked).min(self.elapsed_s);
            (arc.checked, arc.doubted) = (time, false);
        } else if std::mem::replace(&mut arc.doubted, true) {
            self.arcs.remove(sat);
        }
    }

    /// Makes every ambiguity prove itself against the network before it counts again.
    pub fn doubt_all(&mut self) {
        self.arcs.values_mut().for_each(|arc| arc.doubted = true);
    }

    /// The satellite's arc.
    pub fn arc(&self, sat: Sat) -> Option<&Arc> {
        self.arcs.get(sat)
    }

    /// Whether the satellite's ambiguity has been used for `settle_s`.
    pub fn is_settled(&self, sat: Sat, tuning: &Tuning) -> bool {
        self.arc(sat).is_some_and(|arc| arc.used_s >= tuning.settle_s)
    }

    /// The satellite's ambiguity.
    pub fn ambiguity_m(&self, sat: Sat) -> Option<f64> {
        self.states.value(State::Ambiguity(sat))
    }

    /// The wet zenith delay beyond the modelled one, and its standard deviation.
    pub fn zenith_m(&self) -> (f64, f64) {
        let variance = self.states.variance(State::Zenith);
        (
            self.states.value(State::Zenith).unwrap_or(0.0),
            variance.map_or(ZENITH_SIGMA_M, f64::sqrt),
        )
    }

    /// The estimated position and its standard deviation, if it is estimated.
    pub fn position_m(&self) -> Option<(Vec3, f64)> {
        let (mut position_m, mut variance) = (self.origin_m, 0.0);
        for axis in 0..3 {
            position_m[usize::from(axis)] += self.states.value(State::Position(axis))?;
            variance += self.states.variance(State::Position(axis))?;
        }
        Some((position_m, variance.sqrt()))
    }

    /// Readies a filter that was read back; `false` if it cannot be used.
    pub fn revive(&mut self) -> bool {
        self.states.revive() && self.arcs.iter().all(|(sat, _)| self.ambiguity_m(sat).is_some())
    }
}
