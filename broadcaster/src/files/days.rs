//! Folders that are named after GPS days, and the removal of old ones.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;

use super::folder::at;

/// Such as `2016-01-05`.
pub fn day_name(time: GpsTime) -> String {
    time.to_string().chars().take_while(|&letter| letter != 'T').collect()
}

/// Of each day before `today` and the `keep_days` that precede it, removes the files that `is_ours`
/// accepts, then the folder if that leaves it empty. No link is followed or removed.
///
/// One day that cannot be removed does not save the others.
pub fn remove_old_days(
    root: &Path,
    today: GpsTime,
    keep_days: u32,
    is_ours: impl Fn(&Path) -> bool,
) -> Result<(), FileError> {
    let (oldest_mjd, mut outcome) = (today.mjd().floor() - f64::from(keep_days), Ok(()));
    for entry in fs::read_dir(root).map_err(at(root))? {
        let entry = entry.map_err(at(root))?;
        let is_old = |name: &str| {
            name.parse().is_ok_and(|day: GpsTime| day_name(day) == name && day.mjd() < oldest_mjd)
        };
        if entry.file_name().to_str().is_some_and(is_old)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
        {
            outcome = outcome.and(remove_day(&entry.path(), &is_ours));
        }
    }
    outcome
}

fn remove_day(folder: &Path, is_ours: impl Fn(&Path) -> bool) -> Result<(), FileError> {
    let entries = fs::read_dir(folder).map_err(at(folder))?.flatten();
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    let ours: Vec<_> = files.map(|entry| entry.path()).filter(|path| is_ours(path)).collect();
    for path in &ours {
        // Another process may be removing the same day.
        match fs::remove_file(path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(at(path)(cause)),
            _ => {}
        }
    }
    if !ours.is_empty() {
        tracing::info!(path = %folder.display(), files = ours.len(), "removed an old day's files");
        // It fails if anything else is there.
        let _ = fs::remove_dir(folder);
    }
    Ok(())
}
