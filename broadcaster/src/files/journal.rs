//! What the text files will hold, kept on disk until they are written.
//!
//! Their headers count and list what follows, so they cannot be appended to. The journal can: it
//! is a version line, then records of a length, a CRC-32 and postcard bytes.
//!
//! A record holds an [`Entry`], and after it a [`Supplement`] behind a version of its own. The first
//! release wrote no supplements, and passes them over.

use std::fs::{File, TryLockError};
use std::io::{self, BufReader, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;

use gratdiff_gnss::formats::Observable;
use gratdiff_gnss::{GpsTime, Sat, StationName, System, Vec3};
use gratdiff_wire::solution::Vtec;
use serde::{Deserialize, Serialize};

use super::AppendFile;

const VERSION: &[u8] = b"gratdiff journal 1\n";
const SUPPLEMENT_VERSION: u8 = 1;
const MAX_RECORD_BYTES: u32 = 16 << 20;
static CRC: crc::Crc<u32, crc::Table<16>> =
    crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISO_HDLC);

/// A value and its standard deviation, in metres.
pub(super) type Estimate = (f64, f64);
pub(super) type BiasKey = (Sat, Observable);

/// One epoch's additions to the files. Most epochs have only clocks.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    pub time: GpsTime,
    /// Epochs before this one are missing, or belong to another datum: no bias carries over.
    pub resumes: bool,
    pub clocks: Vec<(Sat, Estimate)>,
    pub orbits: Vec<Position>,
    /// The biases that take a new value, or end.
    pub biases: Vec<(BiasKey, Option<Estimate>)>,
    pub vtec: Option<Vtec>,
    pub delays: Vec<Delay>,
    #[serde(skip)]
    pub supplement: Option<Supplement>,
}

/// What the clocks and biases assume of the satellites.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Supplement {
    /// As ORBEX's quaternions.
    pub attitudes: Vec<(Sat, [f32; 4])>,
    /// Given with the orbits.
    pub antex_files: Vec<(System, String)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Position {
    pub sat: Sat,
    pub svn: String,
    pub position_m: Vec3,
    pub clock_m: Option<f64>,
    pub precise: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Delay {
    pub station: StationName,
    pub time: GpsTime,
    pub position_m: Vec3,
    pub zenith: Estimate,
}

pub(super) struct Journal {
    out: AppendFile,
    /// The time of the last entry.
    pub last: Option<GpsTime>,
}

/// Reads a file from a place of its own, so that reading needs no exclusive access.
struct Tape<'a>(&'a File, u64);

impl Read for Tape<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(out, self.1).inspect(|&count| self.1 += count as u64)
    }
}

/// Closing is not enough: a child process that is just starting holds a copy of the file, and the lock with it.
impl Drop for Journal {
    fn drop(&mut self) {
        let _ = self.out.file().unlock();
    }
}

impl Journal {
    /// Locks the journal. If `keep`, what it holds stays, up to a record that a crash has torn.
    pub fn open(path: &Path, keep: bool) -> io::Result<Self> {
        let file = File::options().read(true).append(true).create(true).open(path)?;
        // Where the file system has no locks, there is nothing to be done about a second writer.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other(
                "another gratdiff is writing here; give each its own folder",
            ));
        }
        let length = file.metadata()?.len();
        let mut journal = Self { out: AppendFile::new(file), last: None };
        if !keep || length < VERSION.len() as u64 {
            journal.out.file().set_len(0)?;
            journal.out.append(VERSION)?;
            journal.flush()?;
            return Ok(journal);
        }
        let mut last = None;
        let whole = journal.read(|entry| {
            last = Some(entry.time);
            Ok(())
        })?;
        if whole < length {
            tracing::warn!(path = %path.display(), bytes = length - whole, "dropped the damaged end of a journal");
            journal.out.file().set_len(whole)?;
        }
        journal.last = last;
        Ok(journal)
    }

    pub fn append(&mut self, entry: &Entry) -> io::Result<()> {
        let record = (entry, SUPPLEMENT_VERSION, &entry.supplement);
        let bytes = postcard::to_vec(&record).map_err(io::Error::other)?;
        let length = u32::try_from(bytes.len()).ok().filter(|&length| length <= MAX_RECORD_BYTES);
        let length = length.ok_or_else(|| io::Error::other("an epoch is too large to keep"))?;
        self.last = Some(entry.time);
        self.out
            .append(&[&length.to_le_bytes(), &CRC.checksum(&bytes).to_le_bytes(), &*bytes].concat())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Visits the whole entries that were flushed, in order, and gives the length of the file up to their end.
    pub fn read(&self, mut visit: impl FnMut(Entry) -> io::Result<()>) -> io::Result<u64> {
        let mut input = BufReader::with_capacity(1 << 16, Tape(self.out.file(), 0));
        let mut bytes = vec![0; VERSION.len()];
        input.read_exact(&mut bytes)?;
        if bytes != VERSION {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "the journal is of another version",
            ));
        }
        let mut whole = bytes.len() as u64;
        loop {
            match next_entry(&mut input, &mut bytes) {
                Ok(Some(entry)) => visit(entry)?,
                Err(cause) if cause.kind() != io::ErrorKind::UnexpectedEof => return Err(cause),
                _ => return Ok(whole),
            }
            whole += 8 + bytes.len() as u64;
        }
    }
}

fn next_entry(input: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<Option<Entry>> {
    let mut words = [[0; 4]; 2];
    input.read_exact(words.as_flattened_mut())?;
    let [length, checksum] = words.map(u32::from_le_bytes);
    bytes.resize(length.min(MAX_RECORD_BYTES) as usize, 0);
    input.read_exact(bytes)?;
    let read = postcard::take_from_bytes(bytes).ok().filter(|_| CRC.checksum(bytes) == checksum);
    Ok(read.map(|(entry, rest)| match rest {
        [SUPPLEMENT_VERSION, rest @ ..] => {
            Entry { supplement: postcard::from_bytes(rest).ok().flatten(), ..entry }
        }
        _ => entry,
    }))
}
