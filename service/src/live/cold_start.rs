//! How far a process is on its way to being ready for the first time.

use std::time::{Duration, Instant};

use gratdiff_node_agent::Tuning;

use super::activity::Activity;
use super::cadence::patience;
use super::context::Context;
use super::readiness::not_ready;
use super::status::Snapshot;

/// For the first orbits to download, and for a slow stream to name its antenna and send an epoch.
const FIRST_SOLUTION_LIMIT: Duration = Duration::from_secs(180);
/// How much longer than their due time the ambiguities may take to settle.
const SETTLING_MARGIN: Duration = Duration::from_secs(120);

/// A start that is under way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColdStart {
    /// What it waits for.
    pub stage: &'static str,
    /// The share of the settling time that the observations cover so far.
    pub progress: f64,
    /// The rest of that time, once it runs.
    pub remaining_s: Option<f64>,
    /// Whether it has taken longer than a start does, so that it is a fault.
    pub overdue: bool,
}

impl ColdStart {
    /// The start of a process, unless it is or has been ready.
    pub fn of(context: &Context, snapshot: &Snapshot, activity: &Activity) -> Option<Self> {
        let is_over = activity.was_ready || not_ready(context, snapshot).is_empty();
        let (uptime, interval_s) =
            (context.clock.elapsed(), context.plan.config.network.interval_s);
        (!is_over).then(|| Self::after(uptime, interval_s, activity, Instant::now()))
    }

    pub(super) fn after(
        uptime: Duration,
        interval_s: f64,
        activity: &Activity,
        now: Instant,
    ) -> Self {
        let Some((first, last)) = activity.first_solved.zip(activity.solved.last) else {
            let streams = &activity.streams;
            let stage = match streams.is_empty() || streams.values().any(|log| log.flows(now)) {
                true => "waiting for the agents' first solution",
                false => "waiting for the first observations",
            };
            let overdue = uptime > FIRST_SOLUTION_LIMIT.max(patience(interval_s));
            return Self { stage, progress: 0.0, remaining_s: None, overdue };
        };
        let placed = activity.position_sigmas_m();
        let estimated = placed.clone().flatten().count();
        // Stations without coordinates first wait for clocks, of which it takes two with coordinates.
        let waits = estimated > 0 && placed.count() < estimated + 2;
        let settle_s = if waits { Tuning::default().listen_s } else { Tuning::default().settle_s };
        let covered_s = last.0.seconds_since(first.0).min(settle_s);
        let limit = Duration::from_secs_f64(settle_s) + SETTLING_MARGIN.max(patience(interval_s));
        Self {
            stage: "waiting for the ambiguities to settle",
            progress: covered_s / settle_s,
            remaining_s: Some(settle_s - covered_s),
            overdue: now.duration_since(first.1) > limit,
        }
    }
}
