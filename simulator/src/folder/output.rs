//! Output that holds no file open: a thousand stations would pass the usual limit of a process.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

const BUFFER_BYTES: usize = 64 * 1024;

/// Opens its file for each write, and appends.
pub struct Appender(PathBuf);

/// A new file, which is open only while its buffer is emptied.
pub fn appending(path: PathBuf) -> io::Result<BufWriter<Appender>> {
    File::create_new(&path)?;
    Ok(BufWriter::with_capacity(BUFFER_BYTES, Appender(path)))
}

/// An ordinary new file.
pub fn create(folder: &Path, name: &str) -> io::Result<BufWriter<File>> {
    File::create(folder.join(name)).map(BufWriter::new)
}

impl Write for Appender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        File::options().append(true).open(&self.0)?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
