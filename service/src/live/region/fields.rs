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
use super::compact::CompactStream;
use crate::live::outlets::Outlets;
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
    /// With the corrections that the monitors get, to which Compact SSR is yet to be added.
    Closed(Arc<Published>, Vec<u8>),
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
        outlets: &Outlets,
    ) -> anyhow::Result<(Self, impl Future<Output = ()> + Send + use<>)> {
        let (events, queue) = mpsc::channel(QUEUED_EVENTS);
        let (context, inbox) = (context.clone(), port.atmospheres(None).await?);
        counter!(SKIPPED).increment(0);
        let compact = outlets.compact.clone().map(|to| CompactStream::open(&context, to));
        let task = work(context.clone(), queue, compact.transpose()?, outlets.clone());
        Ok((Self { context, inbox, events }, task))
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

    pub fn close(&mut self, published: Arc<Published>, tapped: Vec<u8>) {
        for _ in 0..QUEUED_EVENTS {
            let waiting = coop::unconstrained(self.inbox.next()).now_or_never().flatten();
            let Some(received) = waiting else { break };
            self.take(received);
        }
        if self.events.try_send(Event::Closed(published, tapped)).is_err() {
            skip(&self.context);
        }
    }
}

fn skip(context: &Context) {
    counter!(SKIPPED).increment(1);
    *lock(&context.region.skipped_at) = Some(Instant::now());
}

async fn work(
    context: Arc<Context>,
    mut queue: mpsc::Receiver<Event>,
    mut compact: Option<CompactStream>,
    outlets: Outlets,
) {
    let (mut region, mut bases) = (Region::default(), Bases::default());
    let interval = Duration::from_secs_f64(context.plan.config.network.interval_s);
    let mut ticks = tokio::time::interval(TICK);
    ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    // It fails only where there are no monitors.
    let tap = |time, bytes: Vec<u8>| drop(outlets.tap.send((time, bytes.into())));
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
            Event::Closed(epoch, tapped) if epoch.at.elapsed() > LEAST_PATIENCE.max(interval) => {
                skip(&context);
                tap(epoch.agreed.time, tapped);
            }
            Event::Closed(epoch, mut tapped) => block_in_place(|| {
                let field = region.close(&epoch.agreed);
                *lock(&context.region.field) = Some((field.clone(), Instant::now()));
                if let Some(compact) = &mut compact {
                    tapped.extend(compact.send(&context, &field, &epoch.agreed));
                }
                tap(field.time, tapped);
                bases.serve(&context, &field);
                record_latency("bases", epoch.at);
            }),
        }
    }
}
