//! Opens files as people save them, and says where a fault lies.

mod error;
mod kind;
mod text;

pub use error::FileError;
pub use kind::FileKind;
pub use text::TextFile;
