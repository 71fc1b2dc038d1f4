//! Adds the Compact SSR stream and its grid to the archive's days, off the path of the corrections.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gratdiff_broadcaster::compact::{GRID, STREAM};
use gratdiff_broadcaster::files::{AppendFile, day_name};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_rtcm::compact::Grid;
use metrics::counter;
use tokio::sync::mpsc;

use crate::live::Context;
use crate::live::checkpoint::replace;
use crate::live::writes::WriteWatch;

/// The epochs that can wait while the disk is slow.
const QUEUED_EPOCHS: usize = 512;

struct Entry {
    day: String,
    frames: Vec<u8>,
    grid: Arc<Grid>,
}

/// The file that is being written, and the day and the grid for which it was opened.
type Open = (AppendFile, String, Arc<Grid>);

pub struct CompactArchive(mpsc::Sender<Entry>);

impl CompactArchive {
    pub fn open(context: &Arc<Context>, root: PathBuf) -> Self {
        let (context, (queue, mut entries)) = (context.clone(), mpsc::channel(QUEUED_EPOCHS));
        tokio::task::spawn_blocking(move || {
            let mut watch = WriteWatch::new("archive_failing", "The archive cannot be written");
            let mut open = None;
            while let Some(entry) = entries.blocking_recv() {
                let written = write(&root, open.take(), entry);
                watch.note(&context.troubles, written.map(|still| open = Some(still)));
            }
        });
        Self(queue)
    }

    pub fn add(&self, time: GpsTime, frames: &[u8], grid: &Arc<Grid>) {
        let entry = Entry { day: day_name(time), frames: frames.into(), grid: grid.clone() };
        if self.0.try_send(entry).is_err() {
            counter!("gratdiff_archive_epochs_total", "outcome" => "dropped").increment(1);
        }
    }
}

fn write(
    root: &Path,
    open: Option<Open>,
    Entry { day, frames, grid }: Entry,
) -> Result<Open, FileError> {
    let [stream_path, grid_path] = [STREAM, GRID].map(|name| root.join(&day).join(name));
    let failed = |cause| FileError::new(&stream_path, cause);
    let mut file = match open.filter(|open| open.1 == day && Arc::ptr_eq(&open.2, &grid)) {
        Some((file, ..)) => file,
        None => {
            fs::create_dir_all(root.join(&day)).map_err(failed)?;
            replace(&grid_path, grid.to_string().as_bytes())
                .map_err(|cause| FileError::new(&grid_path, cause))?;
            AppendFile::of_frames(&stream_path).map_err(failed)?
        }
    };
    file.append(&frames).and_then(|()| file.flush()).map_err(failed)?;
    Ok((file, day, grid))
}
