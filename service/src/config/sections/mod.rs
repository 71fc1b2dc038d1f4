//! The file's tables, with their defaults. `docs/configuration.md` says what each key means.
#![allow(missing_docs)]

mod broadcast;
mod caster;
mod compact_ssr;
mod mountpoint;
mod network;
mod process;
mod products;
mod stations;
mod virtual_base;

use std::net::SocketAddr;

pub use broadcast::*;
pub use caster::*;
pub use compact_ssr::*;
pub use mountpoint::*;
pub use network::*;
pub use process::*;
pub use products::*;
pub use stations::*;
pub use virtual_base::*;

fn loopback(port: u16) -> SocketAddr {
    SocketAddr::from(([127, 0, 0, 1], port))
}
