//! One folder of product files for each GPS day, for a service that runs for years.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::sky::Sky;

use super::folder::{Folder, JOURNAL, at};
use super::{CLOCKS, FileSettings, day_name, products, remove_old_days};
use crate::{Agreed, Batch, compact};

/// How soon the closing of earlier days is tried again.
const CLOSING_RETRY_S: f64 = 600.0;

/// Archives epochs in folders such as `2016-01-05`.
///
/// Each epoch reaches the operating system before `write` returns, so a killed process loses
/// nothing, and a full disk leaves no part of a frame. A day's text files are written when a later day begins, which takes seconds: call this
/// from a thread that may block.
pub struct DailyArchive {
    root: PathBuf,
    settings: FileSettings,
    /// The current day, and its folder unless that day had already been closed.
    today: Option<(String, Option<Folder>)>,
    /// The last day that was begun.
    latest: String,
    /// When earlier days are to be closed.
    closing_due: Option<GpsTime>,
}

impl DailyArchive {
    /// Opens an archive, new or not.
    pub fn open(root: &Path, settings: FileSettings) -> Result<Self, FileError> {
        fs::create_dir_all(root).map_err(at(root))?;
        Ok(Self {
            root: root.to_owned(),
            settings,
            today: None,
            latest: String::new(),
            closing_due: None,
        })
    }

    /// Adds an epoch, unless it is archived already. After an error, the next call tries afresh.
    pub fn write(&mut self, agreed: &Agreed, sky: &Sky, batch: &Batch) -> Result<(), FileError> {
        let day = day_name(agreed.time);
        let mut folder = match self.today.take().filter(|today| today.0 == day) {
            Some((_, folder)) => folder,
            None => self.open_day(&day)?,
        };
        if let Some(folder) = &mut folder {
            folder.write(agreed, sky, batch)?;
            folder.flush()?;
        }
        self.today = Some((day.clone(), folder));
        if self.latest != day || self.closing_due.is_some_and(|due| due <= agreed.time) {
            self.latest.clone_from(&day);
            self.closing_due = Some(agreed.time.plus_seconds(CLOSING_RETRY_S));
            self.close_days_before(&day)?;
            self.closing_due = None;
        }
        Ok(())
    }

    /// Whether an earlier day still lacks its text files, because writing them failed.
    pub fn is_behind(&self) -> bool {
        self.closing_due.is_some()
    }

    /// Removes the archive's own files of all days but `today` and the `keep_days` before it.
    pub fn remove_old_days(&self, today: GpsTime, keep_days: u32) -> Result<(), FileError> {
        remove_old_days(&self.root, today, keep_days, |path| {
            let is_named = |name: &str| path.ends_with(name);
            // A replay writes files of the same names, and a summary beside them.
            products().chain([JOURNAL, compact::STREAM, compact::GRID]).any(is_named)
                && !path.with_file_name("summary.json").exists()
        })
    }

    /// Writes the current day's text files as far as they go. A later run carries the day on.
    pub fn finish(self) -> Result<(), FileError> {
        let folder = self.today.and_then(|(_, folder)| folder);
        folder.map_or(Ok(()), |mut folder| folder.write_text().map(drop))
    }

    fn open_day(&self, day: &str) -> Result<Option<Folder>, FileError> {
        let path = self.root.join(day);
        if path.join(CLOCKS).exists() && !path.join(JOURNAL).exists() {
            tracing::warn!(path = %path.display(), "this day is closed, so its epochs are not archived again");
            return Ok(None);
        }
        Folder::open(&path, self.settings, true).map(Some)
    }

    /// Closes yesterday, and any day that an earlier run left open.
    fn close_days_before(&self, day: &str) -> Result<(), FileError> {
        for entry in fs::read_dir(&self.root).map_err(at(&self.root))? {
            let entry = entry.map_err(at(&self.root))?;
            let journal = entry.path().join(JOURNAL);
            let is_earlier = |name: &str| name < day && name.parse::<GpsTime>().is_ok();
            if entry.file_name().to_str().is_some_and(is_earlier) && journal.exists() {
                for path in Folder::open(&entry.path(), self.settings, true)?.write_text()? {
                    File::open(&path).and_then(|file| file.sync_all()).map_err(at(&path))?;
                }
                fs::remove_file(&journal).map_err(at(&journal))?;
            }
        }
        Ok(())
    }
}
