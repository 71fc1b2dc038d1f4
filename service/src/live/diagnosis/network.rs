//! Corrections that do not start or have stopped, and stations that are missing from them.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::live::activity::Activity;
use crate::live::cadence::patience;
use crate::live::cold_start::ColdStart;
use crate::live::context::{Context, Role};
use crate::live::readiness::{is_fresh, not_ready};
use crate::live::status::Snapshot;
use crate::live::troubles::Trouble;

const OVERDUE: &str = "start_overdue";
const STOPPED: &str = "no_corrections";
const UNUSED: &str = "station_unused";
pub const CAUSES: &[&str] = &[OVERDUE, STOPPED, UNUSED];

/// Longer than a new stream may take to name its antenna and send an epoch.
const ABSENCE_LIMIT: Duration = Duration::from_secs(120);
const REMEDY: &str = "Mend the other troubles first. Corrections need ephemerides, more than half \
                      of the agents, and two stations that have followed a satellite for five minutes.";

pub fn troubles(context: &Context, snapshot: &Snapshot, activity: &Activity) -> Vec<Trouble> {
    let mut found = unused_stations(context, snapshot, activity);
    let whole = match ColdStart::of(context, snapshot, activity) {
        Some(start) => start.overdue.then(|| {
            let why = hindrance(context, snapshot).unwrap_or_else(|| start.stage.into());
            (OVERDUE, format!("The start is taking longer than it should: {why}."))
        }),
        None => hindrance(context, snapshot)
            .filter(|_| context.plan.has(Role::Broadcast))
            .map(|why| (STOPPED, format!("Corrections have stopped: {why}."))),
    };
    found.extend(whole.map(|(cause, what)| Trouble::new(cause, "", what, REMEDY)));
    found
}

/// Why nothing is corrected, if that is so.
fn hindrance(context: &Context, snapshot: &Snapshot) -> Option<String> {
    let Some(last) = snapshot.published.as_deref().filter(|last| is_fresh(context, last.at)) else {
        // A broadcaster's first objection is just that it corrects nothing.
        let objections = not_ready(context, snapshot);
        return Some(match objections.get(usize::from(context.plan.has(Role::Broadcast))..)? {
            [] => "the agents do not agree on any epoch".into(),
            causes => causes.join("; "),
        });
    };
    if !last.corrected.is_empty() {
        return None;
    }
    let mut reasons = BTreeMap::<_, usize>::new();
    for clock in &last.agreed.clocks {
        *reasons.entry(last.why_withheld(clock)).or_default() += 1;
    }
    Some(match reasons.into_iter().max_by_key(|reason| reason.1).and_then(|most| most.0) {
        Some(reason) => {
            format!("every satellite is withheld, most because {}", reason.describe().1)
        }
        None => "no satellite is in the solution".into(),
    })
}

/// The stations that the network solves without, where no other trouble says why.
fn unused_stations(context: &Context, snapshot: &Snapshot, activity: &Activity) -> Vec<Trouble> {
    let (plan, now) = (&context.plan, Instant::now());
    let mut solutions = snapshot.stations.values().filter_map(|station| station.solution.as_ref());
    if !solutions.any(|(solution, at)| !solution.clocks.is_empty() && is_fresh(context, *at)) {
        return Vec::new();
    }
    let limit = ABSENCE_LIMIT.max(patience(plan.config.network.interval_s));
    let mut explained = context.troubles.current();
    explained.retain(|(trouble, _)| trouble.cause != UNUSED);
    let roster = context.roster.borrow().clone();
    let heard =
        roster.stations().iter().filter(|name| plan.has(Role::Broadcast) || plan.covers(name));
    let unused = heard.filter_map(|name| {
        let log = activity.streams.get(name);
        let since = activity.stations.get(name)?.absent_since;
        let since = since.max(log.map_or(Some(since), |log| log.flowing_since(now))?);
        let is_explained = || explained.iter().any(|known| known.0.subject == name.as_str());
        (now.duration_since(since) > limit && !is_explained()).then(|| {
            let (what, remedy) = match log {
                Some(_) => (
                    "Its stream flows, but its observations are in no solution.",
                    "Check that its agent runs, and that its epochs come in time and fall on \
                     multiples of interval-s. The log has what was found wrong with them.",
                ),
                None => (
                    "Its observations are in no solution.",
                    "Start its ingest and its agent, or see the status of the process that runs \
                     them. If the station is gone, remove it from the configuration.",
                ),
            };
            Trouble::new(UNUSED, name.as_str(), what, remedy)
        })
    });
    unused.collect()
}
