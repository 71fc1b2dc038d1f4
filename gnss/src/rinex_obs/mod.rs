//! RINEX observation files: a streaming reader of versions 2 to 4, plain or in Hatanaka's compact
//! form, and a writer of version 3.
//!
//! The `rinex` crate reads the header's station records (`description`) and undoes Hatanaka's
//! differences (`compact`). Epochs are split and their columns read here, because its record
//! parser, as of 0.24, gives values to the wrong satellites where RINEX 2 leaves the system letter
//! blank, drops events and the changes of observation types in them, ignores scale factors, keeps
//! a number that the file's end has cut, and is slower (`examples/read_speed.rs`).

mod compact;
mod description;
mod epoch_line;
mod header;
mod layout;
mod lines;
mod plain;
mod reader;
mod types;
mod writer;

#[cfg(test)]
mod tests;

pub use header::{Header, TimeSystem};
pub use layout::MAX_TYPES;
pub use reader::ObservationReader;
pub use writer::{ObservationWriter, WriterHeader};
