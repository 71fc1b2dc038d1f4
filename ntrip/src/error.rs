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
    #[error("the caster refused the login; check the user and the password")]
    Unauthorised,
    #[error("the caster has no such mountpoint, or it is offline or taken")]
    NoMountpoint,
    #[error("the caster answered with status {0}")]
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
}
