//! The float solution of one constellation on one baseline: uncombined, on every common band.
//!
//! ```text
//! phase = its clock + wet mapping · zenith + excess − (λ/λ₁)² ionosphere + λ · ambiguity
//! code  = its clock + wet mapping · zenith + excess + (λ/λ₁)² ionosphere
//! ```
//!
//! All are differences between the two stations. Each band's clocks are free at every epoch. The
//! ionosphere and the excess, which is the orbit's error and the uneven troposphere, are
//! Gauss-Markov processes for each satellite. No fix is ever fed back, so a wrong one cannot last.

use gratdiff_algebra::kalman::{Estimate, Observation};
use gratdiff_gnss::physics::ionosphere::obliquity;
use gratdiff_gnss::{GpsTime, Sat};

const L1_M: f64 = 0.190_293_673;
const FREE_M: f64 = 100.0;
const CODE_RATIO: f64 = 100.0;
/// For how long a code's multipath stays much the same.
const MULTIPATH_S: f64 = 30.0;
const ZENITH_SIGMA_M: f64 = 0.05;
/// The walk of the zenith delay between stations that share no weather, in a second: 8 mm/√h.
const ZENITH_WALK_M: f64 = 0.008 / 60.0;
/// The troposphere's unevenness between such stations, at the zenith.
const UNEVEN_M: f64 = 0.003;
/// From this distance on, stations share no weather.
const WEATHER_M: f64 = 100e3;
/// An orbit's error along a line of sight, times the baseline over this, is what does not cancel.
const ORBIT_LEVER_M: f64 = 5e6;
const EXCESS_MEMORY_S: f64 = 900.0;
const IONOSPHERE_MEMORY_S: f64 = 1800.0;
/// The ionosphere's gradient, as vertical delay on L1 over distance: at first, and at least.
const FIRST_GRADIENT: f64 = 3e-6;
const LEAST_GRADIENT: f64 = 1e-6;
/// The gradient is taken as this many times the one that was seen, with this memory.
const GRADIENT_MARGIN: f64 = 1.5;
const GRADIENT_MEMORY_S: f64 = 600.0;
const OUTLIER_SIGMAS: f64 = 5.0;
const MAX_OUTLIERS: usize = 8;
/// A satellite's states outlast an absence of this long.
const ABSENT_S: f64 = 400.0;

/// One satellite's delays at the station less those at its neighbour.
pub(super) struct Difference {
    pub sat: Sat,
    pub sin_elevation: f64,
    pub wet_mapping: f64,
    pub sigma_m: f64,
    pub orbit_sigma_m: f64,
    pub bands: Vec<BandDifference>,
}

pub(super) struct BandDifference {
    pub band: u8,
    pub wavelength_m: f64,
    pub since: GpsTime,
    pub phase_m: f64,
    pub code_m: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    Zenith,
    PhaseClock(u8),
    CodeClock(u8),
    Ionosphere(Sat),
    Excess(Sat),
    /// In cycles.
    Ambiguity(Sat, u8),
}

#[derive(Debug, Default)]
pub(super) struct Float {
    pub estimate: Estimate,
    /// Each state, when it began and when it was last observed.
    states: Vec<(State, GpsTime, GpsTime)>,
    time: Option<GpsTime>,
    gradient: Option<f64>,
}

/// An observation, with its satellite if it is a phase.
type Row = (Observation, Option<Sat>);

impl Float {
    pub fn place(&self, state: State) -> Option<usize> {
        self.states.iter().position(|known| known.0 == state)
    }

    /// When a state began.
    pub fn began(&self, place: usize) -> GpsTime {
        self.states[place].1
    }

    pub fn update(&mut self, time: GpsTime, length_m: f64, differences: &[Difference]) {
        let elapsed_s =
            self.time.replace(time).map_or(MULTIPATH_S, |last| time.seconds_since(last));
        while let Some(gone) =
            self.states.iter().position(|one| time.seconds_since(one.2) > ABSENT_S)
        {
            self.states.remove(gone);
            self.estimate.remove(gone);
        }
        let mut rows = self.predict(time, length_m, differences, elapsed_s);
        for _ in 0..MAX_OUTLIERS {
            let mut updated = self.estimate.clone();
            rows.iter().for_each(|row| updated.update(&row.0));
            let misfits = rows.iter().map(|row| updated.misfit(&row.0)).enumerate();
            let worst = misfits.max_by(|a, b| a.1.total_cmp(&b.1));
            match worst.filter(|worst| worst.1.is_nan() || worst.1 > OUTLIER_SIGMAS) {
                Some((at, _)) => match rows[at].1 {
                    Some(sat) => self.release(sat, time),
                    None => drop(rows.remove(at)),
                },
                None => {
                    self.estimate = updated;
                    return self.learn_gradient(length_m, differences, elapsed_s);
                }
            }
        }
        // So much misfit is a restless ionosphere or a moved antenna.
        let gradient = self.gradient.map(|gradient| 2.0 * gradient.min(1e-4));
        *self = Self { gradient, ..Self::default() };
    }

    /// Brings every observed state to `time`, and gives the observations.
    fn predict(
        &mut self,
        time: GpsTime,
        length_m: f64,
        differences: &[Difference],
        elapsed_s: f64,
    ) -> Vec<Row> {
        let weather = (length_m / WEATHER_M).sqrt().min(1.0);
        let zenith = self.observed(State::Zenith, time, 0.0, ZENITH_SIGMA_M * weather + 0.005).0;
        self.estimate.add_noise(zenith, (ZENITH_WALK_M * weather).powi(2) * elapsed_s);
        let gradient = self.gradient.unwrap_or(FIRST_GRADIENT).max(LEAST_GRADIENT);
        let mut rows = Vec::new();
        for one in differences {
            let sigma_m = gradient * length_m * obliquity(one.sin_elevation) + 1e-3;
            let ionosphere =
                self.decay(State::Ionosphere(one.sat), time, sigma_m, IONOSPHERE_MEMORY_S);
            let orbit_m = one.orbit_sigma_m * length_m / ORBIT_LEVER_M;
            let sigma_m = (UNEVEN_M * weather * one.wet_mapping).hypot(orbit_m) + 1e-3;
            let excess = self.decay(State::Excess(one.sat), time, sigma_m, EXCESS_MEMORY_S);
            for band in &one.bands {
                let dispersion = (band.wavelength_m / L1_M).powi(2);
                let mut row = |clock: State, sign: f64, value: f64, variance: f64| {
                    let clock = self.observed(clock, time, 0.0, FREE_M).0;
                    self.estimate.reset(clock, 0.0, FREE_M);
                    let air =
                        [(zenith, one.wet_mapping), (excess, 1.0), (ionosphere, sign * dispersion)];
                    Observation { terms: [&air[..], &[(clock, 1.0)]].concat(), value, variance }
                };
                let code_m2 =
                    (CODE_RATIO * one.sigma_m).powi(2) * (MULTIPATH_S / elapsed_s).max(1.0);
                if let Some(code_m) = band.code_m {
                    rows.push((row(State::CodeClock(band.band), 1.0, code_m, code_m2), None));
                }
                let mut phase =
                    row(State::PhaseClock(band.band), -1.0, band.phase_m, one.sigma_m.powi(2));
                phase.terms.push((self.ambiguity(one.sat, band, time), band.wavelength_m));
                rows.push((phase, Some(one.sat)));
            }
        }
        rows
    }

    /// A state's place, after adding it if it is new, and the time since it was last observed.
    fn observed(&mut self, state: State, time: GpsTime, value: f64, sigma: f64) -> (usize, f64) {
        let place = self.place(state).unwrap_or_else(|| {
            self.states.push((state, time, time));
            self.estimate.push(value, sigma);
            self.states.len() - 1
        });
        (place, time.seconds_since(std::mem::replace(&mut self.states[place].2, time)))
    }

    fn decay(&mut self, state: State, time: GpsTime, sigma_m: f64, memory_s: f64) -> usize {
        let (place, elapsed_s) = self.observed(state, time, 0.0, sigma_m);
        let kept = (-elapsed_s / memory_s).exp();
        self.estimate.scale(place, kept);
        self.estimate.add_noise(place, sigma_m * sigma_m * (1.0 - kept * kept));
        place
    }

    fn ambiguity(&mut self, sat: Sat, band: &BandDifference, time: GpsTime) -> usize {
        let [guess, sigma] = [band.phase_m - band.code_m.unwrap_or(0.0), FREE_M]
            .map(|length_m| length_m / band.wavelength_m);
        let place = self.observed(State::Ambiguity(sat, band.band), time, guess, sigma).0;
        if band.since > self.states[place].1 {
            self.states[place].1 = time;
            self.estimate.reset(place, guess, sigma);
        }
        place
    }

    /// Begins a satellite's ambiguities again, after a slip that neither station noticed.
    fn release(&mut self, sat: Sat, time: GpsTime) {
        for (place, (state, began, _)) in self.states.iter_mut().enumerate() {
            if matches!(*state, State::Ambiguity(of, _) if of == sat) {
                *began = time;
                self.estimate.reset(place, self.estimate.state[place], FREE_M / L1_M);
            }
        }
    }

    /// Follows the ionosphere's scatter among the satellites: quickly up, and slowly down.
    fn learn_gradient(&mut self, length_m: f64, differences: &[Difference], elapsed_s: f64) {
        let vertical_m = |one: &Difference| {
            Some(
                self.estimate.state[self.place(State::Ionosphere(one.sat))?]
                    / obliquity(one.sin_elevation),
            )
        };
        let squares_m2: Vec<f64> =
            differences.iter().filter_map(vertical_m).map(|m| m * m).collect();
        if squares_m2.len() < 3 {
            return;
        }
        let mean_m2 = squares_m2.iter().sum::<f64>() / (squares_m2.len() - 1) as f64;
        let seen = GRADIENT_MARGIN * mean_m2.sqrt() / length_m.max(1e3);
        let gradient = self.gradient.get_or_insert(FIRST_GRADIENT);
        *gradient = seen.max(*gradient * (-elapsed_s / GRADIENT_MEMORY_S).exp());
    }
}
