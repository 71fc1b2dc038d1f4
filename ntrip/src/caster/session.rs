//! One client of the caster, from its request to its last byte.

use std::io::{Read, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use metrics::{Gauge, counter, gauge};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tracing::info;

use super::access::tidied;
use super::handle::{CasterHandle, Pass, Rules};
use super::{Outcome, Visitor, answers};
use crate::connection::{Socket, send};
use crate::mountpoint::{Ending, Feed};
use crate::personal::{PersonalFeed, Whereabouts};
use crate::request::{self, BadRequest, Dialect, Request};
use crate::{Mountpoint, StreamUrl, head};

const CLIENTS: &str = "gratdiff_caster_clients";
const SENT: &str = "gratdiff_caster_sent_bytes_total";
const DROPPED: &str = "gratdiff_caster_dropped_clients_total";
const REFUSED: &str = "gratdiff_caster_refused_requests_total";
/// Closing a socket with unread bytes resets it, which can destroy our last words on their way.
const LINGER: Duration = Duration::from_secs(1);

/// Makes the series exist before the first client does.
pub(super) fn register_metrics(caster: &CasterHandle) {
    for name in caster.mountpoints().iter().map(|stream| &stream.entry().mountpoint) {
        gauge!(CLIENTS, "mountpoint" => name.clone()).increment(0.0);
        counter!(SENT, "mountpoint" => name.clone()).increment(0);
    }
    counter!(DROPPED, "reason" => Outcome::Slow.label()).increment(0);
    counter!(REFUSED, "reason" => Outcome::Busy.label()).increment(0);
}

/// Counts and logs a refusal, and gives its answer.
fn refuse(caster: &CasterHandle, visitor: &Visitor, outcome: Outcome) -> String {
    let reason = if outcome.is_failed_login() { "login" } else { outcome.label() };
    counter!(REFUSED, "reason" => reason).increment(1);
    caster.log(visitor.clone(), outcome);
    answers::refusal(outcome)
}

/// Says that the caster is full, if that can be done without waiting.
pub(super) fn turn_away(caster: &CasterHandle, socket: TcpStream, peer: SocketAddr) {
    let answer = refuse(caster, &Visitor::at(peer), Outcome::Busy);
    if let (None, Ok(mut socket)) = (&caster.rules().tls, socket.into_std()) {
        let _ = socket.read(&mut [0; 1024]);
        let _ = socket.write(answer.as_bytes());
    }
}

pub(super) async fn serve(
    caster: &CasterHandle,
    tcp: TcpStream,
    peer: SocketAddr,
    stop: &CancellationToken,
) {
    let (Ok(local), rules) = (tcp.local_addr(), caster.rules()) else { return };
    let (limits, visitor) = (rules.limits, Visitor::at(peer));
    let deadline = Instant::now() + limits.request_timeout;
    let mut session = Session { caster, rules, visitor, local, deadline };
    let Some(Some(mut socket)) = stop.run_until_cancelled(session.secure(tcp)).await else {
        return;
    };
    let last_words = match stop.run_until_cancelled(session.admit(&mut socket)).await {
        Some(Ok(admitted)) => match session.stream(&mut socket, admitted, stop).await {
            Outcome::Shutdown | Outcome::TooFar | Outcome::NoPosition => String::new(),
            _ => return,
        },
        Some(Err(answer)) => answer,
        None => return,
    };
    let _ = timeout(limits.write_timeout, send(&mut socket, last_words.as_bytes())).await;
    let lingering = async {
        socket.shutdown().await?;
        tokio::io::copy(&mut socket.take(1 << 16), &mut tokio::io::sink()).await
    };
    let _ = timeout(LINGER, lingering).await;
}

struct Session<'a> {
    caster: &'a CasterHandle,
    /// Those in force when the client connected.
    rules: Arc<Rules>,
    visitor: Visitor,
    local: SocketAddr,
    /// For being admitted.
    deadline: Instant,
}

type Admitted<'a> = (&'a Mountpoint, Dialect, Pass, Whereabouts);

impl<'a> Session<'a> {
    fn refuse(&self, outcome: Outcome) -> String {
        refuse(self.caster, &self.visitor, outcome)
    }

    async fn secure(&self, tcp: TcpStream) -> Option<Box<dyn Socket>> {
        tcp.set_nodelay(true).ok()?;
        let Some(identity) = &self.rules.tls else { return Some(Box::new(tcp)) };
        if let Ok(Ok(socket)) = timeout_at(self.deadline, Box::pin(identity.0.accept(tcp))).await {
            return Some(Box::new(socket));
        }
        self.refuse(Outcome::Tls);
        None
    }

    /// The stream that the client may have, or else the whole answer to its request.
    async fn admit(&mut self, socket: &mut dyn Socket) -> Result<Admitted<'a>, String> {
        let read = timeout_at(self.deadline, self.read_request(socket)).await;
        let (Request { mountpoint, dialect, login }, head) =
            read.unwrap_or(Err(Outcome::Timeout)).map_err(|outcome| self.refuse(outcome))?;
        let rules = self.caster.rules();
        let user = login.as_ref().map(|login| login.user.clone());
        self.visitor.user = user.filter(|user| rules.accounts.knows(user));
        self.visitor.agent = tidied(&head::field(&head, "user-agent").unwrap_or_default());
        let mut streams = self.caster.mountpoints().iter();
        let Some(stream) = streams.find(|stream| stream.entry().mountpoint == mountpoint) else {
            self.visitor.mountpoint = tidied(&mountpoint);
            return Err(self.answer_without_stream(dialect, &head));
        };
        self.visitor.mountpoint = mountpoint;
        let proof = timeout_at(self.deadline, rules.accounts.identify(login)).await;
        let pass = (proof.unwrap_or(Err(Outcome::Busy)))
            .and_then(|proof| self.caster.admit(&self.visitor, proof));
        let pass = pass.map_err(|outcome| self.refuse(outcome))?;
        let Some(source) = stream.personal_source() else {
            return Ok((stream, dialect, pass, Whereabouts::default()));
        };
        let whereabouts = Whereabouts::of_request(&head, pass.position.clone());
        self.visitor = self.visitor.clone().placed(&pass.position);
        if let Some(reason) = pass.position.get().and_then(|position| source.refusal(&position)) {
            self.refuse(Outcome::TooFar);
            return Err(answers::too_far(&reason));
        }
        Ok((stream, dialect, pass, whereabouts))
    }

    async fn read_request(&self, socket: &mut dyn Socket) -> Result<(Request, Vec<u8>), Outcome> {
        let mut received = Vec::with_capacity(512);
        while let Ok(1..) = socket.read_buf(&mut received).await {
            match request::parse(&received, self.rules.limits.max_request_bytes) {
                Ok(Some(request)) => return Ok((request, received)),
                Ok(None) => {}
                Err(BadRequest::Malformed) => break,
                Err(BadRequest::TooLong) => return Err(Outcome::TooLong),
                Err(BadRequest::NotGet) => return Err(Outcome::Method),
            }
        }
        Err(Outcome::Malformed)
    }

    fn answer_without_stream(&self, dialect: Dialect, head: &[u8]) -> String {
        if self.visitor.mountpoint.is_empty() {
            self.caster.log(self.visitor.clone(), Outcome::Sourcetable);
        } else {
            let refusal = self.refuse(Outcome::NoMountpoint);
            // NTRIP 1 answers a wrong name with the list of the right ones.
            if dialect != Dialect::Ntrip1 {
                return refusal;
            }
        }
        // Behind a router, only the client knows the name and port by which it is reached.
        let (host, port) = (self.local.ip().to_canonical().to_string(), self.local.port());
        let named = head::field(head, "host").and_then(|host| {
            let parse = |text: String| text.parse::<StreamUrl>().ok();
            parse(format!("tcp://{host}")).or_else(|| parse(format!("tcp://{host}:{port}")))
        });
        let (host, port) = named.map_or((host, port), |url| (url.host, url.port));
        answers::sourcetable(dialect, &self.caster.table(&host, port))
    }

    async fn stream(
        self,
        socket: &mut dyn Socket,
        (stream, dialect, pass, whereabouts): Admitted<'_>,
        stop: &CancellationToken,
    ) -> Outcome {
        let Self { caster, rules, visitor, .. } = self;
        let (chunked, patience) = (dialect != Dialect::Ntrip1, rules.limits.write_timeout);
        // A client may stay for months, and must not keep the accounts of its day alive.
        drop(rules);
        let sent = counter!(SENT, "mountpoint" => stream.entry().mountpoint.clone());
        let own_bytes = Arc::clone(&pass.sent_bytes);
        let feed = match stream.personal_source() {
            Some(source) => {
                let feed = PersonalFeed { source, whereabouts, chunked, patience, sent, own_bytes };
                AnyFeed::Personal(feed)
            }
            None => {
                let mut feed = stream.subscribe(chunked, patience, sent);
                feed.own_bytes = own_bytes;
                AnyFeed::Shared(feed)
            }
        };
        caster.log(visitor.clone(), Outcome::Connected);
        let (_presence, started) = (Presence::of(stream), Instant::now());
        let feeding = async {
            match timeout(patience, send(socket, answers::welcome(chunked).as_bytes())).await {
                Ok(Ok(())) => feed.run(socket, stop).await,
                _ => Outcome::Left,
            }
        };
        let outcome = tokio::select! {
            biased;
            () = pass.revoked.cancelled() => Outcome::Revoked,
            outcome = feeding => outcome,
        };
        if matches!(outcome, Outcome::TooFar | Outcome::NoPosition) {
            counter!(REFUSED, "reason" => outcome.label()).increment(1);
        } else if !matches!(outcome, Outcome::Left | Outcome::Shutdown) {
            counter!(DROPPED, "reason" => outcome.label()).increment(1);
            info!(peer = %visitor.address, reason = outcome.label(), "dropped a client");
        }
        let (connected, sent_bytes) = (started.elapsed(), pass.sent_bytes.load(Ordering::Relaxed));
        let visitor = visitor.placed(&pass.position);
        drop(pass);
        caster.log(Visitor { connected, sent_bytes, ..visitor }, outcome);
        outcome
    }
}

enum AnyFeed<'a> {
    Shared(Feed),
    Personal(PersonalFeed<'a>),
}

impl AnyFeed<'_> {
    async fn run(self, socket: &mut dyn Socket, stop: &CancellationToken) -> Outcome {
        match self {
            // Boxed, so that the clients of shared streams do not pay for its size.
            Self::Personal(feed) => Box::pin(feed.run(socket, stop)).await,
            Self::Shared(feed) => match feed.run(socket, stop).await {
                Ending::Left => Outcome::Left,
                Ending::Slow => Outcome::Slow,
                Ending::Flooding => Outcome::Flooding,
                Ending::Shutdown => Outcome::Shutdown,
            },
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
