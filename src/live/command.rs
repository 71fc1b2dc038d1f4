//! `gratdiff ingest`, `agent`, `broadcast` and `run`.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context as _, ensure};
use gratdiff_gnss::StationName;
use gratdiff_wire::bus::NatsServer;

use super::{Context, Plan, Role, Service, block_on};
use crate::config::{Config, ConfigPath, listen_address};

/// The servers of a `--nats` option. Clap would quote a refused one, with its password.
pub fn nats_servers(urls: Option<&str>) -> anyhow::Result<Vec<NatsServer>> {
    let urls = urls.into_iter().flat_map(|urls| urls.split(',')).filter(|url| !url.is_empty());
    urls.map(|url| url.parse().map_err(anyhow::Error::msg)).collect()
}

#[derive(Debug, clap::Args)]
struct Process {
    #[command(flatten)]
    file: ConfigPath,
    /// NATS servers with commas between them, in place of the file's
    #[arg(long, env = "GRATDIFF_NATS", hide_env_values = true, value_name = "URL")]
    nats: Option<String>,
    /// Where to serve the status page, /metrics, /healthz and /readyz, in place of the file's address
    #[arg(long, value_name = "ADDR", value_parser = listen_address)]
    http: Option<SocketAddr>,
    /// Record the streams that the process reads in this folder, for `gratdiff replay`
    #[arg(long, value_name = "DIR")]
    record: Option<PathBuf>,
}

#[derive(Debug, Default, clap::Args)]
struct StationOptions {
    /// Run this station only; repeat it for more [default: all of the file]
    #[arg(long = "station", value_name = "NAME")]
    stations: Vec<StationName>,
}

#[derive(Debug, Default, clap::Args)]
struct BroadcastOptions {
    /// The broadcaster's name on the bus [default: main]
    #[arg(long)]
    name: Option<StationName>,
    /// Where the caster listens, in place of the file's address
    #[arg(long, value_name = "ADDR", value_parser = listen_address)]
    caster: Option<SocketAddr>,
    /// The folder for daily product files, in place of the file's
    #[arg(long, value_name = "DIR")]
    archive: Option<PathBuf>,
}

/// The commands that run a live network.
#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Run a live network, or any part of it, in one process
    #[command(after_help = "Examples:
  gratdiff run gratdiff.toml
  gratdiff run --roles ingest,agent --station ONSA00SWE --nats nats://127.0.0.1:4222")]
    Run(RunArgs),
    /// Turn stations' RTCM streams into models for their agents
    #[command(after_help = "Examples:
  gratdiff ingest gratdiff.toml
  gratdiff ingest --station ONSA00SWE --station WTZR00DEU")]
    Ingest(StationArgs),
    /// Run stations' agents, which agree on the satellite clocks over NATS
    #[command(after_help = "Examples:
  gratdiff agent gratdiff.toml
  gratdiff agent --station ONSA00SWE --http 127.0.0.1:9200")]
    Agent(StationArgs),
    /// Serve what the agents agree on, as SSR over NTRIP
    #[command(after_help = "Examples:
  gratdiff broadcast gratdiff.toml
  gratdiff broadcast --name spare --caster 127.0.0.1:2102 --http 127.0.0.1:9201")]
    Broadcast(BroadcastArgs),
}

/// The options of `run`.
#[derive(Debug, clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    process: Process,
    /// The services to run
    #[arg(long, value_delimiter = ',', default_value = "ingest,agent,broadcast")]
    roles: Vec<Role>,
    #[command(flatten)]
    stations: StationOptions,
    #[command(flatten)]
    broadcast: BroadcastOptions,
}

/// The options of `ingest` and `agent`.
#[derive(Debug, clap::Args)]
pub struct StationArgs {
    #[command(flatten)]
    process: Process,
    #[command(flatten)]
    stations: StationOptions,
}

/// The options of `broadcast`.
#[derive(Debug, clap::Args)]
pub struct BroadcastArgs {
    #[command(flatten)]
    process: Process,
    #[command(flatten)]
    broadcast: BroadcastOptions,
}

/// Runs a command until it is stopped.
pub fn run(command: Command) -> anyhow::Result<()> {
    let (process, role, stations, broadcast) = match command {
        Command::Run(args) => return run_roles(args),
        Command::Ingest(args) => (args.process, Role::Ingest, args.stations, Default::default()),
        Command::Agent(args) => (args.process, Role::Agent, args.stations, Default::default()),
        Command::Broadcast(args) => {
            (args.process, Role::Broadcast, Default::default(), args.broadcast)
        }
    };
    run_roles(RunArgs { process, roles: vec![role], stations, broadcast })
}

fn run_roles(args: RunArgs) -> anyhow::Result<()> {
    let context = Context::new(plan(args)?)?;
    block_on(async { Service::new(context)?.run(std::future::pending()).await })
}

fn plan(RunArgs { process, mut roles, stations, broadcast }: RunArgs) -> anyhow::Result<Plan> {
    let path = process.file.path();
    let mut config = Config::load(path)?;
    let servers = nats_servers(process.nats.as_deref())?;
    if !servers.is_empty() {
        config.nats.servers = servers;
    }
    config.caster.listen = broadcast.caster.unwrap_or(config.caster.listen);
    config.broadcast.archive = broadcast.archive.or(config.broadcast.archive);
    config.record.dir = process.record.or(config.record.dir);
    roles.sort();
    roles.dedup();
    ensure!(
        !config.nats.servers.is_empty() || roles.starts_with(&[Role::Ingest, Role::Agent]),
        "separate services meet over NATS: set servers under [nats] in {}, give --nats, \
         or start all of them with `gratdiff run`",
        path.display()
    );
    let roster = config.roster()?;
    let as_listed = |name: &StationName| {
        let is_it =
            |listed: &&StationName| listed.as_str().to_uppercase() == name.as_str().to_uppercase();
        let listed = roster.stations().iter().find(is_it).cloned();
        listed.with_context(|| format!("{} has no station {name}", path.display()))
    };
    let in_file = match roles[..] {
        [Role::Ingest] => config.http.ingest_listen,
        [Role::Agent] => config.http.agent_listen,
        _ => config.http.listen,
    };
    let plan = Plan::everything(config);
    Ok(Plan {
        file: Some(path.into()),
        stations: stations.stations.iter().map(as_listed).collect::<Result<_, _>>()?,
        name: broadcast.name.unwrap_or(plan.name),
        http: process.http.unwrap_or(in_file),
        roles,
        config: plan.config,
    })
}
