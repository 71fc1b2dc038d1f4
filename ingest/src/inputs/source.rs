//! Merges a station's files into one stream of epochs.

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;

use super::reader::Reader;
use super::survey::Survey;

/// Two files of one receiver can time an epoch this differently, if one has its clock corrected.
const SAME_EPOCH_S: f64 = 0.005;
/// More files than this that cover one instant wait for their turn.
const MAX_OPEN_FILES: usize = 8;

struct OpenFile {
    path: PathBuf,
    reader: Box<dyn Reader>,
    /// Read, and not yet given out.
    next: Option<Epoch>,
    duplicates: u64,
}

/// A station's epochs in time order, each once. No fault of a file stops it.
pub struct StationSource {
    waiting: VecDeque<Survey>,
    /// The file that gave the last epoch comes first and wins ties, so that overlapping files,
    /// whose phases may differ by whole cycles, do not take turns.
    open: Vec<OpenFile>,
    previous: Option<GpsTime>,
    info: StationInfo,
    problems: Vec<FileError>,
    ephemerides: Vec<Ephemeris>,
    counts: BTreeMap<&'static str, u64>,
}

impl StationSource {
    pub(super) fn new(files: Vec<Survey>, remark: Option<FileError>) -> Self {
        Self {
            info: files.first().map(|file| file.info.clone()).unwrap_or_default(),
            waiting: files.into(),
            open: Vec::new(),
            previous: None,
            problems: remark.into_iter().collect(),
            ephemerides: Vec::new(),
            counts: BTreeMap::new(),
        }
    }

    /// The next epoch; `None` when every file has been read.
    pub fn next_epoch(&mut self) -> Option<Epoch> {
        self.read_ahead();
        while self.open_if_due() {
            self.read_ahead();
        }
        let earliest = self.earliest()?;
        let is_due = |file: &OpenFile| {
            file.next
                .as_ref()
                .is_some_and(|epoch| epoch.time.seconds_since(earliest) <= SAME_EPOCH_S)
        };
        let chosen = self.open.iter().position(is_due)?;
        self.open[..=chosen].rotate_right(1);
        let file = &mut self.open[0];
        if self.info != *file.reader.info() {
            self.info = file.reader.info().clone();
        }
        file.next.take().inspect(|epoch| self.previous = Some(epoch.time))
    }

    /// What the station's files say about it at the last epoch given.
    pub fn info(&self) -> &StationInfo {
        &self.info
    }

    /// The faults met since the last call: for each file, the first of each kind and then a total.
    pub fn take_problems(&mut self) -> Vec<FileError> {
        std::mem::take(&mut self.problems)
    }

    /// The ephemerides that RTCM captures have brought since the last call.
    pub fn take_ephemerides(&mut self) -> Vec<Ephemeris> {
        std::mem::take(&mut self.ephemerides)
    }

    /// How many things each kind of fault has touched so far, such as "unreadable values".
    pub fn fault_counts(&mut self) -> BTreeMap<&'static str, u64> {
        let mut counts = self.counts.clone();
        self.open.iter_mut().for_each(|file| file.add_counts(&mut counts));
        counts
    }

    fn earliest(&self) -> Option<GpsTime> {
        self.open.iter().filter_map(|file| Some(file.next.as_ref()?.time)).min()
    }

    /// Opens the next file if it starts no later than the next epoch of those that are open.
    fn open_if_due(&mut self) -> bool {
        let earliest = self.earliest();
        let is_due = |file: &mut Survey| {
            earliest.is_none_or(|time| file.first.seconds_since(time) <= SAME_EPOCH_S)
        };
        if self.open.len() >= MAX_OPEN_FILES {
            return false;
        }
        let Some(file) = self.waiting.pop_front_if(is_due) else { return false };
        match file.open() {
            Ok(reader) => {
                self.open.push(OpenFile { path: file.path, reader, next: None, duplicates: 0 })
            }
            Err(error) => {
                *self.counts.entry("unreadable files").or_default() += 1;
                self.problems.push(error);
            }
        }
        true
    }

    /// Gives each open file a next epoch that is new, and closes those that have none.
    fn read_ahead(&mut self) {
        let previous = self.previous;
        let is_new = |epoch: &Epoch| {
            previous.is_none_or(|time| epoch.time.seconds_since(time) > SAME_EPOCH_S)
        };
        self.open.retain_mut(|file| {
            while !file.next.as_ref().is_some_and(is_new) {
                file.duplicates += u64::from(file.next.is_some());
                file.next = file.reader.next_epoch();
                if file.next.is_none() {
                    break;
                }
            }
            self.ephemerides.append(&mut file.reader.take_ephemerides());
            self.problems.append(&mut file.reader.problems().take());
            if file.next.is_none() {
                file.add_counts(&mut self.counts);
                let cause = format!(
                    "epochs dropped because their time had been read already: {}",
                    file.duplicates
                );
                self.problems
                    .extend((file.duplicates > 0).then(|| FileError::new(&file.path, cause)));
            }
            file.next.is_some()
        });
    }
}

impl OpenFile {
    fn add_counts(&mut self, counts: &mut BTreeMap<&'static str, u64>) {
        let duplicates = (self.duplicates > 0).then_some(("duplicate epochs", self.duplicates));
        for (kind, count) in self.reader.problems().counts().chain(duplicates) {
            *counts.entry(kind).or_default() += count;
        }
    }
}
