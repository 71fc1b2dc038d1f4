//! The vote on each satellite's clock.

use std::collections::BTreeMap;

use gratdiff_algebra::median::mid_median;
use gratdiff_gnss::Sat;
use gratdiff_wire::solution::{SatClock, Withheld};
use gratdiff_wire::{Fault, FaultKind, Solution};

use super::AgreementSettings;

/// Lost messages do not move an agent's datum this far from the others'.
const MAX_OFFSET_M: f64 = 10.0;
/// An agent this many tolerances from an agreed clock is named as being at fault.
const FAULT_TOLERANCES: f64 = 25.0;
/// The standard deviation of a normal distribution per unit of its median absolute deviation.
const SIGMA_PER_MAD: f64 = 1.4826;

/// One satellite's clock at each voter.
type Row<'a> = Vec<Option<&'a SatClock>>;

/// The voters that would publish the satellite, and their clocks.
fn offered<'a>(row: &'a Row) -> impl Iterator<Item = (usize, &'a SatClock)> {
    let listed = row.iter().enumerate().filter_map(|(voter, clock)| Some((voter, (*clock)?)));
    listed.filter(|(_, clock)| clock.withheld.is_none())
}

/// The clocks of agents that lost no message, and so leave nothing to vote on.
fn unanimous<'a>(voters: &[&'a Solution], settings: &AgreementSettings) -> Option<&'a [SatClock]> {
    let clocks = &voters.first()?.clocks;
    let is_sound = |clock: &SatClock| {
        clock.clock_m.is_finite() && clock.sigma_m.is_finite() && clock.sigma_m >= 0.0
    };
    let holds = voters.len() >= settings.needed(voters.len())
        && voters.iter().all(|voter| voter.clocks == *clocks)
        && clocks.iter().all(is_sound)
        && clocks.is_sorted_by(|first, second| first.sat < second.sat);
    holds.then_some(clocks)
}

pub(super) fn vote(
    voters: &[&Solution],
    settings: &AgreementSettings,
) -> (Vec<SatClock>, Vec<Fault>) {
    if let Some(clocks) = unanimous(voters, settings) {
        return (clocks.to_vec(), Vec::new());
    }
    let mut rows = BTreeMap::<Sat, Row>::new();
    for (voter, solution) in voters.iter().enumerate() {
        let usable = |clock: &&SatClock| {
            clock.withheld.is_some() || (clock.clock_m.is_finite() && clock.sigma_m.is_finite())
        };
        for clock in solution.clocks.iter().filter(usable) {
            rows.entry(clock.sat).or_insert_with(|| vec![None; voters.len()])[voter] = Some(clock);
        }
    }
    rows.retain(|_, row| 2 * row.iter().flatten().count() >= voters.len());
    let offsets_m = offsets_m(&rows, voters.len());
    let mut errors_m = vec![0.0; voters.len()];
    let decide = |(&sat, row)| decide(sat, row, &offsets_m, settings, &mut errors_m);
    let clocks = rows.iter().map(decide).collect();
    let faults = voters.iter().zip(errors_m).filter(|(_, error_m)| *error_m > 0.0);
    let fault = |(solution, error_m): (&&Solution, f64)| Fault {
        kind: FaultKind::FalseMessage,
        station: Some(solution.station.clone()),
        sat: None,
        size_m: Some(error_m),
    };
    (clocks, faults.map(fault).collect())
}

/// Each voter's offset from the median datum, by median polish. One that is too large is left in.
fn offsets_m(rows: &BTreeMap<Sat, Row>, voters: usize) -> Vec<f64> {
    let mut offsets_m = vec![0.0; voters];
    for _ in 0..2 {
        let mut differences_m = vec![Vec::with_capacity(rows.len()); voters];
        for row in rows.values() {
            let aligned = offered(row).map(|(voter, clock)| clock.clock_m - offsets_m[voter]);
            let Some(centre_m) = mid_median(aligned) else { continue };
            offered(row)
                .for_each(|(voter, clock)| differences_m[voter].push(clock.clock_m - centre_m));
        }
        let found: Vec<_> =
            differences_m.into_iter().map(|all| mid_median(all.into_iter())).collect();
        let datum_m = mid_median(found.iter().flatten().copied()).unwrap_or(0.0);
        for (offset_m, found) in offsets_m.iter_mut().zip(found) {
            *offset_m =
                found.map(|m| m - datum_m).filter(|m| m.abs() <= MAX_OFFSET_M).unwrap_or(0.0);
        }
    }
    offsets_m
}

fn decide(
    sat: Sat,
    row: &Row,
    offsets_m: &[f64],
    settings: &AgreementSettings,
    errors_m: &mut [f64],
) -> SatClock {
    let needed = settings.needed(row.len());
    let aligned_m = |(voter, clock): (usize, &SatClock)| clock.clock_m - offsets_m[voter];
    let listed = || row.iter().flatten();
    let mut agreed = SatClock {
        sat,
        clock_m: mid_median(listed().map(|clock| clock.clock_m)).unwrap_or(0.0),
        sigma_m: mid_median(listed().map(|clock| clock.sigma_m)).unwrap_or(0.0),
        stations: mid_median(listed().map(|clock| clock.stations.into())).unwrap_or(0.0) as u16,
        withheld: Some(commonest_reason(row)),
    };
    if offered(row).count() < needed {
        return agreed;
    }
    let centre_m = mid_median(offered(row).map(aligned_m)).unwrap_or(0.0);
    // The sigma that `needed` voters reach, so that one of two cannot widen the tolerance.
    let mut sigmas_m: Vec<f64> = offered(row).map(|(_, clock)| clock.sigma_m).collect();
    sigmas_m.sort_unstable_by(f64::total_cmp);
    let tolerance_m = settings.tolerance_m.max(2.0 * sigmas_m[sigmas_m.len() - needed]);
    let close = || offered(row).map(aligned_m).filter(|m| (m - centre_m).abs() <= tolerance_m);
    if close().count() < needed {
        return SatClock { withheld: Some(Withheld::Disagreement), ..agreed };
    }
    agreed.clock_m = mid_median(close()).unwrap_or(centre_m);
    let spread_m = mid_median(close().map(|m| (m - agreed.clock_m).abs())).unwrap_or(0.0);
    agreed.sigma_m = sigmas_m[needed - 1].hypot(SIGMA_PER_MAD * spread_m);
    for entry in offered(row) {
        let error_m = (aligned_m(entry) - agreed.clock_m).abs();
        if error_m > FAULT_TOLERANCES * tolerance_m {
            errors_m[entry.0] = error_m.max(errors_m[entry.0]);
        }
    }
    SatClock { withheld: None, ..agreed }
}

fn commonest_reason(row: &Row) -> Withheld {
    let reasons = || row.iter().flatten().filter_map(|clock| clock.withheld);
    let votes = |reason: &Withheld| (reasons().filter(|other| other == reason).count(), *reason);
    reasons().max_by_key(votes).unwrap_or(Withheld::Disagreement)
}
