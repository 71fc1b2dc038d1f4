//! Sends a stream to an outside caster.

use std::time::{Duration, Instant};

use metrics::{counter, gauge};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use crate::connection::Connection;
use crate::error::{Failure, Setback};
use crate::head::Target;
use crate::mountpoint::Ending;
use crate::reply::Body;
use crate::retry::Attempts;
use crate::{LinkError, Mountpoint, Protocol, Remote, Route, SOFTWARE, Version};

/// A caster that has kept a connection for this long has taken the upload.
const SETTLED: Duration = Duration::from_secs(2);

/// Sends what `source` is fed to the mountpoint of `remote`, reconnecting until `stop`.
///
/// Each connection starts with the greeting. What was fed between connections is stale by then,
/// and is not sent.
pub async fn upload(remote: Remote, source: Mountpoint, stop: CancellationToken) {
    upload_and_report(remote.into(), source, stop, |_| {}).await;
}

/// As [`upload`], and tells `report` of each attempt: why it failed, or that the caster took it.
pub async fn upload_and_report(
    route: Route,
    source: Mountpoint,
    stop: CancellationToken,
    report: impl Fn(Result<(), &LinkError>) + Sync,
) {
    let remote = &route.remote;
    let target = remote.url.to_string();
    let connected = gauge!("gratdiff_upload_connected", "target" => target.clone());
    let failures = counter!("gratdiff_upload_failures_total", "target" => target.clone());
    let sent = counter!("gratdiff_upload_sent_bytes_total", "target" => target.clone());
    connected.set(0.0);
    let mut attempts = Attempts::at(remote);
    while stop.run_until_cancelled(attempts.turn()).await.is_some()
        && let Some(opened) = stop.run_until_cancelled(open(&route)).await
    {
        let started = Instant::now();
        let failure = match opened {
            Ok(mut connection) => {
                attempts.admitted();
                info!(%target, "uploading");
                let chunked = remote.url.protocol != Protocol::Tcp
                    && remote.version == Version::V2
                    && connection.body != Body::BareStream;
                let feed = source.subscribe(chunked, remote.idle_timeout, sent.clone());
                connected.set(1.0);
                let settling = async {
                    sleep(SETTLED).await;
                    report(Ok(()));
                    std::future::pending().await
                };
                let ending = tokio::select! {
                    ending = run_with_grace(feed.run(&mut connection.socket, &stop), &stop) => ending,
                    ending = settling => ending,
                };
                connected.set(0.0);
                let error = match ending {
                    Ending::Shutdown => return,
                    Ending::Slow => LinkError::TooSlow,
                    Ending::Left | Ending::Flooding => LinkError::Closed,
                };
                Failure::new(error, Setback::Ended)
            }
            Err(failure) => failure,
        };
        let (retry_in, error) = (attempts.failed(&failure), &failure.error);
        failures.increment(1);
        warn!(%target, %error, retry_in_s = retry_in.as_secs_f32(), "the upload failed");
        // The end of a connection that had worked is no fault, unless the next attempt fails.
        let had_worked = failure.setback == Setback::Ended && started.elapsed() >= SETTLED;
        if !had_worked || matches!(error, LinkError::TooSlow) {
            report(Err(error));
        }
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

/// A redirect is not followed: the stream would go where nobody has sent it.
async fn open(route: &Route) -> Result<Connection, Failure> {
    let remote = &route.remote;
    let url = &remote.url;
    let target = Target::new(url, &url.mountpoint);
    let request = match remote.version {
        Version::V1 => {
            // `ntrip://password@host` is a natural way to write a login that has no user.
            let password = url.login.as_ref().map_or("", |login| {
                if login.password.is_empty() { &login.user } else { &login.password }
            });
            if password.contains(char::is_control) {
                return Err(LinkError::UnsendablePassword.into());
            }
            format!("SOURCE {password} {}\r\nSource-Agent: {SOFTWARE}\r\n\r\n", target.path)
        }
        Version::V2 => {
            let body = "Content-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n";
            route.request("POST", &target, body)
        }
    };
    match route.ask(url, &request).await?.into_connection()? {
        Connection { body: Body::Text, .. } => Err(LinkError::NoMountpoint.into()),
        connection => Ok(connection),
    }
}
