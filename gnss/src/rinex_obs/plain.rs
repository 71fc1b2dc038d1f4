//! The records of plain RINEX: columns of 16 characters.

use super::Header;
use super::epoch_line::{Content, EpochLine};
use super::layout::{Cell, indicator};
use super::lines::{
    DROPPED_EPOCHS, EARLY_END, Lines, SURPLUS_VALUES, UNKNOWN_RECORDS, UNREADABLE_VALUES, columns,
    starts_header,
};
use crate::observation::SatObservation;
use crate::{Sat, System};

const CELL_WIDTH: usize = 16;
const VALUE_WIDTH: usize = 14;
const RINEX_2_CELLS_PER_LINE: usize = 5;
const RINEX_2_SATS_PER_LINE: usize = 12;

/// The epoch that the current line opens, if it opens one.
pub(super) fn epoch_line(lines: &mut Lines, header: &Header) -> Option<EpochLine> {
    let mut epoch = EpochLine::parse(lines.line(), lines.file.line_number(), header)?;
    while header.version < 3.0 && epoch.content != Content::Event {
        epoch.add_sats(columns(lines.line(), 32..68), RINEX_2_SATS_PER_LINE, header);
        if epoch.sats.len() == epoch.count {
            break;
        }
        if !lines.advance() {
            return None;
        }
        if !columns(lines.line(), 0..32).trim().is_empty() || lines.line().trim().is_empty() {
            lines.hold();
            return None;
        }
    }
    Some(epoch)
}

/// Whether a line reads as a line of RINEX 2 values, with at least one value.
pub(super) fn is_rinex_2_record(line: &str) -> bool {
    let mut cells = line.as_bytes().chunks(CELL_WIDTH);
    !line.trim().is_empty() && cells.all(|cell| thousandths(cell).is_some())
}

/// Reads the records of an epoch; `None` if they cannot be told apart.
pub(super) fn records(
    lines: &mut Lines,
    header: &Header,
    epoch: &EpochLine,
    cells: &mut Vec<Cell>,
) -> Option<Vec<SatObservation>> {
    let mut satellites = Vec::with_capacity(epoch.count);
    for index in 0..epoch.count {
        cells.clear();
        let record = match epoch.sats.get(index) {
            Some(&sat) => rinex_2_record(lines, header, cells).map(|()| sat),
            None => rinex_3_record(lines, header, cells),
        };
        match record {
            Ok(Some(sat)) => satellites.push(header.observation(sat, cells)),
            Ok(None) => lines.note(
                UNKNOWN_RECORDS,
                1,
                "the satellite is unknown, or the header lists no types for it",
            ),
            // RINEX 2 records carry no name, and any one of them may be the one that is missing.
            Err(Short::Epoch) if header.version < 3.0 => {
                lines.note_at(
                    epoch.number,
                    DROPPED_EPOCHS,
                    1,
                    "the epoch is dropped: its lines do not fit its satellites and the header's types",
                );
                return None;
            }
            // Editors strip the blank lines with which a record of few values ends.
            Err(Short::File) if index + 1 == epoch.count && !cells.is_empty() => {
                lines.note(EARLY_END, 1, "the last record lacks lines, which are taken as blank");
                satellites.extend(epoch.sats[index].map(|sat| header.observation(sat, cells)));
            }
            Err(short) => {
                lines.note_missing(index, epoch.count, short == Short::File);
                break;
            }
        }
    }
    Some(satellites)
}

/// Passes over records that are not wanted.
pub(super) fn skip_records(lines: &mut Lines, header: &Header, epoch: &EpochLine) {
    let lines_each = match header.version < 3.0 {
        true => header.column_count(System::Gps).div_ceil(RINEX_2_CELLS_PER_LINE),
        false => 1,
    };
    let _ = (0..epoch.count * lines_each).try_for_each(|_| next_record_line(lines, header));
}

/// What ended before a record did.
#[derive(PartialEq)]
enum Short {
    File,
    Epoch,
}

fn next_record_line(lines: &mut Lines, header: &Header) -> Result<(), Short> {
    if !lines.advance() {
        return Err(Short::File);
    }
    let line = lines.line();
    if line.starts_with('>') || EpochLine::parse(line, 0, header).is_some() || starts_header(line) {
        lines.hold();
        return Err(Short::Epoch);
    }
    Ok(())
}

fn rinex_2_record(lines: &mut Lines, header: &Header, cells: &mut Vec<Cell>) -> Result<(), Short> {
    let count = header.column_count(System::Gps);
    while cells.len() < count {
        next_record_line(lines, header)?;
        let on_line = RINEX_2_CELLS_PER_LINE.min(count - cells.len());
        if has_values_from(lines.line(), on_line * CELL_WIDTH) {
            return Err(Short::Epoch);
        }
        read_cells(lines, 0, on_line, cells);
    }
    Ok(())
}

fn rinex_3_record(
    lines: &mut Lines,
    header: &Header,
    cells: &mut Vec<Cell>,
) -> Result<Option<Sat>, Short> {
    next_record_line(lines, header)?;
    // Files that went through two conversions of their line endings have every second line blank.
    if lines.line().trim_start().is_empty() {
        next_record_line(lines, header)?;
    }
    let sat = header.sat(columns(lines.line(), 0..3));
    let count = sat.map_or(0, |sat| header.column_count(sat.system));
    if count > 0 && has_values_from(lines.line(), 3 + count * CELL_WIDTH) {
        let cause = "the line has more values than the header has types";
        lines.note(SURPLUS_VALUES, 1, cause);
    }
    read_cells(lines, 3, count, cells);
    Ok(sat.filter(|_| count > 0))
}

fn has_values_from(line: &str, column: usize) -> bool {
    line.get(column..).is_some_and(|rest| rest.contains('.'))
}

/// Appends `count` cells of the current line. One that cannot be read is reported and left empty.
fn read_cells(lines: &mut Lines, start: usize, count: usize, cells: &mut Vec<Cell>) {
    let end = cells.len() + count;
    let text = lines.line().as_bytes().get(start..).unwrap_or_default();
    let (mut first_unreadable, mut unreadable) = (None, 0);
    for cell in text.chunks(CELL_WIDTH).take(count) {
        let thousandths = thousandths(cell).unwrap_or_else(|| {
            first_unreadable
                .get_or_insert_with(|| String::from_utf8_lossy(cell.trim_ascii()).into_owned());
            unreadable += 1;
            0
        });
        cells.push(Cell { thousandths, indicator: indicator(cell.get(VALUE_WIDTH)) });
    }
    cells.resize(end, Cell::default());
    if let Some(value) = first_unreadable {
        let fault = match lines.file.line_is_complete() {
            true => "is not a number in its columns",
            false => "is a number that the end of the file has cut short",
        };
        lines.note(UNREADABLE_VALUES, unreadable, format_args!("{value:?} {fault}"));
    }
}

/// The value of a cell in thousandths, zero if blank.
///
/// The decimal point must stand in its column: that is how a cut or shifted number shows.
fn thousandths(cell: &[u8]) -> Option<i64> {
    let value = &cell[..cell.len().min(VALUE_WIDTH)];
    if let [whole @ .., b'.', tenths @ b'0'..=b'9', hundredths @ b'0'..=b'9', last @ b'0'..=b'9'] =
        value
        && value.len() == VALUE_WIDTH
    {
        let whole = whole.trim_ascii_start();
        let (sign, digits) = whole.strip_prefix(b"-").map_or((1, whole), |digits| (-1, digits));
        let add = |sum: i64, digit: &u8| {
            digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'))
        };
        if let Some(whole) = digits.iter().try_fold(0, add) {
            return [tenths, hundredths, last]
                .into_iter()
                .try_fold(whole, add)
                .map(|size| sign * size);
        }
    }
    if value.trim_ascii_start().is_empty() { Some(0) } else { unusual_thousandths(value) }
}

/// Other numbers that Fortran's `F14.3` accepts: with a plus sign, fewer decimals or an exponent.
#[cold]
fn unusual_thousandths(value: &[u8]) -> Option<i64> {
    let text = str::from_utf8(value).ok()?.replace(['D', 'd', 'e'], "E");
    let number: f64 = text.trim().parse().ok().filter(|number: &f64| number.abs() < 1e10)?;
    let in_place = text.len() == VALUE_WIDTH && (value[10] == b'.' || text.contains('E'));
    (in_place || number == 0.0).then(|| (number * 1000.0).round() as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_counts_only_whole_and_in_its_columns() {
        for (cell, expected) in [
            ("  20805393.080 7", Some(20_805_393_080)),
            ("         -.353", Some(-353)),
            ("        +1.5  ", Some(1500)),
            ("  2.080539D+07", Some(20_805_390_000)),
            ("              4 ", Some(0)),
            ("  0.0", Some(0)),
            ("  20805", None),
            ("  20805393.08", None),
            ("   20805393.080", None),
            ("**************", None),
            ("           NaN", None),
        ] {
            assert_eq!(thousandths(cell.as_bytes()), expected, "{cell:?}");
        }
    }
}
