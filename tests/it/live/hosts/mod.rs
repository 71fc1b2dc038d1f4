//! Networks of several hosts, which differ, change their stations, and are upgraded.

mod differences;
mod large;
mod upgrade;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use gratdiff_testkit::stdout_of;
use serde_json::Value;

use super::eventually;
use super::listener::{Listener, Stations};
use super::process::Process;

/// Corrections begin once ambiguities have settled.
const SETTLING_EPOCHS: usize = 12;
const AGREED: (&str, &str) = ("gratdiff_broadcast_epochs_total", "");

/// Simulates stations round the world for an hour. Gives them, and a configuration without them.
fn simulate(folder: &Path, stations: usize, waits: &str) -> (Stations, String) {
    let arguments = format!(
        "simulate --out . --stations {stations} --systems G --hours 1 --interval 30 --from 2016-01-05"
    );
    stdout_of(crate::gratdiff().args(arguments.split(' ')).current_dir(folder));
    let products: Vec<PathBuf> = fs::read_dir(folder.join("products"))
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_none_or(|kind| kind != "rnx"))
        .collect();
    let config = format!(
        "version = 1\n[network]\ninterval-s = 30\nsystems = 'G'\n{waits}\n[playback]\n\
         date = 2016-01-05\n[products]\npaths = {products:?}\n[caster]\nlisten = '127.0.0.1:0'\n"
    );
    (Stations::of(&[folder.join("obs"), folder.join("products/broadcast.rnx")]), config)
}

fn listed(stations: &Stations, names: &[String]) -> String {
    let entry =
        |name| format!("[[station]]\nname = '{name}'\nsource = '{}/{name}'\n", stations.url);
    names.iter().map(entry).collect()
}

/// Sends the epochs before the first corrections, each once the last is agreed.
fn settle(stations: &mut Stations, broadcaster: &mut Process) {
    for epoch in 1..=SETTLING_EPOCHS {
        stations.send_epoch();
        broadcaster.until_metric(AGREED.0, AGREED.1, epoch);
    }
}

/// Sends an epoch, and gives whether every listener had its corrections within `slot`.
fn is_served(stations: &mut Stations, listeners: &[&Listener], slot: Duration) -> bool {
    let (sent, time) = (Instant::now(), stations.send_epoch());
    eventually("an epoch", || {
        let has_all = listeners.iter().all(|listener| listener.has(time));
        (has_all || sent.elapsed() > slot).then_some(has_all)
    })
}

/// What a process says of a trouble, if it has it.
fn trouble(process: &mut Process, cause: &str) -> Option<String> {
    let status: Value = serde_json::from_str(&process.get("/status.json").1).unwrap();
    let found = status["troubles"].as_array()?.iter().find(|one| one["cause"] == cause)?;
    Some(found["what"].as_str()?.into())
}

/// Waits until a trouble stands in the status, the metrics and the log, and gives its words.
#[track_caller]
fn until_named(process: &mut Process, cause: &str) -> String {
    let what = eventually(cause, || trouble(process, cause));
    process.until_metric("gratdiff_trouble", cause, 1);
    process.until_logged(cause);
    what
}
