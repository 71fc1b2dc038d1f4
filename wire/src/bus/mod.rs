//! Carries bytes from publishers to subscribers, within the process or through NATS.
//!
//! Delivery is at most once. Publishing never waits: what does not fit a queue is dropped and counted.

mod local;
mod nats;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::StreamExt;
use tokio::sync::mpsc;

pub use nats::{Login, NatsServer, NatsSettings};

/// How many messages wait in one queue, outgoing or incoming, before more are dropped.
pub const QUEUE_MESSAGES: usize = 4096;

/// Why the bus cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("NATS: {0}")]
pub struct BusError(String);

/// A connection to the bus. Clones share it.
#[derive(Clone)]
pub struct Bus(Carrier);

#[derive(Clone)]
enum Carrier {
    Local(Arc<local::Router>),
    Nats(Arc<nats::Connection>),
}

/// Bytes, and the subject that they came on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Delivery {
    pub subject: async_nats::Subject,
    pub payload: Bytes,
}

/// The messages that match a filter. Dropping it ends the subscription.
pub struct Subscription(Queue);

enum Queue {
    Local(mpsc::Receiver<Delivery>),
    Nats(async_nats::Subscriber),
}

impl Bus {
    /// A new bus that joins the holders of its clones.
    pub fn in_process() -> Self {
        Self(Carrier::Local(Arc::default()))
    }

    /// Connects to one of the servers, and to another whenever that connection is lost.
    pub async fn nats(settings: &NatsSettings) -> Result<Self, BusError> {
        Ok(Self(Carrier::Nats(Arc::new(nats::Connection::open(settings).await?))))
    }

    /// Queues a message; `false` if it was dropped at once.
    pub fn publish(&self, subject: &str, payload: Bytes) -> bool {
        match &self.0 {
            Carrier::Local(router) => router.publish(subject, &payload),
            Carrier::Nats(connection) => connection.publish(subject, payload),
        }
    }

    /// Subscribes to a subject, in which `*` stands for any one token.
    pub async fn subscribe(&self, filter: &str) -> Result<Subscription, BusError> {
        Ok(Subscription(match &self.0 {
            Carrier::Local(router) => Queue::Local(router.subscribe(filter)),
            Carrier::Nats(connection) => Queue::Nats(connection.subscribe(filter).await?),
        }))
    }

    /// Whether messages can travel now.
    pub fn is_connected(&self) -> bool {
        match &self.0 {
            Carrier::Local(_) => true,
            Carrier::Nats(connection) => connection.outage().is_none(),
        }
    }

    /// The filters to which the server's permissions do not let this connection subscribe.
    pub fn denied_subscriptions(&self) -> Vec<String> {
        match &self.0 {
            Carrier::Local(_) => Vec::new(),
            Carrier::Nats(connection) => connection.denied_subscriptions(),
        }
    }

    /// Waits, for `limit` at most, until what was published has left the process.
    pub async fn flush(&self, limit: Duration) {
        if let Carrier::Nats(connection) = &self.0 {
            let _ = tokio::time::timeout(limit, connection.flush()).await;
        }
    }
}

impl Subscription {
    /// The next message; `None` once the bus is gone. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Delivery> {
        match &mut self.0 {
            Queue::Local(queue) => queue.recv().await,
            Queue::Nats(queue) => {
                let message = queue.next().await?;
                Some(Delivery { subject: message.subject, payload: message.payload })
            }
        }
    }
}

fn count_drop(reason: &'static str) {
    metrics::counter!("gratdiff_bus_dropped_total", "reason" => reason).increment(1);
}
