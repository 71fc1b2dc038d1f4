//! Reads a report off a running process.

use std::collections::BTreeSet;
use std::time::Instant;

use gratdiff_gnss::StationName;
use gratdiff_monitor::record::is_notable;
use gratdiff_node_agent::Roster;
use gratdiff_wire::solution::LocalState;
use gratdiff_wire::{Fault, Solution};

use super::report::*;
use super::satellites;
use crate::live::activity::Activity;
use crate::live::status::{Published, Snapshot};
use crate::live::stream_log::{EPHEMERIS_STREAM, Flaw};
use crate::live::{Context, Role, is_fresh, not_ready};

const LOSING_EPOCHS: f64 = 10.0;

/// A process at one instant.
pub struct View<'a> {
    context: &'a Context,
    pub snapshot: Snapshot,
    pub activity: Activity,
}

pub fn age_s(at: Instant) -> f64 {
    at.elapsed().as_secs_f64()
}

fn phase_rms_m(local: &LocalState) -> Option<f64> {
    let squares = local.residuals.iter().map(|residual| f64::from(residual.phase_m).powi(2));
    Some((squares.sum::<f64>() / local.residuals.len() as f64).sqrt()).filter(|rms| rms.is_finite())
}

impl<'a> View<'a> {
    pub fn of(context: &'a Context) -> Self {
        let activity = context.status.with_activity(|activity| activity.clone());
        Self { context, snapshot: context.status.snapshot(), activity }
    }

    pub fn report(&self) -> Report {
        let (context, roster) = (self.context, self.context.roster.borrow().clone());
        let (plan, problems) = (&context.plan, not_ready(context, &self.snapshot));
        Report {
            version: VERSION,
            release: env!("CARGO_PKG_VERSION").into(),
            network: plan.config.network.name.clone(),
            roles: plan.roles.iter().map(|role| format!("{role:?}").to_lowercase()).collect(),
            uptime_s: context.clock.elapsed().as_secs_f64(),
            interval_s: plan.config.network.interval_s,
            ready: problems.is_empty(),
            problems,
            epoch: self.epoch(),
            stations: roster.stations().iter().map(|name| self.station(name)).collect(),
            links: self.links(&roster),
            satellites: satellites::list(
                context,
                self.published(),
                self.solutions(),
                self.faults(),
            ),
            monitors: self.monitors(),
            findings: self.findings(),
        }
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

    pub fn stream_problem(&self, name: &StationName) -> Option<String> {
        let stream = self.snapshot.streams.get(name)?;
        if !stream.connected {
            return Some(stream.last_error.clone().unwrap_or_else(|| "connecting".into()));
        }
        let (log, now) = (self.activity.streams.get(name)?, Instant::now());
        let flaw = || log.flaw(now).unwrap_or(Flaw::Stalled).meaning().into();
        (!log.flows(now) && name.as_str() != EPHEMERIS_STREAM).then(flaw)
    }

    fn station(&self, name: &StationName) -> Station {
        let (plan, status) = (&self.context.plan, self.snapshot.stations.get(name));
        let latest = status.and_then(|status| status.solution.as_ref());
        let solution = latest.filter(|(_, at)| is_fresh(self.context, *at)).map(|last| &last.0);
        let local = solution.and_then(|solution| self.activity.observed(solution).local.as_ref());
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
            age_s: self.activity.observed_at(name).or(observed_at).map(age_s),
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
        let config = self.context.config();
        let here = config.monitors.iter().filter(|_| plan.has(Role::Broadcast));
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
