//! Lets one run of the fuzzer collect many findings.
//!
//! libFuzzer stops at the first panic, and its `-fork` mode would simulate the scene anew for every
//! job. So if `GRATDIFF_FUZZ_DIR` names a folder, a panic is caught and its input is kept there.
//! Without the variable a target behaves as any other.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};
use std::{env, fs, panic};

static FOLDER: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| env::var_os("GRATDIFF_FUZZ_DIR").map(PathBuf::from));
/// The places in the source that have panicked.
static PLACES: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

/// Writes the seeds into `corpus/` of the folder, and takes over the handling of panics.
pub fn begin(seeds: fn() -> Vec<Vec<u8>>) {
    let Some(corpus) = FOLDER.as_ref().map(|folder| folder.join("corpus")) else { return };
    fs::create_dir_all(&corpus).unwrap();
    for (index, seed) in seeds().iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).unwrap();
    }
    panic::set_hook(Box::new(|info| {
        let place = info.location().map(ToString::to_string).unwrap_or_default();
        if PLACES.lock().unwrap().insert(place) {
            eprintln!("FOUND: {info}");
        }
    }));
}

/// Runs one input, and keeps it if it is the first to panic at some place.
pub fn attempt(run: fn(&[u8]) -> bool, data: &[u8]) {
    let found = || PLACES.lock().unwrap().len();
    let before = found();
    let _ = panic::catch_unwind(|| run(data));
    if let Some(folder) = FOLDER.as_ref().filter(|_| found() > before) {
        let path = folder.join(format!("panic-{before}"));
        fs::write(&path, data).unwrap();
        eprintln!("its input is {}", path.display());
    }
}
