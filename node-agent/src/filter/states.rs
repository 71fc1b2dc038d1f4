//! A Gaussian over labelled states that come and go.

use gratdiff_gnss::{GpsTime, Sat, SatMap, System, Vec3};
use gratdiff_wire::model::Track;
use nalgebra::{DMatrix, DVector, Matrix3};
use serde::{Deserialize, Serialize};

use super::bands::{bands, is_beidou2, other_bands};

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
    /// Takes the place of `SystemBias` for codes on these bands, which are not the clock's.
    BandBias(System, [u8; 2]),
    /// What BeiDou-2 adds to the bias of codes on these bands.
    Beidou2Bias([u8; 2]),
}

impl State {
    /// The receiver's bias in a track's code.
    pub fn code_bias(track: &Track, time: GpsTime) -> Self {
        let system = track.sat.system;
        other_bands(track, time)
            .map_or(Self::SystemBias(system), |bands| Self::BandBias(system, bands))
    }

    /// What some satellites of a system add to that.
    pub fn further_code_bias(track: &Track) -> Option<Self> {
        match track.sat.system {
            System::Glonass => Some(Self::ChannelBias(track.channel)),
            _ if is_beidou2(track) => bands(track).map(Self::Beidou2Bias),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct States {
    labels: Vec<State>,
    /// The ambiguities' places. The other states are few, and mostly come first.
    #[serde(skip)]
    ambiguities: SatMap<usize>,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// How much of a constant offset of the antenna each state has absorbed: a column for each axis.
    pub absorbed: DMatrix<f64>,
}

impl States {
    #[inline]
    pub fn place(&self, state: State) -> Option<usize> {
        match state {
            State::Ambiguity(sat) => self.ambiguities.get(sat).copied(),
            _ => self.labels.iter().position(|&label| label == state),
        }
    }

    fn find_ambiguities(&mut self) {
        let ambiguity = |(place, label): (usize, &State)| match *label {
            State::Ambiguity(sat) => Some((sat, place)),
            _ => None,
        };
        self.ambiguities = self.labels.iter().enumerate().filter_map(ambiguity).collect();
    }

    fn places(&self, member: impl Fn(State) -> bool) -> Vec<usize> {
        (0..self.labels.len()).filter(|&place| member(self.labels[place])).collect()
    }

    #[inline]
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

    /// Takes in a direct observation of a state.
    pub fn observe(&mut self, state: State, value: f64, variance: f64) {
        let Some(place) = self.place(state) else { return };
        let column = self.covariance.column(place).into_owned();
        let weight = 1.0 / (column[place] + variance);
        self.mean += &column * (weight * (value - self.mean[place]));
        self.covariance.ger(-weight, &column, &column, 1.0);
    }

    /// Adds the state unless it is there.
    pub fn ensure(&mut self, state: State, value: f64, sigma: f64) {
        if self.place(state).is_none() {
            let place = self.labels.len();
            self.labels.push(state);
            self.find_ambiguities();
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
            self.find_ambiguities();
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

    /// Lets the ambiguities of each system take one random step together.
    pub fn walk_systems(&mut self, variance: f64) {
        let ambiguities: Vec<(Sat, &usize)> = self.ambiguities.iter().collect();
        for system in ambiguities.chunk_by(|first, second| first.0.system == second.0.system) {
            for &(_, &column) in system {
                system.iter().for_each(|&(_, &row)| self.covariance[(row, column)] += variance);
            }
        }
    }

    /// Declares one ambiguity exact, and the others' errors relative to it.
    ///
    /// The free phase clock absorbs what they share, so nothing observable changes. Left in, that
    /// shared variance is 10⁷ times the rest, and costs the covariance its last digits.
    pub fn refer_ambiguities_to(&mut self, reference: Sat) {
        let Some(pivot) = self.place(State::Ambiguity(reference)) else { return };
        let size = self.labels.len();
        let is_ambiguity = |label: &State| f64::from(matches!(label, State::Ambiguity(_)));
        let members: Vec<f64> = self.labels.iter().map(is_ambiguity).collect();
        let with_pivot = self.covariance.as_slice()[pivot * size..][..size].to_vec();
        for (column, member) in self.covariance.as_mut_slice().chunks_exact_mut(size).zip(&members)
        {
            let of_pivot = column[pivot] - member * with_pivot[pivot];
            for (entry, (with_pivot, row)) in column.iter_mut().zip(with_pivot.iter().zip(&members))
            {
                *entry = (*entry - member * with_pivot) - row * of_pivot;
            }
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

    /// Readies states that were read back; `false` if they cannot be used.
    pub fn revive(&mut self) -> bool {
        self.find_ambiguities();
        let size = self.labels.len();
        let finite = self.mean.iter().chain(&self.covariance).all(|value| value.is_finite());
        let absorbed = (size == 0 || self.absorbed.shape() == (size, 3))
            && self.absorbed.iter().all(|value| value.is_finite());
        finite && absorbed && self.mean.len() == size && self.covariance.shape() == (size, size)
    }
}
