//! The transport layer: a preamble, a 10-bit length, the payload and a CRC-24Q.
//!
//! The framer of `rtcm-rs` counts no failures and cannot frame a payload that it did not encode.

use crc::{CRC_24_LTE_A, Crc, Table};
use serde::Serialize;

/// The longest payload that a frame can carry.
pub const MAX_PAYLOAD_BYTES: usize = 1023;

const PREAMBLE: u8 = 0xD3;
const HEADER_BYTES: usize = 3;
const CRC_BYTES: usize = 3;
/// CRC-24Q, under the name that the CRC catalogue gives it.
static CRC_24Q: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_24_LTE_A);

/// A payload that no frame can carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a message of {0} bytes does not fit an RTCM frame of {MAX_PAYLOAD_BYTES}")]
pub struct PayloadTooLong(pub usize);

/// Puts a payload in a frame.
pub fn wrap(payload: &[u8]) -> Result<Vec<u8>, PayloadTooLong> {
    if payload.len() > MAX_PAYLOAD_BYTES {
        return Err(PayloadTooLong(payload.len()));
    }
    let mut bytes = Vec::with_capacity(HEADER_BYTES + payload.len() + CRC_BYTES);
    bytes.push(PREAMBLE);
    bytes.extend((payload.len() as u16).to_be_bytes());
    bytes.extend(payload);
    bytes.extend(&CRC_24Q.checksum(&bytes).to_be_bytes()[1..]);
    Ok(bytes)
}

/// Every frame of a whole capture.
pub fn frames(capture: &[u8]) -> impl Iterator<Item = Frame> + use<> {
    let mut framer = Framer::default();
    framer.push(capture);
    framer.cut();
    std::iter::from_fn(move || framer.next_frame())
}

/// A frame whose CRC is right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame(Vec<u8>);

impl Frame {
    /// The message number; 0 for the empty frames that some senders use as filler.
    pub fn number(&self) -> u16 {
        match *self.payload() {
            [high, low, ..] => u16::from_be_bytes([high, low]) >> 4,
            _ => 0,
        }
    }

    /// The reference station ID, in the messages that have one: those of a station and its observations.
    pub fn station_id(&self) -> Option<u16> {
        let has_one =
            matches!(self.number(), 1001..=1013 | 1029 | 1032 | 1033 | 1071..=1137 | 1230);
        match *self.payload() {
            [_, high, low, ..] if has_one => Some(u16::from_be_bytes([high, low]) % 4096),
            _ => None,
        }
    }

    /// The same message from the station with this ID, modulo 4096.
    pub fn with_station_id(&self, station_id: u16) -> Self {
        let (mut payload, [high, low]) =
            (self.payload().to_vec(), (station_id % 4096).to_be_bytes());
        if self.station_id().is_some() {
            (payload[1], payload[2]) = (payload[1] & 0xF0 | high, low);
        }
        Self(wrap(&payload).expect("its length has not changed"))
    }

    /// The message, from its number on.
    pub fn payload(&self) -> &[u8] {
        &self.0[HEADER_BYTES..self.0.len() - CRC_BYTES]
    }

    /// The whole frame, as it was sent.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// What a [`Framer`] has found and dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct FrameCounts {
    /// Frames with a right CRC.
    pub frames: u64,
    /// Bytes outside those frames.
    pub stray_bytes: u64,
    /// Frame headers that were followed by a wrong CRC.
    pub bad_crc: u64,
    /// Frame headers whose frame a [`Framer::cut`] left unfinished.
    pub cut_frames: u64,
}

/// Finds frames in a stream of bytes. Once drained, it holds less than one frame.
#[derive(Clone, Debug, Default)]
pub struct Framer {
    buffer: Vec<u8>,
    /// The first byte not yet judged.
    start: usize,
    /// No frame that starts before this offset reaches past it.
    cut_at: usize,
    counts: FrameCounts,
}

impl Framer {
    /// A framer at the start of a stream.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next bytes. Call [`Self::next_frame`] until it gives `None` before pushing more.
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.start);
        self.cut_at = self.cut_at.saturating_sub(self.start);
        self.start = 0;
        self.buffer.extend_from_slice(bytes);
    }

    /// Says that the bytes so far will not be continued: the file or the connection ended.
    /// Whole frames that waited behind an unfinished one come out of [`Self::next_frame`].
    pub fn cut(&mut self) {
        self.cut_at = self.buffer.len();
    }

    /// The next whole frame, or `None` until more bytes come.
    pub fn next_frame(&mut self) -> Option<Frame> {
        loop {
            let is_cut = self.start < self.cut_at;
            let end = if is_cut { self.cut_at } else { self.buffer.len() };
            match self.buffer[self.start..end] {
                [] => return None,
                [PREAMBLE] | [PREAMBLE, 0..4] if !is_cut => return None,
                ref rest @ [PREAMBLE, high @ 0..4, low, ..] => {
                    let payload_bytes = usize::from(u16::from_be_bytes([high, low]));
                    match rest.get(..HEADER_BYTES + payload_bytes + CRC_BYTES) {
                        // The CRC of a message followed by its own CRC is zero.
                        Some(bytes) if CRC_24Q.checksum(bytes) == 0 => {
                            self.start += bytes.len();
                            self.counts.frames += 1;
                            return Some(Frame(bytes.to_vec()));
                        }
                        Some(_) => self.counts.bad_crc += 1,
                        None if is_cut => self.counts.cut_frames += 1,
                        None => return None,
                    }
                }
                _ => {}
            }
            self.start += 1;
            self.counts.stray_bytes += 1;
        }
    }

    /// The counts so far.
    pub fn counts(&self) -> FrameCounts {
        self.counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of message 1005 in RTCM 10403.
    const EXAMPLE: [u8; 25] = [
        0xD3, 0x00, 0x13, 0x3E, 0xD7, 0xD3, 0x02, 0x02, 0x98, 0x0E, 0xDE, 0xEF, 0x34, 0xB4, 0xBD,
        0x62, 0xAC, 0x09, 0x41, 0x98, 0x6F, 0x33, 0x36, 0x0B, 0x98,
    ];

    #[test]
    fn wraps_the_published_example() {
        assert_eq!(wrap(&EXAMPLE[3..22]).unwrap(), EXAMPLE);
        assert_eq!(wrap(&[0; 1024]), Err(PayloadTooLong(1024)));
    }

    #[test]
    fn finds_frames_byte_by_byte_among_stray_bytes() {
        let stream = [b"$GP\xD3", &EXAMPLE[..], &EXAMPLE[..9], &EXAMPLE].concat();
        let (mut framer, mut numbers) = (Framer::new(), Vec::new());
        for byte in stream {
            framer.push(&[byte]);
            numbers.extend(framer.next_frame().map(|frame| frame.number()));
        }
        framer.cut();
        numbers.extend(framer.next_frame().map(|frame| frame.number()));
        assert_eq!(numbers, [1005, 1005]);
        assert_eq!((framer.counts().stray_bytes, framer.counts().bad_crc), (13, 1));
    }

    #[test]
    fn a_cut_frame_does_not_hold_up_the_next_connection() {
        let mut framer = Framer::new();
        framer.push(&wrap(&[1; 900]).unwrap()[..50]);
        assert_eq!(framer.next_frame(), None);
        framer.cut();
        framer.push(&EXAMPLE);
        assert_eq!(framer.next_frame().unwrap().bytes(), EXAMPLE);
        assert_eq!(framer.counts().cut_frames, 1);
    }
}
