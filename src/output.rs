//! Writes a result so that a failure leaves the earlier one in place.

use std::fs;
use std::path::Path;

use anyhow::Context;

/// Replaces a file whole or not at all, making its folder if need be.
pub fn replace(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let write = || {
        // A link, pipe or device is written through: a rename would put a file in its place.
        if fs::symlink_metadata(path).is_ok_and(|found| !found.is_file()) {
            return fs::write(path, content);
        }
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
        fs::write(&partial, content).and_then(|()| fs::rename(&partial, path)).inspect_err(|_| {
            let _ = fs::remove_file(&partial);
        })
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
