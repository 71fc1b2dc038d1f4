//! Narrows UTF-16 text to one byte a character, which keeps its columns.

use std::io::{self, BufRead, Read};

pub(super) struct Narrowed<R> {
    input: R,
    big_endian: bool,
    /// The first byte of a character whose second is still to come.
    held: Option<u8>,
}

/// Whether text that starts so is big-endian UTF-16; `None` if it is not UTF-16.
pub(super) fn is_big_endian(head: &[u8]) -> Option<bool> {
    match head {
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, 0, 1..0x80, ..] => Some(true),
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, 1..0x80, 0, ..] => Some(false),
        _ => None,
    }
}

impl<R> Narrowed<R> {
    pub(super) fn new(input: R, big_endian: bool) -> Self {
        Self { input, big_endian, held: None }
    }
}

impl<R: BufRead> Read for Narrowed<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count == 0 && !out.is_empty() {
            let wide = self.input.fill_buf()?;
            let used = wide.len().min(out.len());
            if used == 0 {
                break;
            }
            for &byte in &wide[..used] {
                let Some(first) = self.held.take() else {
                    self.held = Some(byte);
                    continue;
                };
                let pair = if self.big_endian { [first, byte] } else { [byte, first] };
                out[count] = match u16::from_be_bytes(pair) {
                    // The byte-order mark and the second half of a surrogate pair take no column.
                    0xfeff | 0xdc00..=0xdfff => continue,
                    unit => u8::try_from(unit).unwrap_or(b'?'),
                };
                count += 1;
            }
            self.input.consume(used);
        }
        Ok(count)
    }
}
