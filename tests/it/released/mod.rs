//! The promises to those who run a release. `tests/released/README.md` lists them.

mod configuration;
mod interface;
mod upgrade;

use std::fs;
use std::path::{Path, PathBuf};

use gratdiff_testkit::{RELEASES, stored_by_releases as stored};

/// What this repository records of each release.
fn recorded() -> impl Iterator<Item = PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    RELEASES.iter().map(move |release| folder.join(release))
}

#[track_caller]
fn text_of(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

/// The rows of a table of names, each with its words after a tab.
fn rows(path: &Path) -> Vec<(String, Vec<String>)> {
    let row = |line: &str| {
        let (name, words) = line.split_once('\t').unwrap_or((line, ""));
        (name.to_owned(), words.split_whitespace().map(String::from).collect())
    };
    let rows: Vec<_> = text_of(path).lines().map(row).collect();
    assert!(!rows.is_empty(), "{} is empty", path.display());
    rows
}
