//! Every agent holds the same biases, whatever it missed, and they are continuous.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::{GpsTime, Sat};
use gratdiff_node_agent::{Central, Lockstep};
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_simulator::{Layout, Scenario};
use gratdiff_wire::solution::{PhaseBias, SlowProducts};
use gratdiff_wire::{Solution, StationModel};

use crate::ground::Ground;

type Models = Vec<Option<StationModel>>;

fn europe() -> Ground {
    let systems = "GE".parse().unwrap();
    Ground::new(Scenario { stations: 8, layout: Layout::EUROPE, systems, ..Scenario::default() })
}

fn phases(slow: &SlowProducts) -> impl Iterator<Item = (Sat, &PhaseBias)> {
    slow.biases.iter().flat_map(|set| set.phase.iter().map(|bias| (set.sat, bias)))
}

fn integers(slow: &SlowProducts) -> usize {
    phases(slow).filter(|(_, bias)| bias.integer).count()
}

/// The largest difference of two products, which must have the same signals, flags and counters.
fn difference(ours: &SlowProducts, theirs: &SlowProducts) -> f64 {
    let labels = |slow| {
        let label = |(sat, b): (Sat, &PhaseBias)| (sat, b.signal, b.integer, b.discontinuities);
        phases(slow).map(label).collect::<Vec<_>>()
    };
    let values = |slow: &SlowProducts| {
        let codes = slow.biases.iter().flat_map(|set| &set.code).map(|bias| bias.bias_m);
        let map = slow.vtec.iter().flat_map(|vtec| vtec.coefficients_tecu.iter().copied());
        codes.chain(phases(slow).map(|(_, bias)| bias.bias_m)).chain(map).collect::<Vec<_>>()
    };
    assert_eq!(labels(ours), labels(theirs), "{}", ours.time);
    let (ours, theirs) = (values(ours), values(theirs));
    assert_eq!(ours.len(), theirs.len());
    ours.iter().zip(theirs).map(|(ours, theirs)| (ours - theirs).abs()).fold(0.0, f64::max)
}

/// Counts the breaks between two products, and checks that no bias steps without one.
fn breaks(before: &SlowProducts, after: &SlowProducts) -> usize {
    let mut breaks = 0;
    for (sat, new) in phases(after) {
        let Some((_, old)) = phases(before).find(|old| (old.0, old.1.signal) == (sat, new.signal))
        else {
            continue;
        };
        let broke = old.discontinuities != new.discontinuities;
        assert!(
            broke || (old.bias_m - new.bias_m).abs() < 0.06,
            "{sat} at {}: {old:?} {new:?}",
            after.time
        );
        breaks += usize::from(broke);
    }
    breaks
}

/// The products of 40 minutes, from models that `change` may alter.
fn run(
    mut solve: impl FnMut(GpsTime, Models) -> Vec<Arc<Solution>>,
    change: impl Fn(usize, &mut StationModel),
) -> Vec<Arc<SlowProducts>> {
    let mut ground = europe();
    let epoch = |index| {
        let (time, mut models) = ground.next_epoch();
        models.iter_mut().flatten().for_each(|model| change(index, model));
        solve(time, models)[0].slow.clone()
    };
    (0..=80).filter_map(epoch).collect()
}

fn lockstep(change: impl Fn(usize, &mut StationModel)) -> Vec<Arc<SlowProducts>> {
    let mut network = Lockstep::new(&europe().settings());
    run(|time, models| network.solve(time, models), change)
}

#[test]
fn the_central_solver_gives_the_same_products() {
    let settings = europe().settings();
    let mut central = Central::new(settings.roster.stations(), settings.tuning.clone());
    let (ours, theirs) =
        (lockstep(|_, _| ()), run(|time, models| central.solve(time, models), |_, _| ()));
    let last = ours.last().unwrap();
    assert!(ours.len() == theirs.len() && integers(last) >= 30 && last.vtec.is_some());
    assert!(ours.iter().zip(&theirs).all(|(ours, theirs)| difference(ours, theirs) < 0.002));
}

#[test]
fn a_station_that_does_not_contribute_bends_nothing() {
    let with_errors = |size_m: f64| {
        let products = lockstep(|_, model| {
            if model.station.as_str() == "S003" {
                model.position_known = false;
                for track in &mut model.tracks {
                    let error_m = size_m * f64::from(track.sat.prn % 5);
                    for one in track.signals.iter_mut().skip(1) {
                        one.code_m = one.code_m.map(|code_m| code_m + error_m);
                        one.phase_m = one.phase_m.map(|phase_m| phase_m + error_m);
                    }
                }
            }
        });
        // Its survey takes half an hour.
        products[28].clone()
    };
    let sound = with_errors(0.0);
    assert!(integers(&sound) >= 30 && sound.vtec.is_some());
    assert_eq!(sound, with_errors(1.7));
}

#[test]
fn a_bias_that_jumps_loses_its_flag_and_comes_back_with_a_new_count() {
    let calm = lockstep(|_, _| ());
    let third = |slow: &SlowProducts, sat| {
        phases(slow).find(|one| one.0 == sat && one.1.signal.band == 7).map(|one| *one.1)
    };
    let holds =
        |sat: &Sat| calm[20..].iter().all(|slow| third(slow, *sat).is_some_and(|one| one.integer));
    let sat = calm[20].biases.iter().map(|set| set.sat).find(holds).unwrap();
    let jumped = lockstep(|epoch, model| {
        let tracks = model.tracks.iter_mut().filter(|track| epoch >= 50 && track.sat == sat);
        let jump = model.time.plus_seconds(30.0 * (50.0 - epoch as f64));
        for one in tracks.flat_map(|track| &mut track.signals).filter(|one| one.signal.band == 7) {
            // Half a cycle, which ingest takes for a slip.
            (one.phase_m, one.arc) =
                (one.phase_m.map(|phase_m| phase_m + 0.124), one.arc.max(jump));
        }
    });
    jumped.windows(2).for_each(|two| _ = breaks(&two[0], &two[1]));
    assert!(third(&jumped[26], sat).is_none_or(|bias| !bias.integer));
    let [before, after] = [&calm, &jumped].map(|all| third(all.last().unwrap(), sat).unwrap());
    assert!(after.integer && after.discontinuities != before.discontinuities);
    assert!(((after.bias_m - before.bias_m).abs() - 0.124).abs() < 0.01);
}

#[test]
fn newcomers_restarts_loss_and_a_minority_leave_one_continuous_set() {
    let mut ground = europe();
    let delay = Duration::from_millis(30)..Duration::from_millis(150);
    let mut network =
        VirtualNetwork::new(ground.settings(), Links { delay, loss: 0.1, repeats: 0.02 }, 3);
    network.kill(0);
    let (mut last, mut compared): (Option<Arc<SlowProducts>>, _) = (None, 0);
    for epoch in 0..=100 {
        match epoch {
            41 => _ = network.start(0),
            53 => {
                let checkpoint = network.kill(1).unwrap().checkpoint();
                network.start(1).restore(&checkpoint).unwrap();
            }
            65 => network.partition(&[2, 3]),
            79 => network.partition(&[]),
            _ => {}
        }
        for (_, agreed) in network.run_epoch(ground.next_epoch().1) {
            let Some(slow) = agreed.slow else { continue };
            let offered: Vec<_> =
                agreed.solutions.iter().filter_map(|one| one.slow.as_ref()).collect();
            assert!(offered.iter().all(|own| difference(own, &slow) < 0.02), "epoch {epoch}");
            if matches!(epoch, 44..=64 | 84..) {
                assert_eq!(offered.len(), agreed.solutions.len(), "epoch {epoch}");
                compared += offered.len();
            }
            if let Some(last) = last.replace(slow.clone()).filter(|_| epoch > 40) {
                // Satellites that rise count a break; the network's troubles must not.
                assert!(4 * breaks(&last, &slow) < integers(&slow), "epoch {epoch}");
            }
        }
    }
    assert!(compared >= 100, "{compared}");
}

#[test]
fn a_restart_of_all_agents_just_before_the_codes_are_due_keeps_the_code_biases() {
    let mut ground = europe();
    let delay = Duration::from_millis(30)..Duration::from_millis(150);
    let mut network =
        VirtualNetwork::new(ground.settings(), Links { delay, loss: 0.0, repeats: 0.0 }, 3);
    let (mut last_m, mut restarts, mut compared) = (BTreeMap::new(), 0, 0);
    for epoch in 0..=60 {
        let (time, models) = ground.next_epoch();
        if epoch > 40 && time.seconds_of_week() % 240.0 == 60.0 {
            restarts += 1;
            for place in 0..models.len() {
                let checkpoint = network.kill(place).unwrap().checkpoint();
                network.start(place).restore(&checkpoint).unwrap();
            }
        }
        let products = network.run_epoch(models).into_iter().filter_map(|one| one.1.slow);
        let sets = products.flat_map(|slow| slow.biases.clone());
        for set in sets.filter(|set| set.phase.iter().any(|one| one.integer)) {
            for code in &set.code {
                let apart_m = code.bias_m - set.code[0].bias_m;
                let before_m = last_m.insert((set.sat, code.signal), apart_m);
                if let Some(before_m) = before_m.filter(|_| restarts > 0) {
                    assert!(
                        (apart_m - before_m).abs() < 0.2,
                        "epoch {epoch}: {} {code:?}",
                        set.sat
                    );
                    compared += 1;
                }
            }
        }
    }
    assert!(restarts == 3 && compared > 100, "{restarts} {compared}");
}
