//! Keeps a core's state on disk, so that a restart does not cost its ambiguities.
//!
//! The bytes are the core's own, with its version and checksum.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use gratdiff_gnss::StationName;
use gratdiff_wire::subject::escape;
use metrics::counter;
use tokio::task::JoinHandle;
use tracing::{info, warn};

use super::context::Context;
use super::troubles::Trouble;

const MAX_FILE_BYTES: u64 = 256 << 20;
/// File systems allow 255 bytes, and an escaped name can have 384.
const MAX_STEM_BYTES: usize = 200;
const UNWRITABLE: &str = "checkpoint_failed";

/// The checkpoint of one role of one station.
pub struct Checkpoint {
    context: Arc<Context>,
    file_name: String,
    path: PathBuf,
    role: &'static str,
    enabled: bool,
    interval: Duration,
    last_saved: Instant,
    writing: Option<JoinHandle<io::Result<()>>>,
    failing: bool,
}

impl Drop for Checkpoint {
    fn drop(&mut self) {
        self.context.troubles.clear(UNWRITABLE, &self.file_name);
    }
}

impl Checkpoint {
    pub fn new(context: &Arc<Context>, station: &StationName, role: &'static str) -> Self {
        let state = &context.plan.config.state;
        let mut stem = escape(station.as_str());
        if stem.len() > MAX_STEM_BYTES {
            let digest =
                stem.bytes().fold(0_u32, |sum, byte| sum.wrapping_mul(31) ^ u32::from(byte));
            stem = format!("{}~{digest:08x}", &stem[..MAX_STEM_BYTES]);
        }
        let file_name = format!("{stem}.{role}");
        Self {
            context: context.clone(),
            path: state.dir.join(&file_name),
            file_name,
            role,
            enabled: state.checkpoints,
            interval: Duration::from_secs_f64(state.checkpoint_interval_s),
            last_saved: Instant::now(),
            writing: None,
            failing: false,
        }
    }

    /// Gives the stored bytes, if any, to `restore`. A damaged file is reported and set aside.
    pub fn load<E: Display>(&self, restore: impl FnOnce(&[u8]) -> Result<(), E>) {
        if !self.enabled {
            return;
        }
        let file = self.path.display();
        let outcome = match read(&self.path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return,
            Err(cause) => Err(cause.to_string()),
            Ok(state) => restore(&state).map_err(|cause| cause.to_string()),
        };
        let Err(cause) = outcome else {
            self.count("restored");
            return info!(%file, "restored the checkpoint");
        };
        self.count("damaged");
        let aside = self.path.with_added_extension("damaged");
        match fs::rename(&self.path, &aside) {
            Ok(()) => {
                warn!(%file, cause, aside = %aside.display(), "set a damaged checkpoint aside")
            }
            Err(stuck) => warn!(%file, cause, %stuck, "ignored a damaged checkpoint"),
        }
    }

    /// Starts to write `state()` if that is due. A slow disk delays checkpoints and never epochs.
    pub async fn save_if_due(&mut self, state: impl FnOnce() -> Vec<u8>) {
        self.check_on_writing().await;
        if self.enabled && self.writing.is_none() && self.last_saved.elapsed() >= self.interval {
            self.start(state()).await;
        }
    }

    /// Whether the last write to end failed.
    pub async fn has_failed(&mut self) -> bool {
        self.check_on_writing().await;
        self.failing
    }

    async fn check_on_writing(&mut self) {
        if self.writing.as_ref().is_some_and(JoinHandle::is_finished) {
            self.finish().await;
        }
    }

    /// Writes `state` and waits for the disk.
    pub async fn save(&mut self, state: Vec<u8>) {
        if self.enabled {
            self.start(state).await;
            self.finish().await;
        }
    }

    async fn start(&mut self, state: Vec<u8>) {
        self.finish().await;
        self.last_saved = Instant::now();
        let path = self.path.clone();
        self.writing = Some(tokio::task::spawn_blocking(move || replace(&path, &state)));
    }

    async fn finish(&mut self) {
        let Some(writing) = self.writing.take() else { return };
        let outcome = writing.await.unwrap_or_else(|cause| Err(cause.into()));
        self.failing = outcome.is_err();
        let Err(cause) = outcome else {
            self.context.troubles.clear(UNWRITABLE, &self.file_name);
            return self.count("saved");
        };
        self.count("failed");
        let folder = self.context.plan.config.state.dir.display();
        let what = format!(
            "The checkpoint cannot be written in {folder}: {cause}. \
             Corrections go on, but a restart would cost five minutes of them."
        );
        let remedy = "Free space on that disk, or mend the folder's permissions.";
        self.context.troubles.raise(Trouble::new(UNWRITABLE, &self.file_name, what, remedy));
    }

    fn count(&self, outcome: &'static str) {
        counter!("gratdiff_checkpoints_total", "role" => self.role, "outcome" => outcome)
            .increment(1);
    }
}

/// Replaces a file so that a reader, or a crash, finds either the old bytes or the new.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let partial = path.with_added_extension(format!("{}.part", std::process::id()));
    let written = File::create(&partial)
        .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_data()))
        .and_then(|()| fs::rename(&partial, path));
    written.inspect_err(|_| drop(fs::remove_file(&partial)))
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use gratdiff_node_agent::{Agent, AgentSettings, Roster};

    use super::*;
    use crate::live::fixtures;

    #[tokio::test]
    async fn any_name_stays_in_the_folder_and_a_damaged_file_is_set_aside() {
        let folder = tempfile::tempdir().unwrap();
        let station: StationName = format!("../{}", "Å".repeat(60)).parse().unwrap();
        let roster = Arc::new(Roster::new(vec![station.clone()]).unwrap());
        let mut agent = Agent::new(AgentSettings::new(station.clone(), roster, 5.0));
        let context = fixtures::context(|config| config.state.dir = folder.path().into());
        let mut checkpoint = Checkpoint::new(&context, &station, "agent");
        checkpoint.save(agent.checkpoint()).await;
        assert_eq!(checkpoint.path.parent(), Some(folder.path()));
        checkpoint.load(|bytes| agent.restore(bytes));

        let mut damaged = fs::read(&checkpoint.path).unwrap();
        damaged.pop();
        fs::write(&checkpoint.path, &damaged).unwrap();
        checkpoint.load(|bytes| agent.restore(bytes));
        assert!(!checkpoint.path.exists());
        assert_eq!(fs::read(checkpoint.path.with_added_extension("damaged")).unwrap(), damaged);
    }

    #[tokio::test]
    async fn a_failed_write_is_a_trouble_until_one_succeeds_or_the_station_goes() {
        let folder = tempfile::tempdir().unwrap();
        let blocked = folder.path().join("state");
        fs::write(&blocked, "not a folder").unwrap();
        let context = fixtures::context(|config| config.state.dir = blocked.clone());
        let [mut staying, mut going] =
            ["A", "B"].map(|name| Checkpoint::new(&context, &name.parse().unwrap(), "agent"));
        staying.save(vec![1]).await;
        going.save(vec![1]).await;
        assert_eq!(
            fixtures::troubles(&context),
            ["checkpoint_failed A.agent", "checkpoint_failed B.agent"]
        );
        assert!(staying.has_failed().await);

        drop(going);
        fs::remove_file(&blocked).unwrap();
        staying.save(vec![1]).await;
        assert!(fixtures::troubles(&context).is_empty() && !staying.has_failed().await);
    }
}
