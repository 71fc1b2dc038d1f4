use std::time::{Duration, Instant};

use gratdiff_gnss::Systems;
use gratdiff_rtcm::{Counts, Loss};

use super::{examine, host_clock};
use crate::live::activity::Activity;
use crate::live::cold_start::ColdStart;
use crate::live::context::Context;
use crate::live::fixtures::{ago, context, epoch, name, published, solution, troubles};
use crate::live::readiness::not_ready;
use crate::live::stream_log::{Flaw, StreamLog};

/// A stream that was opened `from_s` ago, and sent epochs on these bands until `to_s` ago.
fn stream(from_s: u32, to_s: u32, interval_s: usize, bands: &[u8]) -> StreamLog {
    let mut log = StreamLog::new(ago(from_s));
    for second in (0..=from_s - to_s).step_by(interval_s) {
        let came = ago(from_s - second);
        log.data_at = Some(came);
        log.note_epoch(&epoch(second, bands), Systems::GREC, came, Some(0.3));
    }
    log
}

/// `log` with more data now: these messages, and this loss.
fn with(mut log: StreamLog, numbers: &[u16], loss: Option<Loss>) -> StreamLog {
    log.data_at = Some(Instant::now());
    log.note_counts(&Counts {
        messages: numbers.iter().map(|&number| (number, 9)).collect(),
        losses: loss.map(|loss| (loss, 5000)).into_iter().collect(),
        ..Counts::default()
    });
    log
}

fn add(context: &Context, station: &str, connected: bool, log: StreamLog) {
    context.status.stream(&name(station), |stream| stream.connected = connected);
    context.status.stream_log(&name(station), |known| *known = log);
}

#[test]
fn a_stream_is_judged_by_its_own_interval_and_by_what_it_carries() {
    let new = |age_s| StreamLog::new(ago(age_s));
    let cases = [
        (stream(100, 8, 1, &[1, 2]), None),
        (stream(100, 11, 1, &[1, 2]), Some(Flaw::Stalled)),
        (stream(200, 80, 30, &[1, 2]), None),
        (stream(215, 95, 30, &[1, 2]), Some(Flaw::Stalled)),
        (stream(12, 0, 1, &[1]), Some(Flaw::NoSignalPairs)),
        (with(new(11), &[1005, 1073], Some(Loss::AmbiguousRange)), Some(Flaw::AmbiguousRanges)),
        (with(stream(20, 0, 1, &[1, 2]), &[1073, 1077], Some(Loss::AmbiguousRange)), None),
        (with(new(11), &[], Some(Loss::StrayByte)), Some(Flaw::NotRtcm)),
        (with(new(40), &[1005], None), None),
        (with(new(95), &[1005], None), Some(Flaw::NoObservations)),
        (with(stream(100, 20, 1, &[1, 2]), &[1019], None), Some(Flaw::NoObservations)),
        (new(95), Some(Flaw::Stalled)),
    ];
    for (index, (log, expected)) in cases.into_iter().enumerate() {
        assert_eq!(log.flaw(Instant::now()), expected, "case {index}");
    }
}

#[test]
fn an_outage_counts_once_while_it_lasts_and_after() {
    let (mut log, now) = (stream(100, 60, 1, &[1, 2]), Instant::now());
    let tally = |log: &StreamLog| {
        let outages = log.outages(now);
        (outages.count, outages.total.as_secs(), log.latency_s(now))
    };
    assert_eq!(tally(&log), (1, 60, None));
    log.note_epoch(&epoch(100, &[1, 2]), Systems::GREC, now, Some(0.3));
    assert_eq!(tally(&log), (1, 60, Some(0.3)));
}

#[test]
fn troubles_of_streams_end_when_they_mend_or_leave() {
    let context = context(|_| {});
    add(&context, "A", false, stream(100, 6, 1, &[1, 2]));
    add(&context, "B", true, stream(100, 90, 1, &[1, 2]));
    add(&context, "C", true, stream(100, 0, 1, &[1]));
    add(&context, "(ephemerides)", true, with(StreamLog::new(ago(100)), &[1019], None));
    examine(&context);
    assert_eq!(troubles(&context), ["stream_down A", "stream_stalled B", "stream_unusable C"]);

    let mut reconnecting = stream(100, 90, 1, &[1, 2]);
    reconnecting.connected_at = ago(15);
    add(&context, "B", false, reconnecting);
    examine(&context);
    assert_eq!(troubles(&context)[1], "stream_stalled B");

    add(&context, "B", true, stream(100, 0, 1, &[1, 2]));
    context.status.change(|snapshot| drop(snapshot.streams.remove(&name("A"))));
    examine(&context);
    assert_eq!(troubles(&context), ["stream_unusable C"]);
}

#[test]
fn a_wrong_host_clock_is_told_from_latency() {
    let verdict = |delays_s: &[f64], ahead_s: f64, steady: bool| {
        let latencies = delays_s.iter().map(|delay_s| ("S", delay_s + ahead_s, steady));
        let trouble = host_clock::judge(latencies.collect());
        trouble.map_or(String::new(), |one| format!("{}: {}", one.cause, one.what))
    };
    let usual = [0.1, 0.1, 2.0, 2.5, 3.0, 10.0];
    assert_eq!(verdict(&usual, 0.0, true), "");
    assert_eq!(verdict(&[3.0, 3.0], 0.0, true), "");
    assert!(verdict(&usual, 4.0, true).starts_with("host_clock: Even the fastest stream is 4.1 s"));
    assert!(
        verdict(&usual, -4.0, true).starts_with("host_clock: This host's clock is at least 3.9 s")
    );
    assert!(verdict(&usual, -2.0, true).contains("at least 1.9 s behind"));
    assert!(verdict(&[-14.0, 0.2, 0.3], 0.0, true).starts_with("stream_early"));
    assert_eq!(verdict(&usual, 200.0, false), "");
}

#[test]
fn a_backlog_is_no_steady_latency() {
    let mut log = StreamLog::new(ago(5));
    for second in (0..300).step_by(20) {
        let latency_s = Some(f64::from(300 - second));
        log.note_epoch(&epoch(second, &[1, 2]), Systems::GREC, ago(1), latency_s);
    }
    assert_eq!(log.latency_s(Instant::now()), Some(20.0));
    assert!(!log.has_steady_latency() && stream(5, 0, 1, &[1, 2]).has_steady_latency());
}

#[test]
fn a_cold_start_shows_progress_and_cannot_last() {
    let start = |uptime_s, activity: &Activity| {
        let start = ColdStart::after(Duration::from_secs(uptime_s), 5.0, activity, Instant::now());
        (start.progress, start.overdue)
    };
    let mut activity = Activity::default();
    assert_eq!([170, 190].map(|uptime_s| start(uptime_s, &activity)), [(0.0, false), (0.0, true)]);
    activity.note_solution(&solution("A", 0, true), ago(150));
    activity.note_solution(&solution("A", 150, true), ago(0));
    assert_eq!(start(200, &activity), (0.5, false));

    let context = context(|_| {});
    context.status.with_activity(|all| all.note_solution(&solution("A", 0, true), ago(430)));
    context.status.publish(published(430, 0, ago(0)));
    examine(&context);
    assert_eq!(troubles(&context), ["start_overdue"]);
    assert!(context.troubles.current()[0].0.what.contains("no broadcast ephemeris"));
}

#[test]
fn corrections_that_stop_are_a_trouble_and_slow_ones_are_not() {
    let context = context(|_| {});
    context.status.publish(published(0, 3, ago(50)));
    examine(&context);
    assert_eq!(troubles(&context), ["no_corrections"]);

    // Stations of 30 s in a network of 5 s.
    context.status.publish(published(30, 3, ago(20)));
    examine(&context);
    assert!(troubles(&context).is_empty());
    assert!(not_ready(&context, &context.status.snapshot()).is_empty());
}

#[test]
fn a_station_that_the_network_solves_without_is_named() {
    let context = context(|_| {});
    context.status.with_activity(|all| {
        for station in ["A", "B", "C"] {
            all.note_solution(&solution(station, 0, true), ago(200));
        }
    });
    add(&context, "B", true, stream(200, 0, 1, &[1, 2]));
    add(&context, "C", true, stream(200, 150, 1, &[1, 2]));
    examine(&context);
    assert_eq!(troubles(&context), ["stream_stalled C"]);

    // The network solves, and A's stream is in another process.
    context.status.solution(&solution("A", 200, false));
    examine(&context);
    assert_eq!(troubles(&context), ["station_unused A", "station_unused B", "stream_stalled C"]);
}
