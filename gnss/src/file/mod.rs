//! Opens files as people save them, and says where a fault lies.

mod error;
mod text;

pub use error::FileError;
pub use text::TextFile;
