//! The in-process bus of a replay: it loses nothing, and time passes only if nothing else can happen.

use std::collections::VecDeque;
use std::iter::repeat;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_wire::round::Body;
use gratdiff_wire::{Round, Solution, StationModel};
use rayon::prelude::*;

use crate::{Action, Agent, AgentSettings, Roster};

/// An epoch's models: one entry for each station of the roster, in order.
pub type Models = Vec<Option<StationModel>>;

/// An agent, and what waits for it.
#[derive(Debug)]
struct Member {
    agent: Agent,
    inbox: Vec<Arc<Round>>,
    coming: VecDeque<(GpsTime, Option<StationModel>)>,
}

impl Member {
    /// Takes its messages, and begins the next epoch if they end one.
    fn work(&mut self, now: Duration) -> Vec<Action> {
        let Self { agent, inbox, coming } = self;
        let mut actions = agent.on_rounds(inbox.drain(..), now);
        while let Some((time, model)) = coming.pop_front_if(|_| !agent.is_in_an_epoch()) {
            actions.extend(match model {
                Some(model) => agent.on_model(model, now),
                None => agent.on_no_model(time, now),
            });
        }
        actions
    }
}

/// The places of a message's receivers. Most follow each other, and need no search.
fn places(roster: &Roster, receivers: &[StationName]) -> impl Iterator<Item = usize> {
    let mut next = 0;
    receivers.iter().filter_map(move |station| {
        let follows = roster.stations().get(next) == Some(station);
        let place = if follows { next } else { roster.place(station)? };
        next = place + 1;
        Some(place)
    })
}

/// One agent for each station of a roster. They learn of each other only from messages.
#[derive(Debug)]
pub struct Lockstep {
    roster: Arc<Roster>,
    members: Vec<Member>,
    now: Duration,
}

impl Lockstep {
    /// Agents that all have these settings, each with its own station.
    pub fn new(settings: &AgentSettings) -> Self {
        // An agent that hears of an epoch from faster peers must wait for its own model.
        let model_wait = settings.model_wait.max(Duration::from_nanos(1));
        let member = |station: &StationName| {
            let station = station.clone();
            let mut agent = Agent::new(AgentSettings { station, model_wait, ..settings.clone() });
            agent.set_lean(true);
            Member { agent, inbox: Vec::new(), coming: VecDeque::new() }
        };
        let members = settings.roster.stations().iter().map(member).collect();
        Self { roster: settings.roster.clone(), members, now: Duration::ZERO }
    }

    /// Works one epoch.
    pub fn solve(&mut self, time: GpsTime, models: Models) -> Vec<Arc<Solution>> {
        // In the pool throughout, so that no thread need be woken between the rounds.
        rayon::scope(|_| self.solve_through(time, models, |round| round))
    }

    /// The same, with every message passing through `tap`, which may count it or put another in its place.
    pub fn solve_through(
        &mut self,
        time: GpsTime,
        models: Models,
        tap: impl FnMut(Arc<Round>) -> Arc<Round>,
    ) -> Vec<Arc<Solution>> {
        self.queue(time, models);
        self.run(tap)
    }

    /// Works consecutive epochs, with the results of [`Self::solve`].
    ///
    /// An agent ends one epoch and begins the next in one go, so the threads wait for each other less often.
    pub fn solve_all(&mut self, epochs: Vec<(GpsTime, Models)>) -> Vec<Vec<Arc<Solution>>> {
        let times: Vec<GpsTime> = epochs.iter().map(|epoch| epoch.0).collect();
        epochs.into_iter().for_each(|(time, models)| self.queue(time, models));
        let mut solutions = self.run(|round| round);
        let of_epoch = |time| solutions.extract_if(.., |one| one.time == time).collect();
        times.into_iter().map(of_epoch).collect()
    }

    fn queue(&mut self, time: GpsTime, models: Models) {
        for (member, model) in self.members.iter_mut().zip(models.into_iter().chain(repeat(None))) {
            member.coming.push_back((time, model));
        }
    }

    /// Carries messages until there are none, and gives the solutions in the roster's order.
    fn run(&mut self, mut tap: impl FnMut(Arc<Round>) -> Arc<Round>) -> Vec<Arc<Solution>> {
        let mut solutions = vec![Vec::new(); self.members.len()];
        let (mut any, mut heavy) = (true, true);
        while any || self.let_time_pass() {
            let work = |member: &mut Member| member.work(self.now);
            // A scalar round is less work than waking a thread.
            let actions: Vec<Vec<Action>> = match heavy {
                true => self.members.par_iter_mut().with_max_len(1).map(work).collect(),
                false => self.members.iter_mut().map(work).collect(),
            };
            (any, heavy) = (false, false);
            for (own, actions) in solutions.iter_mut().zip(actions) {
                for action in actions {
                    match action {
                        Action::Publish(solution) => own.push(solution),
                        Action::Send { to, round } => {
                            let round = tap(round);
                            (any, heavy) = (true, heavy || matches!(round.body, Body::Summary(_)));
                            for place in places(&self.roster, &to) {
                                self.members[place].inbox.push(round.clone());
                            }
                        }
                    }
                }
            }
        }
        solutions.into_iter().flatten().collect()
    }

    /// Moves on to the next deadline, if a tap has starved an agent of a message.
    fn let_time_pass(&mut self) -> bool {
        let starved = self.members.iter().filter(|member| member.agent.is_in_an_epoch());
        let due = starved.filter_map(|member| member.agent.next_deadline()).min();
        due.inspect(|&due| self.now = due).is_some()
    }
}
