//! NTRIP 1 and 2 client, caster and uploader. They carry bytes and know nothing of RTCM.
//!
//! - [`Client`] reads a stream from a [`Remote`] and reconnects by itself. It follows redirects,
//!   passes a [`Proxy`], and sends a position ([`Gga`]) where one is wanted.
//! - [`Mountpoint`] takes the bytes of one stream. A [`Caster`] serves mountpoints to users, and
//!   [`upload`] sends one to an outside caster. A [`CasterHandle`] changes a running caster and
//!   shows its clients.
//! - A [`PersonalSource`] gives each client of a mountpoint a stream for the position that it sends.
//! - [`request`], [`reply`], [`chunked`], [`nmea`] and [`sourcetable`] parse the protocol without
//!   any I/O.
//!
//! Passwords live in a [`Login`], which neither `Debug` nor any error shows.

mod backoff;
mod caster;
pub mod chunked;
mod client;
mod connection;
mod dial;
mod error;
mod escape;
mod gga;
mod head;
mod login;
mod mountpoint;
pub mod nmea;
mod personal;
mod proxy;
mod remote;
pub mod reply;
pub mod request;
mod retry;
mod rhythm;
mod route;
pub mod sourcetable;
mod tls;
mod upload;
mod url;

pub use backoff::Backoff;
pub use caster::{
    Access, Account, BadHash, Caster, CasterError, CasterHandle, CasterSettings, Limits, Outcome,
    Visitor, hash_password,
};
pub use client::{Client, Event, fetch_sourcetable, fetch_sourcetable_on};
pub use error::LinkError;
pub use gga::Gga;
pub use login::Login;
pub use mountpoint::Mountpoint;
pub use personal::{PersonalSource, Subscriber};
pub use proxy::{BadProxy, Proxy};
pub use remote::{Remote, Version};
pub use route::Route;
pub use sourcetable::{Operator, StreamEntry};
pub use tls::{TlsError, TlsIdentity, TlsRoots};
pub use upload::{upload, upload_and_report};
pub use url::{BadUrl, Protocol, StreamUrl};

/// How this software names itself to its peers.
const SOFTWARE: &str = concat!("NTRIP gratdiff/", env!("CARGO_PKG_VERSION"));
