//! Compact SSR (message 4073), the PPP-RTK format of QZSS's CLAS, and its grid file.
//!
//! ```text
//! Message ─ encode ─▶ frames ─ Decoder ─▶ Message ─ Corrections + Grid ─▶ Local, at a time and place
//! ```
//!
//! The signs are those of CLAS. Its biases have the opposite sign to those of [`crate::ssr`].
//!
//! ```text
//! position = broadcast position − axes · orbit
//! clock    = broadcast clock + C0
//! code     = range − clock + troposphere + ionosphere + code bias
//! phase    = range − clock + troposphere − ionosphere + phase bias + wind-up + whole cycles
//! ```
//!
//! A value that does not fit its field goes out as the field's mark for "not available", and a
//! decoded message lacks it. Subtypes 1 to 7 and 12 are read and written.

mod atmosphere;
mod corrected;
mod corrections;
mod decode;
mod encode;
mod grid;
mod grid_file;
mod mask;
mod message;
mod reading;
pub mod scale;
#[cfg(test)]
mod tests;

pub use atmosphere::{Atmosphere, Slant, Troposphere, polynomial_terms};
pub use corrected::{Corrected, Local, PhaseArc, Zenith};
pub use corrections::{Corrections, Unserved};
pub use decode::Decoder;
pub use grid::{Grid, Network, Point};
pub use mask::Mask;
pub use message::{Biases, Body, Header, Message, Orbit, PhaseBias};

use crate::bits::Malformed;

/// The RTCM message number.
pub const NUMBER: u16 = 4073;

/// Why a message cannot be written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum CompactError {
    #[error("the message is not Compact SSR")]
    NotCompact,
    #[error("subtype {0} of Compact SSR is not read in this form")]
    Unsupported(u8),
    #[error("the mask to which the message refers has not come")]
    NoMask,
    #[error("the message ends early or contradicts itself")]
    Malformed,
    #[error("the message does not fit one frame")]
    TooLong,
}

impl From<Malformed> for CompactError {
    fn from(_: Malformed) -> Self {
        Self::Malformed
    }
}
