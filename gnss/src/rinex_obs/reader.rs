//! Reads an observation file epoch by epoch, and survives what is wrong with it.

use std::path::Path;

use super::compact::{Expander, is_written_in_full};
use super::epoch_line::{Content, EpochLine};
use super::layout::Cell;
use super::lines::{
    DISORDERED_EPOCHS, DROPPED_EPOCHS, EARLY_END, Lines, ODD_HEADER_RECORDS, REMARKS, columns,
    starts_header,
};
use super::{Header, plain};
use crate::file::{FileError, Problems, TextFile};
use crate::observation::{Epoch, SatObservation};
use crate::{GpsTime, Signal, System};

/// A file is given up when this many lines in a row open no epoch.
const MAX_SKIPPED_LINES: usize = 10_000_000;
/// Headers round the time of the last epoch up to the end of the hour or day.
const LAST_TIME_SLACK_S: f64 = 60.0;

const SKIPPED_LINES: &str = "skipped lines";

/// What follows the records just read.
enum Ahead {
    Epoch(EpochLine),
    Header,
    End,
    /// The end, and it has been dealt with.
    Finished,
}

/// A stream of epochs from a RINEX file, in GPS time and in order.
///
/// It reads one epoch line ahead, since only that line shows whether the records before it were
/// all in their places.
pub struct ObservationReader {
    lines: Lines,
    header: Header,
    expander: Expander,
    cells: Vec<Cell>,
    ahead: Ahead,
    previous: Option<GpsTime>,
    step_s: f64,
    events: u64,
    beidou_has_band_2: bool,
}

impl ObservationReader {
    /// Opens a plain or compressed file and reads its header.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::new(TextFile::open(path)?)
    }

    /// Reads the header of `file`.
    pub fn new(file: TextFile) -> Result<Self, FileError> {
        let mut lines = Lines::new(file);
        let mut reader = Self {
            header: Header::read(&mut lines)?,
            lines,
            expander: Expander::default(),
            cells: Vec::new(),
            ahead: Ahead::End,
            previous: None,
            step_s: 0.0,
            events: 0,
            beidou_has_band_2: false,
        };
        reader.look_ahead();
        Ok(reader)
    }

    /// The header, with the changes that events have made up to the last epoch read.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// How many events have been passed.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// The faults that have been survived.
    pub fn problems(&mut self) -> &mut Problems {
        &mut self.lines.problems
    }

    /// The first fault that is damage to the file, and not just a remark on a sound one.
    pub fn damage(&self) -> Option<&FileError> {
        self.lines.problems.first_where(|kind| !REMARKS.contains(&kind))
    }

    /// The next epoch that has observations; `None` at the end of what can be read.
    pub fn next_epoch(&mut self) -> Option<Epoch> {
        loop {
            let outcome = match std::mem::replace(&mut self.ahead, Ahead::Finished) {
                Ahead::Epoch(line) if line.content == Content::Event => self.read_event(&line),
                Ahead::Epoch(line) => match self.read_epoch(&line) {
                    Some(epoch) => return Some(epoch),
                    None => continue,
                },
                Ahead::Header => Header::read(&mut self.lines).map(|header| {
                    (self.header, self.expander) = (header, Expander::default());
                }),
                Ahead::End => {
                    self.finish();
                    return None;
                }
                Ahead::Finished => return None,
            };
            match outcome {
                Ok(()) => _ = self.look_ahead(),
                Err(mut error) => {
                    error.cause += "; the rest of the file is not read";
                    self.lines.problems.note("read errors", 1, || error);
                    self.ahead = Ahead::End;
                }
            }
        }
    }

    /// Finds the next epoch line. Says whether the records before it ended where they should.
    fn look_ahead(&mut self) -> bool {
        let (lines, header) = (&mut self.lines, &self.header);
        let (mut first_skipped, mut skipped, mut in_place) = (0, 0, true);
        let was_in_step = self.expander.is_in_step();
        self.ahead = Ahead::End;
        for _ in 0..MAX_SKIPPED_LINES {
            if !lines.advance() {
                break;
            }
            if starts_header(lines.line()) {
                lines.hold();
                self.ahead = Ahead::Header;
                break;
            }
            // BNC signs off with a line of its own.
            let blank = matches!(lines.line().trim(), "" | "END OF FILE");
            let (number, is_full) =
                (lines.file.line_number(), is_written_in_full(lines.line(), header));
            let is_record = header.version < 3.0 && plain::is_rinex_2_record(lines.line());
            let found = match header.compact {
                true => self.expander.epoch_line(lines, header),
                false => plain::epoch_line(lines, header),
            };
            if let Some(line) = found {
                self.ahead = Ahead::Epoch(line);
                break;
            }
            if !blank && skipped == 0 {
                first_skipped = number;
                in_place = if header.compact { is_full || !was_in_step } else { !is_record };
            }
            skipped += usize::from(!blank);
        }
        if skipped == 1 && matches!(self.ahead, Ahead::End) {
            lines.note_at(
                first_skipped,
                SKIPPED_LINES,
                1,
                "the last line is cut short, or opens no epoch",
            );
            return in_place || header.compact;
        }
        if skipped > 0 {
            let cause = format_args!("no epoch can be read from here on; lines skipped: {skipped}");
            lines.note_at(first_skipped, SKIPPED_LINES, skipped, cause);
        }
        in_place
    }

    fn read_event(&mut self, event: &EpochLine) -> Result<(), FileError> {
        self.events += 1;
        for _ in 0..event.count {
            if !self.lines.advance() {
                break;
            }
            // Some programs count an event's records wrongly.
            if EpochLine::parse(self.lines.line(), 0, &self.header).is_some() {
                self.lines.hold();
                break;
            }
            if columns(self.lines.line(), 60..80).contains(|letter: char| letter.is_alphabetic()) {
                self.header.apply(&mut self.lines)?;
            } else if !self.lines.line().trim().is_empty() {
                self.lines.note(ODD_HEADER_RECORDS, 1, "this line of an event has no label");
            }
        }
        self.header.settle(&mut self.lines);
        Ok(())
    }

    fn read_epoch(&mut self, line: &EpochLine) -> Option<Epoch> {
        let (lines, header, cells) = (&mut self.lines, &self.header, &mut self.cells);
        let Content::Observations { time, power_failed } = line.content else {
            plain::skip_records(lines, header, line);
            self.events += 1;
            self.look_ahead();
            return None;
        };
        let records = match header.compact {
            true => self.expander.records(lines, header, line, cells),
            false => plain::records(lines, header, line, cells),
        };
        let in_place = self.look_ahead();
        let mut satellites = records?;
        if !in_place {
            let cause = "the epoch is dropped: the next one does not start where this one ends";
            self.lines.note_at(line.number, DROPPED_EPOCHS, 1, cause);
            return None;
        }
        if !self.is_in_order(time) {
            let cause = format_args!("the epoch {time} is dropped: it is repeated or out of order");
            self.lines.note_at(line.number, DISORDERED_EPOCHS, 1, cause);
            return None;
        }
        self.step_s = time.seconds_since(self.previous.replace(time).unwrap_or(time));
        self.sort(&mut satellites, line.number);
        if self.header.version < 3.0 {
            self.name_beidou_b1i(&mut satellites);
        }
        if power_failed {
            let signals = satellites.iter_mut().flat_map(|sat| &mut sat.signals);
            signals.for_each(|signal| signal.lost_lock |= signal.phase_cycles.is_some());
        }
        (!satellites.is_empty()).then_some(Epoch { time, satellites })
    }

    /// One time far in the future is out of order itself; it must not cost all that follow it.
    fn is_in_order(&self, time: GpsTime) -> bool {
        let overshoots = match self.ahead {
            Ahead::Epoch(EpochLine {
                content: Content::Observations { time: next, .. }, ..
            }) => next < time && self.previous < Some(next),
            _ => false,
        };
        self.previous < Some(time) && !overshoots
    }

    /// Sorts by satellite. Of two records for one satellite that differ, neither is kept.
    fn sort(&mut self, satellites: &mut Vec<SatObservation>, line: u64) {
        satellites.retain(|record| !record.signals.is_empty());
        satellites.sort_unstable_by_key(|record| record.sat);
        satellites.dedup();
        while let Some(pair) = satellites.windows(2).find(|pair| pair[0].sat == pair[1].sat) {
            let (sat, before) = (pair[0].sat, satellites.len());
            satellites.retain(|record| record.sat != sat);
            let cause = format_args!("{sat} is dropped: this epoch has different records for it");
            self.lines.note_at(line, "conflicting records", before - satellites.len(), cause);
        }
    }

    /// RINEX 2 has no names for BeiDou. Band 1 is B1I unless the file uses band 2 for that.
    fn name_beidou_b1i(&mut self, satellites: &mut [SatObservation]) {
        let mut signals: Vec<_> = satellites
            .iter_mut()
            .filter(|record| record.sat.system == System::Beidou)
            .flat_map(|record| &mut record.signals)
            .collect();
        self.beidou_has_band_2 |= signals.iter().any(|one| one.signal.band == 2);
        for one in signals.iter_mut().filter(|one| one.signal.band == 1 && !self.beidou_has_band_2)
        {
            one.signal = Signal::new(2, b'I');
        }
    }

    fn finish(&mut self) {
        let slack_s = self.step_s.max(self.header.interval_s.unwrap_or(0.0)).max(LAST_TIME_SLACK_S);
        match (self.previous, self.header.last_time) {
            (None, _) => {
                self.lines.note("empty files", 1, "the file has no epoch that can be read")
            }
            (Some(last), Some(stated)) if stated.seconds_since(last) > slack_s => {
                let cause =
                    format_args!("the file ends at {last}, though its header says {stated}");
                self.lines.note(EARLY_END, 1, cause);
            }
            _ => {}
        }
        self.lines.problems.sum_up(self.lines.file.path());
    }
}
