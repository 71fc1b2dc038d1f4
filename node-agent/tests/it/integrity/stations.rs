//! Stations that are not where, or what, they are said to be.

use gratdiff_testkit::data;
use gratdiff_wire::FaultKind::StationPosition;

use super::day::Day;
use super::outcome::Outcome;

/// How far a station ends up from its published position.
fn shift_m(outcome: &Outcome, clean: &Outcome, station: &str) -> f64 {
    (outcome.stations[station].position_m - clean.stations[station].position_m).norm()
}

#[test]
fn nobody_is_accused_without_a_fault() {
    assert_eq!(Day::simulated().clean().accused(), [].into());
    assert_eq!(Day::real(&data!("")).clean().accused(), [].into());
}

#[test]
fn coordinates_wrong_by_half_a_metre() {
    let day = Day::real(&data!(""));
    let outcome = day.run(|scene| scene.misplace("BRST", [0.3, 0.3, 0.27]));
    assert!(outcome.accuses_only(StationPosition, "BRST") < 20.0);
    assert!(outcome.ends_with("BRST") && shift_m(&outcome, day.clean(), "BRST") < 0.05);
    outcome.is_harmless(None);
}

/// Few others see these stations' satellites, whose deviations grow by more than 20% without them.
#[test]
fn wrong_coordinates_at_a_remote_station() {
    let day = Day::real(&data!(""));
    for station in ["REUN", "THTG"] {
        let outcome = day.run(|scene| scene.misplace(station, [0.3, 0.3, 0.27]));
        outcome.accuses_only(StationPosition, station);
        assert!(outcome.ends_with(station) && shift_m(&outcome, day.clean(), station) < 0.10);
        let harm = outcome.harm(day.clean(), None);
        eprintln!("{harm:?}");
        assert!(harm.worst.0 < 0.10);
    }
}

#[test]
fn a_grossly_wrong_station_does_not_discredit_its_neighbours() {
    let day = Day::real(&data!(""));
    let outcome = day.run(|scene| scene.misplace("ZIMJ", [15.0, 0.0, 5.0]));
    assert!(outcome.accuses_only(StationPosition, "ZIMJ") < 10.0);
    assert!(outcome.ends_with("ZIMJ") && shift_m(&outcome, day.clean(), "ZIMJ") < 0.05);
    outcome.is_harmless(None);
}

#[test]
fn the_wrong_antenna() {
    let outcome = Day::real(&data!("")).run(|scene| {
        let info = scene.info("M0SE");
        (info.antenna, info.radome) = ("TRM41249.00".into(), "NONE".into());
    });
    assert!(outcome.accuses_only(StationPosition, "M0SE") < 60.0);
    assert!(outcome.ends_with("M0SE"));
    outcome.is_harmless(None);
}

#[test]
fn an_earthquake() {
    let day = Day::real(&data!(""));
    for (station, enu_m) in [("YAR2", [0.16, 0.12, 0.0]), ("NICO", [0.0, 0.0, 0.2])] {
        let outcome = day.run(|scene| {
            if scene.minutes >= 90.0 {
                scene.move_antenna(station, enu_m);
            }
        });
        assert_eq!(outcome.accuses_only(StationPosition, station), 90.0);
        assert!((shift_m(&outcome, day.clean(), station) - 0.2).abs() < 0.05);
        assert!(outcome.is_harmless(None).availability > 0.99);
    }
}

/// A run in which one station sends another's data for an hour.
fn swapped(day: &'static Day, station: &str, other: &str) -> Outcome {
    let outcome = day.run(|scene| {
        if (90.0..150.0).contains(&scene.minutes) {
            *scene.epoch(station) = scene.epoch(other).clone();
        }
    });
    assert_eq!(outcome.accuses_only(StationPosition, station), 90.0);
    assert!(
        outcome.ends_with(station) && outcome.named(StationPosition, station).last() < Some(&150.0)
    );
    outcome
}

#[test]
fn another_stations_data() {
    swapped(Day::simulated_whole(), "S007", "S012").is_harmless(None);
}

/// The real network is too thin to lose this station's hour unharmed, so the gap is the yardstick.
#[test]
fn another_stations_data_costs_no_more_than_a_gap() {
    let day = Day::real(&data!(""));
    let gap = day.run(|scene| {
        if (90.0..150.0).contains(&scene.minutes) {
            *scene.epoch("ROAP") = None;
        }
    });
    let outcome = swapped(day, "ROAP", "NICO");
    let [harm, of_gap, beyond] = [(&outcome, day.clean()), (&gap, day.clean()), (&outcome, &gap)]
        .map(|(a, b)| a.harm(b, None));
    eprintln!("{harm:?}\ngap: {of_gap:?}\nbeyond the gap: {beyond:?}");
    assert!(harm.worst.0 < 0.10 && beyond.growth.0 < 0.20);
}
