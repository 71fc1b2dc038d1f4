//! The promises to those who write programs against a release. `tests/released/README.md` lists them.

mod api;
mod checkpoints;
mod messages;
mod recording;

use std::path::{Path, PathBuf};

/// What is recorded of each release is in a folder of its name here.
fn recorded() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../released")
}
