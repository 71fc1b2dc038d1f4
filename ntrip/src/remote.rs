//! A stream on another host.

use std::time::Duration;

use crate::{Backoff, StreamUrl, TlsRoots};

/// The version of NTRIP in which to ask. An answer in either is understood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Version {
    V1,
    #[default]
    V2,
}

/// A stream on another host, and how to reach it.
#[derive(Clone, Debug)]
pub struct Remote {
    /// Where it is, with the login.
    pub url: StreamUrl,
    /// The version in which to ask.
    pub version: Version,
    /// Whom to trust, for `ntrips://`.
    pub roots: TlsRoots,
    /// The time allowed from dialling to the answer's header.
    pub connect_timeout: Duration,
    /// A connection on which no data move for this long is given up. A stream that has shown a
    /// quick rhythm is given up after 20 s.
    pub idle_timeout: Duration,
    /// The waits between connections.
    pub backoff: Backoff,
}

impl Remote {
    /// NTRIP 2, the system's roots, 15 s to connect and 75 s of silence: two 30 s epochs.
    pub fn new(url: StreamUrl) -> Self {
        Self {
            url,
            version: Version::default(),
            roots: TlsRoots::default(),
            connect_timeout: Duration::from_secs(15),
            idle_timeout: Duration::from_secs(75),
            backoff: Backoff::default(),
        }
    }
}
