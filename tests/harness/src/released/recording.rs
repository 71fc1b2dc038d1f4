//! Records the simulated scene's bus messages for a new release, with every optional part and variant.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use gratdiff_node_agent::Rule;
use gratdiff_wire::ledger::{Lane, LaneBias, Map};
use gratdiff_wire::round::Body;
use gratdiff_wire::slow::SlowBlocks;
use gratdiff_wire::solution::{Vtec, Withheld};
use gratdiff_wire::{EphemerisNews, Fault, FaultKind, Message, Round, Solution};
use serde::Serialize;

use crate::network::{NETWORK, Traffic, agent, exchange};
use crate::scene::SCENE;

fn write(folder: &Path, name: &str, message: &(impl Message + Serialize)) {
    let (path, json) = (folder.join(name), serde_json::to_string(message).unwrap());
    fs::write(path.with_extension("bin"), message.to_bytes().unwrap()).unwrap();
    fs::write(path.with_extension("json"), json + "\n").unwrap();
}

/// The last round, with the last of each block that travelled on any epoch.
fn round_with_every_block(epochs: &[Traffic]) -> Round {
    let mut all = SlowBlocks::default();
    for round in epochs.iter().flat_map(|epoch| &epoch.rounds) {
        let Body::Summary(summary) = &round.body else { continue };
        let Some(slow) = summary.slow.as_deref().cloned() else { continue };
        (all.latest, all.ledger) = (slow.latest, slow.ledger.or(all.ledger));
        if !slow.lanes.is_empty() {
            all.lanes = slow.lanes;
        }
        if !slow.codes.is_empty() {
            all.codes = slow.codes;
        }
        if !slow.dispersive.unknowns.is_empty() {
            all.dispersive = slow.dispersive;
        }
        if !slow.map.unknowns.is_empty() {
            (all.map, all.map_misfit) = (slow.map, [2.5, 0.25]);
        }
    }
    // So young a network has neither a map nor a third band.
    let ledger = Arc::make_mut(&mut all.ledger.as_mut().unwrap().0);
    let coefficients_tecu = (1..10).map(|number| number as f32).collect();
    ledger.map =
        Some(Map { time: ledger.time, degree: 2, coefficients_tecu, misfit_tecu: Some(1.5) });
    let (lane, cycles, sigma_cycles) = (Lane::Band(5), 0.25, 0.125);
    ledger.entries[0].lanes.push(LaneBias {
        lane,
        cycles,
        sigma_cycles,
        established: true,
        integer: false,
    });

    let last = &epochs.last().unwrap().rounds[0];
    let Body::Summary(mut summary) = last.body.clone() else { panic!("{last:?}") };
    // What is zero in a sound network gets values that tell the fields apart.
    let evidence = &mut summary.tallies[0].evidence;
    (evidence.misfit, evidence.drift, evidence.sentenced) = (0.25, 0.5, 1.0);
    (summary.slow, summary.suspicion) = (Some(Arc::new(all)), 0.75);
    Round::new(last.sender.clone(), last.time, last.index, Body::Summary(summary))
}

fn solution_with_every_reason(epochs: &[Traffic]) -> Solution {
    let mut solutions = epochs.iter().rev().map(|epoch| &epoch.solutions[0]);
    let mut solution = Solution::clone(solutions.find(|one| one.slow.is_some()).unwrap());
    let reasons = {
        use Withheld::*;
        [TooFewStations, NotTied, Misfit, Disagreement, NoOrbit, NoEphemeris, OutOfRange]
    };
    for (clock, reason) in solution.clocks.iter_mut().zip(reasons) {
        clock.withheld = Some(reason);
    }
    let (station, sat) = (Some(solution.station.clone()), Some(solution.clocks[0].sat));
    let fault = |&kind| Fault { kind, station: station.clone(), sat, size_m: Some(0.5) };
    solution.faults = FaultKind::ALL.iter().map(fault).collect();
    let coefficients_tecu = (1..10).map(f64::from).collect();
    Arc::make_mut(solution.slow.as_mut().unwrap()).vtec =
        Some(Vtec { height_m: 450e3, degree: 2, coefficients_tecu, quality_tecu: 1.5 });
    solution
}

#[test]
#[ignore = "writes tests/released/next/messages"]
fn record_the_messages_of_a_new_release() {
    let folder = &super::recorded().join("next/messages");
    fs::create_dir_all(folder).unwrap();
    let mut agents: Vec<_> =
        (0..SCENE.names.len()).map(|place| agent(place, Rule::Curvature)).collect();
    let models = SCENE.past.iter().chain(SCENE.coming.iter().map(|moment| &moment.models));
    let epochs: Vec<_> = models.map(|models| exchange(&mut agents, models)).collect();
    write(folder, "model", &SCENE.coming[0].models[0]);
    write(folder, "round-summary", &round_with_every_block(&epochs));
    let step = NETWORK.traffic(Rule::Scalar)[0].rounds.last().unwrap();
    assert!(matches!(step.body, Body::Scalar(_)));
    write(folder, "round-scalar", &**step);
    write(folder, "round-request", &Round::new(step.sender.clone(), step.time, 2, Body::Request));
    write(folder, "solution", &solution_with_every_reason(&epochs));
    let news = EphemerisNews::from_bytes(crate::messages::seeds().last().unwrap()).unwrap();
    write(folder, "ephemerides", &news);
}
