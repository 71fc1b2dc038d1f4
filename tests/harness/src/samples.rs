//! Cuts seeds from the real data, and puts inputs where readers of paths find them.

use std::fs;
use std::io::{Read, Write};
use std::path::PathBuf;

use gratdiff_gnss::file::open_bytes;
use tempfile::NamedTempFile;

/// The files of these folders of the real data, in order; none where there is no data.
pub fn files(folders: &[&str]) -> Vec<PathBuf> {
    let Some(data) = gratdiff_testkit::data_dir() else { return Vec::new() };
    let entries = folders.iter().flat_map(|folder| fs::read_dir(data.join(folder)).unwrap());
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The first bytes of each file of these folders, decompressed. A damaged file gives what it can.
pub fn heads(folders: &[&str], bytes: u64) -> Vec<Vec<u8>> {
    let head = |path: &PathBuf| {
        let mut head = Vec::new();
        let _ = open_bytes(path).ok()?.take(bytes).read_to_end(&mut head);
        Some(head)
    };
    files(folders).iter().filter_map(head).collect()
}

/// The first lines that are `wanted` and no comment, up to `bytes` in all.
pub fn excerpt(text: &[u8], bytes: usize, mut wanted: impl FnMut(&str) -> bool) -> Vec<u8> {
    let mut kept = Vec::new();
    for line in String::from_utf8_lossy(text).split_inclusive('\n') {
        if !line.trim_end().ends_with("COMMENT") && wanted(line) {
            if kept.len() + line.len() > bytes {
                break;
            }
            kept.extend(line.bytes());
        }
    }
    kept
}

/// A temporary file with this content.
pub fn on_disk(content: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content).unwrap();
    file
}
