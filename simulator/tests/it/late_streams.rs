//! Streams that come with different latencies.

use std::time::Duration;

use crate::live::{Live, Sent, largest, region};

/// Time enough for ambiguities to settle, after which `Sent::stations` counts their station.
const SETTLING_S: f64 = 340.0;

fn network(stations: usize, interval_s: f64, loss: f64) -> Live {
    Live::with(region(stations, interval_s), loss, |_| {})
}

#[track_caller]
fn assert_all_count(sent: &[Sent], epochs: usize, stations: u16, slowest_s: f64) {
    let latency_s = largest(sent, |one| one.latency_s);
    let counts: Vec<_> = sent.iter().map(Sent::stations).collect();
    eprintln!("{} epochs, {:.2} s after the slowest", sent.len(), latency_s - slowest_s);
    assert!(sent.len().abs_diff(epochs) <= 1, "{} of {epochs} epochs", sent.len());
    assert!(counts.iter().all(|&count| count == stations), "{counts:?}");
    assert!(latency_s <= slowest_s + 0.5, "{latency_s} s");
}

fn late_stations(live: &Live) -> Vec<u64> {
    let lags = live.network.agents().filter_map(|agent| agent.excess_lag(live.network.now()));
    lags.map(|lag| lag.as_secs_f64().round() as u64).collect()
}

#[test]
fn all_count_and_the_slowest_sets_the_time() {
    for interval_s in [5.0, 1.0] {
        for (stations, slow_s) in [(10, 2.0..3.0), (10, 4.5..5.0), (30, 0.1..3.0)] {
            let mut live = network(stations, interval_s, 0.0);
            live.delay(0..2, 0.1..0.1);
            live.delay(2..stations, slow_s.clone());
            live.run(SETTLING_S);
            assert_all_count(&live.run(40.0 * interval_s), 40, stations as u16, slow_s.end);
            assert!(late_stations(&live).is_empty());
        }
    }
}

#[test]
fn streams_ten_seconds_late_delay_nobody_are_named_and_count_again_once_in_time() {
    // The last is a whole group of the first round.
    for (interval_s, stations, late) in [(5.0, 10, 1), (1.0, 10, 1), (1.0, 10, 3), (1.0, 30, 6)] {
        let mut live = network(stations, interval_s, 0.0);
        live.delay(0..stations, 0.1..0.2);
        live.run(SETTLING_S);
        live.delay(0..late, 10.0..10.0);
        live.run(30.0);
        assert_all_count(&live.run(20.0 * interval_s), 20, (stations - late) as u16, 0.2);
        assert_eq!(late_stations(&live), vec![10; late]);
        live.delay(0..late, 2.0..2.0);
        live.run(20.0);
        assert_all_count(&live.run(10.0 * interval_s), 10, stations as u16, 2.0);
        assert!(late_stations(&live).is_empty());
    }
}

#[test]
fn a_late_stream_among_stations_of_a_longer_interval_delays_none_of_their_epochs() {
    for late in [1, 2] {
        let mut live = network(6, 5.0, 0.0);
        live.streams[2..].iter_mut().for_each(|stream| stream.interval_s = 30.0);
        live.delay(0..6, 0.1..0.2);
        live.run(420.0);
        live.delay(0..late, 10.0..10.0);
        live.run(90.0);
        let mut sent = Vec::new();
        for _ in 0..60 {
            sent.extend(live.run(5.0));
            assert_eq!(late_stations(&live), vec![10; late]);
        }
        sent.retain(|one| one.agreed.time == one.agreed.time.rounded_to(30.0));
        assert_all_count(&sent, 10, 6 - late as u16, 0.2);
    }
}

#[test]
fn one_time_tag_in_the_future_does_not_end_the_wait_for_a_slow_stream() {
    let mut live = network(6, 5.0, 0.0);
    live.delay(0..5, 0.1..0.2);
    live.delay(5..6, 2.0..2.0);
    live.run(SETTLING_S);
    live.streams[5].false_tag_s = 3600.0;
    live.run(10.0);
    assert_all_count(&live.run(50.0), 10, 6, 2.0);
}

#[test]
fn a_stream_that_falls_behind_or_stops_does_not_drag_the_network_along() {
    let mut live = network(6, 1.0, 0.0);
    live.delay(0..6, 0.1..0.2);
    live.run(SETTLING_S);
    for latency_s in 1..=12 {
        live.delay(0..1, latency_s.into()..latency_s.into());
        assert!(largest(&live.run(10.0), |one| one.latency_s) < 5.5);
    }
    live.connect(1..2, false);
    assert!(largest(&live.run(5.0), |one| one.latency_s) < 0.7);
    assert_all_count(&live.run(20.0), 20, 4, 0.2);
}

#[test]
fn fast_streams_that_return_unsettled_do_not_cut_the_slow_ones_off() {
    for interval_s in [5.0, 1.0] {
        let mut live = network(10, interval_s, 0.0);
        live.delay(0..2, 0.1..0.1);
        live.delay(2..10, 2.0..3.0);
        live.connect(0..2, false);
        live.run(SETTLING_S);
        live.connect(0..2, true);
        assert_all_count(&live.run(30.0 * interval_s), 30, 8, 3.0);
    }
}

#[test]
fn a_stated_wait_is_kept_and_the_streams_beyond_it_are_named() {
    let mut live = Live::with(region(10, 5.0), 0.0, |settings| {
        (settings.max_latency, settings.model_wait) = (None, Duration::from_millis(1500));
    });
    live.delay(0..2, 0.1..0.1);
    live.delay(2..6, 1.0..1.0);
    live.delay(6..10, 3.0..3.0);
    live.run(SETTLING_S);
    assert_all_count(&live.run(50.0), 10, 6, 1.0);
    assert_eq!(late_stations(&live).len(), 4);
}

#[test]
fn lost_messages_and_a_dead_agent_cost_no_epoch() {
    for (interval_s, stations) in [(5.0, 4), (1.0, 10), (5.0, 30)] {
        let mut live = network(stations, interval_s, 0.02);
        live.delay(0..2, 0.1..0.1);
        live.delay(2..stations, 2.0..3.0);
        live.run(SETTLING_S);
        live.network.kill(3);
        let sent = live.run(60.0 * interval_s);
        assert!(sent.len() >= 59 && sent.iter().all(Sent::serves), "{}", sent.len());
        let prompt = sent.iter().filter(|one| one.latency_s < 3.5).count();
        assert!(prompt >= 48, "{prompt} of {stations} stations' epochs");
    }
}
