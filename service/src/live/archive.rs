//! Writes the daily product files, off the path of the corrections.

use std::path::Path;
use std::sync::Arc;

use gratdiff_broadcaster::files::day_name;
use gratdiff_broadcaster::{Agreed, Batch, DailyArchive, FileSettings};
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::sky::Sky;
use metrics::counter;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tracing::warn;

use super::writes::WriteWatch;
use super::{Context, Trouble, Troubles};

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
    pub fn open(context: Arc<Context>, folder: &Path) -> anyhow::Result<Self> {
        let config = &context.plan.config;
        let settings = FileSettings {
            igs_phase_biases: config.broadcast.igs_phase_biases,
            ..FileSettings::daily(config.network.interval_s)
        };
        let files = DailyArchive::open(folder, settings)?;
        let (queue, entries) = mpsc::channel(QUEUED_EPOCHS);
        ["written", "failed", "dropped"].into_iter().for_each(|outcome| count(outcome, 0));
        let writer = tokio::task::spawn_blocking(move || write(&context, files, entries));
        Ok(Self { queue, writer })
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

fn write(context: &Context, mut files: DailyArchive, mut entries: mpsc::Receiver<Entry>) {
    let (mut watch, mut tidied) =
        (WriteWatch::new("archive_failing", "The archive cannot be written"), String::new());
    while let Some((agreed, sky, batch)) = entries.blocking_recv() {
        // Before the epoch, which may need the space.
        if let Some(keep_days) = context.plan.config.broadcast.archive_keep_days
            && tidied != day_name(agreed.time)
        {
            tidied = day_name(agreed.time);
            let removed = files.remove_old_days(agreed.time, keep_days);
            note_removal(&context.troubles, "archive", removed);
        }
        let outcome = files.write(&agreed, &sky, &batch);
        count(if outcome.is_ok() { "written" } else { "failed" }, 1);
        if outcome.is_err() || !files.is_behind() {
            watch.note(&context.troubles, outcome);
        }
    }
    if let Err(cause) = files.finish() {
        warn!(%cause, "cannot finish the archive's day");
    }
}

/// Tells whether old days could be removed.
pub fn note_removal(troubles: &Troubles, subject: &str, outcome: Result<(), FileError>) {
    const CAUSE: &str = "retention_failing";
    match outcome {
        Ok(()) => troubles.clear(CAUSE, subject),
        Err(cause) => troubles.raise(Trouble::new(
            CAUSE,
            subject,
            format!("An old day cannot be removed: {cause}."),
            "Mend the permissions, or remove it by hand. It is tried again each day.",
        )),
    }
}
