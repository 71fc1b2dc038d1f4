//! Why a connection to another host failed or ended.

use std::io;
use std::time::Duration;

use crate::TlsError;
use crate::chunked::BadChunk;
use crate::reply::BadReply;

/// Why a connection failed or ended. None quotes the peer, which could echo a password.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum LinkError {
    #[error("{0}")]
    Io(io::Error),
    #[error(transparent)]
    Tls(#[from] TlsError),
    #[error("no answer within {0:?}")]
    NoAnswer(Duration),
    #[error("no data for {0:?}")]
    Idle(Duration),
    #[error("the peer closed the connection")]
    Closed,
    #[error(
        "the caster refused the login; check the user, the password and the right to this mountpoint"
    )]
    Unauthorised,
    #[error("the caster has no such mountpoint, or it is offline or taken")]
    NoMountpoint,
    #[error("the caster answered with status {}{}", .0, meaning(*.0))]
    Status(u16),
    #[error(transparent)]
    Reply(#[from] BadReply),
    #[error(transparent)]
    Chunk(#[from] BadChunk),
    #[error("the answer is not a whole sourcetable")]
    NoSourcetable,
    #[error("the sourcetable is longer than {0} bytes")]
    SourcetableTooLong(usize),
    #[error("the caster does not take the data as fast as they come")]
    TooSlow,
    #[error("an NTRIP 1 upload cannot send a password with control characters")]
    UnsendablePassword,
}

fn meaning(status: u16) -> &'static str {
    match status {
        300..400 => ", a redirect that is not followed; name the new address",
        407 => ": a proxy wants a login, or another one",
        429 => ": too many connections or requests",
        502 | 504 => ": a proxy cannot reach it",
        503 => ": it is busy or out of service",
        _ => "",
    }
}

impl From<io::Error> for LinkError {
    fn from(cause: io::Error) -> Self {
        // Many TLS servers close without saying so first.
        if cause.kind() == io::ErrorKind::UnexpectedEof { Self::Closed } else { Self::Io(cause) }
    }
}

impl LinkError {
    /// Whether the caster answered and said no, so that asking again soon is of no use.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Unauthorised | Self::NoMountpoint | Self::Status(_))
    }

    pub(crate) fn other(cause: impl Into<String>) -> Self {
        Self::Io(io::Error::other(cause.into()))
    }
}

/// What a failure says about when to try again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setback {
    /// A connection that worked has ended.
    Ended,
    /// Nothing answers at the address.
    Unreachable,
    /// Something answers, and serves nobody.
    Busy,
    /// The caster runs, and refuses the login.
    Login,
    /// The caster runs, and refuses this request.
    Mountpoint,
}

/// An error, and what follows from it.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) error: LinkError,
    pub(crate) setback: Setback,
    pub(crate) retry_after: Option<Duration>,
}

impl Failure {
    pub(crate) fn new(error: LinkError, setback: Setback) -> Self {
        Self { error, setback, retry_after: None }
    }

    pub(crate) fn other(cause: impl Into<String>, setback: Setback) -> Self {
        Self::new(LinkError::other(cause), setback)
    }
}

impl From<LinkError> for Failure {
    /// For an error between reaching a host and being admitted by it.
    fn from(error: LinkError) -> Self {
        let setback = match error {
            LinkError::Unauthorised | LinkError::Status(407) => Setback::Login,
            LinkError::Status(429 | 500..) => Setback::Busy,
            LinkError::Status(_) | LinkError::NoMountpoint | LinkError::UnsendablePassword => {
                Setback::Mountpoint
            }
            _ => Setback::Busy,
        };
        Self::new(error, setback)
    }
}
