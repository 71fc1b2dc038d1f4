//! The way to and from `rtcm-rs`, which reads and writes ephemerides and station messages.

use rtcm_rs::{Message, MessageBuilder, MessageFrame};

pub(crate) fn parse(frame: &[u8]) -> Message {
    MessageFrame::new(frame).map_or(Message::Corrupt, |frame| frame.get_message())
}

/// The framed message. A value too large for its field wraps silently: check before or after.
pub(crate) fn build(message: &Message) -> Option<Vec<u8>> {
    MessageBuilder::new().build_message(message).ok().map(<[u8]>::to_vec)
}
