//! What a process is to do, and what its tasks share.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};

use gratdiff_gnss::StationName;
use gratdiff_gnss::products::Products;
use gratdiff_node_agent::Roster;
use gratdiff_ntrip::CasterHandle;
use gratdiff_wire::bus::Bus;
use gratdiff_wire::port::Port;
use gratdiff_wire::subject::{Sender, Subjects};
use tokio::sync::{mpsc, watch};

use super::clock::Clock;
use super::hosts::Hosts;
use super::library::Library;
use super::lock;
use super::region::Regional;
use super::shelf::Shelf;
use super::status::Status;
use super::troubles::Troubles;
use crate::config::Config;

/// One of the three services.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Role {
    /// Turns stations' streams into models
    Ingest,
    /// Agrees on the clocks with the other agents
    Agent,
    /// Serves what the agents agree on
    Broadcast,
}

/// What a process is to do.
pub struct Plan {
    /// The configuration as it was at the start, with the command line's changes.
    pub config: Config,
    /// The file from which the stations are reloaded.
    pub file: Option<PathBuf>,
    /// The services to run.
    pub roles: Vec<Role>,
    /// The stations to run them for; all, if there are none.
    pub stations: Vec<StationName>,
    /// The broadcaster's name.
    pub name: StationName,
    /// Where metrics and health are served.
    pub http: SocketAddr,
}

impl Plan {
    /// Every role for every station, with nothing to reload.
    pub fn everything(config: Config) -> Self {
        Self {
            file: None,
            roles: vec![Role::Ingest, Role::Agent, Role::Broadcast],
            stations: Vec::new(),
            name: "main".parse().expect("it is printable"),
            http: config.http.listen,
            config,
        }
    }

    /// Whether the process runs this service.
    pub fn has(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    pub(crate) fn needs_products(&self) -> bool {
        self.has(Role::Ingest) || self.has(Role::Broadcast)
    }

    pub(crate) fn covers(&self, station: &StationName) -> bool {
        self.stations.is_empty() || self.stations.contains(station)
    }
}

/// The way from the streams to their recorder.
pub(super) struct RecordingQueue {
    /// Bytes, and their file within the recordings' folder.
    pub pieces: mpsc::Sender<(PathBuf, Vec<u8>)>,
    pub has_overflowed: AtomicBool,
}

/// What the tasks of a process share.
pub struct Context {
    /// What the process is to do.
    pub plan: Plan,
    /// How it is going.
    pub status: Status,
    /// What degrades it.
    pub troubles: Troubles,
    /// The network's stations, which a reload changes once most hosts have it.
    pub roster: watch::Sender<Arc<Roster>>,
    pub(crate) clock: Clock,
    pub(crate) shelf: Shelf,
    pub(super) library: Library,
    pub(super) region: Regional,
    pub(super) hosts: Hosts,
    pub(crate) caster: OnceLock<CasterHandle>,
    pub(super) recordings: OnceLock<Arc<RecordingQueue>>,
    pub(super) in_force: Mutex<Arc<Config>>,
    subjects: Subjects,
    in_process: Bus,
    connections: Mutex<HashMap<Sender, Bus>>,
}

impl Context {
    /// The state of a process that has started nothing yet.
    pub fn new(plan: Plan) -> anyhow::Result<Arc<Self>> {
        let (config, roster) = (&plan.config, plan.config.roster()?);
        Ok(Arc::new(Self {
            status: Status::default(),
            troubles: Troubles::default(),
            hosts: Hosts::new(roster.clone()),
            roster: watch::Sender::new(roster),
            clock: Clock::new(config.playback.as_ref()),
            shelf: Shelf::new(config.network.systems),
            library: Library::default(),
            region: Regional::default(),
            caster: OnceLock::new(),
            recordings: OnceLock::new(),
            in_force: Mutex::new(Arc::new(config.clone())),
            subjects: Subjects::new(&config.network.name),
            in_process: Bus::in_process(),
            connections: Mutex::default(),
            plan,
        }))
    }

    /// The configuration in force: the plan's, with what reloads have taken since.
    pub fn config(&self) -> Arc<Config> {
        lock(&self.in_force).clone()
    }

    /// Each sender has a connection of its own, so that each can have its own permissions.
    pub(super) async fn port(&self, sender: Sender) -> anyhow::Result<Port> {
        if !self.uses_nats() {
            return Ok(self.private_port(sender));
        }
        let known = lock(&self.connections).get(&sender).cloned();
        let bus = match known {
            Some(bus) => bus,
            None => Bus::nats(&self.plan.config.nats_settings(sender.name())?).await?,
        };
        lock(&self.connections).insert(sender.clone(), bus.clone());
        Ok(Port::new(bus, self.subjects.clone(), sender))
    }

    /// The way from a station's ingest to its agent. Within one process it does not pass NATS.
    pub(super) async fn model_port(&self, station: &StationName) -> anyhow::Result<Port> {
        let sender = Sender::Station(station.clone());
        if self.plan.has(Role::Ingest) && self.plan.has(Role::Agent) {
            return Ok(self.private_port(sender));
        }
        self.port(sender).await
    }

    fn private_port(&self, sender: Sender) -> Port {
        Port::new(self.in_process.clone(), self.subjects.clone(), sender)
    }

    pub(super) fn uses_nats(&self) -> bool {
        !self.plan.config.nats.servers.is_empty()
    }

    /// Uses these products in place of those of the configured files.
    pub fn replace_products(&self, products: Products) {
        self.shelf.replace_files(products, self.clock.now());
    }

    /// The connections to NATS.
    pub fn connections(&self) -> Vec<(Sender, Bus)> {
        lock(&self.connections).iter().map(|(sender, bus)| (sender.clone(), bus.clone())).collect()
    }

    /// Lets go of all that is held for stations that have left the roster.
    pub(super) fn forget_departed(&self) {
        let stays = |name: &StationName| self.is_member(name) || self.is_listed(name);
        let has_left = |sender: &Sender| matches!(sender, Sender::Station(name) if !stays(name));
        lock(&self.connections).retain(|sender, _| !has_left(sender));
        self.status.change(|snapshot| snapshot.stations.retain(|name, _| self.is_member(name)));
    }
}
