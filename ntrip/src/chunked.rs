//! HTTP's chunked transfer coding (RFC 9112, section 7.1), without I/O.

use bytes::Bytes;

/// The chunk that ends a body.
pub(crate) const LAST_CHUNK: &[u8] = b"0\r\n\r\n";
const MAX_SIZE_LINE_BYTES: usize = 256;

/// A body that is not chunked as its header said.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the chunked stream has a damaged chunk size")]
pub struct BadChunk;

/// Takes the chunk framing off a stream. Data come out at once, even those of an unfinished chunk.
#[derive(Clone, Debug, Default)]
pub struct Dechunker {
    size_line: Vec<u8>,
    data_left: u64,
    ended: bool,
}

impl Dechunker {
    /// Appends the data within `bytes` to `data`.
    pub fn push(&mut self, mut bytes: &[u8], data: &mut Vec<u8>) -> Result<(), BadChunk> {
        while let ([first, rest @ ..], false) = (bytes, self.ended) {
            if self.data_left > 0 {
                let (taken, rest) = bytes.split_at(self.data_left.min(bytes.len() as u64) as usize);
                data.extend_from_slice(taken);
                self.data_left -= taken.len() as u64;
                bytes = rest;
                continue;
            }
            match first {
                b'\n' => self.end_size_line()?,
                _ if self.size_line.len() < MAX_SIZE_LINE_BYTES => self.size_line.push(*first),
                _ => return Err(BadChunk),
            }
            bytes = rest;
        }
        Ok(())
    }

    fn end_size_line(&mut self) -> Result<(), BadChunk> {
        let line = str::from_utf8(&self.size_line).map_err(|_| BadChunk)?;
        let size = line.split(';').next().unwrap_or_default().trim();
        // An empty line is the end of the previous chunk's data.
        if !size.is_empty() {
            self.data_left = u64::from_str_radix(size, 16).map_err(|_| BadChunk)?;
            self.ended = self.data_left == 0;
        }
        self.size_line.clear();
        Ok(())
    }

    /// Whether the last chunk has come.
    pub fn has_ended(&self) -> bool {
        self.ended
    }
}

/// Data, framed once for all who receive them.
#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    framed: Bytes,
    data_start: usize,
}

impl Chunk {
    /// `None` for no data, whose chunk would end the stream.
    pub(crate) fn new(data: &[u8]) -> Option<Self> {
        let size = format!("{:X}\r\n", data.len());
        let framed = [size.as_bytes(), data, b"\r\n"].concat().into();
        (!data.is_empty()).then_some(Self { framed, data_start: size.len() })
    }

    pub(crate) fn bytes(&self, chunked: bool) -> &[u8] {
        if chunked { &self.framed } else { &self.framed[self.data_start..self.framed.len() - 2] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_split_gives_the_same_data() {
        let body = b"4\r\nab\r\n\r\nA;name=value\r\n0123456789\r\n0\r\n\r\nignored";
        for size in 1..body.len() {
            let (mut dechunker, mut data) = (Dechunker::default(), Vec::new());
            body.chunks(size).for_each(|piece| dechunker.push(piece, &mut data).unwrap());
            assert_eq!((&data[..], dechunker.has_ended()), (&b"ab\r\n0123456789"[..], true));
        }
    }

    #[test]
    fn damaged_sizes_are_refused() {
        for body in [&b"xyz\r\n"[..], b"1FFFFFFFFFFFFFFFF\r\n", &[b'0'; 300]] {
            assert_eq!(Dechunker::default().push(body, &mut Vec::new()), Err(BadChunk));
        }
    }
}
