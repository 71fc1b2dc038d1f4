//! Reads a report off a running process.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use gratdiff_gnss::{Sat, StationName};
use gratdiff_monitor::record::is_notable;
use gratdiff_node_agent::Roster;
use gratdiff_wire::solution::{LocalState, SatClock};
use gratdiff_wire::{Fault, FaultKind, Solution};

use super::report::*;
use crate::live::status::{Published, Snapshot};
use crate::live::{Context, Role, is_fresh, not_ready};

const LOSING_EPOCHS: f64 = 10.0;

/// A process at one instant.
pub struct View<'a> {
    context: &'a Context,
    snapshot: Snapshot,
}

pub fn report(context: &Context) -> Report {
    let (view, roster) = (View::of(context), context.roster.borrow().clone());
    let (network, problems) = (&context.plan.config.network, not_ready(context, &view.snapshot));
    Report {
        version: VERSION,
        release: env!("CARGO_PKG_VERSION").into(),
        network: network.name.clone(),
        roles: context.plan.roles.iter().map(|role| format!("{role:?}").to_lowercase()).collect(),
        uptime_s: context.clock.elapsed().as_secs_f64(),
        interval_s: network.interval_s,
        ready: problems.is_empty(),
        problems,
        epoch: view.epoch(),
        stations: roster.stations().iter().map(|name| view.station(name)).collect(),
        links: view.links(&roster),
        satellites: view.satellites(),
        monitors: view.monitors(),
        findings: view.findings(),
    }
}

fn age_s(at: Instant) -> f64 {
    at.elapsed().as_secs_f64()
}

fn phase_rms_m(local: &LocalState) -> Option<f64> {
    let squares = local.residuals.iter().map(|residual| f64::from(residual.phase_m).powi(2));
    Some((squares.sum::<f64>() / local.residuals.len() as f64).sqrt()).filter(|rms| rms.is_finite())
}

fn satellite(name: Sat, state: SatelliteState, why: Option<(&str, &str)>) -> Satellite {
    let (reason, explanation) = why.map(|(label, meaning)| (label.into(), meaning.into())).unzip();
    Satellite { name, state, reason, explanation, stations: 0, sigma_m: None }
}

fn solved_satellite(clock: &SatClock, published: Option<&Published>) -> Satellite {
    let by_broadcaster = published.and_then(|last| last.withheld.iter().find(|w| w.0 == clock.sat));
    let withheld = by_broadcaster.map(|withheld| withheld.1).or(clock.withheld);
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

impl<'a> View<'a> {
    pub fn of(context: &'a Context) -> Self {
        Self { context, snapshot: context.status.snapshot() }
    }

    fn published(&self) -> Option<&Published> {
        self.snapshot.published.as_deref().filter(|last| is_fresh(self.context, last.at))
    }

    fn solutions(&self) -> impl Iterator<Item = &Solution> {
        let latest = self.snapshot.stations.values().filter_map(|one| one.solution.as_ref());
        latest.filter(|(_, at)| is_fresh(self.context, *at)).map(|(solution, _)| &**solution)
    }

    fn faults(&self) -> impl Iterator<Item = &Fault> {
        let of_broadcaster = self.published().into_iter().flat_map(|last| &last.agreed.faults);
        self.solutions().flat_map(|solution| &solution.faults).chain(of_broadcaster)
    }

    pub fn epoch(&self) -> Epoch {
        let (published, broadcasts) = (self.published(), self.context.plan.has(Role::Broadcast));
        let convergence = || self.solutions().map(|solution| solution.convergence);
        let solved = || self.solutions().map(|solution| solution.time).max();
        let observed =
            || self.snapshot.streams.values().filter_map(|s| Some(s.last_epoch?.0)).max();
        Epoch {
            time: published.map(|last| last.agreed.time).or_else(solved).or_else(observed),
            corrected: broadcasts.then(|| published.map_or(0, |last| last.corrected.len())),
            correction_age_s: self.snapshot.corrected_at.map(age_s),
            latency_s: published
                .filter(|last| !last.corrected.is_empty())
                .and_then(|last| last.latency_s),
            rounds: convergence().map(|one| one.rounds).max(),
            disagreement_m: convergence().map(|one| one.disagreement_m).reduce(f64::max),
        }
    }

    fn stream_problem(&self, name: &StationName) -> Option<String> {
        let stream = self.snapshot.streams.get(name)?;
        if !stream.connected {
            return Some(stream.last_error.clone().unwrap_or_else(|| "connecting".into()));
        }
        let flows = stream.last_epoch.is_some_and(|(_, at)| is_fresh(self.context, at));
        (!flows).then(|| "connected, but no observations come".into())
    }

    fn station(&self, name: &StationName) -> Station {
        let (plan, status) = (&self.context.plan, self.snapshot.stations.get(name));
        let latest = status.and_then(|status| status.solution.as_ref());
        let solution = latest.filter(|(_, at)| is_fresh(self.context, *at)).map(|last| &last.0);
        let local = solution.and_then(|solution| solution.local.as_ref());
        let (stream, stream_problem) = (self.snapshot.streams.get(name), self.stream_problem(name));
        let flowing = stream.filter(|_| stream_problem.is_none());
        let state = match local {
            Some(local) if local.contributing => StationState::Contributing,
            Some(_) => StationState::NotContributing,
            None if solution.is_some() => StationState::NoObservations,
            None if flowing.is_some() && plan.roles == [Role::Ingest] => StationState::Streaming,
            None if flowing.is_some() => StationState::NoAgent,
            None if plan.covers(name) || plan.has(Role::Broadcast) => StationState::Silent,
            None => StationState::Elsewhere,
        };
        let observed_at = stream.and_then(|stream| Some(stream.last_epoch?.1));
        Station {
            name: name.clone(),
            state,
            streaming: flowing.is_some(),
            stream_problem,
            position_m: status.and_then(|status| status.position_m),
            age_s: latest.map(|last| last.1).or(observed_at).map(age_s),
            satellites: local.map(|local| local.residuals.len()).or(flowing.map(|s| s.satellites)),
            phase_rms_m: local.and_then(phase_rms_m),
            agents_heard: solution.map(|solution| solution.agents_heard),
            disagreement_m: solution.map(|solution| solution.convergence.disagreement_m),
        }
    }

    fn links(&self, roster: &Roster) -> Vec<Link> {
        let names = roster.stations();
        let mut pairs = BTreeSet::new();
        for layer in &roster.schedule().layers {
            for (place, to) in names.iter().enumerate() {
                pairs.extend(layer.senders(place).iter().map(|&(from, _)| (&names[from], to)));
            }
        }
        for (to, status) in &self.snapshot.stations {
            let lossy = status.links.iter().filter(|(_, link)| link.lost > 0);
            pairs.extend(lossy.map(|(from, _)| (from, to)));
        }
        pairs.into_iter().filter(|(from, to)| from != to).map(|p| self.link(p.0, p.1)).collect()
    }

    fn link(&self, from: &StationName, to: &StationName) -> Link {
        let receiver = self.snapshot.stations.get(to);
        let counts = receiver.and_then(|status| status.links.get(from));
        let now = receiver.and_then(|status| Some(status.solution.as_ref()?.0.time));
        let lately_s = LOSING_EPOCHS * self.context.plan.config.network.interval_s;
        let last_lost = counts.and_then(|counts| counts.last_lost);
        Link {
            from: from.clone(),
            to: to.clone(),
            received: counts.map(|counts| counts.received),
            lost: counts.map(|counts| counts.lost),
            losing: now.zip(last_lost).is_some_and(|(now, at)| now.seconds_since(at) < lately_s),
        }
    }

    fn satellites(&self) -> Vec<Satellite> {
        let (plan, published) = (&self.context.plan, self.published());
        let best_informed = self.solutions().max_by_key(|one| (one.agents_heard, one.time));
        let clocks = match (published, best_informed) {
            (Some(last), _) => &last.agreed.clocks,
            (None, Some(solution)) if !plan.has(Role::Broadcast) => &solution.clocks,
            _ => return Vec::new(),
        };
        // What says more replaces what says less.
        let unused = |sat, why| (sat, satellite(sat, SatelliteState::Unused, Some(why)));
        let with_orbit = self.context.shelf.products().orbits.satellites().into_iter();
        let wanted = with_orbit.filter(|sat| plan.config.network.systems.contains(sat.system));
        let mut all: BTreeMap<_, _> =
            wanted.map(|sat| unused(sat, ("unseen", "no station sees it"))).collect();
        for Fault { kind, sat, .. } in self.faults() {
            if matches!(kind, FaultKind::NoOrbit | FaultKind::Unhealthy | FaultKind::Geostationary)
            {
                all.extend(sat.map(|sat| unused(sat, (kind.label(), kind.meaning()))));
            }
        }
        all.extend(clocks.iter().map(|clock| (clock.sat, solved_satellite(clock, published))));
        all.into_values().collect()
    }

    pub fn monitors(&self) -> Vec<Monitor> {
        let plan = &self.context.plan;
        let monitor = |name: &StationName| {
            let latest = self.snapshot.monitors.get(name).filter(|m| is_fresh(self.context, m.at));
            let solution = latest.map(|status| MonitorSolution {
                position_m: status.position.best_m(),
                error_m: status.error_m,
                sigma_m: status.position.sigma_m,
                fixed: status.position.fix.is_some(),
                satellites: status.position.satellites,
            });
            Monitor { name: name.clone(), stream_problem: self.stream_problem(name), solution }
        };
        let here = plan.config.monitors.iter().filter(|_| plan.has(Role::Broadcast));
        here.map(|station| monitor(&station.name)).collect()
    }

    fn findings(&self) -> Vec<Finding> {
        let notable = self.faults().filter(|fault| is_notable(fault.kind)).map(|fault| Finding {
            kind: fault.kind.label().into(),
            explanation: fault.kind.meaning().into(),
            station: fault.station.clone(),
            satellite: fault.sat,
        });
        notable.collect::<BTreeSet<_>>().into_iter().collect()
    }
}
