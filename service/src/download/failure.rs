//! Why a download gave nothing, and whether to ask again.

use std::io;
use std::path::Path;
use std::time::Duration;

/// Why a URL gave nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Failure {
    /// The archive has no such file.
    Absent,
    /// The server wants another login.
    Unauthorised,
    /// Asking again will not help.
    Final(String),
    /// Asking again may help, after the wait that the server names.
    Passing(String, Option<Duration>),
    /// The server did not answer.
    Unreachable(String),
}

impl std::fmt::Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Absent => out.write_str("not there"),
            Self::Unauthorised => out.write_str("HTTP 401 Unauthorized"),
            Self::Final(cause) | Self::Passing(cause, _) | Self::Unreachable(cause) => {
                out.write_str(cause)
            }
        }
    }
}

pub(super) fn interrupted(cause: io::Error) -> Failure {
    match cause.kind() {
        io::ErrorKind::StorageFull => Failure::Final(cause.to_string()),
        _ => Failure::Passing(format!("the transfer broke off: {cause}"), None),
    }
}

pub(super) fn local(path: &Path, cause: &io::Error) -> Failure {
    Failure::Final(format!("cannot write {}: {cause}", path.display()))
}
