//! Reads a configuration or a list as text.

use std::path::Path;

use gratdiff_gnss::file::FileError;

const MAX_FILE_BYTES: u64 = 16 << 20;

/// The file's text, with `\n` line endings.
pub fn read(path: &Path) -> Result<String, FileError> {
    let text = gratdiff_schedules::read_text(path, MAX_FILE_BYTES);
    Ok(text
        .map_err(|error| FileError::new(path, error.cause))?
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}
