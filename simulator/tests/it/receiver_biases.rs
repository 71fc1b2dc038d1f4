//! Receivers whose code biases differ between satellites.

use std::sync::Arc;

use gratdiff_gnss::signal::ionosphere_free_weights;
use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_gnss::{Sat, System};
use gratdiff_node_agent::Lockstep;
use gratdiff_simulator::{Layout, Scenario};
use gratdiff_wire::Solution;
use gratdiff_wire::model::{SignalResidual, Track};

use crate::ground::Ground;

const STATIONS: usize = 8;

/// A solution for each minute of a regional network, whose tracks `change` gets with their epoch and
/// station. It drops those for which that is `false`.
fn run(
    systems: &str,
    minutes: usize,
    change: impl Fn(usize, usize, &mut Track) -> bool,
) -> Vec<Arc<Solution>> {
    let (layout, systems) = (Layout::EUROPE, systems.parse().unwrap());
    let scenario =
        Scenario { stations: STATIONS, layout, systems, orbit_error_m: 0.0, ..Scenario::default() };
    let mut ground = Ground::new(scenario);
    let mut network = Lockstep::new(&ground.settings());
    let epoch = |epoch: usize| {
        let (time, mut models) = ground.next_epoch();
        for (station, model) in models.iter_mut().flatten().enumerate() {
            model.tracks.retain_mut(|track| change(epoch, station, track));
        }
        Some(network.solve(time, models).remove(0)).filter(|solution| solution.slow.is_some())
    };
    (0..=2 * minutes).filter_map(epoch).collect()
}

/// Delays the track's two codes.
fn delay(track: &mut Track, by_m: [f64; 2]) {
    let places = track.code_pair.map(usize::from);
    let [first, second] = places.map(|place| track.signals[place].frequency_hz);
    for (index, weight) in ionosphere_free_weights(first, second).into_iter().enumerate() {
        track.code_m += weight * by_m[index];
        *track.signals[places[index]].code_m.as_mut().unwrap() += by_m[index];
    }
}

/// What a user's first code meets of each published satellite of a system: clock less bias.
fn code_clocks_m(solution: &Solution, system: System) -> Vec<(Sat, f64)> {
    let biases = solution.slow.iter().flat_map(|slow| &slow.biases);
    let with_bias = biases.filter(|biases| biases.sat.system == system).filter_map(|biases| {
        let clock = solution.clocks.iter().find(|clock| clock.sat == biases.sat)?;
        clock.withheld.is_none().then(|| (clock.sat, clock.clock_m - biases.code[0].bias_m))
    });
    with_bias.collect()
}

/// How far each of those differs between two solutions, beyond their mean.
fn differences_m(solutions: [&Solution; 2], system: System) -> Vec<(Sat, f64)> {
    let [ours, theirs] = solutions.map(|solution| code_clocks_m(solution, system));
    let difference =
        |(sat, ours_m): (Sat, f64)| Some((sat, ours_m - theirs.iter().find(|one| one.0 == sat)?.1));
    let all: Vec<_> = ours.into_iter().filter_map(difference).collect();
    assert!(all.len() >= 6);
    let mean_m = all.iter().map(|one| one.1).sum::<f64>() / all.len() as f64;
    all.into_iter().map(|(sat, one_m)| (sat, one_m - mean_m)).collect()
}

#[test]
fn a_clock_keeps_to_all_receivers_when_half_of_them_lose_the_satellite() {
    const BIAS_M: f64 = 0.6;
    let sat = run("G", 10, |_, _, _| true)
        .last()
        .unwrap()
        .clocks
        .iter()
        .max_by_key(|clock| clock.stations)
        .unwrap()
        .sat;
    let [sound, biased] = [0.0, BIAS_M].map(|bias_m| {
        run("G", 70, |epoch, station, track| {
            let is_kept = station % 2 == 0;
            if track.sat == sat {
                delay(track, [if is_kept { bias_m } else { -bias_m }; 2]);
            }
            track.sat != sat || is_kept || epoch < 80
        })
    });
    let all = differences_m([biased.last().unwrap(), sound.last().unwrap()], System::Gps);
    let moved_m = all.iter().find(|one| one.0 == sat).unwrap().1;
    eprintln!("{sat} is {moved_m:.3} m off");
    assert!(moved_m.abs() < 0.3 * BIAS_M);
}

#[test]
fn a_receivers_own_bias_for_beidou_2_bends_no_bias_of_a_satellite() {
    // Every other satellite is taken for one, and the receivers' biases for those have no mean.
    let last = |scale: f64, is_told: bool| {
        let mut solutions = run("GC", 60, |_, station, track| {
            if track.sat.system == System::Beidou && track.sat.prn % 2 == 1 {
                let size = scale * [1.0, -1.0, 0.8, 0.6, -0.9, 1.0, -0.7, -0.8][station];
                delay(track, [0.5 * size, 0.1 * size]);
                let told = if is_told { BeidouGeneration::Second } else { BeidouGeneration::Third };
                let (signal, code_m, phase_m) = (told.own_signal(), None, None);
                for one in track.signals.iter_mut().filter(|one| !matches!(one.signal.band, 2 | 6))
                {
                    *one = SignalResidual { signal, code_m, phase_m, ..*one };
                }
            }
            true
        });
        solutions.pop().unwrap()
    };
    let sound = last(0.0, true);
    let [told, untold] = [true, false].map(|is_told| last(1.0, is_told));
    let integers = |solution: &Solution| {
        let biases = solution.slow.iter().flat_map(|slow| &slow.biases);
        let beidou = biases.filter(|biases| biases.sat.system == System::Beidou);
        beidou.filter(|biases| biases.phase.first().is_some_and(|bias| bias.integer)).count()
    };
    let counts = [&sound, &told, &untold].map(|solution| integers(solution));
    let differences_m = differences_m([&told, &sound], System::Beidou);
    let worst_m = differences_m.iter().map(|one| one.1.abs()).fold(0.0, f64::max);
    eprintln!("{counts:?} satellites have integer biases; codes are at most {worst_m:.3} m off");
    assert!(counts[0] >= 6 && counts[1] >= counts[0] && counts[2] < counts[0] && worst_m < 0.15);
}
