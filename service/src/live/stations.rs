//! Keeps one task running for each job, as the configuration and the secrets change.

use std::sync::Arc;
use std::time::{Duration, Instant};

use metrics::counter;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tracing::{error, info};

use super::jobs::{Broadcaster, Job};
use super::{Context, Role, Trouble};
use crate::config::Credentials;

const RETRY_INTERVAL: Duration = Duration::from_secs(30);
/// Agents come before ingests, so that no model is sent before its agent listens.
const ROLES: [Role; 3] = [Role::Broadcast, Role::Agent, Role::Ingest];
const UNREADABLE: &str = "secret_unreadable";

struct Task {
    role: Role,
    job: Job,
    /// `None` if they could not be read.
    credentials: Option<Vec<Credentials>>,
    stop: CancellationToken,
    /// `None` after a failure.
    handle: Option<JoinHandle<()>>,
    started: Instant,
}

impl Task {
    async fn end(&mut self) {
        self.stop.cancel();
        if let Some(handle) = self.handle.take() {
            let _ = handle.await;
        }
    }
}

pub struct Stations {
    context: Arc<Context>,
    broadcaster: Option<Broadcaster>,
    stop: CancellationToken,
    tasks: Vec<Task>,
}

impl Stations {
    /// Starts the tasks. A station that cannot start is tried again, unless none of its role can.
    /// A broadcaster's jobs must all start.
    pub async fn start(
        context: Arc<Context>,
        broadcaster: Option<Broadcaster>,
        stop: CancellationToken,
    ) -> anyhow::Result<Self> {
        let mut stations = Self { context, broadcaster, stop, tasks: Vec::new() };
        for role in ROLES {
            let (jobs, mut failures) = (stations.jobs(role), Vec::new());
            for job in jobs.clone() {
                failures.extend(stations.launch(role, job).await.err());
            }
            if !failures.is_empty() && (failures.len() == jobs.len() || role == Role::Broadcast) {
                return Err(failures.swap_remove(0));
            }
            failures.iter().for_each(|cause| error!("{cause:#}"));
        }
        Ok(stations)
    }

    /// Ends, starts and restarts tasks until they are those of the context's configuration and roster.
    pub async fn reload(&mut self) {
        let mut staying = Vec::new();
        let jobs = ROLES.map(|role| self.jobs(role));
        // All end first: a station that becomes a monitor keeps its name.
        for mut task in std::mem::take(&mut self.tasks) {
            if !jobs.iter().flatten().any(|job| *job == task.job) {
                self.context.troubles.clear(UNREADABLE, &task.job.name());
            } else if self.credentials(&task.job).is_some_and(|now| Some(now) != task.credentials) {
                info!(name = task.job.name(), "connecting anew, since the login has changed");
            } else {
                staying.push(task);
                continue;
            }
            task.end().await;
            task.job.forget(&self.context);
        }
        self.tasks = staying;
        for (role, jobs) in ROLES.into_iter().zip(jobs) {
            for job in jobs {
                if self.tasks.iter().all(|task| task.job != job) {
                    self.launch(role, job).await.unwrap_or_else(|cause| error!("{cause:#}"));
                }
            }
        }
        self.context.forget_departed();
    }

    /// Starts again the tasks that could not start, or that panicked.
    pub async fn revive(&mut self) {
        let is_due = |task: &mut Task| {
            task.handle.as_ref().is_none_or(JoinHandle::is_finished)
                && task.started.elapsed() >= RETRY_INTERVAL
        };
        for Task { role, job, .. } in self.tasks.extract_if(.., is_due).collect::<Vec<_>>() {
            counter!("gratdiff_task_restarts_total", "station" => job.name()).increment(1);
            self.launch(role, job).await.unwrap_or_else(|cause| error!("{cause:#}"));
        }
    }

    /// Ends every task, each of which saves its checkpoint.
    pub async fn end(mut self) {
        self.stop.cancel();
        for task in &mut self.tasks {
            task.end().await;
        }
    }

    fn jobs(&self, role: Role) -> Vec<Job> {
        Job::all(&self.context, &self.context.config(), role)
    }

    /// A task whose secret cannot be read goes on with the one that it has.
    fn credentials(&self, job: &Job) -> Option<Vec<Credentials>> {
        let (read, troubles) = (job.credentials(&self.context.config()), &self.context.troubles);
        match &read {
            // An agent has none, and shares its name with an ingest.
            Ok(none) if none.is_empty() => {}
            Ok(_) => troubles.clear(UNREADABLE, &job.name()),
            Err(cause) => troubles.raise(Trouble::new(
                UNREADABLE,
                job.name(),
                format!("Its login cannot be read: {cause:#}."),
                "Put the secret there, readable by this process, and reload.",
            )),
        }
        read.ok()
    }

    async fn launch(&mut self, role: Role, job: Job) -> anyhow::Result<()> {
        let (context, stop) = (&self.context, self.stop.child_token());
        let (config, credentials) = (context.config(), self.credentials(&job));
        let spawned =
            job.spawn(context.clone(), &config, self.broadcaster.as_ref(), stop.clone()).await;
        if let (Err(cause), Some(name)) = (&spawned, job.stream()) {
            let cause = Some(format!("{cause:#}"));
            context.status.stream(&name, |s| (s.connected, s.last_error) = (false, cause));
        }
        let (handle, outcome) = match spawned {
            Ok(handle) => (Some(handle), Ok(())),
            Err(cause) => (None, Err(cause.context(format!("cannot start {}", job.name())))),
        };
        self.tasks.push(Task { role, job, credentials, stop, handle, started: Instant::now() });
        outcome
    }
}
