//! Today's constellations, which the real days lack, over an hour at 16 simulated stations.

use std::sync::{Arc, OnceLock};

use gratdiff::replay::pipeline::{Observed, StationEpoch};
use gratdiff_gnss::observation::{Epoch, SignalObservation};
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::{LIGHT_M_S, Signal, System};
use gratdiff_monitor::compare::ClockSeries;
use gratdiff_simulator::{Layout, Scenario, Simulation, Station};

use super::{DATUM_NOISE_NS, Scene, User};

const STATIONS: usize = 16;
const LOW_COST: &str = "G1C G5 E1 E7 C1 C5";

/// The simulator has no B1C. It is made of B1I, with the ionosphere that the phases show.
fn add_b1c(epoch: &mut Epoch, station: &Station) {
    let hz = |band| frequency_hz(System::Beidou, band, None).unwrap();
    let dispersion = |band| (hz(2) / hz(band)).powi(2) - 1.0;
    for observed in epoch.satellites.iter_mut().filter(|one| one.sat.system == System::Beidou) {
        let on = |band| *observed.signals.iter().find(|one| one.signal.band == band).unwrap();
        let whole = |band| f64::from(station.ambiguity_cycles(observed.sat, band).unwrap());
        let phase_m = |band| (on(band).phase_cycles.unwrap() - whole(band)) * LIGHT_M_S / hz(band);
        let delay_m = dispersion(1) * (phase_m(2) - phase_m(6)) / dispersion(6);
        let b1c = SignalObservation {
            signal: Signal::new(1, b'P'),
            code_m: on(2).code_m.map(|code_m| code_m + delay_m),
            phase_cycles: Some((phase_m(2) - delay_m) * hz(1) / LIGHT_M_S + whole(2)),
            ..on(2)
        };
        observed.signals.insert(0, b1c);
    }
}

fn simulate() -> Scene {
    let systems = "GEC".parse().unwrap();
    let layout = Layout::Regional { latitude_deg: 45.0, longitude_deg: 20.0, radius_m: 1e6 };
    let scenario = Scenario {
        stations: STATIONS + 1,
        layout,
        systems,
        orbit_error_m: 0.0,
        ..Scenario::default()
    };
    let mut simulation = Simulation::new(scenario).unwrap();
    let (mut epochs, mut own, mut truth) = (Vec::new(), Vec::new(), ClockSeries::new());
    for _ in 0..120 {
        let mut step = simulation.next_epoch();
        step.epochs.iter_mut().zip(simulation.stations()).for_each(|(one, at)| add_b1c(one, at));
        own.extend(step.epochs.pop());
        let stations =
            step.epochs.into_iter().zip(simulation.stations()).map(|(epoch, station)| {
                let info = Arc::new(station.info.clone());
                StationEpoch { epoch: Some(epoch), info, ..StationEpoch::default() }
            });
        // Without their bias files: the network has to find every bias itself.
        let mut products = simulation.products().clone();
        products.code_biases = Default::default();
        let products = Arc::new(products);
        epochs.push(Observed { time: step.time, products, stations: stations.collect() });
        for one in &step.truth.satellites {
            truth.entry(one.sat).or_default().push((step.time, one.clock_m / LIGHT_M_S));
        }
    }
    let (user, network) = simulation.stations().split_last().unwrap();
    let (name, info) = (user.name.clone(), user.info.clone());
    Scene {
        names: network.iter().map(|station| station.name.clone()).collect(),
        epochs,
        user: User { name, info, position_m: user.position_m, epochs: own },
        truth: Arc::new(truth),
    }
}

fn scene() -> &'static Scene {
    static SCENE: OnceLock<Scene> = OnceLock::new();
    SCENE.get_or_init(simulate)
}

/// Asserts that a user fixes rightly, and with each constellation's help.
fn assert_fixes(scene: &Scene, served: &super::Served, signals: &str) {
    let (score, last) = scene.position(served, signals);
    assert!(score.fix_rate > 0.5 && score.wrong_fixes == 0);
    let differences = [System::Gps, System::Galileo, System::Beidou].map(|system| {
        let flagged = last.fractions.iter().filter(|one| one.narrow_lane_cycles.is_some());
        flagged.filter(|one| one.sat.system == system).count().saturating_sub(1)
    });
    let fixed = last.fix.unwrap().ambiguities;
    eprintln!("{fixed} of {differences:?} differences are fixed");
    let all: usize = differences.iter().sum();
    assert!(differences.iter().all(|&own| fixed > all - own), "more than any two could give");
}

#[test]
fn a_network_of_two_band_receivers_serves_users_of_the_same() {
    let scene = scene().with(|_| true, LOW_COST);
    let served = scene.serve("GEC");
    for letter in ['G', 'E', 'C'] {
        assert!(served.score("two bands", letter)[0] < 0.03);
    }
    assert_fixes(&scene, &served, LOW_COST);
}

#[test]
fn in_a_mixed_network_they_help_and_both_kinds_of_user_fix() {
    let is_low_cost = |place| place % 4 != 0;
    let alone = scene().with(is_low_cost, "none").serve("GEC");
    let scene = scene().with(is_low_cost, LOW_COST);
    let served = scene.serve("GEC");
    assert_fixes(&scene, &served, LOW_COST);
    assert_fixes(&scene, &served, "G E C");
    let growths_ns = ['G', 'E', 'C'].map(|letter| served.assert_improves_on(&alone, letter));
    assert!(growths_ns[0].max(growths_ns[1]) < DATUM_NOISE_NS);
    // BeiDou misses that aim, as docs/biases.md says: only the two-band receivers see one of its
    // satellites for over 20 minutes, so it is published with its unknown remainder.
    assert!(growths_ns[2] < 1.0);
}
