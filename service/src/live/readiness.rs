//! Whether a process does its job.

use std::time::Instant;

use super::activity::{Activity, hears_most};
use super::cadence::patience;
use super::context::{Context, Role};
use super::status::Snapshot;

/// Whether something that happens every epoch happened lately.
pub fn is_fresh(context: &Context, at: Instant) -> bool {
    let configured_s = context.plan.config.network.interval_s;
    at.elapsed() < patience(context.status.with_activity(|all| all.interval_s(configured_s)))
}

/// Why the process is not doing its job. A broadcaster is judged by its corrections alone.
pub fn not_ready(context: &Context, snapshot: &Snapshot) -> Vec<String> {
    let (plan, mut objections) = (&context.plan, Vec::new());
    let mut require =
        |holds: bool, objection: &str| objections.extend((!holds).then(|| objection.into()));
    if plan.has(Role::Broadcast) {
        let corrects = snapshot.corrected_at.is_some_and(|at| is_fresh(context, at));
        require(corrects, "no corrections are being published");
        if corrects {
            return objections;
        }
    }
    let connected = context.connections().iter().any(|(_, bus)| bus.is_connected());
    require(connected || !context.uses_nats(), "there is no connection to NATS");
    let mut epochs = snapshot.streams.values().filter_map(|stream| stream.last_epoch);
    // A stream that is slower than the network has an interval of its own.
    let any_flows = |all: &mut Activity| all.streams.values().any(|log| log.flows(Instant::now()));
    let observes =
        epochs.any(|(_, at)| is_fresh(context, at)) || context.status.with_activity(any_flows);
    require(observes || !plan.has(Role::Ingest), "no station is sending observations");
    let mut solutions = snapshot.stations.values().filter_map(|station| station.solution.as_ref());
    let agrees = solutions.any(|(solution, at)| is_fresh(context, *at) && hears_most(solution));
    require(agrees || plan.roles == [Role::Ingest], "no agent hears most of the network");
    objections
}
