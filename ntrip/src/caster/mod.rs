//! Serves mountpoints to NTRIP 1 and 2 clients.
//!
//! Each connection is a task with its own place in its mountpoint's ring of recent messages, so a
//! sender never waits, and a client that falls behind delays nobody.

mod access;
mod accounts;
mod admission;
mod answers;
mod handle;
mod session;

use std::collections::HashSet;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tracing::warn;

pub use self::access::{Access, Outcome, Visitor};
pub use self::accounts::{Account, BadHash, hash_password};
pub use self::admission::Limits;
pub use self::handle::CasterHandle;

use self::admission::Occupancy;
use crate::{Mountpoint, TlsIdentity};

/// Left alone, the kernel would hold megabytes of stale data for each stalled client.
const SEND_BUFFER_BYTES: u32 = 32 * 1024;
const LISTEN_BACKLOG: u32 = 4096;

/// How a caster runs. The default is open to all, without TLS.
#[derive(Clone, Debug, Default)]
pub struct CasterSettings {
    /// If there are any, every stream needs a login. The sourcetable never does.
    pub accounts: Vec<Account>,
    /// With this, the port speaks TLS only.
    pub tls: Option<TlsIdentity>,
    /// What clients are allowed.
    pub limits: Limits,
}

/// Why a caster cannot start, or take new settings.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum CasterError {
    #[error("the caster cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("the mountpoint name {0:?} is empty or used twice")]
    Mountpoint(String),
    #[error("the caster's user {0:?} is there twice")]
    User(String),
}

/// A caster that listens, and answers once it is [run](Self::run).
pub struct Caster {
    listener: TcpListener,
    address: SocketAddr,
    handle: CasterHandle,
}

fn listen(address: SocketAddr) -> io::Result<(SocketAddr, TcpListener)> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.set_keepalive(true)?;
    socket.set_send_buffer_size(SEND_BUFFER_BYTES)?;
    socket.bind(address)?;
    Ok((socket.local_addr()?, socket.listen(LISTEN_BACKLOG)?))
}

impl Caster {
    /// Starts to listen; port 0 takes a free one. Call it within a tokio runtime.
    pub fn bind(
        address: SocketAddr,
        streams: &[Mountpoint],
        settings: CasterSettings,
    ) -> Result<Self, CasterError> {
        let mut names = HashSet::new();
        for stream in streams {
            let name = &stream.entry().mountpoint;
            if name.is_empty() || !names.insert(name) {
                return Err(CasterError::Mountpoint(name.clone()));
            }
        }
        let handle = CasterHandle::new(streams, settings)?;
        let (address, listener) =
            listen(address).map_err(|cause| CasterError::Listen { address, cause })?;
        Ok(Self { listener, address, handle })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The means to change and watch it while it runs.
    pub fn handle(&self) -> CasterHandle {
        self.handle.clone()
    }

    /// Serves until `stop`. Clients then get what was sent before, within the write timeout.
    pub async fn run(self, stop: CancellationToken) {
        let Self { listener, handle, .. } = self;
        let (mut sessions, occupancy) = (JoinSet::new(), Occupancy::default());
        session::register_metrics(&handle);
        loop {
            let accepted = tokio::select! {
                () = stop.cancelled() => break,
                Some(_) = sessions.join_next() => continue,
                accepted = listener.accept() => accepted,
            };
            match accepted {
                Ok((socket, peer)) => {
                    match occupancy.take_seat(peer.ip(), &handle.rules().limits) {
                        Some(seat) => {
                            let (handle, stop) = (handle.clone(), stop.child_token());
                            sessions.spawn(async move {
                                session::serve(&handle, socket, peer, &stop).await;
                                drop(seat);
                            });
                        }
                        None => session::turn_away(&handle, socket, peer),
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    warn!(%error, "the caster cannot accept a client; check `ulimit -n`");
                    stop.run_until_cancelled(sleep(Duration::from_secs(1))).await;
                }
            }
        }
        drop(listener);
        let _ = timeout(handle.rules().limits.write_timeout, sessions.join_all()).await;
    }
}
