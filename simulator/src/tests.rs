use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::{ClockSource, Sky};
use gratdiff_gnss::{GpsTime, Sat, System, Systems, Vec3};
use gratdiff_testkit::data;

use super::*;

const G05: Sat = Sat::new(System::Gps, 5);

fn simulation(stations: usize, change: impl FnOnce(&mut Scenario)) -> Simulation {
    let mut scenario = Scenario { stations, ..Scenario::default() };
    change(&mut scenario);
    Simulation::new(scenario).unwrap()
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn the_seed_decides_and_other_stations_do_not() {
    let first = |stations, seed| {
        let mut run = simulation(stations, |scenario| scenario.seed = seed);
        run.next_epoch();
        run.next_epoch().epochs.swap_remove(0)
    };
    assert_eq!(first(2, 7), first(70, 7));
    assert_ne!(first(2, 7), first(2, 8));
    assert!((25..50).contains(&first(1, 7).satellites.len()));
}

/// Nine days from a Thursday, which cross the end of a week.
#[test]
fn products_follow_the_truth_for_days_without_growing() {
    let mut run = simulation(1, |scenario| {
        (scenario.start, scenario.interval_s) = ("2025-01-09T03:30".parse().unwrap(), 890.0);
    });
    let (mut predicted_m, mut broadcast_m, mut clocks_m, mut held) =
        (vec![], vec![], vec![], vec![]);
    for _ in 0..870 {
        let Step { time, truth, .. } = run.next_epoch();
        let sky = Sky::at(time, run.products(), Systems::GREC);
        assert_eq!(sky.satellites().len(), 105);
        for (known, truly) in sky.satellites().iter().zip(&truth.satellites) {
            let sent = run.products().ephemerides.current(known.sat, time).unwrap().state(time);
            broadcast_m.push((sent.position_m - known.phase_centre_m()).norm());
            clocks_m.push(known.clock_m - truly.clock_m);
            if known.sat.system == System::Gps {
                predicted_m.push((known.position_m - truly.motion.position_m).norm());
            }
        }
        let (first, last) = run.products().orbits.span().unwrap();
        assert!(last.seconds_since(first) < 1.2 * 86_400.0);
        held.push(run.products().ephemerides.iter().count());
    }
    let figures = [&predicted_m, &broadcast_m, &clocks_m].map(|errors_m| rms(errors_m));
    let largest_m = broadcast_m.iter().fold(0.0, |a, b| b.max(a));
    assert!((0.04..0.09).contains(&figures[0]), "{figures:?}");
    assert!((0.5..1.5).contains(&figures[1]) && (0.3..1.2).contains(&figures[2]), "{figures:?}");
    // RTKLIB refuses larger orbit corrections.
    assert!(largest_m < 10.0, "{largest_m}");
    assert!(held[400..].iter().max() <= held[..400].iter().max());
}

#[test]
fn first_guesses_allow_for_the_group_delays_that_are_sent() {
    for start in ["2016-01-05", "2025-01-06"] {
        let mut run = simulation(1, |scenario| scenario.start = start.parse().unwrap());
        let truth = run.next_epoch().truth;
        let sky = Sky::at(truth.time, run.products(), "EC".parse().unwrap());
        let error_m = |one: &gratdiff_gnss::sky::SkySat| {
            one.clock_m - truth.satellite(one.sat).unwrap().clock_m
        };
        assert!(rms(&sky.satellites().iter().map(error_m).collect::<Vec<_>>()) < 0.5, "{start}");
    }
}

#[test]
fn low_satellites_have_orbits_and_are_seen() {
    let mut run =
        simulation(5, |scenario| (scenario.leo_satellites, scenario.orbit_error_m) = (200, 0.0));
    run.next_epoch();
    let step = run.next_epoch();
    let sky = Sky::at(step.time, run.products(), run.systems());
    assert_eq!(sky.satellites().len(), 305);
    for (known, truly) in sky.satellites().iter().zip(&step.truth.satellites) {
        assert!((known.position_m - truly.motion.position_m).norm() < 1e-3, "{}", known.sat);
        assert_eq!(known.clock_source == ClockSource::Sp3, known.sat.system == System::Leo);
    }
    assert!(
        step.epochs.iter().all(|epoch| epoch.satellites.last().unwrap().sat.system == System::Leo)
    );
}

#[test]
fn satellites_of_a_navigation_file_fly_where_it_says() {
    let mut real = Products::default();
    real.load(
        FileKind::Navigation,
        &data!("formats/products/nav/BRD400DLR_S_20230710000_01D_MN.rnx.gz"),
    )
    .unwrap();
    let start: GpsTime = "2023-03-12T12:00".parse().unwrap();
    let constellation = Constellation::Broadcast(real.ephemerides.clone());
    let mut run =
        simulation(1, |scenario| (scenario.start, scenario.constellation) = (start, constellation));
    let (truth, sky) = (run.next_epoch().truth, Sky::at(start, &real, Systems::GREC));
    let off_m =
        |one: &SatTruth| Some((sky.get(one.sat).ok()?.position_m - one.motion.position_m).norm());
    let errors_m: Vec<f64> = truth.satellites.iter().filter_map(off_m).collect();
    assert!(errors_m.len() > 105 && rms(&errors_m) < 1000.0, "{errors_m:?}");
}

/// Melbourne and Wübbena's combination is free of everything but ambiguities and biases.
#[test]
fn with_the_true_biases_wide_lanes_differ_by_their_true_integers() {
    let mut run = simulation(1, |scenario| (scenario.noise, scenario.slips_per_hour) = (0.0, 60.0));
    let (mut slips, mut flagged) = (0, 0);
    for _ in 0..5 {
        let step = run.next_epoch();
        let gps = step.epochs[0].satellites.iter().filter(|seen| seen.sat.system == System::Gps);
        let rest_cycles: Vec<f64> = gps
            .map(|seen| {
                let [(code1, phase1), (code2, phase2)] = [0, 1].map(|index| {
                    let bias = step.truth.satellite(seen.sat).unwrap().biases[index];
                    let one = seen.signals.iter().find(|one| one.signal == bias.signal).unwrap();
                    let whole =
                        run.stations()[0].ambiguity_cycles(seen.sat, bias.signal.band).unwrap();
                    let phase = one.phase_cycles.unwrap()
                        - bias.phase_m / bias.wavelength_m
                        - f64::from(whole);
                    ((one.code_m.unwrap() - bias.code_m) / bias.wavelength_m, phase)
                });
                phase1 - phase2 - (154.0 - 120.0) / (154.0 + 120.0) * (code1 + code2)
            })
            .collect();
        // What is left is the receiver's bias, and the antenna's offset between the two bands.
        assert!(
            rest_cycles.iter().all(|rest| (rest - rest_cycles[0]).abs() < 0.2),
            "{rest_cycles:?}"
        );
        slips += step.truth.slips.len();
        flagged +=
            step.epochs[0].satellites.iter().filter(|seen| seen.signals[0].lost_lock).count();
    }
    assert!(
        (45..100).contains(&slips) && (slips / 4..3 * slips / 4).contains(&flagged),
        "{slips} {flagged}"
    );
}

#[test]
fn injected_faults_reach_the_truth_and_not_the_products() {
    let (mut faulty, mut clean) = (simulation(1, |_| {}), simulation(1, |_| {}));
    faulty.jump_clock(G05, 3.0).unwrap();
    faulty.manoeuvre(G05, Vec3::x() * 0.01).unwrap();
    faulty.move_station(0, Vec3::z()).unwrap();
    let [faulty_step, clean_step] =
        [&mut faulty, &mut clean].map(|run| (run.next_epoch(), run.next_epoch()).1);
    let [ours, usual] = [&faulty_step, &clean_step].map(|step| step.truth.satellite(G05).unwrap());
    assert!((ours.clock_m - usual.clock_m - 3.0).abs() < 1e-6);
    assert!(((ours.motion.position_m - usual.motion.position_m).x - 0.3).abs() < 1e-6);
    assert_ne!(faulty_step.epochs[0].satellites.last(), clean_step.epochs[0].satellites.last());
    let station = &faulty.stations()[0];
    let published_m =
        faulty.products().coordinates.position_m(&station.name, None, faulty_step.time);
    assert_eq!(published_m, Some(clean.stations()[0].position_m));
}

#[test]
fn layouts_hold_a_thousand_distinct_stations_and_nonsense_is_refused() {
    for (layout, furthest_m) in [(Layout::Global, 1.3e7), (Layout::EUROPE, 1.51e6)] {
        let sites = layout.sites(MAX_STATIONS).unwrap();
        for (index, (_, position_m)) in sites.iter().enumerate() {
            assert!((position_m - sites[0].1).norm() < furthest_m);
            assert!(sites[..index].iter().all(|(_, other_m)| (other_m - position_m).norm() > 1e3));
        }
    }
    let usual = Scenario::default;
    for scenario in [
        Scenario { stations: 0, ..usual() },
        Scenario { interval_s: f64::NAN, ..usual() },
        Scenario { layout: Layout::Sites(Vec::new()), ..usual() },
        Scenario { constellation: Constellation::Broadcast(Default::default()), ..usual() },
    ] {
        assert!(Simulation::new(scenario).is_err());
    }
}

#[test]
fn ephemerides_survive_rtcm() {
    let step = simulation(1, |_| {}).next_epoch();
    assert_eq!(step.ephemerides.len(), 2 * 105);
    for sent in &step.ephemerides {
        let bytes = gratdiff_rtcm::ephemeris::encode(sent).unwrap();
        let frame = gratdiff_rtcm::frame::frames(&bytes).next().unwrap();
        let received = gratdiff_rtcm::ephemeris::decode(&frame, step.time).unwrap();
        let (before, after) = (sent.state(step.time), received.state(step.time));
        assert!((before.position_m - after.position_m).norm() < 1e-4, "{sent:?} {received:?}");
        assert!(
            (before.clock_s - after.clock_s).abs() < 1e-15 && sent.ssr_iod() == received.ssr_iod()
        );
    }
}
