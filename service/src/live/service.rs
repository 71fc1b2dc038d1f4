//! Starts a process's tasks, looks after them, and ends them cleanly.

use std::future::Future;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, anyhow};
use gratdiff_wire::port::Port;
use gratdiff_wire::subject::Sender;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::broadcast::BroadcastShell;
use super::caster::{access_log, sourcetable};
use super::ephemerides;
use super::jobs::Broadcaster;
use super::outlets::Outlets;
use super::product_fetch::ProductFetch;
use super::product_files::{KEPT_PAST_S, ProductFiles};
use super::recorder::Recorder;
use super::region::{self, Fields};
use super::reload::Reloader;
use super::stations::Stations;
use super::{Context, Role, diagnosis, hosts, http, metric_names, product_state, product_troubles};

const TICK: Duration = Duration::from_secs(1);
/// Longer than a caster waits for a stalled client, and shorter than systemd waits for us.
const SHUTDOWN_LIMIT: Duration = Duration::from_secs(30);
/// How long the start waits for the first downloads, which then go on behind it.
const FIRST_FETCH_LIMIT: Duration = Duration::from_secs(20);

/// Runs a service's future on a new runtime. A download under way does not delay the exit.
pub fn block_on(service: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(service);
    runtime.shutdown_background();
    outcome
}

/// The running tasks of a process, apart from those that a reload changes.
pub struct Supervisor {
    context: Arc<Context>,
    stop: CancellationToken,
    /// Each gives its name when it ends, which before `stop` is a failure.
    tasks: JoinSet<&'static str>,
    metrics: PrometheusHandle,
    stop_signals: [Signal; 2],
    hangup: Signal,
}

impl Supervisor {
    /// Takes over the process's signals and metrics. Call it once, within a tokio runtime.
    pub fn new(context: Arc<Context>) -> anyhow::Result<Self> {
        Ok(Self {
            context,
            stop: CancellationToken::new(),
            tasks: JoinSet::new(),
            metrics: metric_names::install()?,
            stop_signals: [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?],
            hangup: signal(SignalKind::hangup())?,
        })
    }

    /// Runs until SIGINT or SIGTERM, and serves `pages` beside the metrics.
    pub async fn run(
        mut self,
        pages: axum::Router,
        alongside: impl Future<Output = ()> + Send + 'static,
    ) -> anyhow::Result<()> {
        let plan = &self.context.plan;
        let mut reloader =
            plan.file.clone().map(|path| Reloader::new(&self.context, path)).transpose()?;
        let listener = tokio::net::TcpListener::bind(plan.http).await;
        let listener = listener
            .with_context(|| format!("cannot listen on {}; give another --http", plan.http))?;
        info!(address = %listener.local_addr()?, "serving metrics");
        self.spawn_until_stopped(
            "HTTP",
            http::serve(listener, self.context.clone(), self.metrics.clone(), pages),
        );

        self.start_products().await?;
        let broadcaster = self.start_broadcast().await?;
        let port = broadcaster.as_ref().map(|(_, port)| port.clone());
        if self.context.plan.needs_products()
            && let Some(recorder) = Recorder::open(&self.context)?
        {
            self.spawn("recorder", recorder.run(self.stop.clone()));
        }
        let mut stations =
            Stations::start(self.context.clone(), broadcaster, self.stop.child_token()).await?;
        self.start_sharing(port).await?;
        if self.context.uses_nats() {
            self.spawn_until_stopped("cards", hosts::keep_comparing(self.context.clone()));
        }
        self.spawn_until_stopped("simulation", alongside);
        info!(roles = ?self.context.plan.roles, "started");

        let outcome = self.supervise(&mut stations, reloader.as_mut()).await;
        self.shut_down(stations).await;
        outcome
    }

    fn spawn(&mut self, name: &'static str, task: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(async move {
            task.await;
            name
        });
    }

    fn spawn_until_stopped(
        &mut self,
        name: &'static str,
        task: impl Future<Output = ()> + Send + 'static,
    ) {
        let stop = self.stop.clone();
        self.spawn(name, async move { stop.run_until_cancelled(task).await.unwrap_or(()) });
    }

    async fn start_products(&mut self) -> anyhow::Result<()> {
        if !self.context.plan.needs_products() {
            return Ok(());
        }
        product_state::restore(&self.context);
        let fetches = ProductFetch::all(&self.context);
        let first = futures_util::future::join_all(fetches.iter().map(|one| one.clone().poll()));
        let _ = tokio::time::timeout(FIRST_FETCH_LIMIT, first).await;
        for fetch in fetches {
            self.spawn_until_stopped("product download", fetch.keep_polling());
        }
        let context = self.context.clone();
        if let Some(files) = tokio::task::spawn_blocking(|| ProductFiles::open(context)).await? {
            self.spawn_until_stopped("product watch", files.watch());
        }
        self.spawn("ephemeris store", product_state::keep(self.context.clone(), self.stop.clone()));
        self.spawn_until_stopped("product troubles", product_troubles::watch(self.context.clone()));
        Ok(())
    }

    async fn start_broadcast(&mut self) -> anyhow::Result<Option<Broadcaster>> {
        let context = self.context.clone();
        if !context.plan.has(Role::Broadcast) {
            return Ok(None);
        }
        let config = &context.plan.config;
        let port = context.port(Sender::Broadcaster(context.plan.name.clone())).await?;
        let outlets = Outlets::new(config, &port);
        let caster = outlets.caster(config, region::mountpoints::all(&context))?;
        let (address, handle) = (caster.address(), context.caster.get_or_init(|| caster.handle()));
        handle.describe(sourcetable::operator(&context));
        let mut shell = BroadcastShell::new(context.clone(), &port, outlets.clone()).await?;
        if context.serves_virtual() {
            let (fields, task) = Fields::open(&context, &port, &outlets).await?;
            shell.fields = Some(fields);
            self.spawn_until_stopped("virtual bases", task);
        }
        if context.serves_nearest() {
            self.spawn_until_stopped("relays", region::keep_relaying(context.clone()));
        }
        self.spawn("broadcast", shell.run(self.stop.clone()));
        let (stop, ended) = (self.stop.clone(), CancellationToken::new());
        self.spawn(
            "access log",
            access_log::keep(context.clone(), handle.accesses(), ended.clone()),
        );
        self.spawn("caster", async move {
            caster.run(stop).await;
            ended.cancel();
        });
        info!(%address, "serving corrections");
        Ok(Some((outlets, port)))
    }

    /// One connection hears the ephemerides for the whole process.
    async fn start_sharing(&mut self, broadcaster: Option<Port>) -> anyhow::Result<()> {
        let any = self.context.connections().into_iter().map(|(sender, _)| sender).min();
        let sender = broadcaster.map(|port| port.sender().clone()).or(any);
        if let Some(sender) =
            sender.filter(|_| self.context.uses_nats() && self.context.plan.needs_products())
        {
            let port = self.context.port(sender).await?;
            let inbox = port.inbox().await?;
            self.spawn_until_stopped(
                "ephemerides",
                ephemerides::listen(self.context.clone(), port, inbox),
            );
        }
        Ok(())
    }

    async fn supervise(
        &mut self,
        stations: &mut Stations,
        mut reloader: Option<&mut Reloader>,
    ) -> anyhow::Result<()> {
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let mut roster = self.context.roster.subscribe();
        loop {
            let reload = tokio::select! {
                () = any_of(&mut self.stop_signals) => return Ok(()),
                Some(ended) = self.tasks.join_next() => {
                    return Err(ended.map_or_else(Into::into, |name| anyhow!("the {name} task has ended")));
                }
                Ok(()) = roster.changed() => {
                    stations.reload().await;
                    false
                }
                _ = self.hangup.recv() => true,
                _ = ticks.tick() => reloader.as_mut().is_some_and(|reloader| reloader.is_due()),
            };
            if reload && reloader.as_mut().is_some_and(|reloader| reloader.reload(&self.context)) {
                stations.reload().await;
            }
            stations.revive().await;
            self.tidy();
        }
    }

    fn tidy(&self) {
        let Context { status, clock, shelf, .. } = &*self.context;
        status.change(|snapshot| snapshot.heartbeat = Some(Instant::now()));
        if let Some(caster) = self.context.caster.get() {
            caster.describe(sourcetable::operator(&self.context));
        }
        status.median_epoch().into_iter().for_each(|time| clock.follow(time));
        let oldest = clock.now().plus_seconds(-KEPT_PAST_S);
        shelf.change(|products| products.drop_before(oldest));
        diagnosis::examine(&self.context);
        self.metrics.run_upkeep();
    }

    async fn shut_down(mut self, stations: Stations) {
        info!("stopping");
        self.stop.cancel();
        let finishing = async {
            stations.end().await;
            while self.tasks.join_next().await.is_some() {}
            for (_, bus) in self.context.connections().iter().filter(|(_, bus)| bus.is_connected())
            {
                bus.flush(TICK).await;
            }
        };
        tokio::select! {
            () = finishing => info!("stopped"),
            () = any_of(&mut self.stop_signals) => warn!("stopped at once, on a second signal"),
            () = tokio::time::sleep(SHUTDOWN_LIMIT) => warn!("stopped with work left unfinished"),
        }
    }
}

async fn any_of([first, second]: &mut [Signal; 2]) {
    tokio::select! {
        _ = first.recv() => {}
        _ = second.recv() => {}
    }
}
