//! What this process's cards say.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::SystemTime;

use gratdiff_node_agent::{AgentSettings, Roster};
use gratdiff_wire::card::{Card, MAX_TEXT_BYTES, Service};
use gratdiff_wire::subject::Sender;

use super::ballot::Ballot;
use crate::config::Config;
use crate::live::{Context, Role, lock};

/// The keys under `[network]` that cards compare. New ones go at the end.
pub const KEYS: [&str; 8] = [
    "interval-s",
    "systems",
    "elevation-mask-deg",
    "rule",
    "scalar-rounds",
    "max-latency-s",
    "model-wait-s",
    "round-wait-s",
];

/// The values of [`KEYS`]. A default is empty, whether the file spells it out or not.
pub fn settings(config: &Config, roster: &Arc<Roster>) -> Vec<String> {
    let values = |config: &Config| {
        let agent: AgentSettings =
            config.agent_settings(roster.stations()[0].clone(), roster.clone());
        let network = &config.network;
        [
            network.interval_s.to_string(),
            network.systems.to_string(),
            network.elevation_mask_deg.to_string(),
            format!("{:?}", agent.rule).to_lowercase(),
            agent.scalar_rounds.to_string(),
            agent.max_latency.unwrap_or(AgentSettings::USUAL_MAX_LATENCY).as_secs_f64().to_string(),
            network.model_wait_s.map(|wait_s| wait_s.to_string()).unwrap_or_default(),
            agent.round_wait.as_secs_f64().to_string(),
        ]
    };
    let mut plain = Config::default();
    let usual_interval = plain.network.interval_s.to_string();
    // The default waits follow from the interval.
    plain.network.interval_s = config.network.interval_s;
    let mut defaults = values(&plain);
    defaults[0] = usual_interval;
    let stated =
        |(value, default): (String, String)| if value == default { String::new() } else { value };
    values(config).into_iter().zip(defaults).map(stated).collect()
}

fn printable(text: &str) -> String {
    let mut text = text.replace(char::is_control, "");
    text.truncate(text.floor_char_boundary(MAX_TEXT_BYTES));
    text
}

/// What stays the same while the process runs.
pub struct Own {
    pub started_us: u64,
    host: String,
    settings: Vec<String>,
}

impl Own {
    pub fn new(context: &Context) -> Self {
        let age = context.clock.elapsed();
        let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().saturating_sub(age);
        let name = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        Self {
            started_us: started.as_micros() as u64,
            host: printable(&format!("{}[{}]", name.trim(), std::process::id())),
            settings: settings(&context.plan.config, &context.roster.borrow()),
        }
    }

    /// One card for each service of the process.
    pub fn cards(&self, context: &Context, ballot: &Ballot) -> Vec<(Sender, Card)> {
        let orbits = context.plan.needs_products().then(|| orbits(context));
        let (dead, roster) = (lock(&context.hosts.dead).clone(), &ballot.in_force.roster);
        let card = |(sender, service): (Sender, Service)| {
            let dead = dead.get(sender.name()).filter(|_| service == Service::Agent).map(|dead| {
                let mut bits = Vec::new();
                for place in dead.stations.iter().filter_map(|station| roster.place(station)) {
                    bits.resize(bits.len().max(place / 8 + 1), 0_u8);
                    bits[place / 8] |= 1 << (place % 8);
                }
                (dead.as_of, bits)
            });
            let card = Card {
                sender: sender.name().clone(),
                service,
                started_us: self.started_us,
                host: self.host.clone(),
                asking: false,
                settings: self.settings.clone(),
                orbits: orbits.clone(),
                listed: ballot.listed.digest,
                listed_since: ballot.listed_since,
                in_force: ballot.in_force.digest,
                dead,
                listings: Vec::new(),
            };
            (sender, card)
        };
        services(context).into_iter().map(card).collect()
    }
}

fn services(context: &Context) -> Vec<(Sender, Service)> {
    let (plan, config) = (&context.plan, context.config());
    let (stations, service) = match (plan.has(Role::Agent), plan.has(Role::Ingest)) {
        (true, _) => (context.own_agents(), Service::Agent),
        (false, ingests) => {
            let names = config.stations.iter().map(|station| station.name.clone());
            (names.filter(|name| ingests && plan.covers(name)).collect(), Service::Ingest)
        }
    };
    let broadcaster = plan.has(Role::Broadcast).then(|| Sender::Broadcaster(plan.name.clone()));
    let stations = stations.into_iter().map(|name| (Sender::Station(name), service));
    broadcaster.map(|sender| (sender, Service::Broadcast)).into_iter().chain(stations).collect()
}

fn orbits(context: &Context) -> (u32, String) {
    let (shelf, now) = (&context.shelf, context.clock.now());
    let files = shelf.orbits_in_force(now).into_iter().filter_map(|(_, file)| Some(file?.name));
    let names = Vec::from_iter(files.collect::<BTreeSet<_>>()).join(", ");
    (shelf.products().orbits.orbit_id(now, context.plan.config.network.systems), printable(&names))
}
