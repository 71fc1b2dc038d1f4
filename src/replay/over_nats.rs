//! A replay whose models, rounds and solutions all pass through a NATS server.
//!
//! The agents' clock stands still and every message is waited for, so no deadline passes and the
//! result is that of the in-process replay. They share a connection, on which the server has each
//! subscription before any message for it.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::{Context, ensure};
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_node_agent::{Action, Agent, AgentSettings, Roster};
use gratdiff_wire::bus::{Bus, NatsSettings, QUEUE_MESSAGES};
use gratdiff_wire::codec::Refusal;
use gratdiff_wire::port::{BlockInbox, Inbox, Port, Received};
use gratdiff_wire::subject::{Sender, Subjects};
use gratdiff_wire::{Round, Solution, StationModel};
use tokio::runtime::Runtime;

use super::exchange::Exchange;
use crate::live::command::nats_servers;

const PATIENCE: Duration = Duration::from_secs(30);
/// So few messages overflow no queue of ours, nor the server's.
const MAX_UNDER_WAY: usize = QUEUE_MESSAGES / 16;

struct Node {
    agent: Agent,
    port: Port,
    models: Inbox<StationModel>,
    rounds: Inbox<Round>,
    blocks: BlockInbox,
    arrived: Vec<Arc<Round>>,
}

struct Network {
    roster: Arc<Roster>,
    nodes: Vec<Node>,
    solutions: Inbox<Solution>,
    /// The receiver of each round that was sent and has not come yet.
    under_way: Vec<usize>,
}

pub struct OverNats {
    network: Network,
    runtime: Runtime,
}

impl OverNats {
    pub fn connect(url: &str, settings: &AgentSettings) -> anyhow::Result<Self> {
        let servers = nats_servers(Some(url))?;
        ensure!(!servers.is_empty(), "--nats names no server");
        let nats = NatsSettings { servers, name: "replay".into(), ..NatsSettings::default() };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { network: runtime.block_on(Network::join(&nats, settings))?, runtime })
    }
}

impl Exchange for OverNats {
    fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> anyhow::Result<Vec<Arc<Solution>>> {
        let solved = self.runtime.block_on(self.network.solve(time, models));
        solved.with_context(|| format!("at {time}"))
    }
}

async fn next<M>(
    coming: impl Future<Output = Option<Received<M>>>,
) -> anyhow::Result<Result<M, Refusal>> {
    let received = tokio::time::timeout(PATIENCE, coming).await.ok().flatten();
    Ok(received.context("NATS lost a message, and a replay must have them all")?.message)
}

impl Network {
    async fn join(nats: &NatsSettings, settings: &AgentSettings) -> anyhow::Result<Self> {
        let bus = Bus::nats(nats).await?;
        // A name of its own keeps it apart from a live network, and from other replays.
        let nanos = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let subjects = Subjects::new(&format!("replay-{}-{nanos}", std::process::id()));
        let port = |name: &StationName| {
            Port::new(bus.clone(), subjects.clone(), Sender::Station(name.clone()))
        };
        let mut nodes = Vec::new();
        for name in settings.roster.stations() {
            let (port, mut own) = (port(name), settings.clone());
            own.station = name.clone();
            let (models, rounds) = (port.inbox().await?, port.inbox().await?);
            let (mut agent, mut blocks) = (Agent::new(own), port.blocks());
            agent.set_lean(true);
            blocks.follow(&agent.heard_blocks()).await?;
            nodes.push(Node { agent, port, models, rounds, blocks, arrived: Vec::new() });
        }
        let solutions = port(&settings.station).inbox().await?;
        Ok(Self { roster: settings.roster.clone(), nodes, solutions, under_way: Vec::new() })
    }

    async fn solve(
        &mut self,
        time: GpsTime,
        models: Vec<Option<StationModel>>,
    ) -> anyhow::Result<Vec<Arc<Solution>>> {
        let mut solutions = Vec::new();
        for (place, model) in models.into_iter().enumerate() {
            let node = &mut self.nodes[place];
            let actions = match model {
                None => node.agent.on_no_model(time, Duration::ZERO),
                Some(model) => {
                    node.port.publish(&model)?;
                    // The agent refuses an invalid model itself, and reports it.
                    let model = next(node.models.next()).await?.unwrap_or(model);
                    node.agent.on_model(model, Duration::ZERO)
                }
            };
            self.perform(place, actions, &mut solutions).await?;
        }
        loop {
            self.collect().await?;
            let inboxes: Vec<_> =
                self.nodes.iter_mut().map(|node| std::mem::take(&mut node.arrived)).collect();
            if inboxes.iter().all(Vec::is_empty) {
                solutions.sort_by_key(|solution| self.roster.place(&solution.station));
                return Ok(solutions);
            }
            for (place, rounds) in inboxes.into_iter().enumerate() {
                let actions = self.nodes[place].agent.on_rounds(rounds, Duration::ZERO);
                self.perform(place, actions, &mut solutions).await?;
            }
        }
    }

    async fn perform(
        &mut self,
        place: usize,
        actions: Vec<Action>,
        solutions: &mut Vec<Arc<Solution>>,
    ) -> anyhow::Result<()> {
        for action in actions {
            match action {
                Action::Send { to, round } => {
                    self.nodes[place].port.send_round(&to, &round)?;
                    self.under_way.extend(to.iter().filter_map(|name| self.roster.place(name)));
                }
                Action::Publish(solution) => {
                    self.nodes[place].port.publish(&*solution)?;
                    let came = next(self.solutions.next()).await?;
                    solutions.push(Arc::new(came.context("a solution was refused")?));
                }
            }
            if self.under_way.len() >= MAX_UNDER_WAY {
                self.collect().await?;
            }
        }
        Ok(())
    }

    async fn collect(&mut self) -> anyhow::Result<()> {
        for receiver in self.under_way.drain(..) {
            let node = &mut self.nodes[receiver];
            let coming = async {
                tokio::select! {
                    round = node.rounds.next() => round,
                    round = node.blocks.next() => Some(round),
                }
            };
            let round = next(coming).await?.context("a round was refused")?;
            node.arrived.push(Arc::new(round));
        }
        Ok(())
    }
}
