//! NTRIP 1 and 2 client, caster and uploader. They carry bytes and know nothing of RTCM.
//!
//! - [`Client`] reads a stream from a [`Remote`] and reconnects by itself.
//! - [`Mountpoint`] takes the bytes of one stream. A [`Caster`] serves mountpoints to users, and
//!   [`upload`] sends one to an outside caster.
//! - [`request`], [`reply`], [`chunked`] and [`sourcetable`] parse the protocol without any I/O.
//!
//! Passwords live in a [`Login`], which neither `Debug` nor any error shows.

mod backoff;
mod caster;
pub mod chunked;
mod client;
mod connection;
mod error;
mod escape;
mod login;
mod mountpoint;
pub mod reply;
pub mod request;
pub mod sourcetable;
mod tls;
mod upload;
mod url;

pub use backoff::Backoff;
pub use caster::{Account, BadHash, Caster, CasterError, CasterSettings, Limits, hash_password};
pub use client::{Client, Event, fetch_sourcetable};
pub use connection::{Remote, Version};
pub use error::LinkError;
pub use login::Login;
pub use mountpoint::Mountpoint;
pub use sourcetable::StreamEntry;
pub use tls::{TlsError, TlsIdentity, TlsRoots};
pub use upload::upload;
pub use url::{BadUrl, Protocol, StreamUrl};

/// How this software names itself to its peers.
const SOFTWARE: &str = concat!("NTRIP gratdiff/", env!("CARGO_PKG_VERSION"));
