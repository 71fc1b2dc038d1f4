//! One connection to another host: the header of its answer, and the body.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;

use crate::chunked::Dechunker;
use crate::error::Failure;
use crate::reply::{self, Body, MAX_REPLY_BYTES, Reply};
use crate::{LinkError, head};

/// Some casters never end the header of a refusal.
const REST_OF_HEADER: Duration = Duration::from_secs(2);
const READ_BYTES: usize = 8 * 1024;

/// A socket, with or without TLS.
pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

/// Writes all of `bytes`, and through the buffer that TLS keeps.
pub(crate) async fn send(socket: &mut dyn Socket, bytes: &[u8]) -> io::Result<()> {
    socket.write_all(bytes).await?;
    socket.flush().await
}

/// What a host answered, favourably or not.
pub(crate) struct Answer {
    socket: Box<dyn Socket>,
    pub(crate) reply: Reply,
    /// All that has come, from the first line on.
    pub(crate) received: Vec<u8>,
}

impl Answer {
    /// A plain port, which sends without being asked.
    pub(crate) fn unasked(socket: Box<dyn Socket>) -> Self {
        let reply = Reply { status: 200, body: Body::Stream, chunked: false, header_bytes: 0 };
        Self { socket, reply, received: Vec::new() }
    }

    pub(crate) async fn read(mut socket: Box<dyn Socket>) -> Result<Self, LinkError> {
        let mut received = Vec::with_capacity(READ_BYTES);
        let reply = loop {
            if socket.read_buf(&mut received).await? == 0 {
                return Err(LinkError::Closed);
            }
            if let Some(reply) = reply::parse(&received)? {
                break reply;
            }
        };
        if reply.status != 200 && received.starts_with(b"HTTP/") {
            let rest = async {
                while head::length(&received).is_none()
                    && received.len() < MAX_REPLY_BYTES
                    && matches!(socket.read_buf(&mut received).await, Ok(1..))
                {}
            };
            let _ = timeout(REST_OF_HEADER, rest).await;
        }
        Ok(Self { socket, reply, received })
    }

    /// The connection, unless the answer is a refusal.
    pub(crate) fn into_connection(self) -> Result<Connection, Failure> {
        let Self { socket, reply, mut received } = self;
        let error = match reply.status {
            200 => {
                return Ok(Connection::new(socket, reply, received.split_off(reply.header_bytes)));
            }
            401 | 403 => LinkError::Unauthorised,
            404 | 409 => LinkError::NoMountpoint,
            status => LinkError::Status(status),
        };
        Err(Failure { retry_after: head::retry_after(&received), ..error.into() })
    }
}

/// A connection whose answer's header has been read.
pub(crate) struct Connection {
    pub(crate) socket: Box<dyn Socket>,
    pub(crate) body: Body,
    received: Vec<u8>,
    dechunker: Option<Dechunker>,
    blank_line_may_come: bool,
}

impl Connection {
    fn new(socket: Box<dyn Socket>, reply: Reply, mut received: Vec<u8>) -> Self {
        received.reserve(READ_BYTES);
        let dechunker = reply.chunked.then(Dechunker::default);
        let blank_line_may_come = reply.body == Body::BareStream;
        Self { socket, body: reply.body, received, dechunker, blank_line_may_come }
    }

    /// The next bytes of the body, at least one, within `limit`.
    pub(crate) async fn read(&mut self, limit: Duration) -> Result<Vec<u8>, LinkError> {
        let reading = async {
            loop {
                let data = self.take_received()?;
                if !data.is_empty() {
                    return Ok(data);
                }
                if self.dechunker.as_ref().is_some_and(Dechunker::has_ended)
                    || self.socket.read_buf(&mut self.received).await? == 0
                {
                    return Err(LinkError::Closed);
                }
            }
        };
        timeout(limit, reading).await.map_err(|_| LinkError::Idle(limit))?
    }

    fn take_received(&mut self) -> Result<Vec<u8>, LinkError> {
        let (mut bytes, mut data) = (&self.received[..], Vec::new());
        if !bytes.is_empty() && std::mem::take(&mut self.blank_line_may_come) {
            bytes = bytes.strip_prefix(b"\r\n").unwrap_or(bytes);
        }
        match &mut self.dechunker {
            Some(dechunker) => dechunker.push(bytes, &mut data)?,
            None => data.extend_from_slice(bytes),
        }
        self.received.clear();
        Ok(data)
    }
}
