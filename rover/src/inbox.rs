//! Holds a stream's SSR messages until their epoch has come.

use std::collections::VecDeque;

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::{GpsTime, System};
use gratdiff_rtcm::compact::{self, CompactError};
use gratdiff_rtcm::ephemeris;
use gratdiff_rtcm::frame::Framer;
use gratdiff_rtcm::ssr::{Message, SsrError, is_ssr};
use serde::Serialize;

/// Several minutes of a stream that sends everything each second.
const MAX_WAITING: usize = 8192;
/// More messages than a few with a wrong time would make.
const WELL_AHEAD: usize = 32;

/// What became of a correction stream's messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct MessageCounts {
    /// SSR messages that were read.
    pub corrections: u64,
    /// Ephemerides that came with them.
    pub ephemerides: u64,
    /// Messages of other kinds, and Compact SSR that came before its mask.
    pub unrelated: u64,
    /// SSR messages that could not be read, and frames that failed their checksum.
    pub damaged: u64,
    /// Messages that were dropped because the observations lagged too far behind.
    pub overflowed: u64,
}

/// A message of either kind.
pub(super) enum Correction {
    Ssr(Message),
    Compact(compact::Message),
}

impl Correction {
    fn time(&self) -> GpsTime {
        match self {
            Self::Ssr(message) => message.header.time,
            Self::Compact(message) => message.header.time,
        }
    }
}

#[derive(Default)]
pub(super) struct Inbox {
    framer: Framer,
    compact: compact::Decoder,
    waiting: VecDeque<Correction>,
    latest: Option<GpsTime>,
    /// Whether a message with a time of week has come.
    is_dated: bool,
    counts: MessageCounts,
}

impl Inbox {
    /// Takes the next bytes, and gives the ephemerides among them.
    pub fn push(&mut self, bytes: &[u8], near: GpsTime) -> Vec<Ephemeris> {
        let mut ephemerides = Vec::new();
        self.framer.push(bytes);
        while let Some(frame) = self.framer.next_frame() {
            if is_ssr(frame.number()) {
                match self.decode(frame.payload(), near) {
                    Ok(message) => self.keep(Correction::Ssr(message)),
                    Err(_) => self.counts.damaged += 1,
                }
            } else if frame.number() == compact::NUMBER {
                match self.compact.decode(frame.payload(), near) {
                    Ok(message) => self.keep(Correction::Compact(message)),
                    Err(CompactError::Malformed) => self.counts.damaged += 1,
                    Err(_) => self.counts.unrelated += 1,
                }
            } else if let Some(found) = ephemeris::decode(&frame, near) {
                self.counts.ephemerides += 1;
                ephemerides.push(found);
            } else {
                self.counts.unrelated += 1;
            }
        }
        ephemerides
    }

    /// GLONASS's messages give only the time of day, so they follow the others' date. In a recording that
    /// may be far from the observations' time.
    fn decode(&mut self, payload: &[u8], near: GpsTime) -> Result<Message, SsrError> {
        let message = Message::decode(payload, near)?;
        self.is_dated |= message.system != System::Glonass;
        match self.latest.filter(|_| self.is_dated && message.system == System::Glonass) {
            Some(latest) => Message::decode(payload, latest),
            None => Ok(message),
        }
    }

    fn keep(&mut self, message: Correction) {
        if self.waiting.len() == MAX_WAITING {
            self.waiting.pop_front();
            self.counts.overflowed += 1;
        }
        self.counts.corrections += 1;
        self.latest = Some(message.time());
        self.waiting.push_back(message);
    }

    pub fn cut(&mut self) {
        self.framer.cut();
    }

    pub fn latest(&self) -> Option<GpsTime> {
        self.latest
    }

    pub fn is_well_ahead_of(&self, time: GpsTime) -> bool {
        let later = self.waiting.iter().rev().take_while(|message| message.time() > time);
        later.take(WELL_AHEAD).count() == WELL_AHEAD
    }

    /// The messages up to `time`, in the order in which they came.
    pub fn take_due(&mut self, time: GpsTime) -> VecDeque<Correction> {
        let (due, later) = self.waiting.drain(..).partition(|message| message.time() <= time);
        self.waiting = later;
        due
    }

    pub fn counts(&self) -> MessageCounts {
        let damaged = self.counts.damaged + self.framer.counts().bad_crc;
        MessageCounts { damaged, ..self.counts }
    }
}
