//! Keeps account of the faults that reading survives, in bounded memory.

use std::collections::BTreeMap;
use std::path::Path;

use super::FileError;

/// This many faults of one kind are told in full.
const TOLD_PER_KIND: u64 = 5;

/// The faults of one file: the first of each kind in full, the rest as a count.
#[derive(Debug, Default)]
pub struct Problems {
    untaken: Vec<FileError>,
    kinds: BTreeMap<&'static str, Tally>,
}

#[derive(Debug, Default)]
struct Tally {
    faults: u64,
    count: u64,
    first: Option<FileError>,
}

impl Problems {
    /// Records a fault that touched `count` things. `kind` names them: "unreadable values".
    pub fn note(&mut self, kind: &'static str, count: u64, error: impl FnOnce() -> FileError) {
        let tally = self.kinds.entry(kind).or_default();
        tally.faults += 1;
        tally.count += count;
        if tally.faults <= TOLD_PER_KIND {
            let error = error();
            tally.first.get_or_insert_with(|| error.clone());
            self.untaken.push(error);
        }
    }

    /// Adds the total of each kind that was not told in full. Call it once, at the file's end.
    pub fn sum_up(&mut self, path: &Path) {
        for (kind, tally) in self.kinds.iter().filter(|(_, tally)| tally.faults > TOLD_PER_KIND) {
            self.untaken.push(FileError::new(path, format!("{} {kind} in all", tally.count)));
        }
    }

    /// The faults that have not been taken yet.
    pub fn take(&mut self) -> Vec<FileError> {
        std::mem::take(&mut self.untaken)
    }

    /// The earliest fault among the kinds that `wanted` accepts.
    pub fn first_where(&self, wanted: impl Fn(&str) -> bool) -> Option<&FileError> {
        let tallies = self.kinds.iter().filter(|(kind, _)| wanted(kind));
        tallies.filter_map(|(_, tally)| tally.first.as_ref()).min_by_key(|error| error.line)
    }

    /// How many things each kind of fault has touched.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.kinds.iter().map(|(&kind, tally)| (kind, tally.count))
    }
}
