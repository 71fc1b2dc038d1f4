//! Cuts a stream's bytes at the ends of frames.

use gratdiff_rtcm::frame::{Frame, Framer};

/// Holds back the frame that is still coming.
#[derive(Default)]
pub struct Splitter {
    framer: Framer,
    unfinished: Vec<u8>,
}

impl Splitter {
    /// The frames that `bytes` finish, and all bytes up to the next frame, stray ones included.
    pub fn push(&mut self, bytes: &[u8]) -> (Vec<Frame>, Vec<u8>) {
        let stray_before = self.framer.counts().stray_bytes;
        self.framer.push(bytes);
        self.unfinished.extend_from_slice(bytes);
        let frames: Vec<_> = std::iter::from_fn(|| self.framer.next_frame()).collect();
        let stray = (self.framer.counts().stray_bytes - stray_before) as usize;
        let finished = stray + frames.iter().map(|frame| frame.bytes().len()).sum::<usize>();
        (frames, self.unfinished.drain(..finished).collect())
    }

    /// The beginning of the frame that is still coming.
    pub fn unfinished(&self) -> &[u8] {
        &self.unfinished
    }
}
