//! One stream, and its copy to each of those who receive it.

use std::pin::pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use metrics::Counter;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{broadcast, watch};
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use crate::chunked::{Chunk, LAST_CHUNK};
use crate::connection::{Socket, send};
use crate::{PersonalSource, StreamEntry};

/// A rover sends a position a second, of about 100 bytes. This is allowed per second.
const MAX_INCOMING_BYTES_PER_S: u64 = 4096;
/// The bit rate is the mean over this time, in which the rarest messages come round.
const RATE_WINDOW: Duration = Duration::from_secs(60);

/// A named stream. Clones feed the same one.
#[derive(Clone, Debug)]
pub struct Mountpoint(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    entry: StreamEntry,
    /// One ring for all receivers, each with its own place in it.
    ring: broadcast::Sender<Chunk>,
    greeting: Mutex<Option<Chunk>>,
    clients: watch::Sender<usize>,
    rate: Mutex<Rate>,
    personal: Option<Arc<dyn PersonalSource>>,
}

#[derive(Debug, Default)]
struct Rate {
    /// When the current window began, and the bytes since.
    window: Option<(Instant, usize)>,
    bits_per_s: Option<u32>,
}

impl Rate {
    fn count(&mut self, bytes: usize, now: Instant) {
        let (began, sent) = self.window.get_or_insert((now, 0));
        if now - *began >= RATE_WINDOW {
            self.bits_per_s = Some((8.0 * *sent as f64 / (now - *began).as_secs_f64()) as u32);
            (*began, *sent) = (now, 0);
        }
        *sent += bytes;
    }
}

impl Mountpoint {
    /// A receiver that falls this many [`Self::send`]s behind is dropped.
    pub const MAX_BACKLOG: usize = 256;

    /// A stream that the sourcetable describes with `entry`.
    pub fn new(entry: StreamEntry) -> Self {
        Self::of(entry, None)
    }

    /// A mountpoint whose clients send their position, and each get a stream of their own from
    /// `source`. What is [sent](Self::send) to it reaches none of them.
    pub fn personal(entry: StreamEntry, source: Arc<dyn PersonalSource>) -> Self {
        Self::of(StreamEntry { needs_position: true, ..entry }, Some(source))
    }

    fn of(entry: StreamEntry, personal: Option<Arc<dyn PersonalSource>>) -> Self {
        let ring = broadcast::Sender::new(Self::MAX_BACKLOG);
        let clients = watch::Sender::new(0);
        let (greeting, rate) = Default::default();
        Self(Arc::new(Shared { entry, ring, greeting, clients, rate, personal }))
    }

    pub(crate) fn personal_source(&self) -> Option<&dyn PersonalSource> {
        self.0.personal.as_deref()
    }

    /// Its line in the sourcetable.
    pub fn entry(&self) -> &StreamEntry {
        &self.0.entry
    }

    /// Sends whole messages to everyone connected. It never waits, and needs no runtime.
    pub fn send(&self, data: impl AsRef<[u8]>) {
        if let Some(chunk) = Chunk::new(data.as_ref()) {
            self.rate().count(data.as_ref().len(), Instant::now());
            // It fails only when nobody listens.
            let _ = self.0.ring.send(chunk);
        }
    }

    /// Sets what each new receiver gets first, such as the current ephemerides.
    pub fn set_greeting(&self, data: impl AsRef<[u8]>) {
        *self.greeting() = Chunk::new(data.as_ref());
    }

    /// The clients of a caster that receive it. Each gets everything sent from now on.
    pub fn clients(&self) -> usize {
        *self.0.clients.borrow()
    }

    /// Waits until at least `count` clients receive it.
    pub async fn wait_for_clients(&self, count: usize) {
        let _ = self.0.clients.subscribe().wait_for(|&clients| clients >= count).await;
    }

    /// How many sends the slowest receiver is behind, for a sender that would rather wait.
    pub fn backlog(&self) -> usize {
        self.0.ring.len()
    }

    fn greeting(&self) -> MutexGuard<'_, Option<Chunk>> {
        self.0.greeting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn rate(&self) -> MutexGuard<'_, Rate> {
        self.0.rate.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// As measured, or in the first minute as its entry has it.
    pub(crate) fn bit_rate(&self) -> u32 {
        self.rate().bits_per_s.unwrap_or(self.0.entry.bit_rate)
    }

    pub(crate) fn count_client(&self, change: isize) {
        self.0.clients.send_modify(|clients| *clients = clients.saturating_add_signed(change));
    }

    pub(crate) fn subscribe(&self, chunked: bool, patience: Duration, sent: Counter) -> Feed {
        // In this order, what is sent meanwhile may come twice but cannot be missed.
        let ring = self.0.ring.subscribe();
        let greeting = self.greeting().clone();
        Feed { ring, greeting, chunked, patience, sent, own_bytes: Arc::default() }
    }
}

/// Whether a receiver has sent more than any rover would.
pub(crate) fn is_flood(incoming_bytes: u64, connected: Duration) -> bool {
    incoming_bytes > MAX_INCOMING_BYTES_PER_S * (connected.as_secs() + 10)
}

/// Why a [`Feed`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Left,
    Slow,
    Flooding,
    Shutdown,
}

/// One receiver's place in a stream.
pub(crate) struct Feed {
    ring: broadcast::Receiver<Chunk>,
    greeting: Option<Chunk>,
    chunked: bool,
    /// The longest that one write may take.
    patience: Duration,
    sent: Counter,
    /// What this receiver has been sent.
    pub(crate) own_bytes: Arc<AtomicU64>,
}

impl Feed {
    /// Copies the stream to `socket`. On shutdown, what was sent before still goes out.
    pub(crate) async fn run(mut self, socket: &mut dyn Socket, stop: &CancellationToken) -> Ending {
        let (started, mut incoming_bytes) = (Instant::now(), 0);
        let (mut stopped, mut discarded) = (pin!(stop.cancelled()), [0; 256]);
        let mut next = self.greeting.take();
        loop {
            if let Some(chunk) = next.take()
                && let Err(ending) = self.write(socket, chunk.bytes(self.chunked)).await
            {
                return ending;
            }
            tokio::select! {
                biased;
                received = self.ring.recv() => match received {
                    Ok(chunk) => next = Some(chunk),
                    Err(RecvError::Lagged(_)) => return Ending::Slow,
                    Err(RecvError::Closed) => break,
                },
                // Reading is how a peer that left is noticed before the next write.
                read = socket.read(&mut discarded) => match read {
                    Ok(0) | Err(_) => return Ending::Left,
                    Ok(count) => incoming_bytes += count as u64,
                },
                () = &mut stopped => if self.ring.is_empty() { break },
            }
            if is_flood(incoming_bytes, started.elapsed()) {
                return Ending::Flooding;
            }
        }
        if self.chunked {
            let _ = self.write(socket, LAST_CHUNK).await;
        }
        let _ = timeout(self.patience, socket.shutdown()).await;
        Ending::Shutdown
    }

    async fn write(&self, socket: &mut dyn Socket, bytes: &[u8]) -> Result<(), Ending> {
        let written = timeout(self.patience, send(socket, bytes)).await;
        written.map_err(|_| Ending::Slow)?.map_err(|_| Ending::Left)?;
        self.sent.increment(bytes.len() as u64);
        self.own_bytes.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bit_rate_is_the_mean_of_the_last_whole_minute() {
        let (mut rate, start) = (Rate::default(), Instant::now());
        let rates = [(0, 900), (30, 600), (60, 75), (119, 75), (120, 1)].map(|(time_s, bytes)| {
            rate.count(bytes, start + Duration::from_secs(time_s));
            rate.bits_per_s
        });
        assert_eq!(rates, [None, None, Some(200), Some(200), Some(20)]);
    }
}
