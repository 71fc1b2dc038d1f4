//! A file that grows by whole records only.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use gratdiff_rtcm::frame::{MAX_PAYLOAD_BYTES, frames};

const BUFFER_BYTES: usize = 1 << 16;
/// The header and the CRC of an RTCM frame.
const FRAMING_BYTES: usize = 6;

/// Appends records. What a full disk lets only partly through is taken back.
///
/// Records that were not [flushed](Self::flush) are lost when it is dropped.
#[derive(Debug)]
pub struct AppendFile {
    file: File,
    pending: Vec<u8>,
}

impl AppendFile {
    /// Takes a file that is open for appending.
    pub fn new(file: File) -> Self {
        Self { file, pending: Vec::new() }
    }

    /// Opens a file of RTCM, new or not, and removes a last frame that a crash has torn.
    pub fn of_frames(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).append(true).create(true).open(path)?;
        let length = file.metadata()?.len();
        let mut tail = vec![0; length.min(2 * (MAX_PAYLOAD_BYTES + FRAMING_BYTES) as u64) as usize];
        let start = length - tail.len() as u64;
        file.read_exact_at(&mut tail, start)?;
        if let torn @ 1.. = torn_bytes(&tail) {
            tracing::warn!(path = %path.display(), bytes = torn, "dropped a torn last frame");
            file.set_len(length - torn as u64)?;
        }
        Ok(Self::new(file))
    }

    /// Adds whole records.
    pub fn append(&mut self, records: &[u8]) -> io::Result<()> {
        self.pending.extend_from_slice(records);
        if self.pending.len() < BUFFER_BYTES { Ok(()) } else { self.flush() }
    }

    /// Hands the records to the operating system: all of them, or none.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let whole = self.file.metadata()?.len();
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        written.inspect_err(|_| drop(self.file.set_len(whole)))
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }
}

/// The length of an unfinished frame that follows the last whole one.
fn torn_bytes(tail: &[u8]) -> usize {
    let end = frames(tail).last().and_then(|last| {
        let last = last.bytes();
        Some(tail.windows(last.len()).rposition(|bytes| bytes == last)? + last.len())
    });
    let rest = &tail[end.unwrap_or(0)..];
    let is_torn = match *rest {
        [0xD3] | [0xD3, 0..4] => true,
        [0xD3, high @ 0..4, low, ..] => {
            rest.len() < usize::from(u16::from_be_bytes([high, low])) + FRAMING_BYTES
        }
        _ => false,
    };
    if is_torn { rest.len() } else { 0 }
}

#[cfg(test)]
mod tests {
    use gratdiff_rtcm::frame::wrap;

    use super::*;

    #[test]
    fn a_frame_torn_at_any_byte_is_removed_and_nothing_else() {
        let (folder, frame) = (tempfile::tempdir().unwrap(), wrap(&[0xD3; 1023]).unwrap());
        let path = folder.path().join("stream");
        for (whole, torn) in [(0, 1), (0, 500), (1, 2), (3, 0), (3, 3), (3, 1028)] {
            std::fs::write(&path, [frame.repeat(whole), frame[..torn].to_vec()].concat()).unwrap();
            let mut file = AppendFile::of_frames(&path).unwrap();
            file.append(&frame).and_then(|()| file.flush()).unwrap();
            assert_eq!(std::fs::read(&path).unwrap(), frame.repeat(whole + 1), "{whole} {torn}");
        }
    }
}
