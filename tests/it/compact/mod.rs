//! The Compact SSR stream of a replay, as its users read it.

mod real;
mod simulated;

use std::fs;
use std::path::Path;

use gratdiff_broadcaster::compact::STREAM;
use gratdiff_gnss::GpsTime;
use gratdiff_rtcm::compact::{Decoder, Message};
use gratdiff_rtcm::frame::{Frame, frames};
use gratdiff_testkit::{python, stdout_of};
use serde_json::Value;

fn messages(out: &Path, near: GpsTime) -> Vec<(Frame, Message)> {
    let mut decoder = Decoder::default();
    let read = |frame: Frame| {
        let message = decoder.decode(frame.payload(), near).unwrap();
        (frame, message)
    };
    frames(&fs::read(out.join(STREAM)).unwrap()).map(read).collect()
}

/// Runs `cssrlib_client.py` in a folder.
fn cssrlib(folder: &Path, arguments: &str) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/compact/cssrlib_client.py");
    let mut command = python();
    command.arg(script).args(arguments.split(' ')).current_dir(folder).env("OMP_NUM_THREADS", "1");
    serde_json::from_str(&stdout_of(&mut command)).unwrap()
}
