//! The live service, for the `gratdiff` binary and for programs that embed it.
//!
//! [`config`] reads the one configuration file, [`live`] runs the tasks that it asks for, and
//! [`status`] shows people how they are doing.

pub mod config;
pub mod live;
pub mod status;
pub mod tls;
