//! Lean rounds against the central solver, on the wire, and beside agents that speak only the plain form.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::vtec::{PiercePoint, evaluate};
use gratdiff_gnss::{GpsTime, Sat};
use gratdiff_node_agent::{Action, Central, Lockstep, Models};
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_simulator::{Layout, Scenario};
use gratdiff_wire::solution::{SatClock, Vtec};
use gratdiff_wire::{FaultKind, Message, Round, StationModel};

use crate::ground::Ground;

/// The largest difference of the published clocks, which must be the same ones.
#[track_caller]
fn difference_m(ours: &[SatClock], theirs: &[SatClock]) -> f64 {
    let published = |clocks: &[SatClock]| {
        let published = clocks.iter().filter(|clock| clock.withheld.is_none());
        published.map(|clock| (clock.sat, clock.clock_m)).unzip::<_, _, Vec<_>, Vec<_>>()
    };
    let (ours, theirs) = (published(ours), published(theirs));
    assert_eq!(ours.0, theirs.0);
    ours.1.iter().zip(theirs.1).map(|(ours, theirs)| (ours - theirs).abs()).fold(0.0, f64::max)
}

/// How far two maps differ above a station.
pub fn difference_tecu(ours: &Vtec, theirs: &Vtec, model: &StationModel) -> f64 {
    let above = PiercePoint::of(&model.position_m, &model.position_m.normalize(), ours.height_m);
    let [ours, theirs] = [ours, theirs].map(|map| {
        evaluate(map.degree, map.degree, &map.coefficients_tecu, &above.unwrap(), model.time)
    });
    (ours - theirs).abs()
}

/// From the third part of a run on a satellite's clock has jumped, and two stations have slipped unflagged.
fn disturb(models: &mut Models, share: f64, jumper: Sat) {
    for (place, model) in models.iter_mut().enumerate() {
        for track in model.iter_mut().flat_map(|model| &mut model.tracks) {
            let jump_m = if track.sat == jumper && share > 0.7 { 3.0 } else { 0.0 };
            let slips = share > 0.8 && place % 20 == 3 && track.sat.prn % 7 == 0;
            track.code_m -= jump_m;
            track.phase_m += if slips { 0.107 } else { 0.0 } - jump_m;
        }
    }
}

/// Sends every lean message through its bytes, and holds the clocks against the central solver's.
fn stays_with_the_central_solver(scenario: Scenario, epochs: usize) {
    let mut ground = Ground::new(scenario);
    let settings = ground.settings();
    let mut central = Central::new(settings.roster.stations(), settings.tuning.clone());
    let mut agents = Lockstep::new(&settings);
    let (mut worst_m, mut jumper, mut jumps) = (0.0_f64, None, 0);
    let mut worst_tecu = None;
    let mut first_published = std::collections::BTreeMap::<Sat, GpsTime>::new();
    for epoch in 0..epochs {
        let (time, mut models) = ground.next_epoch();
        jumper.into_iter().for_each(|sat| disturb(&mut models, epoch as f64 / epochs as f64, sat));
        let through_bytes = |round: Arc<Round>| match round.index > 0 || epoch % 8 == 0 {
            true => Arc::new(Round::from_bytes(&round.to_bytes().unwrap()).unwrap()),
            false => round,
        };
        let ours = agents.solve_through(time, models.clone(), through_bytes);
        assert!(ours.iter().all(|own| own.clocks == ours[0].clocks), "epoch {epoch}");
        let faults = || ours.iter().flat_map(|own| &own.faults);
        assert!(faults().all(|fault| fault.kind != FaultKind::FalseMessage), "epoch {epoch}");
        jumps += faults().filter(|fault| fault.kind == FaultKind::SatelliteClockJump).count();
        let theirs = central.solve(time, models.clone());
        worst_m = worst_m.max(difference_m(&ours[0].clocks, &theirs[0].clocks));
        let maps = [&ours, &theirs].map(|all| all[0].slow.as_ref()?.vtec.as_ref());
        if let [Some(ours), Some(theirs)] = maps {
            let apart = models.iter().flatten().map(|model| difference_tecu(ours, theirs, model));
            worst_tecu = apart.chain(worst_tecu).reduce(f64::max);
        }
        let published = ours[0].clocks.iter().filter(|clock| clock.withheld.is_none());
        published.clone().for_each(|clock| _ = first_published.entry(clock.sat).or_insert(time));
        if 10 * epoch < 7 * epochs {
            jumper = published.max_by_key(|clock| clock.stations).map(|clock| clock.sat);
        }
    }
    let start = first_published.values().min();
    let risen = first_published.values().filter(|&time| Some(time) > start).count();
    eprintln!("{:.3} mm and {worst_tecu:.3?} TECU at most; {risen} satellites rose", 1e3 * worst_m);
    // 0.1 TECU is 1.6 cm on L1, and a tenth of the least that a map claims to be off by.
    assert!(worst_m < 1e-3 && worst_tecu.unwrap() < 0.1 && jumps > 0);
}

#[test]
fn a_region_stays_within_a_millimetre_through_risings_slips_and_a_jump() {
    let systems = "GE".parse().unwrap();
    let scenario =
        Scenario { stations: 41, layout: Layout::EUROPE, systems, ..Scenario::default() };
    stays_with_the_central_solver(scenario, 120);
}

#[test]
#[ignore = "takes a CPU minute"]
fn a_hundred_stations_stay_within_a_millimetre_for_an_hour() {
    stays_with_the_central_solver(
        Scenario { stations: 100, interval_s: 5.0, ..Scenario::default() },
        720,
    );
}

#[test]
fn a_network_turns_lean_agent_by_agent_and_back_without_losing_anyone() {
    const STATIONS: usize = 41;
    let systems = "G".parse().unwrap();
    let mut ground = Ground::new(Scenario {
        stations: STATIONS,
        interval_s: 5.0,
        systems,
        ..Scenario::default()
    });
    let delay = Duration::from_millis(10)..Duration::from_millis(60);
    let settings = ground.settings();
    let roster = settings.roster.clone();
    let mut network = VirtualNetwork::new(settings, Links { delay, loss: 0.0, repeats: 0.0 }, 1);
    let mut is_lean = [false; STATIONS];
    for epoch in 0..STATIONS + 12 {
        match epoch.checked_sub(3) {
            Some(step @ ..STATIONS) => is_lean[step * 17 % STATIONS] = true,
            Some(step) => is_lean[7] = step < STATIONS + 4,
            None => {}
        }
        (0..STATIONS).for_each(|at| network.agent_mut(at).unwrap().set_lean(is_lean[at]));
        let (mut plain, mut heard) = (0, Vec::new());
        let mut watch = |_, action: Action| {
            match &action {
                Action::Publish(solution) => heard.push(solution.agents_heard as usize),
                Action::Send { to, round } => match round.lean() {
                    None => plain += 1,
                    // A publication reaches only those that follow its topic.
                    Some(lean) if lean.block.is_some() || epoch == STATIONS + 7 => {}
                    Some(_) => assert!(to.iter().all(|peer| is_lean[roster.place(peer).unwrap()])),
                },
            }
            vec![action]
        };
        let agreed = network.run_epoch_through(ground.next_epoch().1, &mut watch);
        assert_eq!(agreed.len(), 1, "epoch {epoch}");
        // The agent that is taken back is a stranger for one epoch.
        let is_whole = heard == [STATIONS; STATIONS] || epoch == STATIONS + 7;
        assert!(is_whole, "epoch {epoch}: {heard:?}");
        assert!(plain == 0 || !(STATIONS + 4..STATIONS + 7).contains(&epoch), "epoch {epoch}");
    }
}
