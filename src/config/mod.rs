//! The commands around the configuration file, which [`gratdiff_service::config`] reads.

pub mod init;
pub mod nats_users;
pub mod passwd;
mod path;
mod placing;
pub mod station_list;
mod template;
pub mod validate;

pub use gratdiff_service::config::*;
pub use path::ConfigPath;
