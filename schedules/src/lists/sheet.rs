//! Rows of cells from a text file of any common encoding and separator.

use std::path::Path;

use crate::FileError;
use crate::text::read_text;

const MAX_BYTES: u64 = 16 << 20;
const MAX_NAME_BYTES: usize = 128;
const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];

/// A row that is not empty.
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// Whether it starts with `#`: a comment, or a header as the IGS writes it.
    pub commented: bool,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The first column whose title is one of `titles`, trying them in order. Case, punctuation
    /// and a unit in brackets do not count.
    pub fn column(&self, titles: &[&str]) -> Option<usize> {
        titles.iter().find_map(|title| self.cells.iter().position(|cell| keyword(cell) == *title))
    }

    /// A cell that holds a station's name.
    pub fn name(&self, column: usize) -> Result<&str, String> {
        let name = self.cell(column);
        if name.is_empty() {
            Err(format!("column {} should name a station, but is empty", column + 1))
        } else if name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
            Err(format!("a station's name is 1 to {MAX_NAME_BYTES} printable characters"))
        } else {
            Ok(name)
        }
    }
}

pub fn keyword(cell: &str) -> String {
    let title = cell.split(['(', '[']).next().unwrap_or(cell);
    title.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase()
}

pub fn read(path: &Path) -> Result<Vec<Row>, FileError> {
    Ok(parse(&read_text(path, MAX_BYTES)?))
}

pub fn parse(text: &str) -> Vec<Row> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // Excel's way to announce the separator.
    let announced =
        text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    let announced = announced.and_then(|rest| rest.chars().next());
    let separator = announced.or_else(|| guess_separator(&text));
    let (mut rest, mut line, mut rows) = (text.as_str(), 1, Vec::new());
    while !rest.is_empty() {
        let commented = rest.trim_start_matches([' ', '\t', '"']).starts_with('#');
        let (cells, length) = split_row(rest, separator);
        if cells.iter().any(|cell| !cell.is_empty()) && (announced.is_none() || line > 1) {
            rows.push(Row { line, cells, commented });
        }
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    rows
}

/// The first separator that most lines have. A comma comes late, as it may be a decimal mark.
fn guess_separator(text: &str) -> Option<char> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let unquoted: Vec<String> =
        lines.take(50).map(|line| line.split('"').step_by(2).collect()).collect();
    let count = |separator: char| unquoted.iter().filter(|line| line.contains(separator)).count();
    // Titles may outnumber the rows of a short list.
    let ends_with = |&separator: &char| {
        unquoted.iter().rev().take_while(|line| line.contains(separator)).count() >= 2
    };
    let common = SEPARATORS.into_iter().find(|&separator| 2 * count(separator) > unquoted.len());
    let half = || SEPARATORS.into_iter().find(|&separator| 2 * count(separator) == unquoted.len());
    common
        .or_else(half)
        .or_else(|| SEPARATORS.into_iter().find(ends_with).filter(|_| unquoted.len() < 20))
}

/// The cells of the first row, and its length in bytes. Without a separator, blanks separate.
/// Blanks may stand before a quote, which is why this is not left to a strict CSV reader.
fn split_row(text: &str, separator: Option<char>) -> (Vec<String>, usize) {
    let is_comment = text.trim_start_matches([' ', '\t']).starts_with('#');
    let (mut cells, mut cell, mut quoted) = (Vec::new(), String::new(), false);
    let mut characters = text.char_indices().peekable();
    let mut length = text.len();
    while let Some((at, character)) = characters.next() {
        match character {
            '"' if quoted && characters.next_if(|next| next.1 == '"').is_some() => cell.push('"'),
            '"' if quoted => quoted = false,
            // Looking from the end, and dropping the blanks, keeps a row of many quotes linear.
            '"' if !is_comment && cell.trim_end().is_empty() => {
                cell.clear();
                quoted = true;
            }
            _ if quoted => cell.push(character),
            '\n' => {
                length = at + 1;
                break;
            }
            _ if separator.map_or(character.is_whitespace(), |mark| mark == character) => {
                cells.push(std::mem::take(&mut cell).trim().to_owned());
            }
            _ => cell.push(character),
        }
    }
    cells.push(cell.trim().to_owned());
    cells.retain(|cell| separator.is_some() || !(cell.is_empty() || cell == "#"));
    (cells, length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_row_of_blank_quotes_is_one_cell() {
        let (cells, _) = split_row(&("\" \" ".repeat(500_000) + "A,B"), Some(','));
        assert_eq!(cells, ["A", "B"]);
    }
}
