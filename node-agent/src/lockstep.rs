//! The in-process bus of a replay: it loses nothing and takes no time, so no deadline ever passes.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::GpsTime;
use gratdiff_wire::round::Body;
use gratdiff_wire::{Round, Solution, StationModel};
use rayon::prelude::*;

use crate::{Action, Agent, AgentSettings, Roster};

/// One agent for each station of a roster. They share nothing but their messages.
#[derive(Debug)]
pub struct Lockstep {
    roster: Arc<Roster>,
    agents: Vec<Agent>,
}

impl Lockstep {
    /// Agents that all have these settings, each with its own station.
    pub fn new(settings: &AgentSettings) -> Self {
        let agent = |station: &gratdiff_gnss::StationName| {
            Agent::new(AgentSettings { station: station.clone(), ..settings.clone() })
        };
        Self {
            roster: settings.roster.clone(),
            agents: settings.roster.stations().iter().map(agent).collect(),
        }
    }

    /// Works one epoch. `models` has one entry for each station of the roster, in order.
    pub fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> Vec<Arc<Solution>> {
        self.solve_through(time, models, |round| round)
    }

    /// The same, with every message passing through `tap`, which may count it or put another in its place.
    pub fn solve_through(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
        mut tap: impl FnMut(Arc<Round>) -> Arc<Round>,
    ) -> Vec<Arc<Solution>> {
        let begin = |(agent, model): (&mut Agent, Option<StationModel>)| match model {
            Some(model) => agent.on_model(model, Duration::ZERO),
            None => agent.on_no_model(time, Duration::ZERO),
        };
        let mut actions: Vec<Vec<Action>> =
            self.agents.par_iter_mut().zip(models).map(begin).collect();
        let mut solutions = Vec::with_capacity(self.agents.len());
        loop {
            let mut inboxes = vec![Vec::new(); self.agents.len()];
            let (mut any, mut heavy) = (false, false);
            for action in actions.into_iter().flatten() {
                match action {
                    Action::Publish(solution) => solutions.push(solution),
                    Action::Send { to, round } => {
                        let round = tap(round);
                        (any, heavy) = (true, heavy || matches!(round.body, Body::Summary(_)));
                        to.iter()
                            .filter_map(|station| self.roster.place(station))
                            .for_each(|place| inboxes[place].push(round.clone()));
                    }
                }
            }
            if !any {
                solutions.sort_by_key(|solution| self.roster.place(&solution.station));
                return solutions;
            }
            let deliver = |(agent, inbox): (&mut Agent, Vec<Arc<Round>>)| {
                agent.on_rounds(inbox, Duration::ZERO)
            };
            // A scalar round is less work than waking a thread.
            actions = if heavy {
                self.agents.par_iter_mut().zip(inboxes).map(deliver).collect()
            } else {
                self.agents.iter_mut().zip(inboxes).map(deliver).collect()
            };
        }
    }
}
