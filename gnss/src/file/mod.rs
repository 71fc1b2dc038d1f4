//! Opens files as people save them, and says where a fault lies.
//!
//! Compression, encoding and kind are all told from the content, never from the name.

mod archive;
mod error;
mod kind;
mod lzw;
mod problems;
mod recognise;
mod text;
mod utf16;
mod zip_member;

pub use archive::{Bytes, MAX_DECOMPRESSED_BYTES, MAX_EXPANSION, expand_bytes, open_bytes};
pub use error::FileError;
pub use kind::FileKind;
pub use problems::Problems;
pub use recognise::{recognise, recognise_bytes};
pub use text::{MAX_LINE_BYTES, TextFile};
pub use zip_member::zip_members;
