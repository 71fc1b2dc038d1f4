//! Lists the files under the paths given.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use gratdiff_gnss::file::{FileError, zip_members};

/// The most files and folders that are looked at.
pub const MAX_FILES: usize = 200_000;

/// Every file once, however many links or paths lead to it, with zip archives taken as folders.
pub(super) fn files(
    paths: &[PathBuf],
    ignored: &mut Vec<FileError>,
) -> Result<Vec<PathBuf>, FileError> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for root in paths {
        if root.ancestors().skip(1).any(|archive| zip_members(archive).contains(root)) {
            files.push(root.clone());
            continue;
        }
        root.metadata().map_err(|cause| FileError::new(root, cause))?;
        let mut pending = vec![root.clone()];
        while let Some(path) = pending.pop() {
            if let Some(reason) = reason_to_skip(&path).filter(|_| !paths.contains(&path)) {
                ignored.push(FileError::new(&path, reason));
            } else if let Err(cause) = visit(&path, &mut seen, &mut pending, &mut files) {
                ignored.push(FileError::new(&path, cause));
            }
            if seen.len().max(files.len()) + pending.len() > MAX_FILES {
                return Err(FileError::new(
                    root,
                    format!("there are more than {MAX_FILES} files; name fewer"),
                ));
            }
        }
    }
    Ok(files)
}

fn reason_to_skip(path: &Path) -> Option<&'static str> {
    let reason = match path.file_name()?.as_encoded_bytes() {
        [b'.', ..] => "a hidden folder is read only if it is named",
        name if name.eq_ignore_ascii_case(b"truth") => {
            "a folder called truth is for scoring, and is read only if it is named"
        }
        _ => return None,
    };
    path.is_dir().then_some(reason)
}

fn visit(
    path: &Path,
    seen: &mut HashSet<PathBuf>,
    pending: &mut Vec<PathBuf>,
    files: &mut Vec<PathBuf>,
) -> io::Result<()> {
    if !seen.insert(path.canonicalize()?) {
        return Ok(());
    }
    if path.is_dir() {
        let entries = path.read_dir()?.take(MAX_FILES + 1).map(|entry| Ok(entry?.path()));
        let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
        entries.sort_unstable();
        pending.extend(entries.into_iter().rev());
    } else {
        let members = zip_members(path);
        files.extend(members.is_empty().then(|| path.to_owned()));
        files.extend(members);
    }
    Ok(())
}
