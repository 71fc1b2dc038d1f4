//! Opens a socket to a host: directly or through a proxy, with or without TLS.

use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use tokio_rustls::rustls::pki_types::ServerName;

use crate::connection::{Socket, send};
use crate::error::{Failure, Setback};
use crate::reply::{self, MAX_REPLY_BYTES};
use crate::{LinkError, Protocol, Proxy, SOFTWARE, StreamUrl, TlsRoots, head};

/// A host that has restarted is noticed within this time, however rarely its stream sends.
const KEEPALIVE: Duration = Duration::from_secs(5);
const KEEPALIVE_PROBES: u32 = 3;

/// A socket that leads to `url`, and `request` as it must be sent there.
pub(crate) async fn dial(
    url: &StreamUrl,
    proxy: &Proxy,
    roots: &TlsRoots,
    request: &str,
) -> Result<(Box<dyn Socket>, String), Failure> {
    let server = proxy.leading_to(url);
    let unreachable = |cause: io::Error| Failure::new(cause.into(), Setback::Unreachable);
    let socket = match &server {
        None => connect(url).await.map_err(unreachable)?,
        Some(server) => {
            let mut socket = connect_to_proxy(server).await?;
            match (tunnel(&mut socket, server, url).await, request.strip_prefix("GET ")) {
                (Ok((200, _)), _) => socket,
                (Ok((status @ (401 | 407 | 429 | 502..=504), head)), _) => {
                    return Err(refusal(server, status, &head));
                }
                // Proxies commonly tunnel to port 443 only, and pass plain requests on to any.
                (_, Some(rest)) if url.protocol == Protocol::Ntrip => {
                    let rest = rest.replacen("\r\n", &format!("\r\n{}", login_line(server)), 1);
                    let request = format!("GET http://{}{rest}", url.authority());
                    return Ok((Box::new(connect_to_proxy(server).await?), request));
                }
                (Ok((status, head)), _) => return Err(refusal(server, status, &head)),
                (Err(cause), _) => return Err(at_proxy(server, cause, Setback::Busy)),
            }
        }
    };
    Ok((secure(socket, url, roots).await?, request.to_owned()))
}

async fn connect(url: &StreamUrl) -> io::Result<TcpStream> {
    let socket = TcpStream::connect((url.host.as_str(), url.port)).await?;
    socket.set_nodelay(true)?;
    let keepalive = TcpKeepalive::new().with_time(KEEPALIVE).with_interval(KEEPALIVE);
    SockRef::from(&socket).set_tcp_keepalive(&keepalive.with_retries(KEEPALIVE_PROBES))?;
    Ok(socket)
}

async fn secure(
    socket: TcpStream,
    url: &StreamUrl,
    roots: &TlsRoots,
) -> Result<Box<dyn Socket>, LinkError> {
    if url.protocol != Protocol::NtripTls {
        return Ok(Box::new(socket));
    }
    let name = ServerName::try_from(url.host.clone()).map_err(io::Error::other)?;
    Ok(Box::new(roots.connector()?.connect(name, socket).await?))
}

async fn connect_to_proxy(server: &StreamUrl) -> Result<TcpStream, Failure> {
    connect(server).await.map_err(|cause| at_proxy(server, cause, Setback::Unreachable))
}

fn at_proxy(server: &StreamUrl, cause: impl std::fmt::Display, setback: Setback) -> Failure {
    Failure::other(format!("the proxy {}: {cause}", server.authority()), setback)
}

fn refusal(server: &StreamUrl, status: u16, head: &[u8]) -> Failure {
    let (cause, setback) = match status {
        // tinyproxy answers a wrong password with 401.
        401 | 407 => ("it wants a login, or another one", Setback::Login),
        500.. => ("it cannot reach the host", Setback::Busy),
        _ => ("it allows no tunnel to this host and port", Setback::Busy),
    };
    let failure = at_proxy(server, format_args!("{cause} (status {status})"), setback);
    Failure { retry_after: head::retry_after(head), ..failure }
}

fn login_line(server: &StreamUrl) -> String {
    let login = server.login.as_ref();
    login.map(|login| format!("Proxy-Authorization: {}\r\n", login.to_header())).unwrap_or_default()
}

/// Asks for a tunnel (RFC 9110, section 9.3.6), and gives the answer's status and header.
async fn tunnel(
    socket: &mut TcpStream,
    server: &StreamUrl,
    url: &StreamUrl,
) -> Result<(u16, Vec<u8>), LinkError> {
    let (place, login) = (url.authority(), login_line(server));
    let request = format!(
        "CONNECT {place} HTTP/1.1\r\nHost: {place}\r\nUser-Agent: {SOFTWARE}\r\n{login}\r\n"
    );
    send(socket, request.as_bytes()).await?;
    // Byte by byte, since what follows the header is already the host's.
    let mut head = Vec::new();
    while !(head.ends_with(b"\n\r\n") || head.ends_with(b"\n\n")) && head.len() < MAX_REPLY_BYTES {
        head.push(socket.read_u8().await?);
    }
    Ok((reply::parse(&head)?.ok_or(reply::BadReply)?.status, head))
}
