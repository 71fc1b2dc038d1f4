//! A stream's bytes, wherever they come from.

mod failover;
mod sources;
mod splitter;

use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;
use gratdiff_gnss::file::open_bytes;
use gratdiff_ntrip::{Event, Route};
use tokio::sync::mpsc;
use tracing::warn;

use self::sources::Sources;
use super::Context;
use crate::config::{Config, Source, Station};

const CHUNK_BYTES: usize = 4096;
const QUEUED_CHUNKS: usize = 4;

pub enum Feed {
    Remote(Box<Sources>),
    Recorded(mpsc::Receiver<Bytes>),
}

impl Feed {
    pub fn of_ephemerides(context: &Arc<Context>, route: Route) -> Self {
        Self::Remote(Sources::open(context, "ephemerides", vec![route], true).into())
    }

    pub fn open(
        context: &Arc<Context>,
        config: &Config,
        station: &Station,
    ) -> anyhow::Result<Self> {
        // A replay would take a monitor's recording for a station of the network.
        let records = !config.monitors.contains(station);
        Ok(match &station.source {
            Source::Stream(_) => {
                let (name, routes) = (station.name.as_str(), config.routes(station)?);
                Self::Remote(Sources::open(context, name, routes, records).into())
            }
            Source::File(path) => {
                Self::Recorded(read_in_background(open_bytes(path)?, path.into()))
            }
        })
    }

    /// The next event; `None` after the last. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Event> {
        match self {
            Self::Remote(sources) => Some(sources.next().await),
            Self::Recorded(bytes) => bytes.recv().await.map(Event::Data),
        }
    }

    /// If the last `Connected` was a switch to another source, whether the phases go on across it.
    pub fn take_switch(&mut self) -> Option<bool> {
        if let Self::Remote(sources) = self { sources.take_switch() } else { None }
    }
}

/// On a thread of its own, which spends its life waiting for room and would starve a pool.
fn read_in_background(
    mut file: impl Read + Send + 'static,
    path: PathBuf,
) -> mpsc::Receiver<Bytes> {
    let (chunks, receiver) = mpsc::channel(QUEUED_CHUNKS);
    std::thread::spawn(move || {
        let mut buffer = [0; CHUNK_BYTES];
        loop {
            let chunk = match file.read(&mut buffer) {
                Ok(0) => return,
                Ok(length) => Bytes::copy_from_slice(&buffer[..length]),
                Err(cause) => return warn!(file = %path.display(), %cause, "cannot read on"),
            };
            if chunks.blocking_send(chunk).is_err() {
                return;
            }
        }
    });
    receiver
}
