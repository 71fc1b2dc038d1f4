//! The replay of 2016-005 with default settings, run once for all tests, and the tools that score it.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use gratdiff_testkit::{python, stdout_of};
use serde_json::Value;

use crate::gratdiff;

pub const DAY: &str = "network-2016-005";

/// Replays one of the real days into a fresh folder, which is kept for a look after a failure.
pub fn replay(data: &Path, day: &str, name: &str, options: &[&str]) -> PathBuf {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&out);
    let inputs = [data.join(day).join("input"), data.join("models")];
    stdout_of(gratdiff().arg("replay").args(inputs).arg("--out").arg(&out).args(options));
    out
}

/// The products of the whole day.
pub fn products(data: &Path) -> &'static Path {
    static OUT: OnceLock<PathBuf> = OnceLock::new();
    OUT.get_or_init(|| replay(data, DAY, "2016-005", &[]))
}

/// Runs one of the scoring tools that lie beside the data.
pub fn score(data: &Path, tool: &str, files: &[&Path]) -> Value {
    let scores = stdout_of(python().arg(data.join("../tools").join(tool)).args(files));
    eprintln!("{tool}: {scores}");
    serde_json::from_str(&scores).unwrap()
}

/// `score-clocks` of a folder of products of 2016-005.
pub fn clock_scores(data: &Path, products: &Path) -> Value {
    let truth = data.join(DAY).join("truth/gbm18782.sp3.gz");
    score(data, "score-clocks", &[&products.join("clocks.clk"), &truth])
}
