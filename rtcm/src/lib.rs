//! RTCM 3 framing, observations, ephemerides and SSR, without I/O.
//!
//! [`StreamDecoder`] turns a station's bytes into epochs and ephemerides, and [`StreamEncoder`]
//! does the reverse; both keep [`Counts`] of what they drop. [`Survey`] dates a recording.

mod bits;
mod clock;
pub mod compact;
mod counts;
mod decoder;
mod encoder;
pub mod ephemeris;
pub mod frame;
mod library;
mod observations;
pub mod ssr;
pub mod station;
mod survey;
pub mod text;

pub use counts::{Counts, Loss};
pub use decoder::{Decoded, StreamDecoder};
pub use encoder::StreamEncoder;
pub use survey::{DatedBy, Survey};
