//! One satellite's observations at an epoch, and the states that they depend on.

use gratdiff_algebra::kalman::Observation;
use gratdiff_gnss::physics::ionosphere::obliquity;
use gratdiff_gnss::{Sat, Signal, System};

use super::noise::{Class, Noise, independent_share};
use super::states::{State, States};
use super::{Arc, LOOSE_M};
use crate::measurement::{Code, Measurement};
use crate::priors::{SlantPrior, Source};

/// The vertical delay's random walk: 5 cm in 30 s, which only a storm exceeds.
const IONOSPHERE_WALK_M2_S: f64 = 0.05 * 0.05 / 30.0;
/// The troposphere's turbulence, at the zenith.
const TURBULENCE_M: f64 = 0.0012;
const RANGE_MEMORY_S: f64 = 30.0;
/// A code's lasting error: with a bias, without one, and on GLONASS, where each channel has its own.
const CODE_ERROR_M: f64 = 0.08;
const UNBIASED_CODE_ERROR_M: f64 = 0.35;
const CHANNEL_CODE_ERROR_M: f64 = 1.0;
const CODE_ERROR_MEMORY_S: f64 = 3.0 * 3600.0;
const CODE_BIAS_WALK_M2_S: f64 = 0.05 * 0.05 / 3600.0;
/// What the VTEC model may lack above a place that is far from its stations: 20 TECU.
const MODEL_OFFSET_M: f64 = 3.0;
const MODEL_OFFSET_MEMORY_S: f64 = 6.0 * 3600.0;
/// A prior's passing error is much the same for this long.
const PRIOR_STEP_S: f64 = 30.0;

/// One observation, and what it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub sat: Sat,
    pub kind: Kind,
    /// The share of an independent observation that it is. A code is weighted by that.
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Code(Signal),
    Phase(Signal),
    Prior,
}

/// What all of a satellite's observations depend on, and what is taken off them.
pub(super) struct Shared {
    pub terms: Vec<(usize, f64)>,
    pub known_m: f64,
    pub clock_m: f64,
}

impl Arc {
    /// Brings the satellite's states to the epoch, and gives its observations.
    pub(super) fn advance(
        &mut self,
        now: &Measurement,
        states: &mut States,
        mut shared: Shared,
        noise: &Noise,
    ) -> Vec<(Label, Observation)> {
        let last = std::mem::replace(&mut self.last, now.clone());
        let elapsed_s = states.time.seconds_since(std::mem::replace(&mut self.seen, states.time));
        self.phase_factor = noise.factor(Class::Phases(now.sat.system));
        shared.terms.push((range_error(states, now, &last, self.phase_factor), 1.0));
        let walk_m2_s = IONOSPHERE_WALK_M2_S * obliquity(now.sin_elevation).powi(2);
        let ionosphere = states.walk(State::Ionosphere(now.sat), 0.0, LOOSE_M, walk_m2_s);
        let ambiguities = self.ambiguities(states, elapsed_s);
        let share = if self.since == states.time { 1.0 } else { independent_share(elapsed_s) };

        let mut rows = Vec::with_capacity(now.codes.len() + now.phases.len() + 1);
        let mut add = |kind, own: &[(usize, f64)], value_m: f64, variance| {
            let (terms, value) = ([&shared.terms, own].concat(), value_m - shared.known_m);
            rows.push((
                Label { sat: now.sat, kind, share },
                Observation { terms, value, variance },
            ));
        };
        for code in &now.codes {
            let first_m = code.value_m - shared.known_m - shared.clock_m;
            let receiver = State::CodeBias(now.group, code.signal);
            let receiver = states.walk(receiver, first_m, LOOSE_M, CODE_BIAS_WALK_M2_S);
            let error = code_error(states, now.sat, code, &last);
            let own = [(ionosphere, code.dispersion), (receiver, 1.0), (error, 1.0)];
            let variance = now.code_sigma_m.powi(2)
                * noise.factor(Class::Code(now.sat.system, code.signal))
                / share;
            add(Kind::Code(code.signal), &own, code.value_m, variance);
        }
        for (phase, ambiguity) in now.phases.iter().zip(ambiguities) {
            let own = [(ionosphere, -phase.dispersion), (ambiguity, 1.0)];
            add(
                Kind::Phase(phase.signal),
                &own,
                phase.value_m,
                now.phase_sigma_m.powi(2) * self.phase_factor,
            );
        }
        let source = |one: &Measurement| one.ionosphere.map(|prior| prior.source);
        if source(&last) != source(now) {
            states.free(
                State::PriorError(now.sat),
                0.0,
                now.ionosphere.map_or(0.0, |prior| prior.lasting_sigma_m),
            );
        }
        let prior =
            now.ionosphere.map(|prior| prior_row(states, now, &prior, ionosphere, elapsed_s));
        rows.extend(prior.map(|row| (Label { sat: now.sat, kind: Kind::Prior, share }, row)));
        rows
    }
}

fn range_error(states: &mut States, now: &Measurement, last: &Measurement, factor: f64) -> usize {
    let sigma_m = factor.sqrt() * (TURBULENCE_M * now.wet_mapping).hypot(now.accuracy.passing_m);
    let index = states.decay(State::RangeError(now.sat), sigma_m, RANGE_MEMORY_S);
    // An ageing clock wanders off, and the next one takes all of that back.
    let [now_m2, last_m2] = [now, last].map(|one| one.accuracy.wander_m.powi(2));
    states
        .estimate
        .add_noise(index, if now_m2 > last_m2 { now_m2 - last_m2 } else { now_m2 + last_m2 });
    index
}

fn code_error(states: &mut States, sat: Sat, code: &Code, last: &Measurement) -> usize {
    let sigma_m = match (sat.system, code.bias_m) {
        (System::Glonass, _) => CHANNEL_CODE_ERROR_M,
        (_, None) => UNBIASED_CODE_ERROR_M,
        (_, Some(_)) => CODE_ERROR_M,
    };
    let index = states.decay(State::CodeError(sat, code.signal), sigma_m, CODE_ERROR_MEMORY_S);
    // A global bias that steps was wrong by that much, or is now. A network's follow its slant delays.
    let before = last.codes.iter().find(|one| one.signal == code.signal && !last.is_regional());
    let step_m = before.map_or(0.0, |one| one.bias_m.unwrap_or(0.0) - code.bias_m.unwrap_or(0.0));
    states.estimate.add_noise(index, step_m * step_m);
    index
}

fn prior_row(
    states: &mut States,
    now: &Measurement,
    prior: &SlantPrior,
    ionosphere: usize,
    elapsed_s: f64,
) -> Observation {
    let error = states.decay(State::PriorError(now.sat), prior.lasting_sigma_m, prior.memory_s);
    let offset = match prior.source {
        Source::Model => (
            states.decay(State::ModelOffset, MODEL_OFFSET_M, MODEL_OFFSET_MEMORY_S),
            obliquity(now.sin_elevation),
        ),
        Source::Network(_) => (states.free(State::SlantOffset(now.group), 0.0, LOOSE_M), 1.0),
    };
    let repeats = if elapsed_s > 0.0 { (PRIOR_STEP_S / elapsed_s).max(1.0) } else { 1.0 };
    Observation {
        terms: vec![(ionosphere, 1.0), (error, 1.0), offset],
        value: prior.delay_m,
        variance: prior.passing_sigma_m.powi(2) * repeats,
    }
}
