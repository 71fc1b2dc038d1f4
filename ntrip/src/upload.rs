//! Sends a stream to an outside caster.

use std::time::{Duration, Instant};

use metrics::{counter, gauge};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use crate::backoff::Retries;
use crate::connection::Connection;
use crate::escape::percent_encode;
use crate::mountpoint::Ending;
use crate::reply::Body;
use crate::{LinkError, Mountpoint, Protocol, Remote, SOFTWARE, Version};

/// Sends what `source` is fed to the mountpoint of `remote`, reconnecting until `stop`.
///
/// Each connection starts with the greeting. What was fed between connections is stale by then,
/// and is not sent.
pub async fn upload(remote: Remote, source: Mountpoint, stop: CancellationToken) {
    let target = remote.url.to_string();
    let connected = gauge!("gratdiff_upload_connected", "target" => target.clone());
    let failures = counter!("gratdiff_upload_failures_total", "target" => target.clone());
    let sent = counter!("gratdiff_upload_sent_bytes_total", "target" => target.clone());
    let mut retries = Retries::new(remote.backoff);
    while let Some(opened) = stop.run_until_cancelled(open(&remote)).await {
        let (error, lasted) = match opened {
            Ok(mut connection) => {
                info!(%target, "uploading");
                let chunked = remote.url.protocol != Protocol::Tcp
                    && remote.version == Version::V2
                    && connection.body != Body::BareStream;
                let feed = source.subscribe(chunked, remote.idle_timeout, sent.clone());
                let started = Instant::now();
                connected.set(1.0);
                let ending = run_with_grace(feed.run(&mut connection.socket, &stop), &stop).await;
                connected.set(0.0);
                match ending {
                    Ending::Shutdown => return,
                    Ending::Slow => (LinkError::TooSlow, started.elapsed()),
                    Ending::Left | Ending::Flooding => (LinkError::Closed, started.elapsed()),
                }
            }
            Err(error) => (error, Duration::ZERO),
        };
        let retry_in = retries.wait(lasted, error.is_refusal());
        failures.increment(1);
        warn!(%target, %error, retry_in_s = retry_in.as_secs_f32(), "the upload failed");
        stop.run_until_cancelled(sleep(retry_in)).await;
    }
}

/// A caster that has stopped reading must not hold up a shutdown.
async fn run_with_grace(feeding: impl Future<Output = Ending>, stop: &CancellationToken) -> Ending {
    let overdue = async {
        stop.cancelled().await;
        sleep(Duration::from_secs(2)).await;
    };
    tokio::select! {
        ending = feeding => ending,
        () = overdue => Ending::Shutdown,
    }
}

async fn open(remote: &Remote) -> Result<Connection, LinkError> {
    let url = &remote.url;
    let request = match remote.version {
        Version::V1 => {
            // `ntrip://password@host` is a natural way to write a login that has no user.
            let password = url.login.as_ref().map_or("", |login| {
                if login.password.is_empty() { &login.user } else { &login.password }
            });
            if password.contains(char::is_control) {
                return Err(LinkError::UnsendablePassword);
            }
            let mountpoint = percent_encode(&url.mountpoint);
            format!("SOURCE {password} /{mountpoint}\r\nSource-Agent: {SOFTWARE}\r\n\r\n")
        }
        Version::V2 => {
            let body = "Content-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n";
            remote.request("POST", &url.mountpoint, body)
        }
    };
    match remote.open(&request).await? {
        Connection { body: Body::Text, .. } => Err(LinkError::NoMountpoint),
        connection => Ok(connection),
    }
}
