//! A stream's bytes, wherever they come from.

use std::io::Read;
use std::path::PathBuf;

use bytes::Bytes;
use gratdiff_gnss::file::open_bytes;
use gratdiff_ntrip::{Client, Event, Remote};
use tokio::sync::mpsc;
use tracing::warn;

use crate::config::{Config, Source, Station};

const CHUNK_BYTES: usize = 4096;
const QUEUED_CHUNKS: usize = 4;

pub enum Feed {
    Remote(Client),
    Recorded(mpsc::Receiver<Bytes>),
}

impl Feed {
    pub fn remote(remote: Remote) -> Self {
        Self::Remote(Client::start(remote))
    }

    pub fn open(config: &Config, station: &Station) -> anyhow::Result<Self> {
        Ok(match &station.source {
            Source::Stream(url) => Self::remote(config.remote(url, station.login.as_deref())?),
            Source::File(path) => {
                Self::Recorded(read_in_background(open_bytes(path)?, path.into()))
            }
        })
    }

    /// The next event; `None` after the last. Cancelling the call loses nothing.
    pub async fn next(&mut self) -> Option<Event> {
        match self {
            Self::Remote(client) => Some(client.next().await),
            Self::Recorded(bytes) => bytes.recv().await.map(Event::Data),
        }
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
