//! Messages and checkpoints that must not be believed.

use std::sync::Arc;

use gratdiff_node_agent::{Agent, AgentSettings, CheckpointError};
use gratdiff_simulator::Scenario;
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_wire::round::{Body, Summary};
use gratdiff_wire::{FaultKind, Round};

use crate::ground::Ground;

fn ground() -> Ground {
    Ground::new(Scenario { stations: 8, ..Scenario::default() })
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
        let settings = ground.settings();
        let agent = |station: &gratdiff_gnss::StationName| {
            let mut settings: AgentSettings = settings.clone();
            settings.station = station.clone();
            Agent::new(settings)
        };
        let mut agents: Vec<Agent> = settings.roster.stations().iter().map(agent).collect();
        let mut rounds = Vec::new();
        for (agent, model) in agents.iter_mut().zip(ground.next_epoch().1) {
            let actions = agent.on_model(model.unwrap(), Default::default());
            let [gratdiff_node_agent::Action::Send { round, .. }] = &actions[..] else { panic!() };
            rounds.push(round.clone());
        }
        let Body::Summary(mut summary) = rounds[1].body.clone() else { panic!() };
        spoil(&mut summary);
        let liar = rounds[1].sender.clone();
        rounds[1] = Arc::new(Round::new(liar.clone(), rounds[1].time, 0, Body::Summary(summary)));

        let actions = agents[0].on_rounds(rounds, std::time::Duration::from_secs(60));
        let Some(gratdiff_node_agent::Action::Publish(solution)) = actions.last() else { panic!() };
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
