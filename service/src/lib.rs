//! The live service, for the `gratdiff` binary and for programs that embed it.
//!
//! [`config`] reads the one configuration file, [`live`] runs the tasks that it asks for, and
//! [`status`] shows people how they are doing. [`download`] fetches files from archives. A [`Service`] joins the last two.

pub mod config;
pub mod download;
pub mod live;
mod process;
pub mod status;
pub mod tls;

pub use process::Service;
