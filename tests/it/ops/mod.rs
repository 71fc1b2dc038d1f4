//! What an operator installs and watches: packages, deployment files, dashboards and the status page.

mod examples;
mod hubs;
mod monitoring;
mod package;
pub mod status_page;
mod troubles;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use gratdiff_testkit::stdout_of;
use serde_json::Value;

use crate::live::eventually;
use crate::live::process::Process;

const ANY_PORT: &str = "127.0.0.1:0";
/// Between looks that cost the other side some work.
const PAUSE: Duration = Duration::from_millis(500);

fn shipped(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(file)
}

/// A shipped file's text, with its addresses and paths changed for a test's own.
fn adapted(file: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(fs::read_to_string(shipped(file)).unwrap(), |text, (from, to)| {
        assert!(text.contains(from), "{file} has no {from}");
        text.replace(from, to)
    })
}

/// Waits until `gratdiff status --json` of a service is as wanted.
#[track_caller]
fn until_status(service: &mut Process, what: &str, wanted: impl Fn(&Value) -> bool) -> Value {
    let address = service.address("metrics");
    eventually(what, || {
        std::thread::sleep(PAUSE);
        let text = stdout_of(crate::gratdiff().args(["status", "--json", &address]));
        Some(serde_json::from_str(&text).unwrap()).filter(&wanted)
    })
}
