//! A Kalman filter on ionosphere-free code and phase. For a constant position, its last estimate is
//! that of a batch solution.
//!
//! | State | From epoch to epoch |
//! |---|---|
//! | position: east, north, up | constant |
//! | wet zenith delay and its two gradients | random walks |
//! | a receiver clock for each constellation | free, so that their products need no common datum |
//! | a float ambiguity for each arc | a slow random walk, for the errors that last along an arc |

use gratdiff_algebra::kalman::{Estimate, Observation};
use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, Sat, System, Vec3};
use nalgebra::Matrix3;

const ZENITH: usize = 3;
const GRADIENTS: [usize; 2] = [4, 5];
const CLOCKS: usize = 6;
const AMBIGUITIES: usize = CLOCKS + System::ALL.len();

const LOOSE_M: f64 = 100.0;
const ZENITH_PRIOR_M: f64 = 0.15;
const GRADIENT_PRIOR_M: f64 = 0.001;
const ZENITH_WALK_M_SQRT_H: f64 = 0.006;
const GRADIENT_WALK_M_SQRT_H: f64 = 0.0003;
const AMBIGUITY_WALK_M_SQRT_H: f64 = 0.002;
/// Chen and Herring's constant in the gradients' mapping function.
const GRADIENT_MAPPING: f64 = 0.0032;
const OUTLIER_SIGMAS: f64 = 4.0;

/// One satellite at one epoch, with its precise clock applied and counted from the filter's origin.
pub(super) struct Measurement {
    pub sat: Sat,
    /// The ambiguity holds while this does.
    pub arc: GpsTime,
    /// Towards the satellite: east, north, up.
    pub direction: Vec3,
    pub wet_mapping: f64,
    /// The code and the phase.
    pub values_m: [f64; 2],
    pub sigmas_m: [f64; 2],
}

/// How the phases fitted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fit {
    pub rejected: usize,
    /// The phases that went on with an arc, and so could be tested.
    pub tested: usize,
    squares: f64,
}

impl Fit {
    /// The residuals over what their sigmas promise.
    pub fn scale(&self) -> f64 {
        (self.squares / self.tested.max(1) as f64).sqrt()
    }
}

pub(super) struct Filter {
    estimate: Estimate,
    /// In the order of their states.
    arcs: Vec<(Sat, GpsTime)>,
    time: GpsTime,
    pub fit: Fit,
}

impl Filter {
    pub fn new(time: GpsTime) -> Self {
        let mut estimate = Estimate::default();
        for index in 0..AMBIGUITIES {
            let sigma_m = match index {
                ZENITH => ZENITH_PRIOR_M,
                _ if GRADIENTS.contains(&index) => GRADIENT_PRIOR_M,
                _ => LOOSE_M,
            };
            estimate.push(0.0, sigma_m);
        }
        Self { estimate, arcs: Vec::new(), time, fit: Fit::default() }
    }

    /// From the origin to the marker, and its covariance: east, north, up.
    pub fn position(&self) -> (Vec3, Matrix3<f64>) {
        let Estimate { state, covariance } = &self.estimate;
        (
            Vec3::from_column_slice(&state[..3]),
            Matrix3::from_fn(|row, column| covariance[row][column]),
        )
    }

    /// Takes an epoch, leaving out its worst observation until the rest fit.
    pub fn update(&mut self, time: GpsTime, measurements: &[Measurement]) {
        let continued = self.predict(time, measurements);
        let mut rows = self.observations(measurements);
        loop {
            let mut estimate = self.estimate.clone();
            rows.iter().for_each(|(_, observation)| estimate.update(observation));
            let misfits: Vec<f64> = rows.iter().map(|(_, one)| estimate.misfit(one)).collect();
            let worst = (0..rows.len()).max_by(|&a, &b| misfits[a].total_cmp(&misfits[b]));
            let Some(worst) = worst.filter(|&worst| misfits[worst] > OUTLIER_SIGMAS) else {
                let is_tested = |row: &(Option<usize>, _)| row.0.is_some_and(|at| at < continued);
                for (_, misfit) in rows.iter().zip(misfits).filter(|(row, _)| is_tested(row)) {
                    self.fit.tested += 1;
                    self.fit.squares += misfit * misfit;
                }
                self.estimate = estimate;
                return;
            };
            // A phase that does not fit has slipped: its arc starts anew at the next epoch.
            if let (Some(place), _) = rows.remove(worst) {
                self.arcs[place].1 = GpsTime::default();
                self.fit.rejected += 1;
            }
        }
    }

    /// Moves on to `time` and to its arcs. Those that go on come first, and their count is given.
    fn predict(&mut self, time: GpsTime, measurements: &[Measurement]) -> usize {
        let hours = time.seconds_since(std::mem::replace(&mut self.time, time)) / 3600.0;
        for place in (0..self.arcs.len()).rev() {
            if !measurements.iter().any(|one| (one.sat, one.arc) == self.arcs[place]) {
                self.arcs.remove(place);
                self.estimate.remove(AMBIGUITIES + place);
            }
        }
        let walks = [(ZENITH, ZENITH_WALK_M_SQRT_H)].into_iter();
        let walks = walks.chain(GRADIENTS.map(|index| (index, GRADIENT_WALK_M_SQRT_H)));
        let ambiguities = AMBIGUITIES..self.estimate.state.len();
        for (index, walk) in walks.chain(ambiguities.map(|index| (index, AMBIGUITY_WALK_M_SQRT_H)))
        {
            self.estimate.add_noise(index, walk * walk * hours);
        }
        for system in System::ALL {
            let own = measurements.iter().filter(|one| one.sat.system == system);
            let clock_m = median(own.map(|one| one.values_m[0])).unwrap_or(0.0);
            self.estimate.reset(CLOCKS + system as usize, clock_m, LOOSE_M);
        }
        let continued = self.arcs.len();
        for one in measurements {
            if !self.arcs.contains(&(one.sat, one.arc)) {
                self.arcs.push((one.sat, one.arc));
                self.estimate.push(one.values_m[1] - one.values_m[0], LOOSE_M);
            }
        }
        continued
    }

    /// The codes, and then the phases with the places of their arcs.
    fn observations(&self, measurements: &[Measurement]) -> Vec<(Option<usize>, Observation)> {
        let row = |one: &Measurement, kind: usize| {
            let [east, north, up] = one.direction.into();
            let gradient = 1.0 / (up * up + GRADIENT_MAPPING * east.hypot(north));
            let mut terms = vec![(0, -east), (1, -north), (2, -up), (ZENITH, one.wet_mapping)];
            terms.extend(GRADIENTS.into_iter().zip([east * gradient, north * gradient]));
            terms.push((CLOCKS + one.sat.system as usize, 1.0));
            let place = self.arcs.iter().position(|arc| arc.0 == one.sat).filter(|_| kind == 1);
            terms.extend(place.map(|place| (AMBIGUITIES + place, 1.0)));
            let variance = one.sigmas_m[kind].powi(2);
            (place, Observation { terms, value: one.values_m[kind], variance })
        };
        (0..2).flat_map(|kind| measurements.iter().map(move |one| row(one, kind))).collect()
    }
}
