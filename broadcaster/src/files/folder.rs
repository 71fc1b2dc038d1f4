//! A folder that is being written: the streams and a journal.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::sky::Sky;

use super::journal::Journal;
use super::sampler::Sampler;
use super::{AppendFile, FileSettings, text};
use crate::{Agreed, Batch, SsrStream};

/// The hidden folder in which files are written before they are moved into place.
pub(super) const STAGING: &str = ".partial";
pub(super) const JOURNAL: &str = ".journal";

pub(super) struct Folder {
    path: PathBuf,
    settings: FileSettings,
    journal: Journal,
    sampler: Sampler,
    /// Each is opened at its first byte, so that there is no empty stream.
    streams: Vec<(&'static str, SsrStream, Option<AppendFile>)>,
}

pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> FileError {
    move |cause| FileError::new(path, cause)
}

/// The files of a folder that are not hidden, sorted.
fn visible_files(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let entries = entries.map_err(at(folder))?.into_iter();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = visible.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

/// Moves every visible file, and gives the new paths.
pub(super) fn move_files(from: &Path, to: &Path) -> Result<Vec<PathBuf>, FileError> {
    let sources = visible_files(from)?;
    let targets: Vec<_> =
        sources.iter().map(|path| to.join(path.file_name().unwrap_or_default())).collect();
    if let Some(folder) = targets.iter().find(|target| target.is_dir()) {
        return Err(FileError::new(folder, "a folder is in the way of this file"));
    }
    for (source, target) in sources.iter().zip(&targets) {
        fs::rename(source, target).map_err(at(target))?;
    }
    Ok(targets)
}

impl Folder {
    /// Opens a folder to go on with what it holds if `keep`, and else to start afresh.
    pub fn open(path: &Path, settings: FileSettings, keep: bool) -> Result<Self, FileError> {
        let journal_path = path.join(JOURNAL);
        fs::create_dir_all(path).map_err(at(path))?;
        let journal = match Journal::open(&journal_path, keep) {
            Err(cause) if cause.kind() == io::ErrorKind::InvalidData => {
                let aside = journal_path.with_extension("unreadable");
                tracing::warn!(path = %aside.display(), "set aside: {cause}");
                fs::rename(&journal_path, &aside).and_then(|()| Journal::open(&journal_path, false))
            }
            opened => opened,
        };
        let journal = journal.map_err(at(&journal_path))?;
        if !keep {
            visible_files(path)?
                .iter()
                .try_for_each(|left| fs::remove_file(left).map_err(at(left)))?;
        }
        let sampler = Sampler::new(settings);
        let streams = settings.streams().map(|(name, content)| (name, content, None)).collect();
        Ok(Self { path: path.to_owned(), settings, journal, sampler, streams })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&mut self, agreed: &Agreed, sky: &Sky, batch: &Batch) -> Result<(), FileError> {
        if self.journal.last.is_some_and(|last| agreed.time <= last) {
            return Ok(());
        }
        self.journal.append(&self.sampler.entry(agreed, sky)).map_err(at(&self.path))?;
        for (name, content, stream) in &mut self.streams {
            let bytes = &content.filed(batch, sky);
            if stream.is_none() && !bytes.is_empty() {
                let path = self.path.join(name);
                *stream = Some(AppendFile::of_frames(&path).map_err(at(&path))?);
            }
            stream.iter_mut().try_for_each(|out| out.append(bytes)).map_err(at(&self.path))?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        let mut streams = self.streams.iter_mut().flat_map(|(_, _, stream)| stream);
        self.journal
            .flush()
            .and_then(|()| streams.try_for_each(AppendFile::flush))
            .map_err(at(&self.path))
    }

    /// Writes the text files of all epochs so far, replacing each at once.
    pub fn write_text(&mut self) -> Result<Vec<PathBuf>, FileError> {
        let staging = self.path.join(STAGING);
        fs::create_dir_all(&staging).map_err(at(&staging))?;
        if let Err(cause) = text::write(&mut self.journal, &self.settings, &staging) {
            // On a full disk, half a file would hold the last of the space.
            let _ = fs::remove_dir_all(&staging);
            return Err(at(&staging)(cause));
        }
        let written = move_files(&staging, &self.path)?;
        fs::remove_dir(&staging).map_err(at(&staging))?;
        Ok(written)
    }
}
