//! The bytes of a recorded stream, without the HTTP around them if that was recorded too.

use std::io::{BufRead, Cursor, Read};
use std::path::{Path, PathBuf};

use gratdiff_gnss::file::{Bytes, FileError, open_bytes};
use gratdiff_ntrip::chunked::Dechunker;

const MAX_HTTP_HEAD_BYTES: u64 = 8 << 10;
/// Small, because all that a block holds is decoded at once.
const BLOCK_BYTES: usize = 4 << 10;

/// A capture, block by block.
pub struct CaptureBytes {
    path: PathBuf,
    /// `None` after an error.
    input: Option<Bytes>,
    dechunker: Option<Dechunker>,
    block: Vec<u8>,
}

impl CaptureBytes {
    /// Opens a plain or compressed capture.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let (mut input, mut head) = (open_bytes(path)?, Vec::new());
        let mut dechunker = None;
        let fault = |cause| FileError::new(path, cause);
        if input.fill_buf().map_err(fault)?.starts_with(b"HTTP/1") {
            input.by_ref().take(MAX_HTTP_HEAD_BYTES).read_to_end(&mut head).map_err(fault)?;
            let end = head.windows(4).position(|four| four == b"\r\n\r\n").map_or(0, |at| at + 4);
            let text = String::from_utf8_lossy(&head[..end]).to_ascii_lowercase().replace(' ', "");
            dechunker = text.contains("transfer-encoding:chunked").then(Dechunker::default);
            head.drain(..end);
        }
        let input = Some(Box::new(Cursor::new(head).chain(input)) as Bytes);
        Ok(Self { path: path.to_owned(), input, dechunker, block: Vec::new() })
    }

    /// The next bytes; `None` at the end, which an error also brings.
    pub fn next_block(&mut self) -> Result<Option<&[u8]>, FileError> {
        let Some(mut input) = self.input.take() else { return Ok(None) };
        let available = input.fill_buf().map_err(|cause| FileError::new(&self.path, cause))?;
        let bytes = &available[..available.len().min(BLOCK_BYTES)];
        self.block.clear();
        // Where chunks end or make no sense, as after a reconnect, the rest is taken as it is.
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let chunks = self.dechunker.as_mut().filter(|chunks| !chunks.has_ended());
            if chunks.is_none_or(|chunks| chunks.push(piece, &mut self.block).is_err()) {
                self.dechunker = None;
                self.block.extend_from_slice(piece);
            }
        }
        let count = bytes.len();
        input.consume(count);
        self.input = (count > 0).then_some(input);
        Ok((count > 0).then_some(&self.block))
    }
}
