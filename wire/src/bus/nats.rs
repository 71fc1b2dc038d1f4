//! The bus through a NATS server or cluster. Only core subjects are used.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use async_nats::{Client, ConnectOptions, Event, PublishErrorKind, ServerAddr};
use bytes::Bytes;
use futures_util::FutureExt;
use tracing::{info, warn};

use super::{BusError, QUEUE_MESSAGES, count_drop};

/// The client gives up on a silent server after three of these. One that closes is left at once.
const PING_INTERVAL: Duration = Duration::from_secs(1);
const CONNECT_LIMIT: Duration = Duration::from_secs(3);
/// Messages are queued through a failover this long. Later they would arrive too old to be of use.
const BRIDGED_OUTAGE: Duration = Duration::from_secs(1);
const COMPLAINT_INTERVAL: Duration = Duration::from_secs(30);

/// A server's address. A login in it is used, and never shown.
#[derive(Clone, PartialEq, Eq)]
pub struct NatsServer {
    address: ServerAddr,
    login: Option<Login>,
}

impl NatsServer {
    /// Whether the address came with a login.
    pub fn has_login(&self) -> bool {
        self.login.is_some()
    }
}

impl FromStr for NatsServer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let refusal = || "a NATS address is nats://HOST:PORT or tls://HOST:PORT".to_owned();
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("nats", text.trim()));
        let (login, host) = rest.rsplit_once('@').map_or((None, rest), |(a, b)| (Some(a), b));
        if !["nats", "tls"].contains(&scheme.to_ascii_lowercase().as_str()) || host.is_empty() {
            return Err(refusal());
        }
        let login = login.map(|login| match login.split_once(':') {
            Some((user, password)) => Login::Password(user.into(), password.into()),
            None => Login::Token(login.into()),
        });
        Ok(Self { address: format!("{scheme}://{host}").parse().map_err(|_| refusal())?, login })
    }
}

impl fmt::Display for NatsServer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}://{}:{}", self.address.scheme(), self.address.host(), self.address.port())
    }
}

impl fmt::Debug for NatsServer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// How a connection proves who it is. It cannot be printed.
#[derive(Clone, PartialEq, Eq)]
pub enum Login {
    /// A user and a password.
    Password(String, String),
    /// A token.
    Token(String),
    /// The seed of an NKey.
    Nkey(String),
    /// The text of a `.creds` file.
    Credentials(String),
}

/// How to reach NATS.
#[derive(Clone, Default)]
pub struct NatsSettings {
    /// Any servers of one cluster. They tell of the others.
    pub servers: Vec<NatsServer>,
    /// The connection's name, in our log and metrics and in the server's.
    pub name: String,
    /// The login, unless an address has one.
    pub login: Option<Login>,
    /// The authority that signed the servers' certificates, in place of the system's.
    pub ca_file: Option<PathBuf>,
    /// Our certificate and its key.
    pub certificate_files: Option<(PathBuf, PathBuf)>,
    /// Go on, and keep trying, if no server answers at first.
    pub patient: bool,
}

pub(super) struct Connection {
    client: Client,
    health: Arc<Health>,
}

struct Health {
    name: String,
    servers: String,
    state: Mutex<State>,
}

struct State {
    down_since: Option<Instant>,
    complained: Option<Instant>,
    /// What the server has refused to let this connection hear.
    denied: BTreeSet<String>,
}

impl Connection {
    pub async fn open(settings: &NatsSettings) -> Result<Self, BusError> {
        let servers: Vec<_> = settings.servers.iter().map(NatsServer::to_string).collect();
        let health = Arc::new(Health {
            name: settings.name.clone(),
            servers: servers.join(", "),
            state: Mutex::new(State {
                down_since: Some(Instant::now()),
                complained: None,
                denied: BTreeSet::new(),
            }),
        });
        health.set_connected(false);
        let observer = health.clone();
        let options = options(settings)?.event_callback(move |event| {
            observer.observe(event);
            std::future::ready(())
        });
        let addresses: Vec<_> = settings.servers.iter().map(|s| s.address.clone()).collect();
        let client = options
            .connect(addresses)
            .await
            .map_err(|cause| BusError(format!("cannot connect to {}: {cause}", health.servers)))?;
        if !settings.patient {
            health.set_connected(true);
        }
        Ok(Self { client, health })
    }

    pub fn outage(&self) -> Option<Duration> {
        self.health.state().down_since.map(|since| since.elapsed())
    }

    pub fn denied_subscriptions(&self) -> Vec<String> {
        self.health.state().denied.iter().cloned().collect()
    }

    pub fn publish(&self, subject: &str, payload: Bytes) -> bool {
        if self.outage().is_some_and(|outage| outage > BRIDGED_OUTAGE) {
            count_drop("disconnected");
            return false;
        }
        // Unconstrained, or a task that has used up its turn would take the queue for full.
        let queueing = self.client.publish(subject.to_owned(), payload);
        match tokio::task::coop::unconstrained(queueing).now_or_never() {
            Some(Ok(())) => return true,
            Some(Err(cause)) if cause.kind() == PublishErrorKind::MaxPayloadExceeded => {
                self.health.complain(format_args!("{cause}; raise the server's max_payload"));
                count_drop("too_large");
            }
            Some(Err(_)) => count_drop("disconnected"),
            None => count_drop("queue_full"),
        }
        false
    }

    pub async fn subscribe(&self, filter: &str) -> Result<async_nats::Subscriber, BusError> {
        let subscribed = self.client.subscribe(filter.to_owned()).await;
        subscribed.map_err(|cause| BusError(format!("cannot subscribe to {filter}: {cause}")))
    }

    pub async fn flush(&self) {
        let _ = self.client.flush().await;
    }
}

fn options(settings: &NatsSettings) -> Result<ConnectOptions, BusError> {
    let mut options = ConnectOptions::new()
        .name(format!("gratdiff {}", settings.name))
        .ping_interval(PING_INTERVAL)
        .connection_timeout(CONNECT_LIMIT)
        .reconnect_delay_callback(reconnect_delay)
        .client_capacity(QUEUE_MESSAGES)
        .subscription_capacity(QUEUE_MESSAGES);
    if settings.patient {
        options = options.retry_on_initial_connect();
    }
    if let Some(file) = &settings.ca_file {
        options = options.add_root_certificates(file.clone());
    }
    if let Some((certificate, key)) = settings.certificate_files.clone() {
        options = options.add_client_certificate(certificate, key);
    }
    let in_address = settings.servers.iter().find_map(|server| server.login.as_ref());
    Ok(match in_address.or(settings.login.as_ref()).cloned() {
        None => options,
        Some(Login::Password(user, password)) => options.user_and_password(user, password),
        Some(Login::Token(token)) => options.token(token),
        Some(Login::Nkey(seed)) => options.nkey(seed),
        Some(Login::Credentials(text)) => options
            .credentials(&text)
            .map_err(|_| BusError("the credentials lack a user JWT or an NKey seed".into()))?,
    })
}

/// The first tries go round a cluster at once; then the pause grows to two seconds.
fn reconnect_delay(attempts: usize) -> Duration {
    Duration::from_millis(100 * attempts.saturating_sub(3).min(20) as u64)
}

/// Reads `Permissions Violation for Subscription to "SUBJECT"`.
fn denied_subject(error: &str) -> Option<String> {
    let start = error.to_ascii_lowercase().find("violation for subscription to")?;
    error[start..].split('"').nth(1).map(str::to_owned)
}

impl Health {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set_connected(&self, connected: bool) {
        self.state().down_since = (!connected).then(Instant::now);
        metrics::gauge!("gratdiff_bus_connected", "name" => self.name.clone())
            .set(u8::from(connected));
    }

    fn observe(&self, event: Event) {
        match event {
            Event::Connected => {
                self.set_connected(true);
                info!(name = self.name, "connected to NATS");
            }
            Event::Disconnected => {
                self.set_connected(false);
                // The next connection subscribes anew, and may be allowed to.
                self.state().denied.clear();
                metrics::counter!("gratdiff_bus_disconnects_total").increment(1);
                warn!(name = self.name, "lost the connection to NATS");
            }
            Event::SlowConsumer(_) => {
                count_drop("slow_receiver");
                self.complain("messages come faster than they are handled, and are dropped");
            }
            Event::ServerError(cause) => {
                self.state().denied.extend(denied_subject(&cause.to_string()));
                self.complain(cause);
            }
            Event::ClientError(cause) => self.complain(format_args!("cannot connect ({cause})")),
            Event::LameDuckMode | Event::Draining | Event::Closed => {}
        }
    }

    fn complain(&self, cause: impl fmt::Display) {
        let mut state = self.state();
        if state.complained.is_none_or(|last| last.elapsed() >= COMPLAINT_INTERVAL) {
            state.complained = Some(Instant::now());
            warn!(name = self.name, servers = self.servers, "NATS: {cause}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_in_an_address_is_used_and_never_shown() {
        let server: NatsServer = "tls://onsa:p@ss/word@localhost:4333".parse().unwrap();
        assert!(server.login == Some(Login::Password("onsa".into(), "p@ss/word".into())));
        assert_eq!(format!("{server} {server:?}"), "tls://localhost:4333 tls://localhost:4333");
        let refusal = "http://onsa:secret@localhost".parse::<NatsServer>().unwrap_err();
        assert!(!refusal.contains("secret"));
    }
}
