//! A Kalman update with many observations at once, which can be tested for faults before it is made.
//!
//! With the innovations v and their covariance S = L Lᵀ, it keeps L⁻¹ H P, L⁻¹ v and L⁻¹. A fault's
//! test is Baarda's w-test in those whitened terms.

use fearless_simd::{Level, dispatch};
use nalgebra::DMatrix;

use crate::columns::{TALL, Wanted, add_times_transposed, combine};
use crate::kalman::{Estimate, Observation};

/// What some observations say against an estimate.
pub struct Innovations<'a> {
    observations: &'a [Observation],
    states: usize,
    width: usize,
    /// For each observation, its row of L⁻¹ H P, of L⁻¹ v and of L⁻¹.
    rows: Vec<f64>,
}

/// The size that one fault would have, if it were the only one.
#[derive(Clone, Copy, Debug)]
pub struct Misfit {
    /// In the unit of the observation or the state.
    pub size: f64,
    /// Its magnitude over its standard deviation; 0 if the fault would not show.
    pub sigmas: f64,
}

impl<'a> Innovations<'a> {
    /// `None` if rounding errors or values that are no numbers leave no positive variance.
    pub fn of(estimate: &Estimate, observations: &'a [Observation]) -> Option<Self> {
        let states = estimate.state.len();
        let width = (states + 1 + observations.len()).max(TALL);
        let mut rows = vec![0.0; width * observations.len()];
        let (mut factors, level) = (Vec::with_capacity(observations.len()), Level::new());
        for (place, observation) in observations.iter().enumerate() {
            let (earlier, rest) = rows.split_at_mut(place * width);
            let row = &mut rest[..(states + 2 + place).max(TALL)];
            factors.clear();
            let starts = (0..).step_by(width).zip(earlier.chunks_exact(width));
            factors.extend(starts.map(|(start, other)| (start, -observation.of(other))));
            dispatch!(level, simd => combine(simd, earlier, factors.iter().copied(), row));
            for &(index, coefficient) in &observation.terms {
                let column = &estimate.covariance[index];
                row.iter_mut().zip(column).for_each(|(sum, value)| *sum += coefficient * value);
            }
            row[states] += observation.value - observation.of(&estimate.state);
            row[states + 1 + place] = 1.0;
            let variance = observation.variance + observation.of(row);
            let scale =
                (variance > 0.0 && row[states].is_finite()).then(|| variance.sqrt().recip())?;
            row.iter_mut().for_each(|value| *value *= scale);
        }
        Some(Self { observations, states, width, rows })
    }

    /// A fault that adds to these observations, each times its coefficient.
    fn misfit(&self, effect: &[(usize, f64)]) -> Misfit {
        let (mut along, mut weight) = (0.0, 0.0);
        let first = effect.first().map_or(0, |term| term.0);
        for row in self.rows.chunks_exact(self.width).skip(first) {
            let whitened = effect.iter().map(|&(place, size)| size * row[self.states + 1 + place]);
            let whitened: f64 = whitened.sum();
            along += whitened * row[self.states];
            weight += whitened * whitened;
        }
        let weight = weight.max(f64::MIN_POSITIVE);
        Misfit { size: along / weight, sigmas: along.abs() / weight.sqrt() }
    }

    /// An error of one observation.
    pub fn outlier(&self, place: usize) -> Misfit {
        self.misfit(&[(place, 1.0)])
    }

    /// A step of one state that the estimate does not allow for.
    pub fn jump(&self, index: usize) -> Misfit {
        let effect = |(place, observation): (usize, &Observation)| {
            Some((place, observation.terms.iter().find(|term| term.0 == index)?.1))
        };
        self.misfit(&self.observations.iter().enumerate().filter_map(effect).collect::<Vec<_>>())
    }

    /// Updates the estimate from which these were made.
    pub fn apply(&self, estimate: &mut Estimate) {
        let states = self.states;
        let mut gains = Vec::with_capacity(states * self.observations.len());
        for row in self.rows.chunks_exact(self.width) {
            gains.extend_from_slice(&row[..states]);
            estimate
                .state
                .iter_mut()
                .zip(row)
                .for_each(|(value, gain)| *value += gain * row[states]);
        }
        let gains = DMatrix::from_vec(states, self.observations.len(), gains);
        let mut learned = DMatrix::zeros(states, states);
        add_times_transposed(&mut learned, 1.0, [&gains, &gains], Wanted::UpperTriangle);
        learned.fill_lower_triangle_with_upper_triangle();
        for (row, learned) in estimate.covariance.iter_mut().zip(learned.as_slice().chunks(states))
        {
            row.iter_mut().zip(learned).for_each(|(value, less)| *value -= less);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn agrees_with_one_observation_at_a_time_and_finds_an_outlier() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (states, count) in [(2, 9), (20, 90), (200, 40)] {
            let mut prior = Estimate::default();
            (0..states).for_each(|_| prior.push(0.0, 3.0));
            let observation = |place| {
                let term = |index: usize| (index % states, random.random_range(0.5..1.5));
                let value = if place == 4 { 500.0 } else { 0.0 };
                Observation { terms: [place, place + 1].map(term).into(), value, variance: 0.01 }
            };
            let observations: Vec<_> = (0..count).map(observation).collect();
            let (mut together, mut in_turn) = (prior.clone(), prior.clone());
            let innovations = Innovations::of(&prior, &observations).unwrap();
            innovations.apply(&mut together);
            observations.iter().for_each(|one| in_turn.update(one));
            let flat = |one: &Estimate| [one.state.clone(), one.covariance.concat()].concat();
            assert!(flat(&together).iter().zip(flat(&in_turn)).all(|(a, b)| (a - b).abs() < 1e-6));
            assert!((innovations.outlier(4).size - 500.0).abs() < 1e-6);
            let worst = innovations.outlier(4).sigmas;
            assert!((0..count).all(|place| innovations.outlier(place).sigmas <= worst));
            assert!((0..states).all(|index| innovations.jump(index).sigmas <= worst));
        }
    }

    #[test]
    fn refuses_what_is_no_number() {
        let mut prior = Estimate::default();
        prior.push(0.0, 1.0);
        let observations = [Observation { terms: vec![(0, 1.0)], value: f64::NAN, variance: 1.0 }];
        assert!(Innovations::of(&prior, &observations).is_none());
    }
}
