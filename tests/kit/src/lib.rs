//! Finds the real data and the outside tools that tests use.

use std::env;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

fn project_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The real data: `GRATDIFF_DATA` (relative to the project's root), or `../shared/data`.
///
/// Without the folder this says that the test is skipped and gives `None`; under CI it panics.
pub fn data_dir() -> Option<PathBuf> {
    let named = env::var_os("GRATDIFF_DATA").unwrap_or_else(|| "../shared/data".into());
    let folder = project_root().join(named);
    if let Ok(found) = folder.canonicalize() {
        return Some(found);
    }
    let cause = format!("no data at {}; set GRATDIFF_DATA", folder.display());
    assert!(env::var_os("CI").is_none(), "{cause}");
    // Straight to the stream: the test harness hides what a passing test prints with `eprintln!`.
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("test");
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: {cause}");
    None
}

/// The commits that were released, oldest first.
pub const RELEASES: &[&str] = &["bee7c8d"];

/// The folder of what each release stored in a run on the real data, which lies beside that `data`.
pub fn stored_by_releases(data: &Path) -> impl Iterator<Item = PathBuf> {
    RELEASES.iter().map(|release| data.with_file_name("released").join(release))
}

/// The path of a file or folder in the real data. Returns from the test where there is no data.
#[macro_export]
macro_rules! data {
    ($relative:expr) => {
        match $crate::data_dir() {
            Some(folder) => folder.join($relative),
            None => return,
        }
    };
}

/// The Python that has the packages of `tests/requirements.txt`: `GRATDIFF_PYTHON`, or `python3`.
pub fn python() -> Command {
    Command::new(env::var_os("GRATDIFF_PYTHON").unwrap_or_else(|| "python3".into()))
}

/// Runs a command that must succeed, and gives its standard output.
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| {
        panic!("cannot start {command:?}: {cause}; tests/run installs the tools")
    });
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{errors}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}
