//! Reads a stream for as long as it is wanted, and fetches sourcetables.

use std::time::{Duration, Instant};

use bytes::Bytes;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use crate::backoff::Retries;
use crate::reply::Body;
use crate::{LinkError, Remote, StreamEntry, sourcetable};

/// A reader further behind than this holds up the connection; nothing is dropped.
const QUEUED_EVENTS: usize = 16;
/// The largest public casters list some thousands of streams, in under 2 MB.
const MAX_SOURCETABLE_BYTES: usize = 16 << 20;

/// What happened to a stream.
#[derive(Debug)]
pub enum Event {
    /// The host accepted the request.
    Connected,
    /// The next bytes, in pieces of any size.
    Data(Bytes),
    /// A connection failed or ended. Later bytes do not continue the earlier ones.
    Lost {
        /// Why.
        error: LinkError,
        /// The wait before the next attempt.
        retry_in: Duration,
    },
}

/// A stream that reconnects by itself until it is dropped.
#[derive(Debug)]
pub struct Client {
    events: mpsc::Receiver<Event>,
    task: JoinHandle<()>,
}

impl Client {
    /// Starts to connect. Call it within a tokio runtime.
    pub fn start(remote: Remote) -> Self {
        let (sender, events) = mpsc::channel(QUEUED_EVENTS);
        Self { events, task: tokio::spawn(keep_reading(remote, sender)) }
    }

    /// The next event. Nothing is lost if the wait is cancelled, as in `select!`.
    pub async fn next(&mut self) -> Event {
        match self.events.recv().await {
            Some(event) => event,
            // The task ends only with its runtime.
            None => std::future::pending().await,
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn keep_reading(remote: Remote, events: mpsc::Sender<Event>) {
    let mut retries = Retries::new(remote.backoff);
    while !events.is_closed() {
        let mut lasted = Duration::ZERO;
        let error = read_until_lost(&remote, &events, &mut lasted).await;
        let retry_in = retries.wait(lasted, error.is_refusal());
        let _ = events.send(Event::Lost { error, retry_in }).await;
        sleep(retry_in).await;
    }
}

async fn read_until_lost(
    remote: &Remote,
    events: &mpsc::Sender<Event>,
    lasted: &mut Duration,
) -> LinkError {
    let mut connection = match remote.open(&remote.request("GET", &remote.url.mountpoint, "")).await
    {
        // An NTRIP 1 caster answers with its sourcetable when it lacks the mountpoint.
        Ok(connection) if connection.body == Body::Text => return LinkError::NoMountpoint,
        Ok(connection) => connection,
        Err(error) => return error,
    };
    let (opened, mut event) = (Instant::now(), Event::Connected);
    while events.send(event).await.is_ok() {
        match connection.read(remote.idle_timeout).await {
            Ok(data) => event = Event::Data(data.into()),
            Err(error) => return error,
        }
        *lasted = opened.elapsed();
    }
    LinkError::Closed
}

/// The streams that the caster of `remote` lists, whichever mountpoint its URL names.
pub async fn fetch_sourcetable(remote: &Remote) -> Result<Vec<StreamEntry>, LinkError> {
    let mut connection = remote.open(&remote.request("GET", "", "")).await?;
    let reading = async {
        let mut table = Vec::new();
        while !sourcetable::is_complete(&table) {
            match connection.read(remote.idle_timeout).await {
                Ok(_) if table.len() > MAX_SOURCETABLE_BYTES => {
                    return Err(LinkError::SourcetableTooLong(MAX_SOURCETABLE_BYTES));
                }
                Ok(data) => table.extend(data),
                Err(LinkError::Closed) => return Err(LinkError::NoSourcetable),
                Err(error) => return Err(error),
            }
        }
        Ok(sourcetable::parse(&table))
    };
    let limit = remote.idle_timeout;
    timeout(limit, reading).await.map_err(|_| LinkError::NoAnswer(limit))?
}
