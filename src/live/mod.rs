//! The commands that start the live service of [`gratdiff_service::live`].

pub mod command;
pub mod demo;

pub use gratdiff_service::Service;
pub use gratdiff_service::live::*;
