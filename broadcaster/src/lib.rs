//! Agreed solutions in, SSR messages and product files out.
//!
//! ```text
//! Solution ─ Broadcaster ─ Agreed ─ SsrGenerator ─ Batch ─ ProductFiles, DailyArchive, a caster
//! ```
//!
//! [`Broadcaster`] decides when an epoch closes and [`agreement`] what it says. Only [`files`] does
//! any I/O. [`region`] turns the stations' atmospheres into virtual bases, and [`compact`] into
//! a one-way stream.

pub mod agreement;
mod cadence;
pub mod compact;
mod epochs;
pub mod files;
#[cfg(test)]
mod fixtures;
mod generator;
mod held;
mod panel;
pub mod region;

pub use agreement::{Agreed, AgreementSettings};
pub use epochs::{Broadcaster, BroadcasterSettings, Counts};
pub use files::{DailyArchive, FileSettings, ProductFiles};
pub use generator::{Batch, SsrGenerator, SsrSettings, SsrStream, iod_ssr};
pub use panel::Panel;
