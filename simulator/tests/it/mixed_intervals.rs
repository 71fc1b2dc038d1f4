//! Stations that observe less often than the network has epochs.

use std::collections::BTreeSet;

use gratdiff_rtcm::ssr::{Body, Ura};
use gratdiff_simulator::{Layout, Scenario};

use crate::live::{Live, Sent, largest, region};

/// Streams of these intervals, of which the first are the soonest.
fn network(scenario: Scenario, intervals_s: &[u8]) -> Live {
    let mut live = Live::new(Scenario { stations: intervals_s.len(), ..scenario });
    for (place, &interval_s) in intervals_s.iter().enumerate() {
        live.streams[place].interval_s = interval_s.into();
        let latency_s = 0.1 + 2.0 * place as f64 / intervals_s.len() as f64;
        live.delay(place..place + 1, latency_s..latency_s + 0.1);
    }
    live
}

#[test]
fn any_mix_gives_all_products_at_the_interval_that_it_states() {
    for (interval_s, intervals_s, expected_s) in [
        (5.0, [30, 30, 30, 30, 30, 30], 30.0),
        (5.0, [60, 60, 60, 60, 60, 60], 60.0),
        (5.0, [1, 30, 30, 30, 30, 30], 30.0),
        (5.0, [30, 30, 30, 15, 15, 15], 15.0),
        (5.0, [30, 15, 30, 5, 1, 5], 5.0),
        (1.0, [30, 5, 15, 5, 30, 1], 5.0),
    ] {
        let case = format!("{intervals_s:?} at {interval_s} s");
        let mut live = network(region(6, interval_s), &intervals_s);
        live.run(1500.0);
        let sent = live.run(300.0);
        assert_eq!(sent.len() as f64, 300.0 / expected_s, "{case}");
        assert!(sent.iter().all(Sent::serves), "{case}");
        assert!(largest(&sent, |one| one.latency_s) < 2.4, "{case}");
        assert!(largest(&sent, |one| one.worst_sigmas) < 5.0, "{case}");
        let whole_minutes =
            sent.iter().filter(|one| one.agreed.time == one.agreed.time.rounded_to(60.0));
        assert_eq!(whole_minutes.map(Sent::stations).collect::<Vec<_>>(), [6; 5], "{case}");
        let mut kinds = BTreeSet::new();
        for message in sent.iter().flat_map(Sent::messages) {
            let (kind, least_s) = match message.body {
                Body::Combined(_) => ("clocks", 0.0),
                Body::CodeBias(_) => ("code biases", 30.0),
                Body::PhaseBias(_) => ("phase biases", 30.0),
                Body::Vtec(_) => ("ionosphere", 60.0),
                _ => continue,
            };
            assert_eq!(message.header.interval.seconds(), f64::max(expected_s, least_s), "{case}");
            kinds.insert(kind);
        }
        assert_eq!(kinds.len(), 4, "{case}: {kinds:?}");
    }
}

#[test]
fn satellites_that_only_slow_stations_see_do_not_blink() {
    let intervals_s: Vec<u8> = (0..20).map(|place| if place % 4 == 0 { 5 } else { 30 }).collect();
    let mut live = network(Scenario { layout: Layout::Global, ..region(20, 5.0) }, &intervals_s);
    live.run(450.0);
    let sent = live.run(150.0);
    assert!(largest(&sent, |one| one.worst_sigmas) < 5.0);
    for half_minute in sent.chunks(6) {
        let corrected = &half_minute[0].batch.corrected;
        assert!(corrected.len() > half_minute[1].batch.corrected.len() + 5);
        for message in half_minute.iter().flat_map(Sent::messages) {
            let Body::Ura(accuracies) = message.body else { continue };
            assert!(
                accuracies.iter().all(|one| one.1 != Ura::WORST || !corrected.contains(&one.0))
            );
        }
    }
}

#[test]
fn slow_stations_bring_their_code_biases_though_those_fall_due_between_their_epochs() {
    let intervals_s: Vec<u8> = (0..12).map(|place| if place < 2 { 5 } else { 30 }).collect();
    let mut live = network(Scenario { layout: Layout::Global, ..region(12, 5.0) }, &intervals_s);
    let sent = live.run(600.0);
    let last = &sent.iter().rfind(|one| one.agreed.slow.is_some()).unwrap().agreed;
    let biases = &last.slow.as_ref().unwrap().biases;
    let with_codes = biases.iter().filter(|set| !set.code.is_empty()).count();
    let of_the_fast = sent.last().unwrap().agreed.clocks.len();
    assert!(with_codes > of_the_fast + 5, "{with_codes} {of_the_fast}");
}
