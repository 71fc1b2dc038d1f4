//! Records the streams as they come: a folder for each day, which `replay` takes as it is.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use gratdiff_broadcaster::files::{AppendFile, day_name, remove_old_days};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_wire::subject::escape;
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use super::archive::note_removal;
use super::writes::WriteWatch;
use super::{Context, context::RecordingQueue};

/// Half a minute of a hundred stations at 1 Hz, which can wait while the disk is slow.
const QUEUED_PIECES: usize = 4096;
/// A stream that pauses this long is between two epochs.
const PAUSE: Duration = Duration::from_millis(100);
/// A stream that has not paused for this long never does, and must still change days.
const LONGEST_BURST: Duration = Duration::from_secs(5);
/// What marks a file as a recording of ours, before the number of its source.
const MARK: &str = "_gratdiff-";

/// The recording of one source.
pub struct Recording {
    queue: Arc<RecordingQueue>,
    name: String,
    source: usize,
    burst: Option<Burst>,
}

/// Bytes that come without a pause, and go to one day's file.
#[derive(Clone, Copy)]
struct Burst {
    time: GpsTime,
    began: Instant,
    latest: Instant,
}

impl Recording {
    /// `None` unless the process records.
    pub fn of(context: &Context, name: &str, source: usize) -> Option<Self> {
        let queue = context.recordings.get()?.clone();
        // With its date, the name must fit the 255 bytes of a file's.
        let name = escape(name).chars().take(200).collect();
        Some(Self { queue, name, source, burst: None })
    }

    /// Takes bytes that end with a frame. A new day's file does not begin within an epoch.
    pub fn add(&mut self, bytes: Vec<u8>, time: GpsTime, now: Instant) {
        self.burst.take_if(|last| now - last.latest >= PAUSE || now - last.began >= LONGEST_BURST);
        let burst = self.burst.get_or_insert(Burst { time, began: now, latest: now });
        burst.latest = now;
        let time = burst.time;
        let (Self { name, source, .. }, day) = (&*self, day_name(time));
        let file = Path::new(&day).join(format!("{name}_{day}{MARK}{source}.rtcm3"));
        if !bytes.is_empty() && self.queue.pieces.try_send((file, bytes)).is_err() {
            self.queue.has_overflowed.store(true, Ordering::Relaxed);
        }
    }
}

fn is_recording(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.rsplit_once(MARK).is_some_and(|(_, end)| matches!(end, "1.rtcm3" | "2.rtcm3"))
}

/// Writes all recordings of a process.
pub struct Recorder {
    context: Arc<Context>,
    folder: PathBuf,
    queue: Arc<RecordingQueue>,
    pieces: mpsc::Receiver<(PathBuf, Vec<u8>)>,
    watch: WriteWatch,
    /// The day on which old ones were last removed.
    tidied: String,
}

impl Recorder {
    /// `None` unless the process records. Streams that are opened afterwards are recorded.
    pub fn open(context: &Arc<Context>) -> Result<Option<Self>, FileError> {
        let Some(folder) = context.plan.config.record.dir.clone() else { return Ok(None) };
        fs::create_dir_all(&folder).map_err(|cause| {
            FileError::new(&folder, format!("the streams cannot be recorded here: {cause}"))
        })?;
        let (sender, pieces) = mpsc::channel(QUEUED_PIECES);
        let queue = RecordingQueue { pieces: sender, has_overflowed: AtomicBool::new(false) };
        Ok(Some(Self {
            queue: context.recordings.get_or_init(|| Arc::new(queue)).clone(),
            watch: WriteWatch::new("recording_failing", "The streams are not being recorded"),
            tidied: String::new(),
            context: context.clone(),
            folder,
            pieces,
        }))
    }

    /// After `stop` it writes what has come.
    pub async fn run(mut self, stop: CancellationToken) {
        loop {
            let mut pieces = Vec::new();
            tokio::select! {
                biased;
                1.. = self.pieces.recv_many(&mut pieces, QUEUED_PIECES) => {}
                () = stop.cancelled() => return,
            }
            tokio::task::block_in_place(|| self.write(pieces));
        }
    }

    fn write(&mut self, pieces: Vec<(PathBuf, Vec<u8>)>) {
        let Context { plan, clock, troubles, .. } = &*self.context;
        let today = clock.now();
        if let Some(keep_days) = plan.config.record.keep_days
            && self.tidied != day_name(today)
        {
            self.tidied = day_name(today);
            let removed = remove_old_days(&self.folder, today, keep_days, is_recording);
            note_removal(troubles, "recordings", removed);
        }
        let mut files = BTreeMap::<_, Vec<u8>>::new();
        pieces.into_iter().for_each(|(file, bytes)| files.entry(file).or_default().extend(bytes));
        let mut outcome = match self.queue.has_overflowed.swap(false, Ordering::Relaxed) {
            true => Err(FileError::new(&self.folder, "the disk is too slow")),
            false => Ok(()),
        };
        for (file, bytes) in files {
            let path = self.folder.join(file);
            outcome =
                append(&path, &bytes).map_err(|cause| FileError::new(&path, cause)).and(outcome);
        }
        self.watch.note(troubles, outcome);
    }
}

/// No file stays open, so one that is moved or removed is simply begun again.
fn append(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = AppendFile::of_frames(path)?;
    file.append(bytes).and_then(|()| file.flush())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_that_never_pauses_changes_days_too() {
        let (pieces, mut queued) = mpsc::channel(1);
        let queue = Arc::new(RecordingQueue { pieces, has_overflowed: AtomicBool::new(false) });
        let mut recording = Recording { queue, name: "A".into(), source: 1, burst: None };
        let (start, midnight) = (Instant::now(), GpsTime::from_week(2400, 86_400.0));
        let is_new_day = |step: u32| {
            let elapsed = Duration::from_millis(50) * step;
            let time = midnight.plus_seconds(elapsed.as_secs_f64() - 1.0);
            recording.add(vec![0], time, start + elapsed);
            queued.try_recv().unwrap().0.starts_with(day_name(midnight))
        };
        assert_eq!((0..200).position(is_new_day), Some(100));
    }
}
