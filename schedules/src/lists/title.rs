//! Tells a title above a list from the list's first row.

use super::stations::number;

/// Words that no station is called.
const TITLE_WORDS: [&str; 9] =
    ["stations", "sites", "mountpoints", "streams", "links", "edges", "list", "network", "graph"];

fn filled(cells: &[String]) -> Vec<&str> {
    cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect()
}

fn has_address(cells: &[&str]) -> bool {
    cells.iter().any(|cell| cell.contains("://") || cell.starts_with("file:"))
}

fn has_small_letter(text: &str) -> bool {
    text.contains(char::is_lowercase)
}

/// Whether a row at the top of a list reads as a title, and not as a row like the list's `last`.
pub fn is_title(row: &[String], last: &[String]) -> bool {
    let (row, last) = (filled(row), filled(last));
    let numbers: Vec<f64> = row.iter().filter_map(|cell| number(cell)).collect();
    let is_as_wide = row.len() == last.len();
    let has_coordinates =
        numbers.len() >= 2 && (is_as_wide || numbers.iter().any(|value| value.abs() > 1e5));
    if has_address(&row) || has_coordinates {
        return false;
    }
    let text = row.join(" ");
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_title_word = |word: &&str| {
        let bare = word.trim_matches(|letter: char| letter.is_ascii_punctuation());
        TITLE_WORDS.iter().any(|known| bare.eq_ignore_ascii_case(known))
    };
    let is_code = |cell: &str| cell.contains(char::is_uppercase) && !has_small_letter(cell);
    let is_pair = |second: &str| {
        let is_name = words.len() == 2 && second.starts_with(char::is_uppercase);
        is_code(second) || (is_name && is_as_wide && !has_address(&last))
    };
    let is_prose = words.len() >= 2
        && has_small_letter(&text)
        && !text.starts_with(char::is_lowercase)
        && !matches!(row[..], [_, second] if is_pair(second));
    let stands_out = !is_as_wide || has_address(&last) || !has_small_letter(&last.concat());
    text.ends_with(':') || words.iter().any(is_title_word) || (is_prose && stands_out)
}

/// Says that a line is passed over, since only its looks make it a title.
pub fn warn_of_title(path: &std::path::Path, line: impl std::fmt::Display) {
    let path = path.display();
    tracing::warn!("{path}, line {line}: taken for a title; if it is none, put a header above it");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_are_told_from_stations() {
        let cells = |row: &str| row.split('|').map(String::from).collect::<Vec<_>>();
        for (row, last, expected) in [
            ("Stations", "ONSA", true),
            ("GNSS|STATIONS", "ONSA|ONSA00SWE0", true),
            ("Referenzstationen Bayern|||", "ONSA|tcp://a:1||", true),
            ("Exported|5|January|2024", "ONSA", true),
            ("Noord:", "Delft", true),
            ("Delft", "ONSA|tcp://a:1", false),
            ("Den Helder", "Delft", false),
            ("Den Helder|HELD00NLD0", "ONSA", false),
            ("Den Helder|52.9|4.7", "ONSA|57.4|11.9", false),
            ("Test network|tcp://a:1", "ONSA", false),
            ("Delft|Zegveld", "ONSA|WTZR", false),
            ("onsa|onsa0", "WTZR", false),
        ] {
            assert_eq!(is_title(&cells(row), &cells(last)), expected, "{row}");
        }
    }
}
