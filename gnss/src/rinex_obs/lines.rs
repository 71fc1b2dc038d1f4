//! The lines of an observation file, with one line of push-back and the account of its faults.

use std::fmt;
use std::ops::Range;

use crate::file::{FileError, Problems, TextFile};

pub(super) const UNREADABLE_VALUES: &str = "unreadable values";
pub(super) const UNKNOWN_RECORDS: &str = "records of unknown satellites";
pub(super) const MISSING_RECORDS: &str = "missing records";
pub(super) const DROPPED_EPOCHS: &str = "damaged epochs";

pub(super) const ODD_HEADER_RECORDS: &str = "unreadable header records";
pub(super) const SURPLUS_VALUES: &str = "records with surplus values";
pub(super) const APPLIED_CORRECTIONS: &str = "corrections applied beforehand";
pub(super) const DISORDERED_EPOCHS: &str = "epochs repeated or out of order";
pub(super) const EARLY_END: &str = "early ends";
/// The kinds of fault that sound files have too, since no value in them is unreadable.
pub(super) const REMARKS: [&str; 6] = [
    UNKNOWN_RECORDS,
    ODD_HEADER_RECORDS,
    SURPLUS_VALUES,
    APPLIED_CORRECTIONS,
    DISORDERED_EPOCHS,
    EARLY_END,
];

pub(super) struct Lines {
    pub file: TextFile,
    pub problems: Problems,
    /// What ended the file early.
    pub failure: Option<FileError>,
    held: bool,
}

impl Lines {
    pub fn new(file: TextFile) -> Self {
        Self { file, problems: Problems::default(), failure: None, held: false }
    }

    /// Moves to the next line; `false` at the end, or where nothing more can be read.
    pub fn advance(&mut self) -> bool {
        std::mem::take(&mut self.held)
            || self.file.advance().unwrap_or_else(|error| {
                self.problems.note("read errors", 1, || error.clone());
                self.failure = Some(error);
                false
            })
    }

    /// Makes the next `advance` stay on this line.
    pub fn hold(&mut self) {
        self.held = true;
    }

    pub fn line(&self) -> &str {
        self.file.line()
    }

    /// Records a fault at the current line.
    pub fn note(&mut self, kind: &'static str, count: usize, cause: impl fmt::Display) {
        self.note_at(self.file.line_number(), kind, count, cause);
    }

    pub fn note_at(
        &mut self,
        line: u64,
        kind: &'static str,
        count: usize,
        cause: impl fmt::Display,
    ) {
        self.problems.note(kind, count as u64, || {
            let mut error = self.file.error(cause);
            error.line = Some(line);
            error
        });
    }

    /// Records that an epoch has fewer records than its first line says.
    pub fn note_missing(&mut self, found: usize, expected: usize, file_ended: bool) {
        let what = if file_ended { "the file is cut short" } else { "the epoch ends" };
        let cause = format_args!("{what} after {found} of {expected} satellites");
        self.note(MISSING_RECORDS, expected - found, cause);
    }
}

/// These columns of a line, as far as it has them.
pub(super) fn columns(line: &str, range: Range<usize>) -> &str {
    line.get(range.start..range.end.min(line.len())).unwrap_or_default()
}

/// Whether a line opens a header, as it does midway through files that were joined with `cat`.
pub(super) fn starts_header(line: &str) -> bool {
    let label = line.get(60..).unwrap_or_default();
    label.starts_with("RINEX VERSION") || label.starts_with("CRINEX VERS")
}
