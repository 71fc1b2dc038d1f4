//! Reads the satellites' states off a running process.

use std::collections::BTreeMap;

use gratdiff_gnss::Sat;
use gratdiff_wire::solution::SatClock;
use gratdiff_wire::{Fault, FaultKind, Solution};

use super::report::{Satellite, SatelliteState, UNSEEN};
use crate::live::status::Published;
use crate::live::{Context, Role};

fn satellite(name: Sat, state: SatelliteState, why: Option<(&str, &str)>) -> Satellite {
    let (reason, explanation) = why.map(|(label, meaning)| (label.into(), meaning.into())).unzip();
    Satellite { name, state, reason, explanation, stations: 0, sigma_m: None }
}

fn solved_satellite(clock: &SatClock, published: Option<&Published>) -> Satellite {
    let withheld = published.map_or(clock.withheld, |last| last.why_withheld(clock));
    let state = match (withheld, published) {
        (Some(_), _) => SatelliteState::Withheld,
        (None, Some(_)) => SatelliteState::Corrected,
        (None, None) => SatelliteState::Agreed,
    };
    Satellite {
        stations: clock.stations,
        sigma_m: withheld.is_none().then_some(clock.sigma_m),
        ..satellite(clock.sat, state, withheld.map(|reason| reason.describe()))
    }
}

/// Every satellite that is observed or has an orbit, by what was lately published and solved.
pub fn list<'a>(
    context: &Context,
    published: Option<&Published>,
    solutions: impl Iterator<Item = &'a Solution>,
    faults: impl Iterator<Item = &'a Fault>,
) -> Vec<Satellite> {
    let plan = &context.plan;
    let best_informed = solutions.max_by_key(|one| (one.agents_heard, one.time));
    let clocks = match (published, best_informed) {
        (Some(last), _) => &last.agreed.clocks,
        (None, Some(solution)) if !plan.has(Role::Broadcast) => &solution.clocks,
        _ => return Vec::new(),
    };
    // What says more replaces what says less.
    let unused = |sat, why| (sat, satellite(sat, SatelliteState::Unused, Some(why)));
    let with_orbit = context.shelf.products().orbits.satellites().into_iter();
    let wanted = with_orbit.filter(|sat| plan.config.network.systems.contains(sat.system));
    let mut all: BTreeMap<_, _> =
        wanted.map(|sat| unused(sat, (UNSEEN, "no station sees it"))).collect();
    for Fault { kind, sat, .. } in faults {
        if matches!(kind, FaultKind::NoOrbit | FaultKind::Unhealthy | FaultKind::Geostationary) {
            all.extend(sat.map(|sat| unused(sat, (kind.label(), kind.meaning()))));
        }
    }
    all.extend(clocks.iter().map(|clock| (clock.sat, solved_satellite(clock, published))));
    all.into_values().collect()
}
