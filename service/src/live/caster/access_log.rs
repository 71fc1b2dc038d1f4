//! Writes down who came to the caster, and what they got.

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use gratdiff_broadcaster::files::AppendFile;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_ntrip::{Access, Visitor};
use serde::Serialize;
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use crate::live::Context;
use crate::live::throttle::Throttle;
use crate::live::writes::WriteWatch;

const VERSION: u32 = 1;
const LINES_AT_ONCE: usize = 1024;
/// Lines that could not be written are tried again, since the next client may be days away.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);
const HELD_LINES: usize = 256;
/// Names and addresses are for the operator's eyes.
const MODE: u32 = 0o640;

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    time: String,
    address: std::net::IpAddr,
    port: u16,
    outcome: &'static str,
    user: Option<&'a str>,
    mountpoint: &'a str,
    agent: &'a str,
    connected_s: u64,
    sent_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    place_deg: Option<[f64; 2]>,
}

fn line(Access { time, visitor, outcome, .. }: &Access, shows_place: bool) -> String {
    let unix_s = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
    let line = Line {
        version: VERSION,
        time: format!("{}Z", GpsTime::from_unix(unix_s as f64).utc_reading()),
        address: visitor.address.ip(),
        port: visitor.address.port(),
        outcome: outcome.label(),
        user: visitor.user.as_deref(),
        mountpoint: &visitor.mountpoint,
        agent: &visitor.agent,
        connected_s: visitor.connected.as_secs(),
        sent_bytes: visitor.sent_bytes,
        place_deg: visitor.place_deg().filter(|_| shows_place),
    };
    serde_json::to_string(&line).unwrap_or_default() + "\n"
}

/// Runs until `ended`, and then writes what has come.
pub async fn keep(context: Arc<Context>, mut accesses: Receiver<Access>, ended: CancellationToken) {
    let mut watch = WriteWatch::new("access_log_failing", "The access log cannot be written");
    let mut throttles = [Throttle::per_minute(60), Throttle::per_minute(20)];
    let mut unwritten = Vec::new();
    loop {
        let first = tokio::select! {
            biased;
            first = accesses.recv() => first.map(Some),
            () = ended.cancelled() => return,
            () = tokio::time::sleep(RETRY_INTERVAL), if watch.is_failing() => Ok(None),
        };
        let mut batch = match first {
            Ok(access) => Vec::from_iter(access),
            Err(RecvError::Lagged(lines)) => {
                warn!(lines, "the access log has fallen behind, and lacks some lines");
                continue;
            }
            Err(RecvError::Closed) => return,
        };
        batch.extend(std::iter::from_fn(|| accesses.try_recv().ok()).take(LINES_AT_ONCE));
        let file = context.config().caster.access_log.clone();
        for access in batch.iter().filter(|one| file.is_none() || one.outcome.is_failed_login()) {
            log(access, &mut throttles[usize::from(access.outcome.is_failed_login())]);
        }
        let written = file.map_or(Ok(()), |path| {
            let shows_place = context.plan.config.virtual_base.show_positions;
            unwritten.extend(batch.iter().map(|access| line(access, shows_place)));
            let written = tokio::task::block_in_place(|| append(&path, &unwritten.concat()));
            written.map_err(|cause| FileError::new(&path, cause))
        });
        unwritten.truncate(if written.is_ok() { 0 } else { HELD_LINES });
        watch.note(&context.troubles, written);
    }
}

fn log(access: &Access, throttle: &mut Throttle) {
    let Some(suppressed) = throttle.admit(Instant::now()) else { return };
    let Visitor { address, user, mountpoint, agent, .. } = &access.visitor;
    let outcome = access.outcome.label();
    if access.outcome.is_failed_login() {
        warn!(%address, outcome, user, mountpoint, agent, suppressed, "a login to the caster failed");
    } else {
        info!(%address, outcome, user, mountpoint, agent, suppressed, "a client of the caster");
    }
}

/// The file is opened anew each time, so that it can be rotated without a signal.
fn append(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let mut file =
        AppendFile::new(File::options().append(true).create(true).mode(MODE).open(path)?);
    file.append(text.as_bytes()).and_then(|()| file.flush())
}
