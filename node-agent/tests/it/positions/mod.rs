//! Small networks in which few stations have coordinates, or none.

mod network;

use gratdiff_gnss::Vec3;
use gratdiff_testkit::data;

use self::network::{Network, Run};

fn only(known: usize) -> impl Fn(usize, f64) -> Option<Vec3> {
    move |place, _| (place == known).then(Vec3::zeros)
}

/// Asserts that the sigmas were never three times too small, nor on the whole three times too large.
#[track_caller]
fn is_honest(run: &Run) {
    assert!(run.worst_sigmas < 3.0 && run.typical_sigmas > 1.0 / 3.0);
    assert_eq!(run.doubted, [].into());
}

#[track_caller]
fn floats(run: &Run) {
    assert!(run.worst_m() < 0.5 && run.relative_m() < 0.03);
    is_honest(run);
}

#[track_caller]
fn is_anchored(run: &Run) {
    assert!(run.worst_m() < 0.04);
    assert_eq!(run.contributing, run.errors_m.len());
    is_honest(run);
}

#[test]
fn the_real_region_without_coordinates() {
    floats(&Network::real(&data!("")).run(|_, _| None));
}

#[test]
fn each_real_station_in_turn_anchors_the_rest() {
    let day = Network::real(&data!(""));
    (0..day.names.len()).for_each(|known| is_anchored(&day.run(only(known))));
}

#[test]
fn the_real_region_on_broadcast_orbits_and_clocks() {
    let day = Network::read(&data!(""), false);
    let run = day.run(|_, _| None);
    assert!(run.worst_m() < 0.5);
    is_honest(&run);
    is_honest(&day.run(only(0)));
    assert_eq!(day.run(|_, _| Some(Vec3::zeros())).doubted, [].into());
}

#[test]
fn coordinates_that_are_given_later_anchor_a_running_network() {
    let late = |place, hour| (place == 0 && hour > 8.0).then(Vec3::zeros);
    let run = Network::real(&data!("")).run(late);
    assert!(run.worst_m() < 0.04 && run.doubted.is_empty());
}

#[test]
fn coordinates_in_another_frame_are_reported_as_shifted_together() {
    let day = Network::real(&data!(""));
    assert_eq!(day.run(|_, _| Some(Vec3::zeros())).doubted, [].into());
    // About what ETRF2000 differs by in 2021.
    let run = day.run(|_, _| Some(Vec3::new(0.52, -0.50, -0.37)));
    assert_eq!(run.doubted, ["all".to_owned()].into());
    assert!(run.doubted_h < Some(6.0));
}

#[test]
fn simulated_regions_of_few_stations() {
    for (seed, (stations, across_km)) in (1..).zip([(3, 50.0), (3, 1000.0), (8, 200.0)]) {
        let network = Network::simulated(stations, across_km, seed);
        floats(&network.run(|_, _| None));
        is_anchored(&network.run(only(stations - 1)));
    }
}

#[test]
fn one_station_at_the_edge_anchors_thirty_simulated_ones() {
    for (seed, across_km) in [(4, 50.0), (5, 1000.0)] {
        is_anchored(&Network::simulated(30, across_km, seed).run(only(29)));
    }
}

#[test]
fn of_three_stations_with_coordinates_the_wrong_one_is_named_and_moves_nobody() {
    let network = Network::simulated(8, 300.0, 6);
    let errors_m = [Vec3::zeros(), Vec3::new(0.3, -0.3, 0.27), Vec3::zeros()];
    let mut run = network.run(|place, _| errors_m.get(place).copied());
    assert_eq!(run.doubted, [network.names[1].to_string()].into());
    run.errors_m.remove(1);
    assert!(run.worst_m() < 0.04);
}
