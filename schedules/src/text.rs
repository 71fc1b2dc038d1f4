//! Reads a small text file whatever its encoding.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// What is wrong with a schedule, edge list or station list, and where.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map(|n| format!(", line {n}")).unwrap_or_default())]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1, where the fault has one.
    pub line: Option<usize>,
    /// The cause.
    pub cause: String,
}

impl FileError {
    pub(crate) fn new(path: &Path, line: Option<usize>, cause: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), line, cause: cause.to_string() }
    }
}

/// Reads a text file in whichever encoding an editor or a spreadsheet saved it.
pub fn read_text(path: &Path, most_bytes: u64) -> Result<String, FileError> {
    let fail = |cause: &dyn fmt::Display| FileError::new(path, None, cause);
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| fail(&error))?;
    if bytes.len() as u64 > most_bytes {
        return Err(fail(&format_args!("the file is larger than {} MiB", most_bytes >> 20)));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(fail(&"this is a workbook or an archive, not text; save the sheet as CSV"));
    }
    Ok(decode(&bytes))
}

/// UTF-16 by its byte-order mark, else UTF-8 where valid, else Latin-1.
fn decode(bytes: &[u8]) -> String {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest)
            .map_or_else(|_| rest.iter().copied().map(char::from).collect(), str::to_owned),
    };
    // DOS tools end a file with Ctrl-Z.
    text.trim_end_matches(['\0', '\u{1a}']).to_owned()
}
