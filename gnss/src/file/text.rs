//! Reads fixed-column text line by line.

use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::FileError;

/// The longest line that is read.
pub const MAX_LINE_BYTES: usize = 65_536;

/// A text file, decompressed. Its lines are ASCII, so they can be cut at any column.
pub struct TextFile {
    path: PathBuf,
    input: Box<dyn BufRead + Send>,
    bytes: Vec<u8>,
    line: String,
    number: u64,
}

impl TextFile {
    /// Opens a plain or compressed file.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let fault = |cause| FileError::new(path, cause);
        let mut input = BufReader::new(File::open(path).map_err(fault)?);
        if input.fill_buf().map_err(fault)?.starts_with(&[0x1f, 0x8b]) {
            return Ok(Self::from_reader(
                path,
                BufReader::new(flate2::bufread::MultiGzDecoder::new(input)),
            ));
        }
        Ok(Self::from_reader(path, input))
    }

    /// Reads plain text from anywhere; `path` names it in errors.
    pub fn from_reader(path: &Path, input: impl BufRead + Send + 'static) -> Self {
        Self {
            path: path.to_owned(),
            input: Box::new(input),
            bytes: Vec::new(),
            line: String::new(),
            number: 0,
        }
    }

    /// Moves to the next line; `false` at the end of the file.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        self.bytes.clear();
        self.line.clear();
        let read =
            (&mut self.input).take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut self.bytes);
        if read.map_err(|cause| self.error(cause))? == 0 {
            return Ok(false);
        }
        self.number += 1;
        if self.bytes.len() > MAX_LINE_BYTES {
            return Err(self.error(format_args!("the line is longer than {MAX_LINE_BYTES} bytes")));
        }
        let end =
            self.bytes.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1);
        let printable = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' };
        self.line.extend(self.bytes[..end].iter().map(printable));
        Ok(true)
    }

    /// The current line, without its ending.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// Whether the current line had an ending. The last line of a cut file has none.
    pub fn line_is_complete(&self) -> bool {
        self.bytes.ends_with(b"\n")
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A fault at the current line.
    pub fn error(&self, cause: impl fmt::Display) -> FileError {
        FileError { line: Some(self.number.max(1)), ..FileError::new(&self.path, cause) }
    }
}
