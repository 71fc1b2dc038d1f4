//! One connection to another host: dialling, the request, and the body of the answer.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::rustls::pki_types::ServerName;

use crate::chunked::Dechunker;
use crate::escape::percent_encode;
use crate::reply::{self, Body, Reply};
use crate::{Backoff, LinkError, Protocol, SOFTWARE, StreamUrl, TlsRoots};

const READ_BYTES: usize = 8 * 1024;

/// A socket, with or without TLS.
pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

/// Writes all of `bytes`, and through the buffer that TLS keeps.
pub(crate) async fn send(socket: &mut dyn Socket, bytes: &[u8]) -> io::Result<()> {
    socket.write_all(bytes).await?;
    socket.flush().await
}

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
    /// A connection on which no data move for this long is given up.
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

    /// An HTTP request with these further header lines.
    pub(crate) fn request(&self, method: &str, mountpoint: &str, more: &str) -> String {
        let (protocol, version) = match self.version {
            Version::V1 => ("HTTP/1.0", ""),
            Version::V2 => ("HTTP/1.1", "Ntrip-Version: Ntrip/2.0\r\n"),
        };
        let login = self.url.login.as_ref();
        let login = login.map(|login| format!("Authorization: {}\r\n", login.to_header()));
        format!(
            "{method} /{} {protocol}\r\nHost: {}\r\n{version}User-Agent: {SOFTWARE}\r\n\
             {}{more}Connection: close\r\n\r\n",
            percent_encode(mountpoint),
            self.url.authority(),
            login.unwrap_or_default(),
        )
    }

    async fn dial(&self) -> Result<Box<dyn Socket>, LinkError> {
        let socket = TcpStream::connect((self.url.host.as_str(), self.url.port)).await?;
        socket.set_nodelay(true)?;
        if self.url.protocol != Protocol::NtripTls {
            return Ok(Box::new(socket));
        }
        let name = ServerName::try_from(self.url.host.clone()).map_err(io::Error::other)?;
        Ok(Box::new(self.roots.connector()?.connect(name, socket).await?))
    }

    /// Connects, sends `request` and reads a favourable answer. Plain TCP has neither.
    pub(crate) async fn open(&self, request: &str) -> Result<Connection, LinkError> {
        let opening = async {
            let mut socket = self.dial().await?;
            if self.url.protocol == Protocol::Tcp {
                let reply =
                    Reply { status: 200, body: Body::Stream, chunked: false, header_bytes: 0 };
                return Ok(Connection::new(socket, reply, Vec::new()));
            }
            send(&mut socket, request.as_bytes()).await?;
            read_reply(socket).await
        };
        let limit = self.connect_timeout;
        timeout(limit, opening).await.map_err(|_| LinkError::NoAnswer(limit))?
    }
}

async fn read_reply(mut socket: Box<dyn Socket>) -> Result<Connection, LinkError> {
    let mut received = Vec::with_capacity(READ_BYTES);
    loop {
        if socket.read_buf(&mut received).await? == 0 {
            return Err(LinkError::Closed);
        }
        let Some(reply) = reply::parse(&received)? else { continue };
        return match reply.status {
            200 => Ok(Connection::new(socket, reply, received.split_off(reply.header_bytes))),
            401 | 403 => Err(LinkError::Unauthorised),
            404 | 409 => Err(LinkError::NoMountpoint),
            status => Err(LinkError::Status(status)),
        };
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
