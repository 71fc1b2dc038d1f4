//! Stations that join and leave the roster, and that stop weighing against the quorum.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_broadcaster::Agreed;
use gratdiff_node_agent::{AgentSettings, Roster};
use gratdiff_simulator::Scenario;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};

use crate::ground::Ground;

fn network(stations: usize, interval_s: f64) -> (Ground, VirtualNetwork) {
    let systems = "G".parse().unwrap();
    let ground = Ground::new(Scenario { stations, interval_s, systems, ..Scenario::default() });
    let mut settings = ground.settings();
    settings.max_latency = Some(AgentSettings::USUAL_MAX_LATENCY);
    let delay = Duration::from_millis(30)..Duration::from_millis(150);
    let network = VirtualNetwork::new(settings, Links { delay, loss: 0.0, repeats: 0.0 }, 1);
    (ground, network)
}

/// The last of some epochs, if it was agreed.
fn run(ground: &mut Ground, network: &mut VirtualNetwork, epochs: usize) -> Option<Agreed> {
    let agreed = (0..epochs).map(|_| network.run_epoch(ground.next_epoch().1).pop());
    agreed.reduce(|_, later| later).flatten().map(|agreed| agreed.1)
}

#[test]
fn a_roster_that_all_take_at_one_epoch_costs_no_epoch_and_no_station() {
    let (mut ground, mut network) = network(40, 5.0);
    let all = ground.settings().roster.stations().to_vec();
    let roster = |left_out: [usize; 2]| {
        let kept = (0..40).filter(|place| !left_out.contains(place));
        Arc::new(Roster::in_order(kept.map(|place| all[place].clone()).collect()).unwrap())
    };
    // Nearly every station gets another place, and other peers.
    let (before, after) = (roster([0, 1]), roster([38, 39]));
    (0..40).for_each(|place| network.agent_mut(place).unwrap().set_roster(before.clone()));
    network.kill(20);
    let from = ground.simulation.next_time().plus_seconds(50.0);
    for epoch in 0..16 {
        // Each learns of it in its own time.
        for place in (0..40).filter(|place| *place != 20 && epoch == 5 + place % 5) {
            network.agent_mut(place).unwrap().set_roster_from(after.clone(), from);
        }
        let (time, models) = ground.next_epoch();
        let agreed = network.run_epoch(models);
        if epoch >= 4 {
            let [(latency, agreed)] = &agreed[..] else { panic!("epoch {epoch}") };
            let roster = if time < from { &before } else { &after };
            assert!(*latency < Duration::from_secs(2), "epoch {epoch}: {latency:?}");
            for solution in &agreed.solutions {
                assert!(roster.place(&solution.station).is_some(), "epoch {epoch}");
                assert_eq!(solution.agents_heard, 37, "epoch {epoch}");
            }
        }
    }
}

#[test]
fn after_an_hour_the_dead_stop_weighing_even_over_a_restart() {
    let (mut ground, mut network) = network(30, 60.0);
    let (first, second) = (|place: &usize| place % 5 < 2, |place: &usize| place % 5 == 2);
    (0..30).filter(first).for_each(|place| _ = network.kill(place));
    let counts = |agreed: Option<Agreed>| {
        agreed
            .map(|agreed| (agreed.solutions[0].agents_heard, agreed.solutions[0].agents_configured))
    };
    assert_eq!(counts(run(&mut ground, &mut network, 58)), Some((18, 30)));
    assert_eq!(counts(run(&mut ground, &mut network, 6)), Some((18, 18)));
    for place in (0..30).filter(|place| !first(place)) {
        let checkpoint = network.kill(place).unwrap().checkpoint();
        if !second(&place) {
            network.start(place).restore(&checkpoint).unwrap();
        }
    }
    let agreed = run(&mut ground, &mut network, 3);
    let clocks = agreed.iter().flat_map(|agreed| &agreed.clocks);
    assert!(clocks.filter(|clock| clock.withheld.is_none()).count() >= 10);
    assert_eq!(counts(agreed), Some((12, 18)));
    (0..30).filter(first).for_each(|place| _ = network.start(place));
    assert_eq!(counts(run(&mut ground, &mut network, 3)), Some((24, 30)));
}

#[test]
fn a_minority_gets_no_quorum_however_long_it_waits_and_whoever_joins_it() {
    let (mut ground, mut network) = network(10, 60.0);
    run(&mut ground, &mut network, 2).unwrap();
    network.partition(&Vec::from_iter(0..6));
    assert!((0..70).all(|_| run(&mut ground, &mut network, 1).is_none()));
    // Four go on, as most of the six that weigh. Two fail, and return on the broadcaster's side.
    let checkpoints = [4, 5].map(|place| (place, network.kill(place).unwrap().checkpoint()));
    network.partition(&[0, 1, 2, 3]);
    for (place, checkpoint) in checkpoints {
        network.start(place).restore(&checkpoint).unwrap();
    }
    assert!((0..5).all(|_| run(&mut ground, &mut network, 1).is_none()));
    network.partition(&[]);
    let healed = run(&mut ground, &mut network, 3).unwrap();
    assert!(healed.solutions.iter().all(|solution| solution.agents_heard == 10));
}
