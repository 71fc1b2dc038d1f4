//! A long run.

use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_simulator::Scenario;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};

use crate::ground::{Ground, Published, std_ns};

#[test]
fn seven_days_across_a_week_rollover_neither_grow_nor_drift() {
    let start = GpsTime::from_week(2348, 3.5 * 86_400.0);
    let systems = "G".parse().unwrap();
    let mut ground = Ground::new(Scenario {
        stations: 16,
        interval_s: 120.0,
        start,
        systems,
        ..Scenario::default()
    });
    let links = Links {
        delay: Duration::from_millis(30)..Duration::from_millis(150),
        loss: 0.0,
        repeats: 0.0,
    };
    let mut network = VirtualNetwork::new(ground.settings(), links, 7);
    let mut days = Vec::new();
    for _ in 0..7 {
        let (mut published, mut count, mut state_bytes) = (Published::default(), 0, 0);
        ground.truth.clear();
        for epoch in 0..720 {
            let (time, models) = ground.next_epoch();
            count += published.add(time, &network.run_epoch(models).pop().unwrap().1.clocks);
            if epoch % 30 == 0 {
                state_bytes +=
                    network.agents().map(|agent| agent.checkpoint().len()).sum::<usize>();
                state_bytes += ground
                    .modellers
                    .iter()
                    .map(|modeller| modeller.checkpoint().len())
                    .sum::<usize>();
            }
        }
        let ephemerides = ground.simulation.products().ephemerides.iter().count();
        days.push([
            std_ns(&published.against(&ground.truth)),
            count as f64,
            state_bytes as f64,
            ephemerides as f64,
        ]);
    }
    eprintln!("clock STD, clocks, state, ephemerides: {days:.4?}");
    assert_eq!(ground.simulation.next_time().week(), 2349);
    // Single days differ by a sixth with the errors of their predicted orbits.
    let sum_ns = |days: &[[f64; 4]]| days.iter().map(|day| day[0]).sum::<f64>();
    assert!(sum_ns(&days[4..]) < 1.15 * sum_ns(&days[..3]));
    let [_, clocks, state, ephemerides] = days[1];
    for day in &days[2..] {
        assert!(day[0] < 0.15 && day[1] > 0.95 * clocks);
        assert!(day[2] < 1.05 * state && day[3] < 1.2 * ephemerides);
    }
}
