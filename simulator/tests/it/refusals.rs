//! Messages and checkpoints that must not be believed.

use std::sync::Arc;

use gratdiff_node_agent::{Action, Agent, AgentSettings, CheckpointError};
use gratdiff_simulator::Scenario;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_wire::round::{Body, Summary};
use gratdiff_wire::term::{Term, Unknown, row_start};
use gratdiff_wire::{FaultKind, Round, Solution, StationModel};

use crate::ground::Ground;

fn ground() -> Ground {
    Ground::new(Scenario { stations: 8, ..Scenario::default() })
}

fn agents(ground: &Ground) -> Vec<Agent> {
    let settings = ground.settings();
    let agent = |station: &gratdiff_gnss::StationName| {
        let mut settings: AgentSettings = settings.clone();
        settings.station = station.clone();
        Agent::new(settings)
    };
    settings.roster.stations().iter().map(agent).collect()
}

#[test]
fn a_nan_or_a_saddle_from_a_neighbour_is_refused_and_named() {
    let spoilers: [fn(&mut Summary); 3] = [
        |summary| summary.clocks.gradient[3] = f64::NAN,
        |summary| summary.clocks.couplings[0] = 1e9,
        |summary| summary.tallies[0].fold_m = f32::INFINITY,
    ];
    for spoil in spoilers {
        let mut ground = ground();
        let mut agents = agents(&ground);
        let mut rounds = Vec::new();
        for (agent, model) in agents.iter_mut().zip(ground.next_epoch().1) {
            let actions = agent.on_model(model.unwrap(), Default::default());
            let [Action::Send { round, .. }] = &actions[..] else { panic!() };
            rounds.push(round.clone());
        }
        let Body::Summary(mut summary) = rounds[1].body.clone() else { panic!() };
        spoil(&mut summary);
        let liar = rounds[1].sender.clone();
        rounds[1] = Arc::new(Round::new(liar.clone(), rounds[1].time, 0, Body::Summary(summary)));

        let actions = agents[0].on_rounds(rounds, std::time::Duration::from_secs(60));
        let Some(Action::Publish(solution)) = actions.last() else { panic!() };
        assert_eq!(solution.agents_heard, 7);
        assert!(
            solution.clocks.len() > 50
                && solution.clocks.iter().all(|clock| clock.clock_m.is_finite())
        );
        let named = |fault: &gratdiff_wire::Fault| {
            fault.kind == FaultKind::InvalidMessage && fault.station == Some(liar.clone())
        };
        assert!(solution.faults.iter().any(named));
    }
}

/// Works an epoch whose messages all arrive, and gives the first agent's solution.
fn first_solution(agents: &mut [Agent], models: Vec<Option<StationModel>>) -> Arc<Solution> {
    let begin = |(agent, model): (&mut Agent, Option<StationModel>)| match &agent
        .on_model(model.unwrap(), Default::default())[..]
    {
        [Action::Send { round, .. }] => round.clone(),
        other => panic!("{other:?}"),
    };
    let rounds: Vec<_> = agents.iter_mut().zip(models).map(begin).collect();
    let ends: Vec<_> = agents
        .iter_mut()
        .map(|agent| agent.on_rounds(rounds.clone(), Default::default()))
        .collect();
    let Some(Action::Publish(solution)) = ends[0].last() else { panic!("{:?}", ends[0]) };
    solution.clone()
}

#[test]
fn one_peer_cannot_fill_the_mailbox() {
    let size = 600;
    let unknowns = (0..size as u32).map(Unknown).collect();
    let (zeros, ones) = (vec![0.0; size], vec![1.0; size]);
    let couplings = vec![0.0; row_start(size)];
    let clocks =
        Term { unknowns, point: zeros.clone(), gradient: zeros, row_sums: ones, couplings };
    let tallies = vec![Default::default(); size];
    let large = Summary { weight: 1.0, agents: vec![2], clocks, tallies, ..Summary::default() };
    for (body, count) in [(Body::Request, 5000), (Body::Summary(large), 150)] {
        let mut ground = ground();
        let mut agents = agents(&ground);
        let (time, models) = ground.next_epoch();
        let flooder = agents[1].station().clone();
        let mut sent = Vec::new();
        for index in 0..count {
            let round = Arc::new(Round::derived(flooder.clone(), time, 1 + index, body.clone()));
            sent.push(Arc::downgrade(&round));
            assert!(agents[0].on_round(round, Default::default()).is_empty());
        }
        let held = sent.iter().filter_map(|round| round.upgrade());
        assert!(held.map(|round| round.memory_bytes()).sum::<usize>() < 70 << 20);
        // Its own share is full, so its true message finds no room either.
        let others = agents
            .iter_mut()
            .zip(models)
            .skip(2)
            .flat_map(|(agent, model)| agent.on_model(model.unwrap(), Default::default()));
        let rounds: Vec<_> = others
            .map(|action| if let Action::Send { round, .. } = action { round } else { panic!() })
            .collect();
        let mut actions = agents[0].on_no_model(time, Default::default());
        actions.extend(agents[0].on_rounds(rounds, std::time::Duration::from_secs(60)));
        let Some(Action::Publish(solution)) = actions.last() else { panic!() };
        assert_eq!(solution.agents_heard, 7);
    }
}

#[test]
fn a_long_outage_of_all_stations_but_one_leaves_room_for_their_return() {
    let mut ground = ground();
    let mut agents = agents(&ground);
    let (time, models) = ground.next_epoch();
    for before_s in (1..3000).rev() {
        let then = time.plus_seconds(-f64::from(before_s));
        let round = Round::new(agents[1].station().clone(), then, 0, Body::Request);
        assert!(agents[0].on_round(Arc::new(round), Default::default()).is_empty());
    }
    assert_eq!(first_solution(&mut agents, models).agents_heard, 8);
}

#[test]
fn a_model_that_comes_too_late_is_counted() {
    let mut ground = ground();
    let (mut agents, models) = (agents(&ground), ground.next_epoch().1);
    first_solution(&mut agents, models.clone());
    assert_eq!(agents[0].take_unused_models(), 0);
    assert!(agents[0].on_model(models[0].clone().unwrap(), Default::default()).is_empty());
    assert_eq!([(); 2].map(|()| agents[0].take_unused_models()), [1, 0]);
}

#[test]
fn a_checkpoint_that_is_damaged_or_not_ours_is_refused() {
    let mut ground = ground();
    let links = Links { delay: Default::default(), loss: 0.0, repeats: 0.0 };
    let mut network = VirtualNetwork::new(ground.settings(), links, 1);
    (0..3).for_each(|_| _ = network.run_epoch(ground.next_epoch().1));
    let (mut agent, other) = (network.kill(0).unwrap(), network.kill(1).unwrap());
    let good = agent.checkpoint();
    for place in (0..good.len()).step_by(997) {
        let mut flipped = good.clone();
        flipped[place] ^= 4;
        assert!(agent.restore(&flipped).is_err() && agent.restore(&good[..place]).is_err());
    }
    let mut newer = good.clone();
    newer[8] += 1;
    assert_eq!(agent.restore(&newer), Err(CheckpointError::Version(2)));
    assert_eq!(
        agent.restore(&other.checkpoint()),
        Err(CheckpointError::Station(other.station().clone()))
    );
    assert_eq!(agent.checkpoint(), good);
    assert_eq!(agent.restore(&good), Ok(()));
}
