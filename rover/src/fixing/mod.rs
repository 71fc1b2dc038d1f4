//! Fixes as many ambiguities as can be, at a fixed failure rate.
//!
//! All bands' ambiguities are decorrelated together, and the most precise combinations are fixed up to
//! the first that is in doubt. Each epoch is fixed anew from the float solution, which overrules any
//! earlier fix. Only where that fails do the last integers serve, and only while they fit.

mod attempt;
mod differences;
mod held;

use gratdiff_gnss::Vec3;

use self::attempt::{Attempt, FALSE_BIASES_CHANCE, mean_square};
use self::differences::Exclusion;
pub(super) use self::held::Held;
use super::filter::Filter;
use super::measurement::Phase;

/// The most that the chance of wrong integers may be, given the floats.
const MAX_FAILURE_RATE: f64 = 0.001;
const MAX_EXCLUSIONS: usize = 3;
/// One false bias makes others likelier, and each further try is a further chance to pass by luck.
/// The failure rate is divided by this for each exclusion.
const EXCLUSION_PENALTY: f64 = 10.0;
/// Held integers are dropped when their residuals' mean square exceeds this.
const MAX_HELD_MISFIT: f64 = 2.5;

/// A position with integer ambiguities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    /// The marker.
    pub position_m: Vec3,
    /// How many differences between satellites were fixed. A satellite's bands count as one.
    pub ambiguities: usize,
    /// The second best integers' squared distance over the best's. It takes no part in the decision.
    pub ratio: f64,
}

pub(super) fn fix(filter: &Filter, held: &mut Held) -> Option<Fix> {
    let found = anew(filter, &[], MAX_FAILURE_RATE)
        .or_else(|| again(filter, held))
        .or_else(|| anew(filter, &false_system(filter)?, MAX_FAILURE_RATE / EXCLUSION_PENALTY));
    let (fix, integers) = found.unzip();
    *held = integers.unwrap_or_default();
    fix
}

/// Where the floats speak against integers, the constellation without which they do so least. Several
/// of its biases may be false at once, and then no one satellite explains the misfit.
fn false_system(filter: &Filter) -> Option<Vec<Exclusion>> {
    let false_odds = |excluded: &[Exclusion]| {
        let attempt = Attempt::new(filter, excluded, None)?;
        Some(attempt.false_odds(&attempt.resolve()?.residuals))
    };
    let with_all = false_odds(&[]).filter(|&odds| odds > FALSE_BIASES_CHANCE)?;
    let biased = filter.tracked().filter(|arc| arc.last.phases.iter().any(Phase::is_integer));
    let all: Vec<Exclusion> = biased.map(|arc| (arc.last.sat, None)).collect();
    let systems = all.chunk_by(|one, other| one.0.system == other.0.system);
    let judged = systems.filter_map(|system| Some((false_odds(system)?, system)));
    let (odds, system) = judged.min_by(|one, other| one.0.total_cmp(&other.0))?;
    (odds < with_all).then(|| system.to_vec())
}

fn anew(filter: &Filter, without: &[Exclusion], mut failure_rate: f64) -> Option<(Fix, Held)> {
    let mut excluded = without.to_vec();
    for _ in 0..=MAX_EXCLUSIONS {
        let attempt = Attempt::new(filter, &excluded, None)?;
        let resolution = attempt.resolve()?;
        let residuals = &resolution.residuals;
        let Some(exclusion) = attempt.fault(residuals) else {
            let false_odds = attempt.false_odds(residuals);
            let count =
                resolution.doubts.partition_point(|doubt| doubt + false_odds <= failure_rate);
            return Some((attempt.fix(residuals, count)?, attempt.hold(&residuals[..count])));
        };
        excluded.push(exclusion);
        failure_rate /= EXCLUSION_PENALTY;
    }
    None
}

fn again(filter: &Filter, held: &Held) -> Option<(Fix, Held)> {
    let mut excluded = Vec::new();
    while excluded.len() <= MAX_EXCLUSIONS {
        let attempt = Attempt::new(filter, &excluded, Some(held))?;
        let residuals = attempt.residuals_of(held)?;
        let Some(exclusion) = attempt.fault(&residuals) else {
            let fix = attempt.fix(&residuals, residuals.len())?;
            return (mean_square(&residuals) <= MAX_HELD_MISFIT)
                .then(|| (fix, attempt.hold(&residuals)));
        };
        excluded.push(exclusion);
    }
    None
}
