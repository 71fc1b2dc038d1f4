//! A Gaussian over labelled states that come and go.

use gratdiff_gnss::{Sat, System, Vec3};
use nalgebra::{DMatrix, DVector, Matrix3};
use serde::{Deserialize, Serialize};

/// A column of A. All are in metres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum State {
    Zenith,
    Position(u8),
    /// The troposphere's tilt, to the east and to the north.
    Gradient(u8),
    SystemBias(System),
    ChannelBias(i8),
    Ambiguity(Sat),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct States {
    labels: Vec<State>,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// How much of a constant offset of the antenna each state has absorbed: a column for each axis.
    pub absorbed: DMatrix<f64>,
}

impl States {
    pub fn place(&self, state: State) -> Option<usize> {
        self.labels.iter().position(|&label| label == state)
    }

    fn places(&self, member: impl Fn(State) -> bool) -> Vec<usize> {
        let mut places = Vec::with_capacity(self.labels.len());
        places.extend((0..self.labels.len()).filter(|&place| member(self.labels[place])));
        places
    }

    pub fn value(&self, state: State) -> Option<f64> {
        self.place(state).map(|place| self.mean[place])
    }

    pub fn variance(&self, state: State) -> Option<f64> {
        self.place(state).map(|place| self.covariance[(place, place)].max(0.0))
    }

    pub fn shift(&mut self, state: State, by: f64) {
        if let Some(place) = self.place(state) {
            self.mean[place] += by;
        }
    }

    /// Adds the state unless it is there.
    pub fn ensure(&mut self, state: State, value: f64, sigma: f64) {
        if self.place(state).is_none() {
            let place = self.labels.len();
            self.labels.push(state);
            self.mean.resize_vertically_mut(place + 1, value);
            self.covariance.resize_mut(place + 1, place + 1, 0.0);
            self.covariance[(place, place)] = sigma * sigma;
            self.absorbed.resize_mut(place + 1, 3, 0.0);
        }
    }

    pub fn retain(&mut self, keep: impl Fn(State) -> bool) {
        if !self.labels.iter().all(|&label| keep(label)) {
            let kept = self.places(&keep);
            self.labels.retain(|&label| keep(label));
            self.mean = self.mean.select_rows(&kept);
            self.absorbed = self.absorbed.select_rows(&kept);
            self.covariance = self.covariance.select_rows(&kept).select_columns(&kept);
        }
    }

    /// Lets each state take a random step of its own, of the given variance.
    pub fn walk_each(&mut self, variance: impl Fn(State) -> f64) {
        for (place, &label) in self.labels.iter().enumerate() {
            self.covariance[(place, place)] += variance(label);
        }
    }

    /// Lets some states take one random step together.
    pub fn walk_together(&mut self, member: impl Fn(State) -> bool, variance: f64) {
        let places = self.places(member);
        for &column in &places {
            places.iter().for_each(|&row| self.covariance[(row, column)] += variance);
        }
    }

    /// Declares one ambiguity exact, and the others' errors relative to it.
    ///
    /// The free phase clock absorbs what they share, so nothing observable changes. Left in, that
    /// shared variance is 10⁷ times the rest, and costs the covariance its last digits.
    pub fn refer_ambiguities_to(&mut self, reference: Sat) {
        let Some(pivot) = self.place(State::Ambiguity(reference)) else { return };
        let places = self.places(|state| matches!(state, State::Ambiguity(_)));
        let with_pivot = self.covariance.column(pivot).into_owned();
        for &place in &places {
            self.covariance.column_mut(place).axpy(-1.0, &with_pivot, 1.0);
        }
        for mut column in self.covariance.column_iter_mut() {
            let of_pivot = column[pivot];
            places.iter().for_each(|&place| column[place] -= of_pivot);
        }
    }

    /// Moves an offset of the antenna, of this covariance, from the states that absorbed it into the position.
    pub fn release(&mut self, offset_m: &Vec3, covariance: &Matrix3<f64>) {
        (0..3).for_each(|axis| self.ensure(State::Position(axis), 0.0, 0.0));
        let mut effect =
            -std::mem::replace(&mut self.absorbed, DMatrix::zeros(self.labels.len(), 3));
        for (place, label) in self.labels.iter().enumerate() {
            if let State::Position(axis) = *label {
                effect[(place, usize::from(axis))] += 1.0;
            }
        }
        self.mean += &effect * DVector::from_column_slice(offset_m.as_slice());
        self.covariance +=
            &effect * DMatrix::from_column_slice(3, 3, covariance.as_slice()) * effect.transpose();
    }

    pub fn is_sound(&self) -> bool {
        let size = self.labels.len();
        let finite = self.mean.iter().chain(&self.covariance).all(|value| value.is_finite());
        let absorbed = (size == 0 || self.absorbed.shape() == (size, 3))
            && self.absorbed.iter().all(|value| value.is_finite());
        finite && absorbed && self.mean.len() == size && self.covariance.shape() == (size, size)
    }
}
