//! A fault in a file.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

/// What is wrong with a file, and where. Also used for faults that reading survives.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1, where the fault has one.
    pub line: Option<u64>,
    /// The cause.
    pub cause: String,
}

impl FileError {
    /// A fault of the file as a whole.
    pub fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), line: None, cause: cause.to_string() }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}, line {line}: {}", self.path.display(), self.cause),
            None => write!(out, "{}: {}", self.path.display(), self.cause),
        }
    }
}

impl std::error::Error for FileError {}
