//! Makes each agreed epoch's field, in a task of its own, so that the SSR streams never wait for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use gratdiff_broadcaster::region::Region;
use gratdiff_wire::atmosphere::Atmosphere;
use gratdiff_wire::port::{AtmosphereInbox, Port, Received};
use metrics::counter;
use tokio::sync::mpsc;
use tokio::task::{block_in_place, coop};

use super::bases::Bases;
use crate::live::status::{Published, record_latency};
use crate::live::{Context, lock};

/// Some epochs of the largest network.
const QUEUED_EVENTS: usize = 16_384;
/// An epoch that has waited this long, and an interval, is skipped, or the delay would grow without end.
const LEAST_PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_secs(1);
const SKIPPED: &str = "gratdiff_region_skipped_epochs_total";

enum Event {
    Atmosphere(Arc<Atmosphere>),
    Closed(Arc<Published>),
}

/// The broadcaster's end. It keeps atmospheres and epochs in the order in which they came.
pub struct Fields {
    context: Arc<Context>,
    inbox: AtmosphereInbox,
    events: mpsc::Sender<Event>,
}

impl Fields {
    /// Also gives the task, which runs until it is dropped.
    pub async fn open(
        context: &Arc<Context>,
        port: &Port,
    ) -> anyhow::Result<(Self, impl Future<Output = ()> + Send + use<>)> {
        let (events, queue) = mpsc::channel(QUEUED_EVENTS);
        let (context, inbox) = (context.clone(), port.atmospheres(None).await?);
        counter!(SKIPPED).increment(0);
        Ok((Self { context: context.clone(), inbox, events }, work(context, queue)))
    }

    /// Takes in the next atmosphere. Cancelling the call loses nothing.
    pub async fn hear(&mut self) {
        match self.inbox.next().await {
            Some(received) => self.take(received),
            None => std::future::pending().await,
        }
    }

    fn take(&self, received: Received<Atmosphere>) {
        if let Some(atmosphere) = self.context.accept_atmosphere(received) {
            lock(&self.context.region.heard).insert(atmosphere.station.clone(), Instant::now());
            // A queue that is full has epochs that will be skipped, and counted.
            let _ = self.events.try_send(Event::Atmosphere(atmosphere));
        }
    }

    pub fn close(&mut self, published: Arc<Published>) {
        for _ in 0..QUEUED_EVENTS {
            let waiting = coop::unconstrained(self.inbox.next()).now_or_never().flatten();
            let Some(received) = waiting else { break };
            self.take(received);
        }
        if self.events.try_send(Event::Closed(published)).is_err() {
            skip(&self.context);
        }
    }
}

fn skip(context: &Context) {
    counter!(SKIPPED).increment(1);
    *lock(&context.region.skipped_at) = Some(Instant::now());
}

async fn work(context: Arc<Context>, mut queue: mpsc::Receiver<Event>) {
    let (mut region, mut bases) = (Region::default(), Bases::default());
    let interval = Duration::from_secs_f64(context.plan.config.network.interval_s);
    let mut ticks = tokio::time::interval(TICK);
    ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    loop {
        let event = tokio::select! {
            Some(event) = queue.recv() => event,
            _ = ticks.tick() => {
                bases.tend(&context);
                continue;
            }
        };
        match event {
            Event::Atmosphere(atmosphere) => region.add(atmosphere),
            // The region never sees it, so the phases go on from the last epoch that it closed.
            Event::Closed(epoch) if epoch.at.elapsed() > LEAST_PATIENCE.max(interval) => {
                skip(&context);
            }
            Event::Closed(epoch) => block_in_place(|| {
                let field = region.close(&epoch.agreed);
                *lock(&context.region.field) = Some((field.clone(), Instant::now()));
                bases.serve(&context, &field);
                record_latency("bases", epoch.at);
            }),
        }
    }
}
