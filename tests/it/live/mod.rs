//! Live networks of real processes, on loopback.
//!
//! The tests wait for what they expect, with a long limit, so a loaded machine only makes them slow.

mod caster;
mod failures;
mod hosts;
mod late;
mod listener;
mod mountpoints;
mod nats;
mod operation;
pub mod process;
mod products;
mod recording;
mod streamed_day;
mod virtual_base;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use gratdiff_gnss::GpsTime;

use crate::real_day::DAY;

const PATIENCE: Duration = Duration::from_secs(240);

#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A fresh folder, which is kept with its logs for a look after a failure.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn midnight() -> GpsTime {
    "2016-01-05".parse().unwrap()
}

/// A configuration for the real day. It has no navigation files: ephemerides come by the streams.
fn day_config(data: &Path, caster: &str, stations: &[String], network_keys: &str) -> String {
    let products = [data.join(DAY).join("input/products"), data.join("models")];
    let station = |name| format!("[[station]]\nname = \"{name}\"\nsource = \"{caster}/{name}\"\n");
    format!(
        "version = 1\n[network]\ninterval-s = 30\n{network_keys}\n[playback]\ndate = 2016-01-05\n\
         [products]\npaths = {products:?}\n[caster]\nlisten = \"127.0.0.1:0\"\n{}",
        stations.iter().map(station).collect::<String>()
    )
}

fn only(stations: &[String]) -> Vec<&str> {
    stations.iter().flat_map(|name| ["--station", name]).collect()
}
