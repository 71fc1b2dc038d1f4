//! Keeps one task running for each role of each station, as the list of stations changes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gratdiff_gnss::StationName;
use metrics::counter;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tracing::error;

use super::agent::AgentShell;
use super::ingest::Ingest;
use super::{Context, Role};
use crate::config::{Config, LoginSection, Station};

const RETRY_INTERVAL: Duration = Duration::from_secs(30);

/// What a task was started with. It starts again when that changes.
#[derive(Clone, PartialEq)]
enum Job {
    Agent,
    Ingest(Box<(Station, Option<LoginSection>)>),
}

struct Task {
    job: Job,
    stop: CancellationToken,
    /// `None` after a failure.
    handle: Option<JoinHandle<()>>,
    started: Instant,
}

impl Task {
    async fn end(self) {
        self.stop.cancel();
        if let Some(handle) = self.handle {
            let _ = handle.await;
        }
    }
}

pub struct Stations {
    context: Arc<Context>,
    config: Config,
    stop: CancellationToken,
    tasks: BTreeMap<(Role, StationName), Task>,
}

impl Stations {
    /// Starts the tasks. A station that cannot start is tried again, unless none of its role can.
    pub async fn start(context: Arc<Context>, stop: CancellationToken) -> anyhow::Result<Self> {
        let config = context.plan.config.clone();
        let mut stations = Self { context, config, stop, tasks: BTreeMap::new() };
        for role in [Role::Agent, Role::Ingest] {
            let (jobs, mut failures) = (stations.jobs(role), Vec::new());
            for (name, job) in jobs.clone() {
                failures.extend(stations.launch(role, name, job).await.err());
            }
            if failures.len() == jobs.len() && !failures.is_empty() {
                return Err(failures.swap_remove(0));
            }
            failures.iter().for_each(|cause| error!("{cause:#}"));
        }
        Ok(stations)
    }

    /// Ends, starts and restarts tasks until they are those of `config` and the context's roster.
    pub async fn change_to(&mut self, config: Config) {
        self.config = config;
        // Agents come first, so that no model is sent before its agent listens.
        for role in [Role::Agent, Role::Ingest] {
            let jobs = self.jobs(role);
            let is_outdated = |(of, name): &(Role, StationName), task: &mut Task| {
                *of == role && jobs.get(name) != Some(&task.job)
            };
            for ((_, name), task) in self.tasks.extract_if(.., is_outdated).collect::<Vec<_>>() {
                task.end().await;
                if role == Role::Ingest {
                    self.context.status.change(|snapshot| drop(snapshot.streams.remove(&name)));
                }
            }
            for (name, job) in jobs {
                if !self.tasks.contains_key(&(role, name.clone())) {
                    self.launch(role, name, job).await.unwrap_or_else(|cause| error!("{cause:#}"));
                }
            }
        }
        self.context.forget_departed();
    }

    /// Starts again the tasks that could not start, or that panicked.
    pub async fn revive(&mut self) {
        let is_due = |_: &_, task: &mut Task| {
            task.handle.as_ref().is_none_or(JoinHandle::is_finished)
                && task.started.elapsed() >= RETRY_INTERVAL
        };
        for ((role, name), task) in self.tasks.extract_if(.., is_due).collect::<Vec<_>>() {
            counter!("gratdiff_task_restarts_total", "station" => name.to_string()).increment(1);
            self.launch(role, name, task.job).await.unwrap_or_else(|cause| error!("{cause:#}"));
        }
    }

    /// Ends every task, each of which saves its checkpoint.
    pub async fn end(self) {
        self.stop.cancel();
        for task in self.tasks.into_values() {
            task.end().await;
        }
    }

    fn jobs(&self, role: Role) -> BTreeMap<StationName, Job> {
        let plan = &self.context.plan;
        let ingest = |station: &Station| {
            let login = station.login.as_ref().and_then(|name| self.config.logins.get(name));
            (station.name.clone(), Job::Ingest(Box::new((station.clone(), login.cloned()))))
        };
        let roster = self.context.roster.borrow();
        let mut jobs: BTreeMap<_, _> = match role {
            Role::Agent => {
                roster.stations().iter().map(|name| (name.clone(), Job::Agent)).collect()
            }
            _ => self.config.stations.iter().map(ingest).collect(),
        };
        jobs.retain(|name, _| plan.has(role) && plan.covers(name));
        jobs
    }

    async fn launch(&mut self, role: Role, name: StationName, job: Job) -> anyhow::Result<()> {
        let (context, stop) = (self.context.clone(), self.stop.child_token());
        let spawned = match &job {
            Job::Agent => (AgentShell::new(context, name.clone()).await)
                .map(|agent| tokio::spawn(agent.run(stop.clone()))),
            Job::Ingest(given) => (Ingest::new(context, &self.config, given.0.clone()).await)
                .map(|ingest| tokio::spawn(ingest.run(stop.clone()))),
        };
        if let (Err(cause), Role::Ingest) = (&spawned, role) {
            let cause = Some(format!("{cause:#}"));
            self.context.status.stream(&name, |s| (s.connected, s.last_error) = (false, cause));
        }
        let task = Task { job, stop, handle: None, started: Instant::now() };
        let task = self.tasks.entry((role, name.clone())).or_insert(task);
        task.handle = Some(spawned.map_err(|cause| cause.context(format!("cannot start {name}")))?);
        Ok(())
    }
}
