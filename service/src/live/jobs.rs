//! The tasks that a reload starts and ends: what each is started with, and how.

use std::sync::Arc;

use anyhow::Context as _;
use gratdiff_gnss::StationName;
use gratdiff_ntrip::{LinkError, Mountpoint, Route, upload_and_report};
use gratdiff_wire::port::Port;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use super::agent::AgentShell;
use super::ephemerides::Herald;
use super::feed::Feed;
use super::ingest::Ingest;
use super::monitor::Monitor;
use super::outlets::Outlets;
use super::stream::Stream;
use super::stream_log::EPHEMERIS_STREAM;
use super::{Context, Role, Trouble};
use crate::config::{Config, Credentials, EphemerisStream, Outgoing, Station};

const UPLOAD_FAILING: &str = "upload_failing";

/// What a task was started with. It starts again when that changes.
#[derive(Clone, PartialEq)]
pub enum Job {
    Agent(StationName),
    Ingest(Box<Station>),
    Monitor(Box<Station>),
    Ephemerides(EphemerisStream),
    Upload(Outgoing),
}

/// What a broadcaster's jobs are joined to.
pub type Broadcaster = (Outlets, Port);

impl Job {
    /// The jobs of a role in this process.
    pub fn all(context: &Context, config: &Config, role: Role) -> Vec<Self> {
        let plan = &context.plan;
        match role {
            _ if !plan.has(role) => Vec::new(),
            Role::Agent => context.own_agents().into_iter().map(Self::Agent).collect(),
            Role::Ingest => {
                let own = config.stations.iter().filter(|station| plan.covers(&station.name));
                own.map(|station| Self::Ingest(station.clone().into())).collect()
            }
            Role::Broadcast => (config.outgoing().into_iter().map(Self::Upload))
                .chain(config.products.ephemeris_stream.clone().map(Self::Ephemerides))
                .chain(config.monitors.iter().map(|station| Self::Monitor(station.clone().into())))
                .collect(),
        }
    }

    /// Its station, or what stands for one in the status.
    pub fn name(&self) -> String {
        match self {
            Self::Agent(name) => name.to_string(),
            Self::Ingest(station) | Self::Monitor(station) => station.name.to_string(),
            Self::Ephemerides(_) => EPHEMERIS_STREAM.into(),
            Self::Upload(upload) => upload.url.to_string(),
        }
    }

    /// The name of its stream in the status, if it reads one.
    pub fn stream(&self) -> Option<StationName> {
        self.name().parse().ok().filter(|_| !matches!(self, Self::Agent(_) | Self::Upload(_)))
    }

    /// What lets it in at other hosts, as the secrets' files have it now.
    pub fn credentials(&self, config: &Config) -> anyhow::Result<Vec<Credentials>> {
        let logins = match self {
            Self::Agent(_) => Vec::new(),
            Self::Ingest(station) | Self::Monitor(station) => {
                station.streams().map(|(_, login)| login).collect()
            }
            Self::Ephemerides(EphemerisStream { login, .. })
            | Self::Upload(Outgoing { login, .. }) => {
                vec![login.as_deref()]
            }
        };
        logins.into_iter().map(|login| config.credentials(login)).collect()
    }

    pub async fn spawn(
        &self,
        context: Arc<Context>,
        config: &Config,
        broadcaster: Option<&Broadcaster>,
        stop: CancellationToken,
    ) -> anyhow::Result<JoinHandle<()>> {
        let broadcaster = || broadcaster.context("the process has no broadcaster");
        Ok(match self {
            Self::Agent(name) => {
                tokio::spawn(AgentShell::new(context, name.clone()).await?.run(stop))
            }
            Self::Ingest(station) => {
                tokio::spawn(Ingest::new(context, config, (**station).clone()).await?.run(stop))
            }
            Self::Monitor(station) => {
                let corrections = broadcaster()?.0.tap.subscribe();
                spawn_until(stop, Monitor::new(context, config, station, corrections)?.run())
            }
            Self::Ephemerides(EphemerisStream { url, login }) => {
                let route = config.route(url, login.as_deref())?;
                let feed = Feed::of_ephemerides(&context, route);
                let name = EPHEMERIS_STREAM.parse().map_err(anyhow::Error::msg)?;
                let herald = Herald::new(context.clone(), broadcaster()?.1.clone());
                let mut stream = Stream::new(context, name, feed, Some(herald));
                spawn_until(stop, async move {
                    loop {
                        stream.next_epoch().await;
                    }
                })
            }
            Self::Upload(upload) => {
                let (route, source) = broadcaster()?.0.upload(config, upload)?;
                tokio::spawn(keep_uploading(context, route, source, stop))
            }
        })
    }

    /// Takes an ended job out of the status.
    pub fn forget(&self, context: &Context) {
        if let Some(name) = self.stream() {
            context.status.change(|snapshot| {
                snapshot.streams.remove(&name);
                snapshot.monitors.remove(&name);
            });
        }
        if let Self::Upload(_) = self {
            context.troubles.clear(UPLOAD_FAILING, &self.name());
            // A series cannot be removed, and at zero it would raise an alert for ever.
            metrics::gauge!("gratdiff_upload_connected", "target" => self.name()).set(f64::NAN);
        }
    }
}

fn spawn_until(
    stop: CancellationToken,
    task: impl Future<Output = ()> + Send + 'static,
) -> JoinHandle<()> {
    tokio::spawn(async move { stop.run_until_cancelled(task).await.unwrap_or(()) })
}

async fn keep_uploading(
    context: Arc<Context>,
    route: Route,
    source: Mountpoint,
    stop: CancellationToken,
) {
    let target = route.remote.url.to_string();
    let report = |outcome: Result<(), &LinkError>| match outcome {
        Ok(()) => context.troubles.clear(UPLOAD_FAILING, &target),
        Err(error) => {
            let verdict = if error.is_refusal() { "is refused" } else { "fails" };
            context.troubles.raise(Trouble::new(
                UPLOAD_FAILING,
                &target,
                format!("The upload {verdict}, so its users get nothing: {error}."),
                "Check the address, the login and that nobody else feeds the mountpoint, then \
                 reload. It is tried again by itself.",
            ));
        }
    };
    upload_and_report(route, source, stop, report).await;
}
