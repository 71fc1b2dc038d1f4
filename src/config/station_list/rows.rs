//! Splits a station list into cells, and finds where its stations begin.

use gratdiff_schedules::lists::is_title;

use super::columns::{self, Column};

/// A header stands within this many rows that are not comments.
const MAX_TITLES: usize = 10;
/// A comma comes last, because the others go with decimal commas.
const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

/// A line's number, and its cells. One of them at least is filled.
pub(super) type Row = (u64, Vec<String>);

pub(super) fn is_comment((_, cells): &Row) -> bool {
    cells[0].starts_with('#')
}

/// That of a header, or of the first row with an address, or of most rows. A title may have any.
fn delimiter(text: &str) -> Option<char> {
    let data =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let lines: Vec<&str> = data.take(5 * MAX_TITLES).collect();
    let of_line = |line: &&str| DELIMITERS.into_iter().find(|&one| line.contains(one));
    let heads = |line: &&str| {
        let cells: Vec<String> = line.split(of_line(line)?).map(Into::into).collect();
        columns::of_header(&cells).and(of_line(line))
    };
    if let Some(found) = lines.iter().take(MAX_TITLES).find_map(heads) {
        return Some(found);
    }
    if let Some(line) = lines.iter().find(|line| line.contains("://")) {
        return of_line(&line.split(" #").next().unwrap_or(line));
    }
    let is_common =
        |&one: &char| 2 * lines.iter().filter(|line| line.contains(one)).count() > lines.len();
    let of_first = || lines.first().and_then(of_line);
    let words = |line: &&str| line.split_whitespace().map(Into::into).collect::<Vec<String>>();
    let is_titled = lines
        .first()
        .zip(lines.last())
        .is_some_and(|(first, last)| is_title(&words(first), &words(last)));
    let of_last =
        || lines.last().and_then(|line| of_line(&line.split(" #").next().unwrap_or(line)));
    DELIMITERS
        .into_iter()
        .find(is_common)
        .or_else(|| if is_titled { of_last() } else { of_first() })
}

/// The rows that are not blank.
pub(super) fn split(text: &str) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    if let Some(delimiter) = delimiter(text) {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter as u8).has_headers(false).flexible(true).trim(csv::Trim::All);
        let (mut line, mut counted) = (1, 0);
        for record in reader.from_reader(text.as_bytes()).records().flatten() {
            // The reader's own line is that of any blank lines before the record.
            let after_last = record.position().map_or(counted, |position| position.byte() as usize);
            let start = text.len() - text[after_last..].trim_start_matches('\n').len();
            line += text[counted..start].matches('\n').count() as u64;
            counted = start;
            rows.push((line, record.iter().map(unquoted).collect()));
        }
    } else {
        let words = |line: &str| match line.trim().strip_prefix('"') {
            Some(quoted) => vec![quoted.trim_end_matches('"').to_owned()],
            None if Column::headed(line) == Column::Name => vec![line.to_owned()],
            None => {
                line.split(" #").take(1).flat_map(str::split_whitespace).map(Into::into).collect()
            }
        };
        rows.extend((1..).zip(text.lines().map(words)));
    }
    let is_blank = |cells: &[String]| cells.iter().all(String::is_empty);
    rows.retain(|(_, cells)| !is_blank(cells) && !cells[0].starts_with("sep="));
    rows
}

/// The reader leaves the quotes on a cell that has a blank before them.
fn unquoted(cell: &str) -> String {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).into()
}

/// How many rows are titles and comments, and the columns if the next row is a header.
pub(super) fn head(rows: &[Row]) -> (usize, Option<Vec<Column>>) {
    let last = rows.iter().rfind(|row| !is_comment(row)).map_or(&[][..], |row| &row.1);
    let (mut titles, mut others) = (None, 0);
    let mut bare_header = None;
    for (place, row @ (_, cells)) in rows.iter().enumerate() {
        let header = columns::of_header(cells);
        // Two known headings make a header, whatever stands above them.
        if header.as_ref().is_some_and(|columns| columns::used(columns) >= 2) {
            return (place, header);
        }
        if is_comment(row) {
            continue;
        }
        // "Station list" has the heading of a name too, but none for the sources below it.
        let accounts = |columns: &Vec<Column>| {
            let has_address = last.iter().any(|cell| cell.contains("://"));
            let is_caption = cells.iter().any(|cell| cell.eq_ignore_ascii_case("list"));
            columns.contains(&Column::Source) || !(has_address || is_caption)
        };
        let fits = header.as_ref().is_some_and(accounts) && (2..=cells.len()).contains(&last.len());
        if titles.is_none() && (fits || !is_title(cells, last)) {
            (titles, bare_header) = (Some(place), header);
        }
        others += 1;
        if others > MAX_TITLES || cells.iter().any(|cell| cell.contains("://")) {
            break;
        }
    }
    (titles.unwrap_or(0), bare_header)
}
