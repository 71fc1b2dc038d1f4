//! The biases and the ionosphere of a hundred simulated stations, against the truth.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use gratdiff_gnss::signal::ionosphere_free_weights;
use gratdiff_gnss::vtec::{PiercePoint, evaluate};
use gratdiff_gnss::{LIGHT_M_S, System};
use gratdiff_node_agent::Lockstep;
use gratdiff_simulator::{Scenario, Truth};
use gratdiff_wire::round::{Body, Summary};
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::solution::{SatBiases, Vtec};
use gratdiff_wire::{Message, Round, Solution, StationModel};

use crate::ground::Ground;

/// What a user is left with on a satellite's three bands, once clock and biases are applied.
struct Left {
    wavelengths_m: [f64; 3],
    code_m: [f64; 3],
    phase_m: [f64; 3],
}

impl Left {
    /// `None` unless three bands have integer biases.
    fn of(biases: &SatBiases, solution: &Solution, ground: &Ground) -> Option<Self> {
        let clock = solution.clocks.iter().find(|clock| clock.sat == biases.sat)?;
        let clock_m = clock.clock_m - ground.truth[&biases.sat].last()?.1 * LIGHT_M_S;
        let sent = &ground.last.as_ref()?.satellite(biases.sat)?.biases;
        let third = sent[2..].iter().find(|one| one.signal.band != sent[0].signal.band);
        // A satellite with two bands repeats its first, which adds no error.
        let sent = [&sent[0], &sent[1], third.unwrap_or(&sent[0])];
        let mut left = Self { wavelengths_m: [0.0; 3], code_m: [0.0; 3], phase_m: [0.0; 3] };
        for (band, sent) in sent.into_iter().enumerate() {
            let code = biases.code.iter().find(|bias| bias.signal == sent.signal)?;
            let phase =
                biases.phase.iter().find(|bias| bias.signal == sent.signal && bias.integer)?;
            left.wavelengths_m[band] = sent.wavelength_m;
            left.code_m[band] = sent.code_m - code.bias_m + clock_m;
            left.phase_m[band] = sent.phase_m - phase.bias_m + clock_m;
        }
        Some(left)
    }

    fn wide_cycles(&self) -> f64 {
        let [first, second, _] = self.wavelengths_m.map(f64::recip);
        let code_m = (first * self.code_m[0] + second * self.code_m[1]) / (first + second);
        first * self.phase_m[0] - second * self.phase_m[1] - code_m * (first - second)
    }

    /// The first band's cycles, given the wide lane's.
    fn narrow_cycles(&self, wide: f64) -> f64 {
        let [first, second, _] = self.wavelengths_m.map(f64::recip);
        (first * first * self.phase_m[0] - second * second * self.phase_m[1] - wide * second)
            / (first - second)
    }

    /// The third band's cycles, given the other two's.
    fn third_cycles(&self, wide: f64, narrow: f64) -> Option<f64> {
        let [first, second, third] = self.wavelengths_m;
        let pair_m = [self.phase_m[0] - narrow * first, self.phase_m[1] - (narrow - wide) * second];
        let share = (third * third - first * first) / (second * second - first * first);
        (third != first)
            .then(|| (self.phase_m[2] - pair_m[0] - share * (pair_m[1] - pair_m[0])) / third)
    }
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The whole cycles, and the RMS of the rest, once a receiver has taken up what all share.
fn wholes(cycles: &[f64]) -> (Vec<f64>, f64) {
    let sum = |part: fn(f64) -> f64| cycles.iter().map(|one| part(TAU * one)).sum::<f64>();
    let shared = sum(f64::sin).atan2(sum(f64::cos)) / TAU;
    let wholes: Vec<f64> = cycles.iter().map(|one| (one - shared).round()).collect();
    let rest: Vec<f64> =
        cycles.iter().zip(&wholes).map(|(one, whole)| one - shared - whole).collect();
    (wholes, rms(&rest))
}

/// The errors of the wide lane, the narrow lane and the third band in cycles, and of the codes in metres.
fn errors(all: &[Left]) -> ([f64; 3], f64) {
    let (wide, wide_error) = wholes(&all.iter().map(Left::wide_cycles).collect::<Vec<_>>());
    let narrow: Vec<f64> =
        all.iter().zip(&wide).map(|(one, &wide)| one.narrow_cycles(wide)).collect();
    let (narrow, narrow_error) = wholes(&narrow);
    let third =
        (0..all.len()).filter_map(|index| all[index].third_cycles(wide[index], narrow[index]));
    let mut code_errors_m = Vec::new();
    for band in 0..3 {
        let own = all.iter().filter(|one| band < 2 || one.third_cycles(0.0, 0.0).is_some());
        let own_m: Vec<f64> = own.map(|one| one.code_m[band]).collect();
        let mean_m = own_m.iter().sum::<f64>() / own_m.len() as f64;
        code_errors_m.extend(own_m.iter().map(|one_m| one_m - mean_m));
    }
    ([wide_error, narrow_error, wholes(&third.collect::<Vec<_>>()).1], rms(&code_errors_m))
}

/// The map's error where the stations' signals cross the layer.
fn map_error_tecu(vtec: &Vtec, models: &[Option<StationModel>], truth: &Truth) -> f64 {
    let mut errors = Vec::new();
    for model in models.iter().flatten() {
        for track in &model.tracks {
            let point =
                PiercePoint::of(&model.position_m, &track.line_of_sight, vtec.height_m).unwrap();
            let ours =
                evaluate(vtec.degree, vtec.degree, &vtec.coefficients_tecu, &point, truth.time);
            errors.push(ours - truth.ionosphere.vtec_tecu(point.latitude_rad, point.longitude_rad));
        }
    }
    rms(&errors)
}

/// Makes a model what it would be without a DCB file.
fn forget_guesses(model: &mut StationModel) {
    for track in &mut model.tracks {
        let [first, second] = track.code_pair.map(|place| track.signals[usize::from(place)]);
        let [a, b] = ionosphere_free_weights(first.frequency_hz, second.frequency_hz);
        track.code_m += a * first.code_bias_guess_m + b * second.code_bias_guess_m;
        track.signals.iter_mut().for_each(|one| one.code_bias_guess_m = 0.0);
    }
}

/// What the slow blocks add to a message. The lanes count twice: at short epochs they travel twice as often.
fn slow_bytes(round: &Round) -> usize {
    let Body::Summary(summary) = &round.body else { return 0 };
    let size = |slow: Option<SlowBlocks>| {
        let body = Body::Summary(Summary { slow: slow.map(Arc::new), ..summary.clone() });
        Round::new(round.sender.clone(), round.time, 0, body).to_bytes().unwrap().len()
    };
    summary.slow.as_deref().map_or(0, |slow| {
        let lanes = SlowBlocks { lanes: slow.lanes.clone(), ..SlowBlocks::default() };
        size(Some(slow.clone())) + size(Some(lanes)) - 2 * size(None)
    })
}

/// One system's phase biases.
struct Outcome {
    system: System,
    /// The share of its published satellites that are flagged on all bands.
    flagged: f64,
    worst_lane_cycles: f64,
}

/// Runs half an hour without a DCB file, and checks the traffic, the code biases and the map.
fn half_an_hour(orbit_error_m: f64) -> Vec<Outcome> {
    let mut ground = Ground::new(Scenario { stations: 100, orbit_error_m, ..Scenario::default() });
    let settings = ground.settings();
    let (mut network, mut bytes) = (Lockstep::new(&settings), 0);
    let mut solve = |epoch: usize| {
        let (time, mut models) = ground.next_epoch();
        models.iter_mut().flatten().for_each(forget_guesses);
        let count = |round: Arc<Round>| {
            if epoch > 20 && round.sender == settings.station {
                let layer = settings.roster.schedule().layer(round.index as usize);
                bytes += (layer.receivers(0).len() - 1) * slow_bytes(&round);
            }
            round
        };
        (network.solve_through(time, models.clone(), count), models)
    };
    (0..60).for_each(|epoch| _ = solve(epoch));
    let (solutions, models) = solve(60);
    eprintln!("{} bytes a second", bytes / 1200);
    assert!((1000..6000).contains(&(bytes / 1200)));
    let slow = solutions[0].slow.as_ref().unwrap();
    assert!(solutions.iter().all(|solution| solution.slow.as_ref() == Some(slow)));

    let mut systems: BTreeMap<System, Vec<Left>> = BTreeMap::new();
    for biases in &slow.biases {
        systems.entry(biases.sat.system).or_default().extend(Left::of(
            biases,
            &solutions[0],
            &ground,
        ));
    }
    assert!(systems.remove(&System::Glonass).unwrap().is_empty());
    assert_eq!(systems.len(), 3);
    let mut outcomes = Vec::new();
    for (system, all) in systems {
        let (lanes, code_m) = errors(&all);
        eprintln!(
            "{system:?}: {} satellites, lanes {lanes:.3?} cycles, codes {code_m:.3} m",
            all.len()
        );
        let seen = solutions[0].clocks.iter().filter(|clock| clock.sat.system == system);
        let published = seen.filter(|clock| clock.withheld.is_none()).count();
        let (flagged, worst_lane_cycles) =
            (all.len() as f64 / published as f64, lanes.into_iter().fold(0.0, f64::max));
        assert!(lanes.iter().all(|error| error.is_finite()));
        outcomes.push(Outcome { system, flagged, worst_lane_cycles });
        assert!(code_m <= 0.5);
    }
    let vtec = slow.vtec.as_ref().unwrap();
    let error_tecu = map_error_tecu(vtec, &models, ground.last.as_ref().unwrap());
    eprintln!("degree {}: {error_tecu:.2} TECU, stated {:.2}", vtec.degree, vtec.quality_tecu);
    assert!(error_tecu <= 2.0);
    assert!((0.7 * error_tecu..3.0 * error_tecu).contains(&vtec.quality_tecu));
    outcomes
}

#[test]
fn with_exact_orbits_every_system_is_within_a_twentieth_of_a_cycle() {
    for Outcome { system, flagged, worst_lane_cycles } in half_an_hour(0.0) {
        assert!(flagged >= 0.9 && worst_lane_cycles <= 0.05, "{system:?}");
    }
}

#[test]
fn with_predicted_orbits_gps_and_galileo_are_and_beidou_keeps_to_its_flags() {
    for Outcome { system, flagged, worst_lane_cycles } in
        half_an_hour(Scenario::default().orbit_error_m)
    {
        // BeiDou's orbits are predicted worse, by more than one bias for all stations can take up.
        let (least, most_cycles) = if system == System::Beidou { (0.5, 0.1) } else { (0.9, 0.05) };
        assert!(flagged >= least && worst_lane_cycles <= most_cycles, "{system:?}");
    }
}
