//! The scene's agents: what the first of them knows, and what the others send it.

use std::collections::VecDeque;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use gratdiff_node_agent::{Action, Agent, AgentSettings, Roster, Rule};
use gratdiff_wire::{Round, Solution, StationModel};

use crate::scene::{INTERVAL_S, SCENE};

/// An agent that sets more timers than this in one epoch will never finish it.
const MAX_TIMERS: usize = 1000;

pub static NETWORK: LazyLock<Network> = LazyLock::new(Network::record);

pub struct Network {
    /// The first agent's, after the past epochs.
    pub checkpoint: Vec<u8>,
    curvature: Vec<Traffic>,
    scalar: Vec<Traffic>,
}

/// What the bus carries in one epoch.
#[derive(Default)]
pub struct Traffic {
    /// The rounds that go to the first agent.
    pub rounds: Vec<Arc<Round>>,
    pub solutions: Vec<Arc<Solution>>,
}

/// An agent of the scene that knows nothing yet.
pub fn agent(place: usize, rule: Rule) -> Agent {
    static ROSTER: LazyLock<Arc<Roster>> =
        LazyLock::new(|| Arc::new(Roster::new(SCENE.names.clone()).unwrap()));
    let mut settings = AgentSettings::new(SCENE.names[place].clone(), ROSTER.clone(), INTERVAL_S);
    (settings.rule, settings.scalar_rounds) = (rule, 3);
    Agent::new(settings)
}

pub fn exchange(agents: &mut [Agent], models: &[StationModel]) -> Traffic {
    let mut actions: VecDeque<Action> = (agents.iter_mut().zip(models))
        .flat_map(|(agent, model)| agent.on_model(model.clone(), Duration::ZERO))
        .collect();
    let mut traffic = Traffic::default();
    while let Some(action) = actions.pop_front() {
        match action {
            Action::Publish(solution) => traffic.solutions.push(solution),
            Action::Send { to, round } => {
                traffic.rounds.extend(to.contains(&SCENE.names[0]).then(|| round.clone()));
                for agent in agents.iter_mut().filter(|agent| to.contains(agent.station())) {
                    actions.extend(agent.on_round(round.clone(), Duration::ZERO));
                }
            }
        }
    }
    traffic
}

impl Network {
    fn record() -> Self {
        let all = |rule| (0..SCENE.names.len()).map(|place| agent(place, rule)).collect::<Vec<_>>();
        let mut agents = all(Rule::Curvature);
        for models in &SCENE.past {
            exchange(&mut agents, models);
        }
        let checkpoints: Vec<_> = agents.iter().map(Agent::checkpoint).collect();
        let [curvature, scalar] = [Rule::Curvature, Rule::Scalar].map(|rule| {
            let mut agents = all(rule);
            for (agent, checkpoint) in agents.iter_mut().zip(&checkpoints) {
                agent.restore(checkpoint).unwrap();
            }
            SCENE.coming.iter().map(|moment| exchange(&mut agents, &moment.models)).collect()
        });
        Self { checkpoint: checkpoints[0].clone(), curvature, scalar }
    }

    /// The traffic of each coming epoch.
    pub fn traffic(&self, rule: Rule) -> &[Traffic] {
        if rule == Rule::Scalar { &self.scalar } else { &self.curvature }
    }

    /// Takes the first agent through the coming epochs. Gives what it publishes.
    pub fn carry_on(&self, agent: &mut Agent, rule: Rule) -> Vec<Arc<Solution>> {
        let (mut actions, mut now) = (Vec::new(), Duration::ZERO);
        for (moment, traffic) in SCENE.coming.iter().zip(self.traffic(rule)) {
            actions.extend(agent.on_model(moment.models[0].clone(), now));
            actions.extend(agent.on_rounds(traffic.rounds.iter().cloned(), now));
            for timers in 0.. {
                let Some(deadline) = agent.next_deadline() else { break };
                assert!(timers < MAX_TIMERS, "the agent never finishes its epoch");
                now = now.max(deadline);
                actions.extend(agent.on_timer(now));
            }
        }
        let published = |action| match action {
            Action::Publish(solution) => Some(solution),
            Action::Send { .. } => None,
        };
        actions.into_iter().filter_map(published).collect()
    }
}
