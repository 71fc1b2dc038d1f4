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
    let (text, doubt) = decode(&bytes);
    if let Some((line, cause)) = doubt {
        tracing::warn!("{}", FileError::new(path, Some(line), cause));
    }
    Ok(text)
}

/// What Windows-1252 has where Latin-1 has control codes, from 0x80 on.
const WINDOWS_1252: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";

fn western(byte: u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|place| WINDOWS_1252.chars().nth(place.into()));
    special.unwrap_or(byte.into())
}

/// The text, and the first line whose letters may not be the ones meant, with the reason.
///
/// UTF-16 is known by its byte-order mark or its zero bytes. Otherwise a line is UTF-8 where that is
/// valid, and else Windows-1252: nothing in a file tells one code page from another.
fn decode(bytes: &[u8]) -> (String, Option<(usize, String)>) {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let mut guessed = Vec::new();
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, _, 0, ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, 0, ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            let lines = rest.split_inclusive(|&byte| byte == b'\n').enumerate();
            let read = |(place, line): (usize, &[u8])| match str::from_utf8(line) {
                Ok(line) => line.to_owned(),
                Err(_) => {
                    guessed.push(place);
                    line.iter().copied().map(western).collect()
                }
            };
            lines.map(read).collect()
        }
    };
    let doubt = text.lines().enumerate().find_map(|(place, line)| {
        if line.trim_start().starts_with('#') {
            None
        } else if guessed.binary_search(&place).is_ok() {
            // Only a leading name is quoted: an address or a later cell may hold a password.
            let first = line.split([',', ';', '\t', '|', '\r', ' ']).next();
            let word = first.filter(|word| !word.is_ascii() && !word.contains(['@', '=']));
            let word = word.map(|word| format!(", which gives {word:?}")).unwrap_or_default();
            let cause = format!(
                "this is not UTF-8, and is read as Western European (Windows-1252){word}; \
                 if its letters come out wrong, save the file as UTF-8"
            );
            Some((place + 1, cause))
        } else {
            let cause = "it has a letter that was lost in an earlier conversion; type it again";
            line.contains(char::REPLACEMENT_CHARACTER).then(|| (place + 1, cause.into()))
        }
    });
    // DOS tools end a file with Ctrl-Z.
    (text.trim_end_matches(['\0', '\u{1a}']).to_owned(), doubt)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guess_at_the_code_page_is_shown() {
        // Łódź in Windows-1250, below a line of UTF-8.
        let (text, doubt) = decode(b"# \xe9\nTROMS\xc3\x98\n\xa3\xf3d\x9f;LODZ\n\x8aibenik");
        assert_eq!(text, "# é\nTROMSØ\n£ódŸ;LODZ\nŠibenik");
        let (line, cause) = doubt.unwrap();
        assert!(line == 3 && cause.contains("\"£ódŸ\"") && cause.contains("as UTF-8"), "{cause}");
        assert!(!decode(b"A ntrip://me:p\xe4ss@host/A").1.unwrap().1.contains("ss"));
        assert_eq!(decode("A\nTROMS\u{fffd}".as_bytes()).1.unwrap().0, 2);
    }

    #[test]
    fn unicode_is_read_without_doubt() {
        let text = "name\nŁódź\n";
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(unit).collect();
            assert_eq!(decode(&bytes), (text.into(), None));
        }
        assert_eq!(decode(text.as_bytes()), (text.into(), None));
    }
}
