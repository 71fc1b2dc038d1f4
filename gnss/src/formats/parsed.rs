//! What a reader gives back.

use crate::file::{FileError, TextFile};

/// The most faults of one file that are listed singly.
const MAX_LISTED: usize = 50;
/// A file with more faults than this is refused.
const MAX_SURVIVED: usize = 100_000;

/// A file's content, and the faults that reading survived.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    /// What could be read.
    pub content: T,
    /// What was left out, and why.
    pub problems: Vec<FileError>,
}

impl<T> Parsed<T> {
    /// The same faults with other content.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Parsed<U> {
        Parsed { content: change(self.content), problems: self.problems }
    }
}

/// Collects a bounded list of faults while a file is read.
#[derive(Default)]
pub(super) struct Problems {
    listed: Vec<FileError>,
    unlisted: usize,
    broken: Option<FileError>,
}

impl Problems {
    pub fn note(&mut self, problem: FileError) {
        if self.listed.len() < MAX_LISTED {
            self.listed.push(problem);
        } else {
            self.unlisted += 1;
        }
    }

    /// Notes the cause, if any, against the current line.
    pub fn check(&mut self, file: &TextFile, outcome: Result<(), String>) {
        if let Err(cause) = outcome {
            self.note(file.error(cause));
        }
    }

    /// Moves to the next line. A broken archive ends the file, and what came before it is kept.
    pub fn advance(&mut self, file: &mut TextFile) -> bool {
        if self.unlisted > MAX_SURVIVED {
            self.broken = Some(file.error("too many damaged records; the rest is not read"));
        }
        self.broken.is_none()
            && file.advance().unwrap_or_else(|cause| {
                self.broken = Some(cause);
                false
            })
    }

    /// Ends the reading. A file with no content and a fault is an error.
    pub fn finish<T>(
        mut self,
        file: &TextFile,
        content: T,
        is_empty: bool,
    ) -> Result<Parsed<T>, FileError> {
        if self.unlisted > 0 {
            let cause = format!("{} more damaged records are left out", self.unlisted);
            self.listed.push(FileError::new(file.path(), cause));
        }
        self.listed.extend(self.broken);
        if is_empty && !self.listed.is_empty() {
            return Err(self.listed.swap_remove(0));
        }
        Ok(Parsed { content, problems: self.listed })
    }
}

/// Reads the first line that is not blank.
pub(super) fn first_line(file: &mut TextFile) -> Result<(), FileError> {
    while file.advance()? {
        if !file.line().trim().is_empty() {
            return Ok(());
        }
    }
    Err(file.error("the file is empty"))
}
