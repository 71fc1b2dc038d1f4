//! State-space corrections, as RTCM SSR (1057 to 1068, 1240 to 1270) and as IGS SSR (4076).
//!
//! A [`Message`] holds values in metres, seconds and radians, with the signs of the wire:
//!
//! ```text
//! precise position = broadcast position − axes · (offset + rate · (t − t0))
//! precise clock    = broadcast clock + C0 + C1 (t − t0) + C2 (t − t0)²
//! corrected code or phase = observed + bias
//! ```
//!
//! A value that does not fit its field is an error; nothing wraps. The codec is our own because
//! `rtcm-rs` lacks 1240 to 1270 and 4076, and wraps on overflow.

mod bits;
mod codec;
mod layout;
mod message;
mod numbers;
mod signals;
#[cfg(test)]
mod tests;

pub use message::{
    Body, Clock, CodeBias, Format, Header, Layer, Message, Orbit, PhaseBias, PhaseBiases,
    UpdateInterval, Ura, Vtec, orbit_axes,
};
pub use numbers::is_ssr;
pub use signals::signal_id;

use gratdiff_gnss::System;

/// Why a message cannot be written or read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum SsrError {
    #[error("the {field} {value} does not fit its field")]
    OutOfRange { field: &'static str, value: f64 },
    #[error("SSR has no messages for {0}")]
    UnsupportedSystem(System),
    #[error("the message does not fit one frame")]
    TooLong,
    #[error("the message is not SSR")]
    NotSsr,
    #[error("the message ends before its {0}")]
    Truncated(&'static str),
}
