//! The command that shows a running process's [`gratdiff_service::status`].

pub mod command;

pub use gratdiff_service::status::*;
