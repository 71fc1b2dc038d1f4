//! Lost messages, lost stations and partitions.

use std::time::Duration;

use gratdiff_gnss::Systems;
use gratdiff_node_agent::{Central, Rule};
use gratdiff_simulator::Scenario;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_wire::solution::SatClock;
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::ground::{Ground, Published, std_ns};

fn links(loss: f64) -> Links {
    Links { delay: Duration::from_millis(30)..Duration::from_millis(150), loss, repeats: 0.02 }
}

fn small(stations: usize, interval_s: f64) -> Ground {
    let systems: Systems = "G".parse().unwrap();
    Ground::new(Scenario { stations, interval_s, systems, ..Scenario::default() })
}

/// The largest difference of the clocks that both publish, beyond a common offset.
fn difference_m(ours: &[SatClock], theirs: &[SatClock]) -> f64 {
    let other = |clock: &SatClock| {
        theirs
            .iter()
            .find(|other| other.sat == clock.sat && other.withheld.or(clock.withheld).is_none())
    };
    let mut differences: Vec<f64> =
        ours.iter().filter_map(|clock| Some(clock.clock_m - other(clock)?.clock_m)).collect();
    differences.sort_by(f64::total_cmp);
    let shared_m = differences[differences.len() / 2];
    differences.iter().map(|difference| (difference - shared_m).abs()).fold(0.0, f64::max)
}

#[test]
fn a_hundred_stations_ride_out_loss_mass_failure_and_a_partition() {
    const SETTLING: usize = 70;
    const EPOCHS: usize = 500;
    let mut ground =
        Ground::new(Scenario { stations: 100, interval_s: 5.0, ..Scenario::default() });
    let settings = ground.settings();
    let mut places: Vec<usize> = (0..100).collect();
    places.shuffle(&mut rand_chacha::ChaCha8Rng::seed_from_u64(4));
    let (lost, cut_off) = (&places[..30], &places[30..45]);
    let mut faultless = Central::new(settings.roster.stations(), settings.tuning.clone());
    let mut network = VirtualNetwork::new(settings, links(0.05), 4);
    let (mut ours, mut theirs, mut published) = (Published::default(), Published::default(), 0);
    let mut latencies = Vec::new();
    for epoch in 0..SETTLING + EPOCHS {
        match epoch {
            150 => lost.iter().for_each(|&place| _ = network.kill(place)),
            300 => network.partition(cut_off),
            420 => network.partition(&[]),
            _ => {}
        }
        let (time, mut models) = ground.next_epoch();
        let agreed = network.run_epoch(models.clone());
        lost.iter().for_each(|&place| models[place] = None);
        let reference = faultless.solve(time, models);
        if epoch >= SETTLING {
            let expected = theirs.add(time, &reference[0].clocks);
            for (latency, agreed) in agreed.iter().filter(|agreed| agreed.1.time == time) {
                published += usize::from(10 * ours.add(time, &agreed.clocks) >= 9 * expected);
                latencies.push(*latency);
            }
        }
    }
    let comparison = ours.against(&ground.truth);
    let (with_faults_ns, without_ns) =
        (std_ns(&comparison), std_ns(&theirs.against(&ground.truth)));
    let worst = ours.worst_sigmas(&comparison);
    latencies.sort();
    let (median, most) = (latencies[latencies.len() / 2], latencies[latencies.len() - 1]);
    eprintln!(
        "{published} epochs, {with_faults_ns:.4} against {without_ns:.4} ns, worst {worst:.1} sigma, latency {median:?} to {most:?}"
    );
    assert!(published as f64 >= 0.999 * EPOCHS as f64);
    assert!(with_faults_ns <= 1.2 * without_ns);
    assert!(worst <= 5.0);
}

#[test]
fn nobody_goes_on_waiting_for_the_dead() {
    for stations in [9, 37] {
        let mut ground = small(stations, 5.0);
        let mut network = VirtualNetwork::new(ground.settings(), links(0.0), 1);
        for epoch in 0..12 {
            if epoch == 4 {
                network.kill(2);
                network.kill(7);
            }
            let agreed = network.run_epoch(ground.next_epoch().1);
            let [(latency, agreed)] = &agreed[..] else {
                panic!("epoch {epoch} of {stations} stations")
            };
            let living = if epoch < 4 { stations } else { stations - 2 };
            assert!(
                agreed.solutions.iter().all(|solution| solution.agents_heard as usize == living),
                "epoch {epoch}"
            );
            assert!(
                epoch == 4 || epoch == 5 || *latency < Duration::from_millis(1200),
                "epoch {epoch}: {latency:?}"
            );
        }
    }
}

#[test]
fn a_region_that_goes_dark_costs_only_its_own_stations() {
    let mut ground = small(100, 5.0);
    let mut network = VirtualNetwork::new(ground.settings(), links(0.0), 8);
    for epoch in 0..14 {
        if epoch == 3 {
            // Most of one block of 25, and a part of the next.
            (3..33).for_each(|place| _ = network.kill(place));
        }
        let (latency, agreed) = network.run_epoch(ground.next_epoch().1).pop().unwrap();
        let heard: Vec<_> = agreed.solutions.iter().map(|solution| solution.agents_heard).collect();
        assert!(epoch < 5 || latency < Duration::from_millis(1200), "epoch {epoch}: {latency:?}");
        assert!(epoch < 5 || heard.iter().all(|&heard| heard == 70), "epoch {epoch}: {heard:?}");
    }
}

#[test]
fn a_minority_does_not_pass_for_the_network() {
    let mut ground = small(30, 30.0);
    let mut network = VirtualNetwork::new(ground.settings(), links(0.0), 2);
    for epoch in 0..30 {
        match epoch {
            15 => network.partition(&(0..17).collect::<Vec<_>>()),
            22 => network.partition(&[]),
            _ => {}
        }
        let agreed = network.run_epoch(ground.next_epoch().1);
        assert!(epoch == 22 || agreed.is_empty() == (15..22).contains(&epoch), "epoch {epoch}");
    }
}

#[test]
fn stations_leave_join_and_return_without_a_jump() {
    let mut ground = small(40, 5.0);
    let settings = ground.settings();
    let mut undisturbed = Central::new(settings.roster.stations(), settings.tuning.clone());
    let mut network = VirtualNetwork::new(settings, links(0.0), 3);
    network.kill(11);
    let (mut checkpoint, mut previous): (Vec<u8>, Vec<SatClock>) = Default::default();
    for epoch in 0..180 {
        match epoch {
            80 => checkpoint = network.kill(5).unwrap().checkpoint(),
            90 => _ = network.start(11),
            100 => network.start(5).restore(&checkpoint).unwrap(),
            _ => {}
        }
        let (time, models) = ground.next_epoch();
        let (_, agreed) = network.run_epoch(models.clone()).pop().unwrap();
        let reference = undisturbed.solve(time, models);
        let offset = |clock: &SatClock| {
            let other = reference[0].clocks.iter().find(|other| other.sat == clock.sat)?;
            Some(SatClock {
                clock_m: clock.clock_m - other.clock_m,
                withheld: clock.withheld.or(other.withheld),
                ..*clock
            })
        };
        let offsets: Vec<SatClock> = agreed.clocks.iter().filter_map(offset).collect();
        if epoch > 70 {
            assert!(difference_m(&offsets, &previous) < 0.02, "epoch {epoch}");
        }
        if epoch == 104 {
            // Far sooner than new ambiguities could have settled.
            let stations = |clocks: &[SatClock]| {
                clocks.iter().map(|clock| i32::from(clock.stations)).sum::<i32>()
            };
            let of_the_newcomer = reference[11].local.as_ref().unwrap().residuals.len() as i32;
            assert!(
                stations(&reference[0].clocks) - stations(&agreed.clocks) <= of_the_newcomer + 2
            );
        }
        previous = offsets;
    }
}

#[test]
fn both_rules_stay_right_under_one_sided_loss() {
    for (rule, stations) in [(Rule::Curvature, 30), (Rule::Scalar, 30), (Rule::Scalar, 12)] {
        // 300 rounds across the world take minutes.
        let mut ground = small(stations, 240.0);
        let mut settings = ground.settings();
        settings.rule = rule;
        let mut central = Central::new(settings.roster.stations(), settings.tuning.clone());
        let links =
            Links { delay: Duration::from_millis(1)..Duration::from_millis(5), ..links(0.05) };
        settings.round_wait = Duration::from_millis(30);
        let mut network = VirtualNetwork::new(settings, links, 5);
        let (mut ours, mut theirs) = (Published::default(), Published::default());
        for _ in 0..8 {
            let (time, models) = ground.next_epoch();
            ours.add(time, &network.run_epoch(models.clone()).pop().unwrap().1.clocks);
            theirs.add(time, &central.solve(time, models)[0].clocks);
        }
        let (ours, theirs) = (ours.against(&ground.truth), theirs.against(&ground.truth));
        eprintln!(
            "{rule:?}, {stations}: {:.4} against {:.4} ns, {:?}",
            std_ns(&ours),
            std_ns(&theirs),
            ours.systems
        );
        assert!(ours.systems[&'G'].availability > 0.9 * theirs.systems[&'G'].availability);
        assert!(std_ns(&ours) < 1.2 * std_ns(&theirs), "{rule:?}");
    }
}

#[test]
fn one_early_station_does_not_close_the_epoch_for_the_others() {
    let mut ground = small(9, 5.0);
    let mut network = VirtualNetwork::new(ground.settings(), links(0.0), 6);
    let (mut time, mut models) = ground.next_epoch();
    for _ in 0..8 {
        let (next_time, mut next) = ground.next_epoch();
        models[0] = next[0].take();
        let (_, agreed) = network.run_epoch(models).pop().unwrap();
        assert_eq!(agreed.time, time);
        assert!(agreed.solutions.iter().all(|solution| solution.local.is_some()));
        assert!(agreed.clocks.len() > 25);
        (time, models) = (next_time, next);
    }
}
