//! A state and its covariance, updated one sparse observation at a time.

/// One observation: `value` ≈ Σ coefficient · state.
#[derive(Clone, Debug)]
pub struct Observation {
    /// The states that it depends on, each with its coefficient.
    pub terms: Vec<(usize, f64)>,
    /// What was observed.
    pub value: f64,
    /// The variance of its error.
    pub variance: f64,
}

/// A Gaussian over states that come and go.
#[derive(Clone, Debug, Default)]
pub struct Estimate {
    /// The mean.
    pub state: Vec<f64>,
    /// The covariance, row by row.
    pub covariance: Vec<Vec<f64>>,
}

impl Estimate {
    /// Adds a state at the end.
    pub fn push(&mut self, value: f64, sigma: f64) {
        self.state.push(value);
        self.covariance.iter_mut().for_each(|row| row.push(0.0));
        self.covariance.push(vec![0.0; self.state.len()]);
        self.reset(self.state.len() - 1, value, sigma);
    }

    /// Drops a state; the later ones move up.
    pub fn remove(&mut self, index: usize) {
        self.state.remove(index);
        self.covariance.remove(index);
        for row in &mut self.covariance {
            row.remove(index);
        }
    }

    /// Forgets all that is known of one state.
    pub fn reset(&mut self, index: usize, value: f64, sigma: f64) {
        self.state[index] = value;
        self.covariance.iter_mut().for_each(|row| row[index] = 0.0);
        self.covariance[index].fill(0.0);
        self.covariance[index][index] = sigma * sigma;
    }

    /// Multiplies one state by a factor, as a step of a Gauss-Markov process does.
    pub fn scale(&mut self, index: usize, factor: f64) {
        self.state[index] *= factor;
        self.covariance.iter_mut().for_each(|row| row[index] *= factor);
        self.covariance[index].iter_mut().for_each(|value| *value *= factor);
    }

    /// Lets one state walk at random.
    pub fn add_noise(&mut self, index: usize, variance: f64) {
        self.covariance[index][index] += variance;
    }

    /// Lets several states take one random step together, each times its coefficient.
    pub fn add_shared_noise(&mut self, terms: &[(usize, f64)], variance: f64) {
        for &(row, one) in terms {
            for &(column, other) in terms {
                self.covariance[row][column] += one * other * variance;
            }
        }
    }

    /// Takes an observation in.
    pub fn update(&mut self, observation: &Observation) {
        let mut gain = vec![0.0; self.state.len()];
        for &(index, coefficient) in &observation.terms {
            add_scaled(&mut gain, coefficient, &self.covariance[index]);
        }
        let sigma = (observation.variance + observation.of(&gain)).sqrt();
        // Scaling both factors alike keeps the covariance symmetric to the last bit.
        gain.iter_mut().for_each(|value| *value /= sigma);
        let surprise = (observation.value - observation.of(&self.state)) / sigma;
        add_scaled(&mut self.state, surprise, &gain);
        for (row, factor) in self.covariance.iter_mut().zip(&gain) {
            add_scaled(row, -factor, &gain);
        }
    }

    /// The residual of an observation that has been used, over the residual's standard deviation.
    pub fn misfit(&self, observation: &Observation) -> f64 {
        let spread = |&(index, coefficient): &(usize, f64)| {
            coefficient * observation.of(&self.covariance[index])
        };
        let explained: f64 = observation.terms.iter().map(spread).sum();
        let variance = (observation.variance - explained).max(1e-3 * observation.variance);
        (observation.value - observation.of(&self.state)).abs() / variance.sqrt()
    }
}

impl Observation {
    pub(crate) fn of(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(index, coefficient)| coefficient * values[index]).sum()
    }
}

fn add_scaled(sum: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_observations_give_their_weighted_mean() {
        let mut estimate = Estimate::default();
        (0..2).for_each(|_| estimate.push(0.0, 1e4));
        let [first, second] = [(10.0, 1.0), (20.0, 4.0)].map(|(value, variance)| Observation {
            terms: vec![(1, 1.0)],
            value,
            variance,
        });
        estimate.update(&first);
        estimate.update(&second);
        assert!((estimate.misfit(&second) - 10.0 / 5_f64.sqrt()).abs() < 1e-6);
        estimate.remove(0);
        assert!(
            (estimate.state[0] - 12.0).abs() < 1e-6
                && (estimate.covariance[0][0] - 0.8).abs() < 1e-6
        );
    }
}
