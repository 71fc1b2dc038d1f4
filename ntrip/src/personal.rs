//! Mountpoints that give each client a stream of its own, made for the place where it is.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use metrics::Counter;
use tokio::io::AsyncReadExt;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use crate::chunked::{Chunk, LAST_CHUNK};
use crate::connection::{Socket, send};
use crate::mountpoint::is_flood;
use crate::nmea::{BadGga, GgaReader, Position};
use crate::{Mountpoint, Outcome, head};

/// What makes the streams of a [personal](Mountpoint::personal) mountpoint. No method may wait.
pub trait PersonalSource: Send + Sync {
    /// The reason for the client's eyes, if it is too far away to be served.
    fn refusal(&self, position: &Position) -> Option<String>;

    /// Takes a client whose first position has come. Dropping it ends its stream.
    fn serve(&self, client: Subscriber);

    /// `text` as a message in the stream's own format.
    fn notice(&self, text: &str) -> Vec<u8>;

    /// How long a client may take to send its first position.
    fn position_wait(&self) -> Duration;
}

impl fmt::Debug for dyn PersonalSource {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("PersonalSource")
    }
}

/// A client's latest position, which its session writes and others read.
#[derive(Clone, Default)]
pub(crate) struct LastPosition(Arc<Mutex<Option<Position>>>);

impl LastPosition {
    pub(crate) fn get(&self) -> Option<Position> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set(&self, position: Position) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(position);
    }
}

enum Item {
    Data(Chunk),
    Refusal(String),
}

/// One client of a personal mountpoint, as its source sees it.
pub struct Subscriber {
    first: Position,
    latest: LastPosition,
    queue: mpsc::Sender<Item>,
    overflowed: CancellationToken,
}

impl Subscriber {
    /// Where it last said that it is.
    pub fn position(&self) -> Position {
        self.latest.get().unwrap_or(self.first)
    }

    /// Whether its connection has ended.
    pub fn is_gone(&self) -> bool {
        self.queue.is_closed()
    }

    /// Sends whole messages. It never waits: a client [too far behind](Mountpoint::MAX_BACKLOG) is dropped.
    pub fn send(&self, data: impl AsRef<[u8]>) {
        Chunk::new(data.as_ref()).into_iter().for_each(|chunk| self.push(Item::Data(chunk)));
    }

    /// Tells it why it is now too far away, and ends its stream.
    pub fn refuse(&self, reason: String) {
        self.push(Item::Refusal(reason));
    }

    fn push(&self, item: Item) {
        if self.queue.try_send(item).is_err() {
            self.overflowed.cancel();
        }
    }
}

/// What a client has said of its position.
#[derive(Default)]
pub(crate) struct Whereabouts {
    reader: GgaReader,
    pub(crate) latest: LastPosition,
    fault: Option<BadGga>,
}

impl Whereabouts {
    /// NTRIP 2 has a header for the position. NTRIP 1 clients put it after the header, or into it.
    pub(crate) fn of_request(request: &[u8], latest: LastPosition) -> Self {
        let mut known = Self { latest, ..Self::default() };
        if let Some(value) = head::field(request, "ntrip-gga") {
            known.hear(format!("${value}\n").as_bytes());
        }
        known.hear(request);
        known
    }

    fn hear(&mut self, bytes: &[u8]) {
        match self.reader.push(bytes) {
            Some(Ok(position)) => self.latest.set(position),
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
    }

    fn complaint(&self, waited: Duration) -> String {
        let waited_s = waited.as_secs_f64();
        match self.fault {
            Some(fault) => format!("No position in {waited_s} s: your GGA {fault}."),
            None => format!("No position in {waited_s} s: set your NTRIP client to send NMEA GGA."),
        }
    }
}

/// One client's end of its stream.
pub(crate) struct PersonalFeed<'a> {
    pub(crate) source: &'a dyn PersonalSource,
    pub(crate) whereabouts: Whereabouts,
    pub(crate) chunked: bool,
    /// The longest that one write may take.
    pub(crate) patience: Duration,
    pub(crate) sent: Counter,
    pub(crate) own_bytes: Arc<AtomicU64>,
}

impl PersonalFeed<'_> {
    pub(crate) async fn run(
        mut self,
        socket: &mut dyn Socket,
        stop: &CancellationToken,
    ) -> Outcome {
        let (outcome, reason) = match self.copy(socket, stop).await {
            Ok(ending) => ending,
            Err(outcome) => return outcome,
        };
        if let Some(chunk) = reason.and_then(|text| Chunk::new(&self.source.notice(&text))) {
            let _ = self.write(socket, chunk.bytes(self.chunked)).await;
        }
        if self.chunked {
            let _ = self.write(socket, LAST_CHUNK).await;
        }
        outcome
    }

    /// How the stream ends and what the client is told; an error if it can be told nothing.
    async fn copy(
        &mut self,
        socket: &mut dyn Socket,
        stop: &CancellationToken,
    ) -> Result<(Outcome, Option<String>), Outcome> {
        let (queue, mut items) = mpsc::channel(Mountpoint::MAX_BACKLOG);
        let (mut unserved, overflowed) = (Some(queue), CancellationToken::new());
        let (started, wait) = (Instant::now(), self.source.position_wait());
        let (mut buffer, mut incoming_bytes) = ([0; 256], 0);
        loop {
            let latest = &self.whereabouts.latest;
            if let Some(first) = latest.get()
                && let Some(queue) = unserved.take()
            {
                if let Some(reason) = self.source.refusal(&first) {
                    return Ok((Outcome::TooFar, Some(reason)));
                }
                let (latest, overflowed) = (latest.clone(), overflowed.clone());
                self.source.serve(Subscriber { first, latest, queue, overflowed });
            }
            tokio::select! {
                biased;
                () = overflowed.cancelled() => return Err(Outcome::Slow),
                item = items.recv() => match item {
                    Some(Item::Data(chunk)) => self.write(socket, chunk.bytes(self.chunked)).await?,
                    Some(Item::Refusal(reason)) => return Ok((Outcome::TooFar, Some(reason))),
                    None => return Ok((Outcome::Shutdown, None)),
                },
                () = stop.cancelled() => return Ok((Outcome::Shutdown, None)),
                read = socket.read(&mut buffer) => {
                    let count = read.ok().filter(|&count| count > 0).ok_or(Outcome::Left)?;
                    self.whereabouts.hear(&buffer[..count]);
                    incoming_bytes += count as u64;
                }
                () = sleep_until(started + wait), if unserved.is_some() => {
                    return Ok((Outcome::NoPosition, Some(self.whereabouts.complaint(wait))));
                }
            }
            if is_flood(incoming_bytes, started.elapsed()) {
                return Err(Outcome::Flooding);
            }
        }
    }

    async fn write(&self, socket: &mut dyn Socket, bytes: &[u8]) -> Result<(), Outcome> {
        let written = timeout(self.patience, send(socket, bytes)).await;
        written.map_err(|_| Outcome::Slow)?.map_err(|_| Outcome::Left)?;
        self.sent.increment(bytes.len() as u64);
        self.own_bytes.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        Ok(())
    }
}
