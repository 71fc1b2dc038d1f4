//! One client of the caster, from its request to its last byte.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::time::Duration;

use metrics::{Gauge, counter, gauge};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tracing::{debug, info};

use super::Limits;
use super::accounts::Accounts;
use crate::connection::{Socket, send};
use crate::mountpoint::Ending;
use crate::request::{self, BadRequest, Dialect, Request};
use crate::{Mountpoint, SOFTWARE, TlsIdentity};

const CLIENTS: &str = "gratdiff_caster_clients";
const SENT: &str = "gratdiff_caster_sent_bytes_total";
const DROPPED: &str = "gratdiff_caster_dropped_clients_total";
const REFUSED: &str = "gratdiff_caster_refused_requests_total";
/// Closing a socket with unread bytes resets it, which can destroy our last words on their way.
const LINGER: Duration = Duration::from_secs(1);

/// Why a client gets no stream: the metric's label, and the HTTP status.
#[derive(Clone, Copy)]
struct Refusal(&'static str, &'static str);

impl Refusal {
    const MALFORMED: Self = Self("malformed", "400 Bad Request");
    const LOGIN: Self = Self("login", "401 Unauthorized");
    const MOUNTPOINT: Self = Self("mountpoint", "404 Not Found");
    const METHOD: Self = Self("method", "501 Not Implemented");
    const TIMEOUT: Self = Self("timeout", "408 Request Timeout");
    const TOO_LONG: Self = Self("too_long", "431 Request Header Fields Too Large");
    const BUSY: Self = Self("busy", "503 Service Unavailable");

    /// Counts the refusal and gives its answer.
    fn answer(self) -> String {
        counter!(REFUSED, "reason" => self.0).increment(1);
        let challenge = "WWW-Authenticate: Basic realm=\"gratdiff\"\r\n";
        let challenge = if self.0 == Self::LOGIN.0 { challenge } else { "" };
        http_header(self.1, &format!("{challenge}Content-Length: 0\r\n"))
    }
}

fn http_header(status: &str, more: &str) -> String {
    format!(
        "HTTP/1.1 {status}\r\nNtrip-Version: Ntrip/2.0\r\nServer: {SOFTWARE}\r\n\
         Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nConnection: close\r\n\
         {more}\r\n"
    )
}

/// What all of a caster's sessions share.
pub(super) struct Service {
    pub(super) mountpoints: BTreeMap<String, Mountpoint>,
    pub(super) table: String,
    pub(super) accounts: Accounts,
    pub(super) tls: Option<TlsIdentity>,
    pub(super) limits: Limits,
}

impl Service {
    /// Makes the series exist before the first client does.
    pub(super) fn register_metrics(&self) {
        for name in self.mountpoints.keys() {
            gauge!(CLIENTS, "mountpoint" => name.clone()).increment(0.0);
            counter!(SENT, "mountpoint" => name.clone()).increment(0);
        }
        counter!(DROPPED, "reason" => "slow").increment(0);
        counter!(REFUSED, "reason" => Refusal::BUSY.0).increment(0);
    }

    /// Says that the caster is full, if that can be done without waiting.
    pub(super) fn turn_away(&self, socket: TcpStream) {
        let answer = Refusal::BUSY.answer();
        if let (None, Ok(mut socket)) = (&self.tls, socket.into_std()) {
            let _ = socket.read(&mut [0; 1024]);
            let _ = socket.write(answer.as_bytes());
        }
    }

    pub(super) async fn serve(&self, tcp: TcpStream, peer: SocketAddr, stop: &CancellationToken) {
        let deadline = Instant::now() + self.limits.request_timeout;
        let Some(Some(mut socket)) = stop.run_until_cancelled(self.secure(tcp, deadline)).await
        else {
            return;
        };
        let last_words = match stop.run_until_cancelled(self.admit(&mut socket, deadline)).await {
            Some(Ok((stream, dialect))) => {
                match self.stream(&mut socket, stream, dialect, stop).await {
                    Ending::Shutdown => String::new(),
                    Ending::Left => return debug!(%peer, "a client left"),
                    ending => {
                        let reason = if ending == Ending::Slow { "slow" } else { "flooding" };
                        counter!(DROPPED, "reason" => reason).increment(1);
                        return info!(%peer, reason, "dropped a client");
                    }
                }
            }
            Some(Err(answer)) => answer,
            None => return,
        };
        let _ = timeout(self.limits.write_timeout, send(&mut socket, last_words.as_bytes())).await;
        let lingering = async {
            socket.shutdown().await?;
            tokio::io::copy(&mut socket.take(1 << 16), &mut tokio::io::sink()).await
        };
        let _ = timeout(LINGER, lingering).await;
    }

    async fn secure(&self, tcp: TcpStream, deadline: Instant) -> Option<Box<dyn Socket>> {
        tcp.set_nodelay(true).ok()?;
        let Some(identity) = &self.tls else { return Some(Box::new(tcp)) };
        if let Ok(Ok(socket)) = timeout_at(deadline, Box::pin(identity.0.accept(tcp))).await {
            return Some(Box::new(socket));
        }
        counter!(REFUSED, "reason" => "tls").increment(1);
        None
    }

    /// The stream that the client may have, or else the whole answer to its request.
    async fn admit(
        &self,
        socket: &mut dyn Socket,
        deadline: Instant,
    ) -> Result<(&Mountpoint, Dialect), String> {
        let request = timeout_at(deadline, self.read_request(socket)).await;
        let Request { mountpoint, dialect, login } =
            request.unwrap_or(Err(Refusal::TIMEOUT)).map_err(Refusal::answer)?;
        let Some(stream) = self.mountpoints.get(&mountpoint) else {
            let refusal = (!mountpoint.is_empty()).then(|| Refusal::MOUNTPOINT.answer());
            // NTRIP 1 answers a wrong name with the list of the right ones.
            let refusal = refusal.filter(|_| dialect != Dialect::Ntrip1);
            return Err(refusal.unwrap_or_else(|| self.sourcetable(dialect)));
        };
        match timeout_at(deadline, self.accounts.admit(login)).await {
            Ok(true) => Ok((stream, dialect)),
            Ok(false) => Err(Refusal::LOGIN.answer()),
            Err(_) => Err(Refusal::BUSY.answer()),
        }
    }

    async fn read_request(&self, socket: &mut dyn Socket) -> Result<Request, Refusal> {
        let mut received = Vec::with_capacity(512);
        while let Ok(1..) = socket.read_buf(&mut received).await {
            match request::parse(&received, self.limits.max_request_bytes) {
                Ok(Some(request)) => return Ok(request),
                Ok(None) => {}
                Err(BadRequest::Malformed) => break,
                Err(BadRequest::TooLong) => return Err(Refusal::TOO_LONG),
                Err(BadRequest::NotGet) => return Err(Refusal::METHOD),
            }
        }
        Err(Refusal::MALFORMED)
    }

    fn sourcetable(&self, dialect: Dialect) -> String {
        let content =
            |kind| format!("Content-Type: {kind}\r\nContent-Length: {}\r\n", self.table.len());
        let header = match dialect {
            Dialect::Ntrip1 => {
                format!("SOURCETABLE 200 OK\r\nServer: {SOFTWARE}\r\n{}\r\n", content("text/plain"))
            }
            Dialect::Ntrip2 => http_header("200 OK", &content("gnss/sourcetable")),
            Dialect::Http => http_header("200 OK", &content("text/plain; charset=utf-8")),
        };
        header + &self.table
    }

    async fn stream(
        &self,
        socket: &mut dyn Socket,
        stream: &Mountpoint,
        dialect: Dialect,
        stop: &CancellationToken,
    ) -> Ending {
        let chunked = dialect != Dialect::Ntrip1;
        let header = if chunked {
            http_header("200 OK", "Content-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n")
        } else {
            "ICY 200 OK\r\n".to_owned()
        };
        let sent = counter!(SENT, "mountpoint" => stream.entry().mountpoint.clone());
        let feed = stream.subscribe(chunked, self.limits.write_timeout, sent);
        let _presence = Presence::of(stream);
        match timeout(self.limits.write_timeout, send(socket, header.as_bytes())).await {
            Ok(Ok(())) => feed.run(socket, stop).await,
            _ => Ending::Left,
        }
    }
}

/// Counts a client for as long as it lives, even if its task is aborted.
struct Presence<'a>(&'a Mountpoint, Gauge);

impl<'a> Presence<'a> {
    fn of(stream: &'a Mountpoint) -> Self {
        let clients = gauge!(CLIENTS, "mountpoint" => stream.entry().mountpoint.clone());
        clients.increment(1.0);
        stream.count_client(1);
        Self(stream, clients)
    }
}

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        self.0.count_client(-1);
        self.1.decrement(1.0);
    }
}
