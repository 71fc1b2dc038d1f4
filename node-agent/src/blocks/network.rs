//! The network's clocks at one epoch, and which of them may be published.

use std::sync::Arc;

use gratdiff_algebra::columns::times;
use gratdiff_algebra::median::median;
use gratdiff_gnss::{GpsTime, Sat, StationName};
use gratdiff_wire::round::{Evidence, Summary, Tally};
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::solution::Withheld;
use gratdiff_wire::term::Entry;
use nalgebra::{DMatrix, DVector};

use crate::Tuning;
use crate::diffusion::{Minimum, shared_minimum};

/// What the filters' variances leave out: multipath and model errors that last.
const SIGMA_FLOOR_M: f64 = 0.01;
/// Shrinks the code offsets a little each epoch, which keeps their free mean at zero.
const CODE_OFFSET_DECAY: f64 = 0.999;
/// The scalar rule starts at the prediction. It ends this far from the minimum only if it diverged,
/// or was told nonsense.
const MAX_STRAY_M: f64 = 1e3;
/// How many variances for each station the steps of a clock may scatter if they agree.
pub(crate) const AGREEING: f64 = 4.0;
/// A third of a light second; no navigation message can state so large a clock.
const MAX_CLOCK_M: f64 = 1e8;

/// One satellite in the network's solution.
#[derive(Clone, Debug)]
pub(crate) struct Clock {
    pub sat: Sat,
    /// z, which follows the phase.
    pub value_m: f64,
    /// The variance of z against the network's core.
    pub variance_m2: f64,
    /// The sums over all stations.
    pub sums: Tally,
    pub withheld: Option<Withheld>,
    /// The step that it made, if that surprised all its stations and they agree on it.
    pub jump_m: Option<f64>,
}

/// The stations' mean step, the sum of the squared distances from it, and that sum's rounding.
pub(crate) fn steps(evidence: &Evidence) -> Option<(f64, f64, f64)> {
    let [weight, sum_m, squares] =
        [evidence.step_weight, evidence.step_m, evidence.step_m2].map(f64::from);
    (weight > 0.0).then(|| (sum_m / weight, squares - sum_m * sum_m / weight, 5e-7 * squares))
}

/// The step of a clock that surprised all its stations, if they agree on its size.
pub(crate) fn agreed_jump_m(sums: &Tally) -> Option<f64> {
    let (step_m, scatter, rounding) = steps(&sums.evidence)?;
    let all = sums.settled < 0.5 && sums.surprised > 1.5;
    // Stations that are merely in doubt, as after a restart, count as surprised too.
    let large = f64::from(sums.evidence.step_weight) * step_m * step_m > 50.0;
    (all && large && scatter + rounding < AGREEING * f64::from(sums.surprised)).then_some(step_m)
}

/// Rounds a count. `round` is a call into libm on a baseline x86-64.
fn whole(count: f32) -> u16 {
    (count + 0.5) as u16
}

impl Clock {
    /// How many settled stations see it.
    pub fn stations(&self) -> u16 {
        whole(self.sums.settled + self.sums.surprised)
    }

    /// How far the code says that z is off.
    pub fn code_offset_m(&self) -> Option<f64> {
        let Tally { code_weight, code_offset_m, .. } = self.sums;
        (code_weight > 0.0)
            .then(|| CODE_OFFSET_DECAY * f64::from(code_offset_m) / f64::from(code_weight))
    }

    /// What is added to z to give the published clock.
    pub fn fold_m(&self) -> f64 {
        let Tally { fold_weight, fold_m, .. } = self.sums;
        if fold_weight > 0.0 { f64::from(fold_m) / f64::from(fold_weight) } else { 0.0 }
    }

    /// The standard deviation of a user's range.
    pub fn sigma_m(&self) -> f64 {
        let orbit_m2 = f64::from(self.sums.orbit_variance_m2) / f64::from(self.stations().max(1));
        (self.variance_m2 + orbit_m2 + SIGMA_FLOOR_M * SIGMA_FLOOR_M).sqrt()
    }
}

/// The solution of a [`Summary`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub agents: u32,
    pub orbit_id: Option<u32>,
    pub founded: Option<GpsTime>,
    /// How badly the worst station fits its position.
    pub suspicion: f32,
    /// Sorted by satellite.
    pub clocks: Vec<Clock>,
    /// Over the same satellites as `clocks`.
    pub minimum: Arc<Minimum>,
    /// The stations whose terms count with only a share of their weight.
    pub lowered: Vec<(StationName, f64)>,
    /// The slow blocks, and the factor that turns them into sums.
    pub slow: Option<(Arc<SlowBlocks>, f64)>,
}

impl Network {
    /// `None` if the summary's curvature is not positive definite.
    pub fn solve<E: Entry>(summary: &Summary<E>, tuning: &Tuning) -> Option<Self> {
        let factor = summary.sum_factor();
        let minimum = shared_minimum(&summary.clocks, factor)?;
        let mut clocks = Vec::with_capacity(minimum.values.len());
        for ((unknown, &value_m), tally) in
            minimum.unknowns.iter().zip(&minimum.values).zip(&summary.tallies)
        {
            let mut sums = Tally::default();
            sums.add(factor as f32, tally);
            clocks.push(Clock {
                sat: unknown.sat()?,
                value_m,
                variance_m2: 0.0,
                sums,
                withheld: None,
                jump_m: agreed_jump_m(&sums),
            });
        }
        let mut network = Self {
            agents: summary.agent_count(),
            orbit_id: summary.orbit_id,
            founded: summary.founded,
            suspicion: summary.suspicion,
            clocks,
            minimum,
            lowered: Vec::new(),
            slow: summary.slow.clone().zip(Some(factor)),
        };
        network.screen(tuning);
        network.follow_jumps(&summary.clocks.point);
        Some(network)
    }

    /// Takes a clock that jumped from its stations' steps, as their terms have given it little weight.
    fn follow_jumps(&mut self, predicted_m: &[f64]) {
        if self.clocks.iter().all(|clock| clock.jump_m.is_none()) {
            return;
        }
        let steady =
            self.clocks.iter().zip(predicted_m).filter(|(clock, _)| clock.sums.settled > 0.5);
        let shared_m = median(steady.map(|(clock, from_m)| clock.value_m - from_m));
        for (clock, from_m) in self.clocks.iter_mut().zip(predicted_m) {
            clock.jump_m = shared_m.and(clock.jump_m);
            if let Some((jump_m, shared_m)) = clock.jump_m.zip(shared_m) {
                clock.value_m = from_m + shared_m + jump_m;
                clock.variance_m2 = 1.0 / f64::from(clock.sums.evidence.step_weight);
            }
        }
    }

    /// The covariance of the clocks at these places.
    pub fn covariance_of(&self, places: &[usize]) -> DMatrix<f64> {
        let (all, size) = (self.minimum.covariance.as_slice(), self.clocks.len());
        let mut entries = Vec::with_capacity(places.len().pow(2));
        for column in places.iter().map(|place| &all[place * size..][..size]) {
            entries.extend(places.iter().map(|&row| column[row]));
        }
        DMatrix::from_vec(places.len(), places.len(), entries)
    }

    /// Where a satellite stands.
    pub fn place(&self, sat: Sat) -> Option<usize> {
        self.minimum.place(sat.into())
    }

    /// The largest set of well-observed clocks that are all tied to one of them.
    fn core(&self, tuning: &Tuning) -> Vec<usize> {
        let covariance = &self.minimum.covariance;
        let mut rest: Vec<usize> = (0..self.clocks.len()).collect();
        rest.retain(|&place| self.clocks[place].stations() >= 2);
        let mut core = Vec::new();
        while rest.len() > core.len() {
            let best =
                |&place: &usize| (whole(self.clocks[place].sums.settled), std::cmp::Reverse(place));
            let Some(anchor) = rest.iter().copied().max_by_key(best) else { break };
            let is_tied = |&place: &usize| {
                let variance_m2 = covariance[(place, place)] - 2.0 * covariance[(place, anchor)]
                    + covariance[(anchor, anchor)];
                place == anchor || variance_m2 < tuning.tie_sigma_m.powi(2)
            };
            let untied = rest.extract_if(.., |place| !is_tied(place)).collect();
            let tied = std::mem::replace(&mut rest, untied);
            if tied.len() > core.len() {
                core = tied;
            }
        }
        // One clock alone is only a datum.
        if core.len() < 2 { Vec::new() } else { core }
    }

    fn screen(&mut self, tuning: &Tuning) {
        let core = self.core(tuning);
        let datum: Vec<usize> =
            if core.is_empty() { (0..self.clocks.len()).collect() } else { core.clone() };
        let mut shares = DVector::zeros(self.clocks.len());
        datum.iter().for_each(|&place| shares[place] = 1.0 / datum.len() as f64);
        let covariance = &self.minimum.covariance;
        let with_mean = times(covariance, shares.as_slice());
        let of_mean = with_mean.dot(&shares);
        for (place, clock) in self.clocks.iter_mut().enumerate() {
            clock.variance_m2 =
                (covariance[(place, place)] - 2.0 * with_mean[place] + of_mean).max(0.0);
            clock.withheld = match shares[place] > 0.0 && !core.is_empty() {
                true => None,
                false if clock.stations() < 2 => Some(Withheld::TooFewStations),
                false => Some(Withheld::NotTied),
            };
        }
    }

    /// Replaces the clocks by those of an iteration, whose distance from the minimum adds to their variance.
    pub fn adopt(&mut self, values_m: &[f64]) {
        let errors = self.clocks.iter().zip(values_m).filter(|(clock, _)| clock.withheld.is_none());
        let shared_m =
            median(errors.map(|(clock, value_m)| value_m - clock.value_m)).unwrap_or(0.0);
        for (clock, &value_m) in self.clocks.iter_mut().zip(values_m) {
            if (value_m - clock.value_m).abs() < MAX_STRAY_M {
                clock.variance_m2 += (value_m - clock.value_m - shared_m).powi(2);
                clock.value_m = value_m;
            } else {
                clock.withheld = clock.withheld.or(Some(Withheld::Disagreement));
            }
        }
    }

    /// Whether the clocks are fit to be remembered and sent on. Messages that are each valid can
    /// still have an absurd minimum.
    pub fn is_possible(&self) -> bool {
        self.clocks.iter().all(|clock| {
            let code_offset_m = clock.code_offset_m().unwrap_or(0.0);
            let sizes_m = [clock.value_m, clock.fold_m(), code_offset_m, clock.sigma_m()];
            sizes_m.iter().all(|size_m| size_m.abs() < MAX_CLOCK_M)
        })
    }
}
