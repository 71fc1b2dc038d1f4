//! Writes the daily product files, off the path of the corrections.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use gratdiff_broadcaster::{Agreed, Batch, DailyArchive, FileSettings};
use gratdiff_gnss::sky::Sky;
use metrics::counter;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tracing::warn;

use super::throttle::Throttle;

/// The epochs that can wait while the disk is slow, or while a day is being closed.
const QUEUED_EPOCHS: usize = 512;

type Entry = (Agreed, Arc<Sky>, Batch);

pub struct Archive {
    queue: mpsc::Sender<Entry>,
    writer: JoinHandle<()>,
}

fn count(outcome: &'static str, epochs: u64) {
    counter!("gratdiff_archive_epochs_total", "outcome" => outcome).increment(epochs);
}

impl Archive {
    pub fn open(folder: &Path, interval_s: f64) -> anyhow::Result<Self> {
        let files = DailyArchive::open(folder, FileSettings::daily(interval_s))?;
        let (queue, entries) = mpsc::channel(QUEUED_EPOCHS);
        ["written", "failed", "dropped"].into_iter().for_each(|outcome| count(outcome, 0));
        Ok(Self { queue, writer: tokio::task::spawn_blocking(|| write(files, entries)) })
    }

    pub fn add(&self, agreed: Agreed, sky: Arc<Sky>, batch: Batch) {
        count("dropped", self.queue.try_send((agreed, sky, batch)).is_err().into());
    }

    /// Writes what is queued, and the day's text files as far as they go.
    pub async fn finish(self) {
        drop(self.queue);
        let _ = self.writer.await;
    }
}

fn write(mut files: DailyArchive, mut entries: mpsc::Receiver<Entry>) {
    let mut complaints = Throttle::per_minute(1);
    while let Some((agreed, sky, batch)) = entries.blocking_recv() {
        let outcome = files.write(&agreed, &sky, &batch);
        count(if outcome.is_ok() { "written" } else { "failed" }, 1);
        if let Some(cause) = outcome.err().filter(|_| complaints.admit(Instant::now()).is_some()) {
            warn!(%cause, "cannot archive an epoch");
        }
    }
    if let Err(cause) = files.finish() {
        warn!(%cause, "cannot finish the archive's day");
    }
}
