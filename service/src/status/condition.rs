//! Reads a running process's state, troubles and streams.

use std::time::Instant;

use gratdiff_gnss::StationName;

use super::gather::{View, age_s};
use super::overview::{Orbits, Overview, Start, State, Stream, Trouble};
use crate::live::Context;
use crate::live::cold_start::ColdStart;
use crate::live::stream_log::{EPHEMERIS_STREAM, StreamLog};

pub fn overview(context: &Context) -> Overview {
    let view = View::of(context);
    let (report, troubles) = (view.report(), troubles(context));
    let start = ColdStart::of(context, &view.snapshot, &view.activity);
    let state = match report.ready {
        true if troubles.is_empty() => State::Ready,
        true => State::Degraded,
        false if start.is_some_and(|start| !start.overdue) => State::Starting,
        false => State::NotReady,
    };
    let start = start.map(|ColdStart { stage, progress, remaining_s, .. }| Start {
        stage: stage.into(),
        progress,
        remaining_s,
    });
    Overview {
        state,
        troubles,
        start,
        clients: super::clients::list(context),
        satellites_in_view: Some(report.satellites_in_view().count()),
        streams: view.activity.streams.iter().map(|(name, log)| stream(&view, name, log)).collect(),
        orbits: orbits(context),
        virtual_base: super::region::read(context, &view),
        compact_ssr: (context.serves_virtual() && context.plan.config.has_compact_ssr())
            .then(|| context.compact_summary()),
        report,
    }
}

fn orbits(context: &Context) -> Vec<Orbits> {
    let now = context.clock.now();
    let in_force = context.shelf.orbits_in_force(now).into_iter();
    let listed = in_force.filter(|_| context.plan.needs_products()).map(|(system, file)| Orbits {
        system: system.to_string(),
        expires: file.as_ref().map(|file| file.ends),
        remaining_s: file.as_ref().map(|file| file.ends.seconds_since(now)),
        file: file.map(|file| file.name),
    });
    listed.collect()
}

fn troubles(context: &Context) -> Vec<Trouble> {
    let listed = context.troubles.current().into_iter().map(|(trouble, since)| Trouble {
        cause: trouble.cause.into(),
        subject: Some(trouble.subject).filter(|subject| !subject.is_empty()),
        what: trouble.what,
        remedy: trouble.remedy,
        age_s: age_s(since),
    });
    listed.collect()
}

fn stream(view: &View, name: &StationName, log: &StreamLog) -> Stream {
    let now = Instant::now();
    let outages = log.outages(now);
    let came = match name.as_str() {
        EPHEMERIS_STREAM => log.data_at,
        _ => log.epochs.last.map(|last| last.1),
    };
    Stream {
        name: name.clone(),
        problem: view.stream_problem(name),
        age_s: came.map(age_s),
        interval_s: log.epochs.interval_s(),
        latency_s: log.latency_s(now),
        message_types: log.message_types(),
        outages: outages.count,
        outage_s: outages.total.as_secs_f64(),
        since_outage_s: outages.until.map(|until| now.duration_since(until).as_secs_f64()),
    }
}
