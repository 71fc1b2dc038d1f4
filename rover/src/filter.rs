//! The float solution: a Kalman filter on ionosphere-free code and phase.
//!
//! | State | From epoch to epoch |
//! |---|---|
//! | position | constant, or free when kinematic |
//! | receiver clock | free |
//! | wet zenith delay | random walk, 6 mm/√h |
//! | the code's offset from the clock, for each system and pair of bands | random walk |
//! | one ambiguity for each arc | random walk, for the corrections' slow errors |

use gratdiff_algebra::kalman::{Estimate, Observation};
use gratdiff_gnss::signal::inter_frequency_walk_m_sqrt_h;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, Sat, System, Vec3};

use super::code_noise::CodeNoise;
use super::measurement::Measurement;
use super::wide_lane::WideLane;

const CLOCK: usize = 3;
const ZENITH: usize = 4;
const CODE_OFFSETS: usize = 5;
const SYSTEMS: usize = 5;
/// More than any receiver uses.
const BAND_PAIRS: usize = 8;
const AMBIGUITIES: usize = CODE_OFFSETS + BAND_PAIRS;

/// The prior of a state about which the codes alone have told something.
const LOOSE_M: f64 = 100.0;
const ZENITH_PRIOR_M: f64 = 0.12;
const ZENITH_WALK_M2_S: f64 = 0.006 * 0.006 / 3600.0;
const CODE_OFFSET_WALK_M2_S: f64 = 0.1 * 0.1 / 3600.0;
const AMBIGUITY_WALK_M2_S: f64 = 0.005 * 0.005 / 3600.0;
const OUTLIER_SIGMAS: f64 = 4.5;
/// An ambiguity waits this long for its satellite to be tracked again.
const MAX_UNSEEN_S: f64 = 600.0;

/// One arc's ambiguity.
#[derive(Clone, Debug)]
pub(super) struct Ambiguity {
    /// The arc's latest measurement.
    pub last: Measurement,
    pub since: GpsTime,
    pub seen: GpsTime,
    pub wide_lane: WideLane,
    /// The counters of the last phase biases, however long ago those came.
    discontinuities: Option<[u8; 2]>,
}

#[derive(Clone, Debug)]
pub(super) struct Filter {
    /// The position counts from here.
    origin_m: Vec3,
    pub estimate: Estimate,
    /// In the order of their states.
    pub ambiguities: Vec<Ambiguity>,
    /// In the order of their code offsets.
    band_pairs: Vec<(System, [u8; 2])>,
    code_noise: [CodeNoise; SYSTEMS],
    time: GpsTime,
}

/// What an update made of its measurements.
#[derive(Clone, Debug, Default)]
pub(super) struct Outliers {
    pub codes: Vec<Sat>,
    pub phases: Vec<Sat>,
}

fn system_of(sat: Sat) -> usize {
    sat.system as usize % SYSTEMS
}

impl Ambiguity {
    fn walk_m2_s(&self) -> f64 {
        // Phase biases carry what a further band does against the clock.
        let Measurement { sat, signals, biases, .. } = self.last;
        let between_bands = inter_frequency_walk_m_sqrt_h(sat, signals[3].band, self.seen);
        AMBIGUITY_WALK_M2_S + f64::from(biases.is_none()) * between_bands.powi(2) / 3600.0
    }
}

impl Filter {
    pub fn new(position_m: Vec3, time: GpsTime) -> Self {
        let mut estimate = Estimate::default();
        (0..AMBIGUITIES).for_each(|index| {
            estimate.push(0.0, if index == ZENITH { ZENITH_PRIOR_M } else { LOOSE_M })
        });
        Self {
            origin_m: position_m,
            estimate,
            ambiguities: Vec::new(),
            band_pairs: Vec::new(),
            code_noise: Default::default(),
            time,
        }
    }

    /// The state that holds the ambiguity at `place`.
    pub fn state_of(place: usize) -> usize {
        AMBIGUITIES + place
    }

    /// The state that holds the offset of a measurement's code.
    fn code_offset_of(&self, one: &Measurement) -> usize {
        let place = self.band_pairs.iter().position(|&known| known == one.bands());
        CODE_OFFSETS + place.unwrap_or(0) % BAND_PAIRS
    }

    pub fn position_m(&self) -> Vec3 {
        self.origin_m + Vec3::from_column_slice(&self.estimate.state[..3])
    }

    pub fn position_sigma_m(&self) -> f64 {
        (0..3).map(|axis| self.estimate.covariance[axis][axis]).sum::<f64>().sqrt()
    }

    /// What the zenith delay is above the standard atmosphere's.
    pub fn zenith_excess_m(&self) -> f64 {
        self.estimate.state[ZENITH]
    }

    /// The variance of a satellite's codes over the model's.
    pub fn code_noise_factor(&self, sat: Sat) -> f64 {
        self.code_noise[system_of(sat)].factor()
    }

    /// Lets the time pass. A kinematic position starts anew from `moved_to_m`.
    pub fn predict(&mut self, sky: &Sky, moved_to_m: Option<Vec3>) {
        let elapsed_s = sky.time.seconds_since(std::mem::replace(&mut self.time, sky.time));
        if let Some(position_m) = moved_to_m {
            self.origin_m = position_m;
            (0..3).for_each(|axis| self.estimate.reset(axis, 0.0, LOOSE_M));
        }
        // A clock that was withheld may come back with another offset.
        self.forget(|one| {
            sky.get(one.last.sat).is_err() || sky.time.seconds_since(one.seen) > MAX_UNSEEN_S
        });
        for index in ZENITH..self.estimate.state.len() {
            let walk_m2_s = match index {
                ZENITH => ZENITH_WALK_M2_S,
                CODE_OFFSETS..AMBIGUITIES => CODE_OFFSET_WALK_M2_S,
                _ => self.ambiguities[index - AMBIGUITIES].walk_m2_s(),
            };
            self.estimate.add_noise(index, walk_m2_s * elapsed_s);
        }
    }

    fn forget(&mut self, is_over: impl Fn(&Ambiguity) -> bool) {
        while let Some(place) = self.ambiguities.iter().position(&is_over) {
            self.ambiguities.remove(place);
            self.estimate.remove(Self::state_of(place));
        }
    }

    /// Takes one epoch's measurements, which were modelled at `modelled_at_m`.
    pub fn update(&mut self, measurements: &[Measurement], modelled_at_m: Vec3) -> Outliers {
        let mut codes_m: Vec<f64> = measurements.iter().map(|one| one.code_m).collect();
        codes_m.sort_by(f64::total_cmp);
        let clock_m = codes_m.get(codes_m.len() / 2).copied().unwrap_or(0.0);
        self.estimate.reset(CLOCK, clock_m, LOOSE_M);
        for one in measurements {
            self.continue_arc(one);
            if !self.band_pairs.contains(&one.bands()) {
                self.band_pairs.push(one.bands());
            }
        }

        let outliers = self.fit(modelled_at_m);
        self.forget(|one| outliers.phases.contains(&one.last.sat));
        let sound =
            |one: &&mut Ambiguity| one.seen == self.time && !outliers.codes.contains(&one.last.sat);
        self.ambiguities.iter_mut().filter(sound).for_each(|one| one.wide_lane.add(&one.last));
        outliers
    }

    /// Updates the estimate, leaving out the worst observation until the rest fit.
    fn fit(&mut self, modelled_at_m: Vec3) -> Outliers {
        let mut outliers = Outliers::default();
        loop {
            let observations = self.observations(modelled_at_m, &outliers);
            let mut estimate = self.estimate.clone();
            observations.iter().for_each(|(_, _, observation)| estimate.update(observation));
            let judge = |(place, is_phase, observation): &(usize, bool, Observation)| {
                let one = &self.ambiguities[*place].last;
                (estimate.misfit(observation) * one.oversampling.sqrt(), one.sat, *is_phase)
            };
            let misfits: Vec<_> = observations.iter().map(judge).collect();
            match misfits.iter().max_by(|one, other| one.0.total_cmp(&other.0)) {
                Some(&(sigmas, sat, true)) if sigmas > OUTLIER_SIGMAS => outliers.phases.push(sat),
                Some(&(sigmas, sat, false)) if sigmas > OUTLIER_SIGMAS => outliers.codes.push(sat),
                _ => {
                    let used = self.code_noise;
                    for (sigmas, sat, _) in misfits.into_iter().filter(|(_, _, is_phase)| !is_phase)
                    {
                        let system = system_of(sat);
                        self.code_noise[system].add(sigmas * used[system].factor().sqrt());
                    }
                    self.estimate = estimate;
                    return outliers;
                }
            }
        }
    }

    fn continue_arc(&mut self, now: &Measurement) {
        let discontinuities = now.biases.map(|applied| applied.discontinuities);
        let known = self.ambiguities.iter().position(|one| one.last.sat == now.sat);
        let Some(place) = known.filter(|&place| self.ambiguities[place].last.arc == now.arc) else {
            self.forget(|one| one.last.sat == now.sat);
            self.estimate.push(now.phase_m - now.code_m, LOOSE_M);
            let (since, wide_lane) = (self.time, WideLane::default());
            return self.ambiguities.push(Ambiguity {
                last: now.clone(),
                since,
                seen: since,
                wide_lane,
                discontinuities,
            });
        };
        let (ambiguity, index) = (&mut self.ambiguities[place], Self::state_of(place));
        let last = std::mem::replace(&mut ambiguity.last, now.clone());
        ambiguity.seen = self.time;
        if last.signals != now.signals {
            ambiguity.wide_lane = WideLane::default();
        }
        let broken =
            ambiguity.discontinuities.zip(discontinuities).is_some_and(|(old, new)| old != new);
        ambiguity.discontinuities = discontinuities.or(ambiguity.discontinuities);
        if broken || last.issue != now.issue {
            ambiguity.since = self.time;
            self.estimate.reset(index, now.phase_m - now.code_m, LOOSE_M);
        } else if last.biases.is_some() != now.biases.is_some() {
            // A bias that comes or goes moves the ambiguity by a known amount.
            let [old_m, new_m] =
                [&last, now].map(|one| one.biases.map_or(0.0, |applied| applied.phase_m));
            self.estimate.state[index] += new_m - old_m;
        }
    }

    /// This epoch's codes and then its phases, each with its ambiguity's place and whether it is a phase.
    fn observations(
        &self,
        modelled_at_m: Vec3,
        outliers: &Outliers,
    ) -> Vec<(usize, bool, Observation)> {
        let mut observations = Vec::with_capacity(2 * self.ambiguities.len());
        for (is_phase, refused) in [(false, &outliers.codes), (true, &outliers.phases)] {
            for (place, Ambiguity { last: one, seen, .. }) in self.ambiguities.iter().enumerate() {
                if *seen != self.time || refused.contains(&one.sat) {
                    continue;
                }
                let (own, value_m, sigma_m) = match is_phase {
                    true => (Self::state_of(place), one.phase_m, one.phase_sigma_m),
                    false => (
                        self.code_offset_of(one),
                        one.code_m,
                        one.code_sigma_m * self.code_noise_factor(one.sat).sqrt(),
                    ),
                };
                let [x, y, z] = one.line_of_sight.into();
                let terms = vec![
                    (0, -x),
                    (1, -y),
                    (2, -z),
                    (CLOCK, 1.0),
                    (ZENITH, one.wet_mapping),
                    (own, 1.0),
                ];
                let value = value_m + one.line_of_sight.dot(&(self.origin_m - modelled_at_m));
                observations.push((
                    place,
                    is_phase,
                    Observation { terms, value, variance: sigma_m * sigma_m * one.oversampling },
                ));
            }
        }
        observations
    }
}
