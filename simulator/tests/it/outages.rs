//! The caster that carries all streams goes down, while the receivers keep lock.

use std::collections::BTreeMap;

use gratdiff_gnss::Sat;
use gratdiff_simulator::{Layout, Scenario};
use gratdiff_wire::{Fault, FaultKind};

use crate::live::{Live, Sent, largest, region};

const STATIONS: usize = 6;

fn settled(interval_s: f64, duration_s: f64) -> (Live, Vec<Sent>) {
    let mut live = Live::new(region(STATIONS, interval_s));
    live.delay(0..2, 0.1..0.2);
    live.delay(2..STATIONS, 2.0..3.0);
    let sent = live.run(duration_s);
    (live, sent)
}

/// The counters of the phase biases that make whole ambiguities.
fn discontinuities(sent: &[Sent]) -> BTreeMap<Sat, u8> {
    let slow = sent.iter().rev().find_map(|one| one.agreed.slow.as_ref()).unwrap();
    let first = slow.biases.iter().filter_map(|set| Some((set.sat, set.phase.first()?)));
    first.filter(|one| one.1.integer).map(|(sat, bias)| (sat, bias.discontinuities)).collect()
}

#[test]
fn corrections_are_back_at_once_and_the_phase_biases_go_on() {
    for (interval_s, outage_s) in [(5.0, 60.0), (5.0, 300.0), (30.0, 300.0)] {
        let (mut live, before) = settled(interval_s, 2700.0);
        live.connect(0..STATIONS, false);
        assert!(live.run(outage_s).is_empty());
        live.connect(0..STATIONS, true);
        let after = live.run(120.0);
        assert_eq!(after.len() as f64, 120.0 / interval_s);
        assert!(after.iter().all(|one| one.serves() && one.stations() == STATIONS as u16));
        assert!(largest(&after, |one| one.worst_sigmas) < 5.0);
        assert_eq!(after[0].agreed.founded, before.last().unwrap().agreed.founded);
        let (before, after) = (discontinuities(&before), discontinuities(&after));
        let kept = before.iter().filter(|(sat, count)| after.get(sat) == Some(count)).count();
        assert!(before.len() >= 6 && kept + 1 >= before.len(), "{before:?} {after:?}");
    }
}

#[test]
fn streams_that_return_one_by_one_are_served_from_the_second_on() {
    for interval_s in [5.0, 1.0] {
        let (mut live, _) = settled(interval_s, 330.0);
        live.connect(0..STATIONS, false);
        live.run(300.0);
        let mut sent = Vec::new();
        for place in [3, 0, 5, 1, 2, 4] {
            live.connect(place..place + 1, true);
            sent.extend(live.run(5.0));
        }
        sent.extend(live.run(30.0));
        let served = sent.iter().filter(|one| one.serves()).count() as f64;
        assert!(served * interval_s >= 45.0, "{served} epochs of {interval_s} s");
        assert_eq!(sent.last().unwrap().stations(), STATIONS as u16);
        assert!(largest(&sent, |one| one.worst_sigmas) < 5.0);
    }
}

#[test]
fn phase_biases_go_on_for_satellites_whose_stations_return_last() {
    let mut live = Live::new(Scenario { layout: Layout::Global, ..region(16, 30.0) });
    let before = discontinuities(&live.run(2700.0));
    live.connect(0..16, false);
    live.run(180.0);
    // The first are neighbours, and are alone at an epoch of the phase biases.
    live.connect(0..4, true);
    let early = live.run(30.0).pop().unwrap().agreed;
    let unseen = before.keys().filter(|&&sat| early.clocks.iter().all(|one| one.sat != sat));
    live.connect(4..16, true);
    let after = discontinuities(&live.run(120.0));
    let kept: Vec<_> = unseen.filter_map(|sat| Some(*after.get(sat)? == before[sat])).collect();
    assert!(kept.len() >= 3 && kept.iter().all(|&is_kept| is_kept), "{before:?} {after:?}");
}

#[test]
fn one_cycle_that_slips_unflagged_in_the_gap_is_found_and_harms_no_user() {
    for staggered in [false, true] {
        let (mut live, before) = settled(5.0, 900.0);
        let last = before.last().unwrap();
        let seen_by_all = last.agreed.clocks.iter().filter(|one| one.stations == STATIONS as u16);
        let targets: Vec<Sat> = seen_by_all.map(|clock| clock.sat).take(STATIONS).collect();
        live.connect(0..STATIONS, false);
        // The last stream is out for 300 s in either case.
        live.run(if staggered { 240.0 } else { 300.0 });
        let mut after = Vec::new();
        // The slow streams return last, so their first models miss their epochs.
        for (place, &sat) in targets.iter().enumerate() {
            live.streams[place].slips.insert(sat, 1.0);
            live.connect(place..place + 1, true);
            after.extend(live.run(if staggered && place > 0 { 15.0 } else { 0.0 }));
        }
        after.extend(live.run(120.0));
        let worst_sigmas = largest(&after, |one| one.worst_sigmas);
        assert!(after.iter().all(Sent::serves) && worst_sigmas < 5.0, "{staggered} {worst_sigmas}");
        let solutions =
            after.iter().flat_map(|one| one.agreed.solutions.iter().chain(&one.agreed.late));
        let faults: Vec<_> = solutions.flat_map(|solution| &solution.faults).collect();
        let kinds = [FaultKind::CycleSlip, FaultKind::DataGap, FaultKind::PhaseOutlier];
        for (agent, &sat) in live.network.agents().zip(&targets) {
            let own = |fault: &&&Fault| fault.station.as_ref() == Some(agent.station());
            let found = |fault: &&Fault| fault.sat == Some(sat) && kinds.contains(&fault.kind);
            assert!(faults.iter().filter(own).any(found), "{staggered} {sat}");
        }
    }
}
