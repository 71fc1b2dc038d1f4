//! Reads fixed-column text line by line.

use std::fmt;
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};

use super::archive::{buffered, peek};
use super::{Bytes, FileError, expand_bytes, open_bytes, utf16};

/// The longest line that is read.
pub const MAX_LINE_BYTES: usize = 65_536;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// Where the label of a header line starts, in RINEX and its relatives.
const LABEL_COLUMN: usize = 60;

/// A text file, decompressed. Its lines are ASCII, so they can be cut at any column.
///
/// Control characters become blanks, and each character beyond ASCII becomes one `?`.
pub struct TextFile {
    path: PathBuf,
    input: Bytes,
    ending: u8,
    bytes: Vec<u8>,
    line: String,
    number: u64,
    complete: bool,
    failed: bool,
}

impl TextFile {
    /// Opens a plain or compressed file.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Ok(Self::from_reader(path, open_bytes(path)?))
    }

    /// Reads a plain or compressed file from memory; `path` names it in errors.
    pub fn from_bytes(path: &Path, content: impl Into<Vec<u8>>) -> Result<Self, FileError> {
        Ok(Self::from_reader(path, expand_bytes(path, content.into())?))
    }

    /// Reads plain text from anywhere; `path` names it in errors.
    pub fn from_reader(path: &Path, input: impl BufRead + Send + 'static) -> Self {
        let (head, mut input) = peek(Box::new(input), 4096);
        if let Some(big_endian) = utf16::is_big_endian(&head) {
            input = buffered(utf16::Narrowed::new(input, big_endian));
        }
        let only_returns = head.contains(&b'\r') && !head.contains(&b'\n');
        Self {
            path: path.to_owned(),
            input,
            ending: if only_returns { b'\r' } else { b'\n' },
            bytes: Vec::new(),
            line: String::new(),
            number: 0,
            complete: false,
            failed: false,
        }
    }

    /// Moves to the next line; `false` at the end of the file. An error ends the file.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        self.line.clear();
        if self.failed {
            return Ok(false);
        }
        let outcome = self.read_line();
        if outcome.is_ok() && !self.complete && self.bytes.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        self.failed = outcome.is_err();
        outcome.map_err(|cause| self.error(cause))?;
        let end = self.bytes.iter().rposition(|&byte| byte != b'\r').map_or(0, |last| last + 1);
        to_ascii(&self.bytes[..end], &mut self.line);
        Ok(true)
    }

    fn read_line(&mut self) -> io::Result<()> {
        self.bytes.clear();
        self.complete = false;
        while !self.complete {
            let available = self.input.fill_buf()?;
            if available.is_empty() {
                break;
            }
            let ending = memchr::memchr(self.ending, available);
            let length = ending.unwrap_or(available.len());
            if self.bytes.len() + length > MAX_LINE_BYTES {
                let cause = format!("the line is longer than {MAX_LINE_BYTES} bytes");
                return Err(io::Error::other(cause));
            }
            self.bytes.extend_from_slice(&available[..length]);
            self.complete = ending.is_some();
            self.input.consume(length + usize::from(self.complete));
        }
        Ok(())
    }

    /// The current line, without its ending.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// The number of the current line, from 1.
    pub fn line_number(&self) -> u64 {
        self.number
    }

    /// Whether the current line had an ending. The last line of a cut file has none.
    pub fn line_is_complete(&self) -> bool {
        self.complete || self.bytes.ends_with(b"\r")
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

fn to_ascii(bytes: &[u8], line: &mut String) {
    // A fold, not `all`: without the early exit it is vectorised.
    let printable = bytes.iter().fold(true, |so_far, byte| so_far & (b' '..=b'~').contains(byte));
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    let narrow = |character: char| match character {
        ' '..='~' => character,
        '\0'..='\x7f' | '\u{a0}' => ' ',
        _ => '?',
    };
    match str::from_utf8(bytes) {
        Ok(text) if printable => line.push_str(text),
        Ok(text) if !is_padded_by_bytes(bytes) => line.extend(text.chars().map(narrow)),
        _ => line.extend(bytes.iter().map(|&byte| narrow(char::from(byte)))),
    }
}

/// Programs pad a header line in UTF-8 to so many bytes, people and editors to so many characters.
fn is_padded_by_bytes(line: &[u8]) -> bool {
    let Some((content, label)) = line.split_at_checked(LABEL_COLUMN) else { return false };
    let starts_label = |byte: &u8| byte.is_ascii_uppercase() || *byte == b'#';
    !content.last().is_some_and(starts_label)
        && label.first().is_some_and(starts_label)
        && label.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(content: impl Into<Vec<u8>>) -> Vec<String> {
        let mut file = TextFile::from_bytes(Path::new("x"), content).unwrap();
        std::iter::from_fn(|| file.advance().unwrap().then(|| file.line().to_owned())).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_lines() {
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for saved in [
            "Höfn 1\n\nend".into(),
            "\u{feff}Höfn\u{a0}1\r\n\r\nend\r\n".into(),
            "Höfn\t1\r\r\n\r\r\nend\r\r\n".into(),
            "Höfn 1\r\rend\r".into(),
            b"H\xf6fn\x001\n\nend\n".to_vec(),
            wide("\u{feff}Höfn 1\r\n\r\nend\r\n", u16::to_le_bytes),
            wide("\u{feff}Höfn 1\n\nend\n", u16::to_be_bytes),
        ] {
            assert_eq!(lines(saved), ["H?fn 1", "", "end"]);
        }
    }

    #[test]
    fn a_label_keeps_its_column_after_accents() {
        for width in [58, 60] {
            let line = format!("{:width$}MARKER NAME", "São Luís");
            assert_eq!(&lines(line)[0][LABEL_COLUMN..], "MARKER NAME");
        }
    }

    #[test]
    fn an_endless_line_ends_the_file_with_its_number() {
        let content = format!("one\n{}\nthree\n", "x".repeat(MAX_LINE_BYTES + 1));
        let mut file = TextFile::from_bytes(Path::new("x"), content).unwrap();
        assert_eq!(file.advance(), Ok(true));
        assert_eq!(file.advance().unwrap_err().line, Some(2));
        assert_eq!(file.advance(), Ok(false));
    }
}
