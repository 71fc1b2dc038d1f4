//! When the receiver really sampled, and what its clock did since the last epoch.
//!
//! A receiver that keeps its clock near GPS time steps it by whole milliseconds. Depending on make
//! and converter, the step shows in the codes, the phases or the time tags, and the instant of
//! sampling moves or stays. That instant matters: a millisecond is up to 0.9 m of range.

use gratdiff_algebra::median::median_in_place;
use gratdiff_gnss::{LIGHT_M_S, Vec3};
use serde::{Deserialize, Serialize};

use super::robust::{Row, fit_agreeing};
use super::screening::Candidate;
use super::single_point::CoarseResidual;

pub(super) const MILLISECOND_M: f64 = LIGHT_M_S * 1e-3;
/// Codes this close tell the same time: it is 1 mm of range at the highest range rate.
const AGREEING_M: f64 = 400.0;
/// What a satellite's clock and the phase's noise do from one epoch to the next.
const STEP_SIGMA_M: f64 = 0.03;
const FREE: f64 = f64::INFINITY;

/// The receiver's clock at the last epoch.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ReceiverClock {
    /// Its offset, as the codes have it.
    code_m: f64,
    rate_m_s: Option<f64>,
    tag_s: f64,
    /// How much later the receiver samples than its tags and codes say.
    lag_s: f64,
    /// The sum of the steps that the phases had in common.
    pub phase_m: f64,
}

/// What one epoch's codes say of the clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub clock_m: f64,
    /// The codes' median distance from it. Tens of metres mean that the position is wrong.
    pub scatter_m: f64,
}

/// How one satellite's ionosphere-free phase changed since the last epoch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub size_m: f64,
    pub line_of_sight: Vec3,
    pub range_rate_m_s: f64,
}

/// What the steps have in common.
#[derive(Clone, Copy, Debug)]
pub(super) struct CommonStep {
    pub clock_m: f64,
    pub moved_m: Vec3,
}

impl ReceiverClock {
    /// The instant of sampling, counted like the time tag `tag_s` from the sky's time.
    pub fn received_s(&self, tag_s: f64, clock_m: f64) -> f64 {
        tag_s - clock_m / LIGHT_M_S + self.lag_s
    }

    /// The clock on which most codes agree, so that bad codes and clock guesses have no say.
    pub fn read(&self, candidates: &[Candidate], antenna_m: &Vec3, tag_s: f64) -> Option<Reading> {
        let read_near = |clock_m: f64| {
            let received_s = self.received_s(tag_s, clock_m);
            let residuals =
                candidates.iter().filter_map(|one| CoarseResidual::of(one, antenna_m, received_s));
            consensus(residuals.map(|residual| residual.value_m).collect())
        };
        let first = read_near(self.code_m)?;
        let far = (first.clock_m - self.code_m).abs() > 10.0 * MILLISECOND_M;
        if far { read_near(first.clock_m) } else { Some(first) }
    }

    /// Whether the codes or the tags moved so far that the instant of sampling is in question.
    pub fn has_leapt(&self, reading: &Reading, tag_s: f64) -> bool {
        (reading.clock_m - self.code_m).abs() > 0.5 * MILLISECOND_M
            || (tag_s - self.tag_s).abs() > 5e-4
    }

    /// Takes on a reading, and gives the whole milliseconds by which the codes jumped, in metres.
    ///
    /// `elapsed_s` is `None` at the first epoch and after a gap.
    pub fn follow(&mut self, reading: &Reading, tag_s: f64, elapsed_s: Option<f64>) -> f64 {
        let change_m = reading.clock_m - self.code_m;
        let jump_m = elapsed_s.map_or(0.0, |elapsed_s| {
            whole_milliseconds_m(change_m - self.rate_m_s.unwrap_or(0.0) * elapsed_s)
        });
        self.rate_m_s = elapsed_s.map(|elapsed_s| (change_m - jump_m) / elapsed_s);
        (self.code_m, self.tag_s) = (reading.clock_m, tag_s);
        jump_m
    }

    /// Mends the instant of sampling if the steps grow with the range rate as whole milliseconds
    /// would make them, and says whether they did.
    pub fn retime(&mut self, steps: &[Step], moved: bool) -> bool {
        let Some(centre_m) = median_size_m(steps) else { return false };
        let row = |step: &Step| {
            let [x, y, z] = step.line_of_sight.into();
            let design = [1.0, 1e-3 * step.range_rate_m_s, -x, -y, -z].into();
            Row { design, value: step.size_m - centre_m, sigma: 2.0 * STEP_SIGMA_M }
        };
        let (reach_m, least) = if moved { (FREE, 7) } else { (1e-3, 4) };
        let priors = [FREE, FREE, reach_m, reach_m, reach_m];
        let late_ms = fit_agreeing(steps.iter().map(row).collect(), priors, least)
            .map_or(0.0, |found| found[1]);
        let whole = late_ms.round() != 0.0
            && late_ms.abs() < 500.0
            && (late_ms - late_ms.round()).abs() < 0.3;
        if whole {
            self.lag_s += 1e-3 * late_ms.round();
        }
        whole
    }
}

fn consensus(mut values_m: Vec<f64>) -> Option<Reading> {
    values_m.sort_by(f64::total_cmp);
    let groups = values_m.iter().enumerate().map(|(start, low_m)| {
        &values_m[start..values_m.partition_point(|value_m| *value_m <= low_m + AGREEING_M)]
    });
    let largest = groups.max_by_key(|group| group.len())?;
    let clock_m = largest[largest.len() / 2];
    // A pair among many can agree by chance.
    if largest.len() < values_m.len().min(3) {
        return None;
    }
    values_m.iter_mut().for_each(|value_m| *value_m = (*value_m - clock_m).abs());
    Some(Reading { clock_m, scatter_m: median_in_place(&mut values_m)? })
}

fn whole_milliseconds_m(length_m: f64) -> f64 {
    (length_m / MILLISECOND_M).round() * MILLISECOND_M
}

/// The whole milliseconds by which most phases jumped against their codes, in metres.
pub(super) fn phase_jump_m(mut jumps_m: Vec<f64>) -> f64 {
    let typical_m = median_in_place(&mut jumps_m).unwrap_or(0.0);
    let whole_m = whole_milliseconds_m(typical_m);
    if (typical_m - whole_m).abs() < AGREEING_M { whole_m } else { 0.0 }
}

fn median_size_m(steps: &[Step]) -> Option<f64> {
    median_in_place(&mut steps.iter().map(|step| step.size_m).collect::<Vec<_>>())
}

/// The clock's step and, if the station `moved`, its motion; `None` if too few steps agree on them.
pub(super) fn common_step(steps: &[Step], moved: bool) -> Option<CommonStep> {
    let centre_m = median_size_m(steps)?;
    if !moved {
        let agreeing =
            steps.iter().filter(|step| (step.size_m - centre_m).abs() < 10.0 * STEP_SIGMA_M);
        return (agreeing.count() >= 3)
            .then_some(CommonStep { clock_m: centre_m, moved_m: Vec3::zeros() });
    }
    let row = |step: &Step| Row {
        design: (-step.line_of_sight).push(1.0),
        value: step.size_m - centre_m,
        sigma: STEP_SIGMA_M,
    };
    let found = fit_agreeing(steps.iter().map(row).collect(), [FREE; 4], 7)?;
    Some(CommonStep { clock_m: centre_m + found[3], moved_m: found.xyz() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_is_what_the_largest_group_says_even_in_a_minority() {
        let reading = consensus(vec![9e4, 12.0, -3e5, 10.0, 2e5, 11.0, 5e4]).unwrap();
        assert_eq!(reading.clock_m, 11.0);
        assert!(consensus(vec![9e4, 12.0, -3e5, 10.0]).is_none());
    }
}
