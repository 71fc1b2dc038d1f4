//! The records of compact RINEX (Y. Hatanaka, 2008), versions 1 and 3.
//!
//! The `rinex` crate undoes the differences of numbers and text. Its line-by-line decompressor is
//! not used: it panics on some cut files, keeps its observation types when an event changes them,
//! and prints every value only for it to be parsed again, which makes it several times slower.

use rinex::hatanaka::{NumDiff, TextDiff};

use super::Header;
use super::epoch_line::{Content, EpochLine};
use super::layout::{Cell, indicator};
use super::lines::{
    DROPPED_EPOCHS, Lines, UNKNOWN_RECORDS, UNREADABLE_VALUES, columns, starts_header,
};
use crate::observation::SatObservation;
use crate::{Sat, System};

const MAX_ORDER: usize = 5;

/// What one satellite's next record is a difference from.
struct History {
    sat: Sat,
    arcs: Vec<Option<NumDiff<MAX_ORDER>>>,
    flags: TextDiff,
}

/// What the next epoch is a difference from.
#[derive(Default)]
pub(super) struct Expander {
    /// `None` until an epoch comes that is written in full.
    epoch_line: Option<TextDiff>,
    histories: Vec<History>,
}

pub(super) fn is_written_in_full(line: &str, header: &Header) -> bool {
    line.starts_with(if header.version < 3.0 { '&' } else { '>' })
}

impl Expander {
    /// The epoch that the current line opens, if it opens one. After a line that does not, no
    /// difference means anything until the next epoch that is written in full.
    pub fn epoch_line(&mut self, lines: &mut Lines, header: &Header) -> Option<EpochLine> {
        let line = lines.line().trim_end();
        if is_written_in_full(line, header) {
            *self = Self { epoch_line: Some(TextDiff::default()), histories: Vec::new() };
        }
        let unchanged = line.is_empty();
        let mut difference = self.epoch_line.take()?;
        let text = difference.decompress(line);
        let mut epoch = EpochLine::parse(text, lines.file.line_number(), header)?;
        if epoch.content == Content::RepairedSlips {
            // Like every event, these are copied into the file as they are.
            epoch.content = Content::Event;
        }
        if epoch.content != Content::Event {
            let list = columns(text, if header.version < 3.0 { 32 } else { 41 }..text.len());
            epoch.add_sats(list.trim_end(), usize::MAX, header);
            if epoch.sats.len() < epoch.count || !skip_clock_line(lines) {
                return None;
            }
        }
        // A blank line repeats the epoch before, unless it is only padding at the end of the file.
        if unchanged && (epoch.content == Content::Event || !has_text_next(lines)) {
            return None;
        }
        self.epoch_line = Some(difference);
        Some(epoch)
    }

    /// Whether the epochs that follow can be expanded.
    pub fn is_in_step(&self) -> bool {
        self.epoch_line.is_some()
    }

    /// Reads the records of an epoch; `None` if they are damaged.
    pub fn records(
        &mut self,
        lines: &mut Lines,
        header: &Header,
        epoch: &EpochLine,
        cells: &mut Vec<Cell>,
    ) -> Option<Vec<SatObservation>> {
        let mut previous = std::mem::replace(&mut self.histories, Vec::with_capacity(epoch.count));
        let mut satellites = Vec::with_capacity(epoch.count);
        for (index, &sat) in epoch.sats.iter().enumerate() {
            if !lines.advance() {
                lines.note_missing(index, epoch.count, true);
                break;
            }
            if is_written_in_full(lines.line(), header) || starts_header(lines.line()) {
                lines.hold();
                lines.note_at(
                    epoch.number,
                    DROPPED_EPOCHS,
                    1,
                    "the epoch is dropped: it lacks lines",
                );
                return None;
            }
            let count = |system: System| header.column_count(system);
            let Some(sat) = sat.filter(|sat| count(sat.system) > 0) else {
                lines.note(
                    UNKNOWN_RECORDS,
                    1,
                    "the satellite is unknown, or the header lists no types for it",
                );
                continue;
            };
            let mut history = match previous.iter().position(|history| history.sat == sat) {
                Some(place) => previous.swap_remove(place),
                None => History { sat, arcs: Vec::new(), flags: TextDiff::default() },
            };
            history.arcs.resize(count(sat.system), None);
            if let Err(cause) = history.expand(lines, header, cells) {
                lines.note(DROPPED_EPOCHS, 1, format_args!("the epoch is dropped: {sat} {cause}"));
                self.epoch_line = None;
                return None;
            }
            satellites.push(header.observation(sat, cells));
            self.histories.push(history);
        }
        Some(satellites)
    }
}

/// The receiver's clock offset is not needed, but its line shows whether lines are in step.
fn skip_clock_line(lines: &mut Lines) -> bool {
    if !lines.advance() {
        return false;
    }
    let line = lines.line().trim_end();
    let readable =
        line.is_empty() || integer(line.split_once('&').map_or(line, |parts| parts.1)).is_some();
    if !readable {
        lines.hold();
    }
    readable
}

fn has_text_next(lines: &mut Lines) -> bool {
    lines.advance() && {
        lines.hold();
        !lines.line().trim().is_empty()
    }
}

fn integer(text: &str) -> Option<i64> {
    text.parse().ok()
}

impl History {
    /// Expands the current line into `cells`.
    fn expand(
        &mut self,
        lines: &mut Lines,
        header: &Header,
        cells: &mut Vec<Cell>,
    ) -> Result<(), String> {
        let mut rest = lines.line();
        // Without its ending, the line's last number may have lost digits.
        let cut = !lines.file.line_is_complete() && rest.split(' ').count() <= self.arcs.len();
        if cut {
            rest = rest.rsplit_once(' ').map_or("", |parts| parts.0);
        }
        cells.clear();
        for arc in &mut self.arcs {
            let end = rest.bytes().position(|byte| byte == b' ').unwrap_or(rest.len());
            let field = &rest[..end];
            rest = rest.get(end + 1..).unwrap_or_default();
            let thousandths =
                next_value(arc, field).map_err(|fault| format!("has {field:?}, {fault}"))?;
            cells.push(Cell { thousandths, indicator: 0 });
        }
        let flags = self.flags.decompress(rest.trim_end()).as_bytes();
        if flags.len() > 2 * cells.len() {
            return Err("has more values than the header has types".into());
        }
        for (cell, pair) in cells.iter_mut().zip(flags.chunks(2)) {
            cell.indicator = indicator(pair.first());
        }
        // Version 1 forgets the flags of a value that is missing, and does not write that it did.
        if header.version < 3.0 && self.arcs.iter().any(Option::is_none) {
            let erase = |arc: &Option<_>| if arc.is_none() { "&&" } else { "  " };
            self.flags.decompress(&self.arcs.iter().map(erase).collect::<String>());
        }
        if cut {
            lines.note(
                UNREADABLE_VALUES,
                1,
                "the line has no ending, so its last number may be cut short",
            );
        }
        Ok(())
    }
}

/// Applies one field: empty ends the arc, `order&value` starts one, and a number continues it.
fn next_value(arc: &mut Option<NumDiff<MAX_ORDER>>, field: &str) -> Result<i64, &'static str> {
    const UNREADABLE: &str = "which is not a number";
    let value = match *field.as_bytes() {
        [] => {
            *arc = None;
            0
        }
        [order @ b'0'..=b'5', b'&', ..] => {
            let value = integer(&field[2..]).ok_or(UNREADABLE)?;
            *arc = Some(NumDiff::new(value, usize::from(order - b'0')));
            value
        }
        _ => {
            let difference = integer(field).ok_or(UNREADABLE)?;
            let arc = arc.as_mut().ok_or("a difference from a value that was never given")?;
            arc.decompress(difference).unwrap_or(i64::MAX)
        }
    };
    if value.unsigned_abs() < 10_000_000_000_000 {
        Ok(value)
    } else {
        Err("which gives a value too large for RINEX")
    }
}
