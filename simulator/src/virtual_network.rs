//! Agents and a broadcaster on links that delay, lose, repeat and reorder, in virtual time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use gratdiff_broadcaster::{Agreed, Broadcaster, BroadcasterSettings};
use gratdiff_node_agent::{Action, Agent, AgentSettings};
use gratdiff_wire::{Round, Solution, StationModel};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How every link behaves. Each message draws its own fate, so losses are one-sided.
#[derive(Clone, Debug)]
pub struct Links {
    /// The time that a message takes.
    pub delay: Range<Duration>,
    /// The share of messages that are lost.
    pub loss: f64,
    /// The share of messages that come twice.
    pub repeats: f64,
}

/// Takes an agent's place and an action of it, and gives what is done instead. It may count, or lie.
pub type Tap<'a> = dyn FnMut(usize, Action) -> Vec<Action> + 'a;

enum Event {
    Model(usize, Box<StationModel>),
    Round(usize, Arc<Round>),
    Timer(usize),
    Solution(Arc<Solution>),
    BroadcasterTimer,
}

#[derive(Default)]
struct Node {
    agent: Option<Agent>,
    /// On the far side of a partition from the broadcaster.
    cut_off: bool,
    timer: Option<Duration>,
    /// The latency of its stream, and when the last model comes.
    stream: Option<(Range<Duration>, Duration)>,
}

fn draw(range: &Range<Duration>, random: &mut ChaCha8Rng) -> Duration {
    range.start + range.end.saturating_sub(range.start).mul_f64(random.random())
}

/// A whole network in one thread. Everything follows from the seed.
pub struct VirtualNetwork {
    settings: AgentSettings,
    links: Links,
    nodes: Vec<Node>,
    broadcaster: Broadcaster,
    /// By time, then by the order in which they arose.
    events: BTreeMap<(Duration, u64), Event>,
    count: u64,
    now: Duration,
    random: ChaCha8Rng,
}

impl VirtualNetwork {
    /// One agent with these settings for each station of their roster.
    pub fn new(settings: AgentSettings, links: Links, seed: u64) -> Self {
        let count = settings.roster.stations().len();
        let mut network = Self {
            broadcaster: Broadcaster::new(BroadcasterSettings::listening_to(
                count,
                settings.round_wait,
            )),
            nodes: (0..count).map(|_| Node::default()).collect(),
            settings,
            links,
            events: BTreeMap::new(),
            count: 0,
            now: Duration::ZERO,
            random: ChaCha8Rng::seed_from_u64(seed),
        };
        (0..count).for_each(|place| _ = network.start(place));
        network
    }

    /// Starts a new agent at a place of the roster.
    pub fn start(&mut self, place: usize) -> &mut Agent {
        let mut settings = self.settings.clone();
        settings.station = settings.roster.stations()[place].clone();
        let agent = self.nodes[place].agent.insert(Agent::new(settings));
        agent.set_lean(true);
        agent
    }

    /// Ends an agent without a word to its peers, and gives it.
    pub fn kill(&mut self, place: usize) -> Option<Agent> {
        self.nodes[place].agent.take()
    }

    /// The living agents.
    pub fn agents(&self) -> impl Iterator<Item = &Agent> {
        self.nodes.iter().filter_map(|node| node.agent.as_ref())
    }

    /// The agent at a place, if it lives.
    pub fn agent_mut(&mut self, place: usize) -> Option<&mut Agent> {
        self.nodes[place].agent.as_mut()
    }

    /// Cuts these places off from the rest and the broadcaster. An empty list heals the network.
    pub fn partition(&mut self, cut_off: &[usize]) {
        for (place, node) in self.nodes.iter_mut().enumerate() {
            node.cut_off = cut_off.contains(&place);
        }
    }

    /// Delays each of a station's models by a time within `latency`. They keep their order.
    pub fn set_latency(&mut self, place: usize, latency: Range<Duration>) {
        let last = self.nodes[place].stream.take().map_or(self.now, |stream| stream.1);
        self.nodes[place].stream = Some((latency, last));
    }

    /// The virtual time.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// Hands out one epoch's models and lets one interval pass.
    ///
    /// Gives what the broadcaster agreed on in that time, each with the time since the models left.
    pub fn run_epoch(&mut self, models: Vec<Option<StationModel>>) -> Vec<(Duration, Agreed)> {
        self.run_epoch_through(models, &mut |_, action| vec![action])
    }

    /// The same, with every action passing through `tap`.
    pub fn run_epoch_through(
        &mut self,
        models: Vec<Option<StationModel>>,
        tap: &mut Tap,
    ) -> Vec<(Duration, Agreed)> {
        let began = self.now;
        for (place, model) in models.into_iter().enumerate() {
            if let Some(model) = model {
                let due = self.model_due(place);
                self.schedule(due, Event::Model(place, Box::new(model)));
            }
        }
        let end = began + Duration::from_secs_f64(self.settings.interval_s);
        let mut agreed = Vec::new();
        while let Some(next) = self.events.first_entry().filter(|next| next.key().0 < end) {
            self.now = next.key().0;
            let event = next.remove();
            agreed
                .extend(self.handle(event, tap).into_iter().map(|epoch| (self.now - began, epoch)));
        }
        self.now = end;
        agreed
    }

    fn delay(&mut self) -> Duration {
        draw(&self.links.delay, &mut self.random)
    }

    fn model_due(&mut self, place: usize) -> Duration {
        let Some((latency, last)) = &mut self.nodes[place].stream else {
            return self.now + self.delay();
        };
        *last = (self.now + draw(latency, &mut self.random)).max(*last);
        *last
    }

    fn schedule(&mut self, due: Duration, event: Event) {
        self.count += 1;
        self.events.insert((due.max(self.now), self.count), event);
    }

    fn transmit(&mut self, event: impl Fn() -> Event) {
        if self.random.random::<f64>() >= self.links.loss {
            for _ in 0..1 + usize::from(self.random.random::<f64>() < self.links.repeats) {
                let due = self.now + self.delay();
                self.schedule(due, event());
            }
        }
    }

    fn handle(&mut self, event: Event, tap: &mut Tap) -> Vec<Agreed> {
        let now = self.now;
        let agreed = match event {
            Event::Model(place, model) => {
                return self.drive(place, tap, |agent| agent.on_model(*model, now));
            }
            Event::Round(place, round) => {
                return self.drive(place, tap, |agent| agent.on_round(round, now));
            }
            Event::Timer(place) if self.nodes[place].timer != Some(now) => return Vec::new(),
            Event::Timer(place) => return self.drive(place, tap, |agent| agent.on_timer(now)),
            Event::Solution(solution) => self.broadcaster.on_solution(solution, now),
            Event::BroadcasterTimer => self.broadcaster.on_timer(now),
        };
        if let Some(due) = self.broadcaster.next_deadline().filter(|&due| due > now) {
            self.schedule(due, Event::BroadcasterTimer);
        }
        agreed
    }

    /// Lets an agent act, and carries out its actions. Nothing is agreed by that alone.
    fn drive(
        &mut self,
        place: usize,
        tap: &mut Tap,
        act: impl FnOnce(&mut Agent) -> Vec<Action>,
    ) -> Vec<Agreed> {
        let Node { agent: Some(agent), cut_off, timer, .. } = &mut self.nodes[place] else {
            return Vec::new();
        };
        let (actions, cut_off, due) = (act(agent), *cut_off, agent.next_deadline());
        if let Some(due) = due.filter(|&due| timer.replace(due) != Some(due)) {
            self.schedule(due, Event::Timer(place));
        }
        let roster = self.settings.roster.clone();
        for action in actions.into_iter().flat_map(|action| tap(place, action)) {
            match action {
                Action::Publish(_) if cut_off => {}
                Action::Publish(solution) => self.transmit(|| Event::Solution(solution.clone())),
                Action::Send { to, round } => {
                    for peer in to.iter().filter_map(|station| roster.place(station)) {
                        if self.nodes[peer].cut_off == cut_off {
                            self.transmit(|| Event::Round(peer, round.clone()));
                        }
                    }
                }
            }
        }
        Vec::new()
    }
}
