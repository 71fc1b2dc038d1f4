//! A simulated receiver with corrections made from the truth, which the tests then tamper with.

use std::sync::Arc;

use gratdiff_broadcaster::{Agreed, SsrGenerator, SsrSettings};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::{LIGHT_M_S, Sat, System, Systems, Vec3};
use gratdiff_monitor::rover::{Position, Rover, RoverSettings, Unsolved};
use gratdiff_simulator::{Layout, SatTruth, Scenario, Simulation};
use gratdiff_wire::solution::{CodeBias, PhaseBias, SatBiases, SatClock, SlowProducts, Vtec};

const EPOCHS: usize = 70;
/// By this epoch a rover with true corrections has fixed.
const SETTLED: usize = 40;

/// What the service says of one satellite at one epoch.
struct Told<'a> {
    epoch: usize,
    truth: &'a SatTruth,
    biases: SatBiases,
    sky: SkySat,
}

#[derive(Clone, Copy, Default)]
struct Trial {
    igs: bool,
    /// How far the antenna moves at each epoch.
    step_m: Vec3,
    /// The stream falls silent at this epoch.
    silent_from: Option<usize>,
    /// The error of the receiver's clock.
    tag_s: f64,
    /// The receiver is in Japan, and tracks QZSS too.
    in_japan: bool,
    /// It is this many times noisier than a good one, less one.
    extra_noise: f64,
    /// The stream says that the vertical content is this everywhere, to one TECU.
    vtec_tecu: Option<f64>,
}

impl<'a> Told<'a> {
    fn new(epoch: usize, truth: &'a SatTruth, sky: &SkySat) -> Self {
        let code = truth.biases.iter().map(|one| CodeBias {
            signal: one.signal,
            bias_m: one.code_m,
            sigma_m: 0.0,
        });
        let phase = truth.biases.iter().map(|one| PhaseBias {
            signal: one.signal,
            bias_m: one.phase_m,
            sigma_m: 0.0,
            integer: true,
            wide_lane_integer: true,
            discontinuities: 0,
        });
        let biases = SatBiases { sat: truth.sat, code: code.collect(), phase: phase.collect() };
        Self { epoch, truth, biases, sky: sky.clone() }
    }

    fn add_cycles(&mut self, cycles: impl Fn(u8) -> f64) {
        for (bias, truth) in self.biases.phase.iter_mut().zip(self.truth.biases.iter()) {
            bias.bias_m += cycles(bias.signal.band) * truth.wavelength_m;
        }
    }
}

/// The same observations by a clock that is so much ahead.
fn set_clock(epoch: &mut Epoch, ahead_s: f64) {
    epoch.time = epoch.time.plus_seconds(ahead_s);
    for observed in &mut epoch.satellites {
        for one in &mut observed.signals {
            let hz = frequency_hz(observed.sat.system, one.signal.band, observed.channel);
            one.code_m = one.code_m.map(|code_m| code_m + ahead_s * LIGHT_M_S);
            one.phase_cycles = one.phase_cycles.zip(hz).map(|(cycles, hz)| cycles + ahead_s * hz);
        }
    }
}

impl Trial {
    /// Each epoch's solution, with the true position.
    fn run(self, tamper: impl Fn(&mut Told)) -> Vec<(Result<Position, Unsolved>, Vec3)> {
        let japan = Layout::Regional { latitude_deg: 35.0, longitude_deg: 136.0, radius_m: 1e5 };
        let (layout, systems) =
            if self.in_japan { (japan, Systems::GRECJ) } else { (Layout::EUROPE, Systems::GREC) };
        let scenario = Scenario {
            stations: 1,
            layout,
            systems,
            noise: 1.0 + self.extra_noise,
            orbit_error_m: 0.0,
            slips_per_hour: 0.0,
            ..Scenario::default()
        };
        let mut simulation = Simulation::new(scenario).unwrap();
        let name = simulation.stations()[0].name.clone();
        let mut settings = RoverSettings::default();
        settings.model.systems = systems;
        let mut rover = Rover::new(name, settings, simulation.products());
        let mut generator = SsrGenerator::new(SsrSettings::new(30.0));
        let solve = |epoch| {
            simulation.move_station(0, self.step_m).unwrap();
            let mut step = simulation.next_epoch();
            set_clock(&mut step.epochs[0], self.tag_s);
            let (time, products) = (step.time, simulation.products());
            let sky = Sky::at(time, products, simulation.systems());
            let (mut clocks, mut biases, mut satellites) = (Vec::new(), Vec::new(), Vec::new());
            for seen in sky.satellites() {
                let mut told = Told::new(epoch, step.truth.satellite(seen.sat).unwrap(), seen);
                tamper(&mut told);
                clocks.push(SatClock {
                    sat: seen.sat,
                    clock_m: told.truth.clock_m,
                    sigma_m: 0.01,
                    stations: 9,
                    withheld: None,
                });
                biases.push(told.biases);
                satellites.push(told.sky);
            }
            let vtec = self.vtec_tecu.map(|tecu| Vtec {
                height_m: 450e3,
                degree: 0,
                coefficients_tecu: vec![tecu],
                quality_tecu: 1.0,
            });
            let slow = Some(Arc::new(SlowProducts { time, biases, vtec }));
            let agreed = Agreed { time, clocks, slow, ..Agreed::default() };
            let batch = generator.batch(&agreed, &Sky::of(time, satellites, None), products);
            if self.silent_from.is_none_or(|from| epoch < from) {
                rover.push_corrections(if self.igs { &batch.igs } else { &batch.rtcm }, time);
            }
            step.ephemerides.into_iter().for_each(|one| rover.add_ephemeris(one));
            let station = &simulation.stations()[0];
            (rover.solve(&step.epochs[0], &station.info), station.position_m)
        };
        (0..EPOCHS).map(solve).collect()
    }
}

type Outcomes = [(Result<Position, Unsolved>, Vec3)];

fn assert_fixed_once_settled(outcomes: &Outcomes) {
    for (epoch, (outcome, truth_m)) in outcomes.iter().enumerate() {
        let error_m = outcome.as_ref().unwrap().fix.map(|fix| (fix.position_m - truth_m).norm());
        assert!(error_m.map_or(epoch < SETTLED, |error_m| error_m < 0.08), "{epoch}: {error_m:?}");
    }
    let last = outcomes[EPOCHS - 1].0.as_ref().unwrap();
    eprintln!(
        "first fix after {} s, last {:?}",
        last.first_fix.unwrap().seconds_since(last.started),
        last.fix
    );
}

/// A fraction of a cycle that differs from satellite to satellite.
fn scattered(sat: Sat) -> f64 {
    (f64::from(sat.prn) * 0.618).fract()
}

#[test]
fn a_vehicle_fixes_with_either_format() {
    for igs in [false, true] {
        let vehicle = Trial { igs, step_m: Vec3::new(0.0, 150.0, 0.0), ..Trial::default() };
        assert_fixed_once_settled(&vehicle.run(|_| {}));
    }
}

#[test]
fn qzss_takes_part_in_the_fix() {
    let outcomes = Trial { in_japan: true, ..Trial::default() }.run(|_| {});
    assert_fixed_once_settled(&outcomes);
    let last = outcomes[EPOCHS - 1].0.as_ref().unwrap();
    let whole = |system| {
        let own = last.fractions.iter().filter(|arc| arc.sat.system == system);
        own.filter(|arc| arc.narrow_lane_cycles.is_some_and(|cycles| cycles.abs() < 0.25)).count()
    };
    let others: usize = [System::Gps, System::Galileo, System::Beidou].map(whole).iter().sum();
    assert!(whole(System::Qzss) >= 2 && last.fix.unwrap().ambiguities > others - 3);
}

#[test]
fn neither_a_false_ionosphere_nor_a_noisy_site_gives_a_wrong_fix() {
    for vtec_tecu in [Some(0.0), Some(80.0)] {
        assert_fixed_once_settled(&Trial { vtec_tecu, ..Trial::default() }.run(|_| {}));
    }
    for (outcome, truth_m) in (Trial { extra_noise: 4.0, ..Trial::default() }).run(|_| {}) {
        assert!(outcome.unwrap().fix.is_none_or(|fix| (fix.position_m - truth_m).norm() < 0.15));
    }
}

#[test]
fn an_early_time_tag_gets_the_corrections_of_its_own_epoch() {
    assert_fixed_once_settled(&Trial { tag_s: -0.03, ..Trial::default() }.run(|_| {}));
}

#[test]
fn nothing_is_fixed_without_the_integer_flag() {
    let outcomes = Trial::default()
        .run(|told| told.biases.phase.iter_mut().for_each(|bias| bias.integer = false));
    assert!(outcomes.iter().all(|(outcome, _)| outcome.as_ref().unwrap().fix.is_none()));
    let (last, truth_m) = (outcomes[EPOCHS - 1].0.as_ref().unwrap(), outcomes[EPOCHS - 1].1);
    assert!((last.float_m - truth_m).norm() < 0.1);
    assert!(last.fractions.iter().any(|arc| arc.wide_lane_cycles.is_some()));
    assert!(last.fractions.iter().all(|arc| arc.narrow_lane_cycles.is_none()));
}

#[test]
fn false_biases_fail_the_validation_and_show_in_the_fractions() {
    let outcomes = Trial::default().run(|told| {
        let cycles = scattered(told.truth.sat);
        told.add_cycles(|_| cycles);
    });
    let fixes: Vec<_> =
        outcomes.iter().filter_map(|(outcome, _)| outcome.as_ref().unwrap().fix).collect();
    assert!(fixes.is_empty(), "{fixes:?}");
    let last = outcomes[EPOCHS - 1].0.as_ref().unwrap();
    let narrow: Vec<f64> = last.fractions.iter().filter_map(|arc| arc.narrow_lane_cycles).collect();
    let near = narrow.iter().filter(|cycles| cycles.abs() <= 0.25).count();
    assert!(narrow.len() > 15 && 10 * near < 7 * narrow.len(), "{narrow:?}");
}

#[test]
fn one_false_bias_is_left_out_of_the_fix() {
    let clean = Trial::default().run(|_| {});
    let target = clean[EPOCHS - 1].0.as_ref().unwrap().fractions[0].sat;
    assert_fixed_once_settled(&Trial::default().run(|told| {
        let cycles = if told.truth.sat == target { 0.45 } else { 0.0 };
        told.add_cycles(|_| cycles);
    }));
}

#[test]
fn a_discontinuity_restarts_that_ambiguity_and_a_late_bias_does_not() {
    const BREAK: usize = 50;
    let outcomes = Trial::default().run(|told| {
        if told.epoch < 10 {
            told.biases.phase.clear();
        } else if told.epoch >= BREAK && told.truth.sat.prn % 4 == 0 {
            // Three millimetres of ionosphere-free phase on GPS: only the counter can tell.
            told.add_cycles(|band| if band == 1 { 7.0 } else { 9.0 });
            told.biases.phase.iter_mut().for_each(|bias| bias.discontinuities = 1);
        }
    });
    assert_fixed_once_settled(&outcomes);
    let [first, broken] = [0, BREAK].map(|epoch| outcomes[epoch].0.as_ref().unwrap());
    for arc in broken
        .fractions
        .iter()
        .filter(|arc| first.fractions.iter().any(|early| early.sat == arc.sat))
    {
        assert_eq!(
            arc.since,
            if arc.sat.prn % 4 == 0 { broken.time } else { first.time },
            "{}",
            arc.sat
        );
    }
}

#[test]
fn the_wind_up_follows_the_yaw_that_is_sent() {
    assert_fixed_once_settled(&Trial::default().run(|told| {
        // A service that assumes another yaw finds the wind-up's difference in its biases.
        let turns = scattered(told.truth.sat);
        told.sky.attitude.yaw_rad += turns * std::f64::consts::TAU;
        told.add_cycles(|_| turns);
    }));
}

#[test]
fn corrections_expire_after_90_seconds() {
    let outcomes = Trial { silent_from: Some(10), ..Trial::default() }.run(|_| {});
    assert!(outcomes[..13].iter().all(|(outcome, _)| outcome.is_ok()));
    assert!(outcomes[13..].iter().all(|(outcome, _)| *outcome == Err(Unsolved::NoCorrections)));
}
