//! The shell around an agent: models, rounds and deadlines in; rounds and solutions out.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use futures_util::FutureExt;
use futures_util::future::OptionFuture;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_node_agent::{Action, Agent, Roster};
use gratdiff_wire::card::Service;
use gratdiff_wire::codec::Refusal;
use gratdiff_wire::port::{BlockInbox, Inbox, Port, Received};
use gratdiff_wire::report::SMALL_NETWORK;
use gratdiff_wire::subject::Sender;
use gratdiff_wire::{Round, Solution, StationModel};
use metrics::{Counter, counter};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tracing::{error, info, warn};

use super::checkpoint::Checkpoint;
use super::hosts::Standing;
use super::region::Exchange;
use super::status::{Link, record_latency};
use super::throttle::Throttle;
use super::{Context, Trouble};

/// The most messages that are taken in before the agent acts on them.
const MAX_BATCH: usize = 256;
const TIMED_EPOCHS: usize = 64;
const LATE_STREAM: &str = "late_stream";

pub struct AgentShell {
    context: Arc<Context>,
    agent: Agent,
    port: Port,
    models: Inbox<StationModel>,
    rounds: Inbox<Round>,
    blocks: BlockInbox,
    /// The blocks that the agent needs may have changed.
    blocks_are_due: bool,
    roster: watch::Receiver<Arc<Roster>>,
    standing: watch::Receiver<Standing>,
    checkpoint: Checkpoint,
    atmosphere: Option<Exchange>,
    links: BTreeMap<StationName, Link>,
    models_came: VecDeque<(GpsTime, Instant)>,
    epochs: Counter,
    unused_models: Counter,
    complaints: Throttle,
}

impl AgentShell {
    pub async fn new(context: Arc<Context>, name: StationName) -> anyhow::Result<Self> {
        let config = &context.plan.config;
        let port = context.port(Sender::Station(name.clone())).await?;
        let roster = context.roster.subscribe();
        let mut agent = Agent::new(config.agent_settings(name.clone(), roster.borrow().clone()));
        let checkpoint = Checkpoint::new(&context, &name, "agent");
        checkpoint.load(|bytes| agent.restore(bytes));
        agent.set_lean(true);
        let mut blocks = port.blocks();
        blocks.follow(&agent.heard_blocks()).await?;
        Ok(Self {
            blocks,
            blocks_are_due: false,
            models: context.model_port(&name).await?.inbox().await?,
            rounds: port.inbox().await?,
            atmosphere: Exchange::open(&context, &port).await?,
            standing: context.hosts.standing.subscribe(),
            links: BTreeMap::new(),
            unused_models: counter!("gratdiff_agent_unused_models_total", "station" => name.to_string()),
            complaints: Throttle::per_minute(1),
            models_came: VecDeque::new(),
            epochs: counter!("gratdiff_agent_epochs_total", "station" => name.to_string()),
            context,
            agent,
            port,
            roster,
            checkpoint,
        })
    }

    pub async fn run(mut self, stop: CancellationToken) {
        self.context.until_hosts_answered().await;
        self.standing.mark_changed();
        let mut stopped = std::pin::pin!(stop.cancelled());
        loop {
            let clock = &self.context.clock;
            // Messages come before the timer, so that a stalled process does not call them lost.
            let actions = tokio::select! {
                biased;
                () = &mut stopped => break,
                Ok(()) = self.roster.changed() => self.take_roster(),
                Ok(()) = self.standing.changed() => self.take_roster(),
                Some(model) = self.models.next() => self.take_model(model),
                Some(round) = self.rounds.next() => self.take_rounds(round),
                round = self.blocks.next() => self.take_rounds(round),
                () = clock.until(self.agent.next_deadline()) => self.agent.on_timer(clock.elapsed()),
                Some(()) = OptionFuture::from(self.atmosphere.as_mut().map(Exchange::hear)) => continue,
            };
            if self.is_on_standby() {
                continue;
            }
            for action in actions {
                self.perform(action).await;
            }
            if std::mem::take(&mut self.blocks_are_due) {
                self.follow_blocks().await;
            }
            if let Some(atmosphere) = &mut self.atmosphere {
                atmosphere.follow_neighbours().await;
            }
        }
        self.context.troubles.clear(LATE_STREAM, self.agent.station().as_str());
        if !self.is_on_standby() {
            self.checkpoint.save(self.agent.checkpoint()).await;
        }
    }

    /// Whether an older process runs the station's agent. This one then says nothing.
    fn is_on_standby(&self) -> bool {
        self.context.hosts.is_on_standby(self.agent.station(), Service::Agent)
    }

    /// Comes before any message, so that a newcomer's first is not taken for a stranger's.
    fn take_roster(&mut self) -> Vec<Action> {
        let in_force = self.roster.borrow_and_update().clone();
        match self.standing.borrow_and_update().next.clone() {
            Some((next, from)) => self.agent.set_roster_from(next, from),
            None => self.agent.set_roster(in_force),
        }
        self.blocks_are_due = true;
        self.links.retain(|peer, _| self.context.is_member(peer));
        self.agent.on_timer(self.context.clock.elapsed())
    }

    fn take_model(&mut self, received: Received<StationModel>) -> Vec<Action> {
        let Context { status, clock, .. } = &*self.context;
        let Some(model) = status.accept(received, clock) else { return Vec::new() };
        self.models_came.truncate(TIMED_EPOCHS - 1);
        self.models_came.push_front((model.time, Instant::now()));
        if !self.is_on_standby() {
            self.atmosphere.iter_mut().for_each(|atmosphere| atmosphere.on_model(&model));
        }
        if self.blocks.is_denied() {
            self.agent.set_lean(false);
        }
        let actions = self.agent.on_model(model, clock.elapsed());
        self.report_unused_models();
        actions
    }

    fn report_unused_models(&mut self) {
        let count = self.agent.take_unused_models();
        self.unused_models.increment(count);
        let (Context { troubles, clock, .. }, station) = (&*self.context, self.agent.station());
        if let Some(lag) = self.agent.excess_lag(clock.elapsed()) {
            return troubles.raise(self.late_stream(lag.as_secs_f64()));
        }
        troubles.clear(LATE_STREAM, station.as_str());
        if count > 0 && self.complaints.admit(Instant::now()).is_some() {
            warn!(
                station = station.as_str(),
                "observations came too late for their epoch, or far too early; \
                 if that goes on, raise {}, or slow the playback",
                self.limit_key()
            );
        }
    }

    fn limit_key(&self) -> &'static str {
        match self.context.plan.config.network.model_wait_s {
            Some(_) => "model-wait-s",
            None => "max-latency-s",
        }
    }

    fn late_stream(&self, lag_s: f64) -> Trouble {
        let (station, key) = (self.agent.station(), self.limit_key());
        let what = format!(
            "the stream of {station} is late: it comes up to {lag_s:.1} s after the fastest \
             streams, which is more than {key} allows, so its observations are not used"
        );
        let remedy = format!(
            "Take the stream from a nearer caster, or tell the station's operator. To count it as \
             it is, set {key} above {lag_s:.1} on every host; all corrections are then that late."
        );
        Trouble::new(LATE_STREAM, station.as_str(), what, remedy)
    }

    fn take_rounds(&mut self, first: Received<Round>) -> Vec<Action> {
        let Context { status, clock, .. } = &*self.context;
        let waiting = std::iter::from_fn(|| {
            let to_one = self.rounds.next().now_or_never().flatten();
            to_one.or_else(|| self.blocks.next().now_or_never())
        });
        let all = std::iter::once(first).chain(waiting).take(MAX_BATCH);
        let rounds: Vec<_> =
            all.filter_map(|round| status.accept(round, clock)).map(Arc::new).collect();
        // The speakers of a block take turns, and are no links of this agent's.
        for round in rounds.iter().filter(|round| round.index == 0 || round.lean().is_none()) {
            if let Some(link) = self.links.get_mut(&round.sender) {
                link.received += 1;
            } else if self.context.is_member(&round.sender) {
                self.lost_counter(&round.sender).increment(0);
                self.links.insert(round.sender.clone(), Link { received: 1, ..Link::default() });
            }
        }
        self.agent.on_rounds(rounds, clock.elapsed())
    }

    async fn perform(&mut self, action: Action) {
        let sent = match &action {
            Action::Send { to, round } => self.port.send_round(to, round),
            Action::Publish(solution) => self.publish(solution),
        };
        if let Err(cause) = sent {
            error!(station = self.agent.station().as_str(), "cannot send a message: {cause}");
        }
        if let Action::Publish(solution) = action {
            self.atmosphere.iter_mut().for_each(|atmosphere| atmosphere.on_solution(&solution));
            self.report(&solution);
            self.blocks_are_due = true;
            self.checkpoint.save_if_due(|| self.agent.checkpoint()).await;
        }
    }

    fn publish(&mut self, solution: &Solution) -> Result<(), Refusal> {
        self.port.publish(solution)?;
        if self.context.uses_nats() && self.roster.borrow().stations().len() > SMALL_NETWORK {
            self.port.publish_report(solution)?;
        }
        Ok(())
    }

    /// Tells the other hosts which stations no longer weigh, and learns that from them.
    fn share_dead_stations(&mut self) {
        if let Some(theirs) = &self.standing.borrow().dead {
            self.agent.learn_dead_stations(theirs);
        }
        let (station, hosts) = (self.agent.station(), &self.context.hosts);
        if let Some(dead) = self.agent.dead_stations().filter(|dead| hosts.note_dead(station, dead))
        {
            let dead = Vec::from_iter(dead.stations.iter().map(StationName::as_str)).join(", ");
            info!(
                station = station.as_str(),
                dead, "the stations that no longer weigh in the quorum have changed"
            );
        }
    }

    /// Keeps the subscriptions in step with the roster. Where the server's permissions allow none, the
    /// agent takes plain rounds.
    async fn follow_blocks(&mut self) {
        if self.blocks.is_denied() {
            return self.agent.set_lean(false);
        }
        // Without a connection a subscription could wait, and the agent with it.
        if self.port.bus().is_connected() {
            self.agent.set_lean(true);
            let followed = self.blocks.follow(&self.agent.heard_blocks()).await;
            self.agent.set_lean(followed.is_ok());
        }
    }

    fn report(&mut self, solution: &Arc<Solution>) {
        self.share_dead_stations();
        self.epochs.increment(1);
        self.report_unused_models();
        if let Some(&(_, came)) = self.models_came.iter().find(|came| came.0 == solution.time) {
            record_latency("agreement", came);
        }
        for peer in self.agent.take_missed() {
            self.lost_counter(&peer).increment(1);
            let link = self.links.entry(peer).or_default();
            (link.lost, link.last_lost) = (link.lost + 1, Some(solution.time));
        }
        self.context.status.solution(solution);
        self.context
            .status
            .station(&solution.station, |station| station.links = self.links.clone());
    }

    fn lost_counter(&self, peer: &StationName) -> Counter {
        let name = self.agent.station().to_string();
        counter!("gratdiff_link_lost_total", "name" => name, "peer" => peer.to_string())
    }
}
