//! Reads a stream for as long as it is wanted, and fetches sourcetables.

use std::time::{Duration, Instant, SystemTime};

use bytes::Bytes;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio::time::{sleep, sleep_until, timeout};

use crate::connection::{Connection, send};
use crate::error::{Failure, Setback};
use crate::gga::{self, Place};
use crate::reply::Body;
use crate::retry::Attempts;
use crate::rhythm::Rhythm;
use crate::{LinkError, Protocol, Remote, Route, StreamEntry, Version, sourcetable};

/// A reader further behind than this holds up the connection; nothing is dropped.
const QUEUED_EVENTS: usize = 16;
/// The largest public casters list some thousands of streams, in under 2 MB.
const MAX_SOURCETABLE_BYTES: usize = 16 << 20;
const GGA_INTERVAL: Duration = Duration::from_secs(10);
/// A mountpoint that has sent fewer bytes after this long may be waiting for a position.
const SILENCE: (usize, Duration) = (1000, Duration::from_secs(3));

/// What happened to a stream.
#[derive(Debug)]
pub enum Event {
    /// The host accepted the request.
    Connected,
    /// The next bytes, in pieces of any size.
    Data(Bytes),
    /// A connection failed or ended. Later bytes do not continue the earlier ones.
    Lost {
        /// Why.
        error: LinkError,
        /// The wait before the next attempt, which another stream of the caster may make for all.
        retry_in: Duration,
    },
}

/// A stream that reconnects by itself until it is dropped.
///
/// While a caster is away or refuses all, the clients and uploads of a process take turns to try
/// it, and return together when one gets through.
#[derive(Debug)]
pub struct Client {
    events: mpsc::Receiver<Event>,
    task: JoinHandle<()>,
}

impl Client {
    /// Starts to connect. Call it within a tokio runtime.
    pub fn start(remote: Remote) -> Self {
        Self::start_on(remote.into())
    }

    /// As [`Self::start`], with a proxy or a position.
    pub fn start_on(route: Route) -> Self {
        let remote = &route.remote;
        let (sender, events) = mpsc::channel(QUEUED_EVENTS);
        let gga = route.gga.filter(|_| remote.url.protocol != Protocol::Tcp);
        let position = route.gga.filter(|gga| gga.always).and_then(|gga| gga.place);
        let reader = Reader {
            attempts: Attempts::at(remote),
            may_want_position: gga.is_some() && position.is_none(),
            lacks_position: false,
            events: sender,
            position,
            route,
        };
        Self { events, task: tokio::spawn(reader.keep_reading()) }
    }

    /// The next event. Nothing is lost if the wait is cancelled, as in `select!`.
    pub async fn next(&mut self) -> Event {
        match self.events.recv().await {
            Some(event) => event,
            // The task ends only with its runtime.
            None => std::future::pending().await,
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.task.abort();
    }
}

struct Reader {
    route: Route,
    events: mpsc::Sender<Event>,
    attempts: Attempts,
    /// The position that is being sent.
    position: Option<Place>,
    may_want_position: bool,
    lacks_position: bool,
}

impl Reader {
    async fn keep_reading(mut self) {
        let mut was_turned_away = false;
        while !self.events.is_closed() {
            self.attempts.turn().await;
            if was_turned_away && self.may_want_position {
                let wish = self.look_up_wish(Duration::ZERO).await;
                self.heed(wish);
            }
            let mut failure = match self.open().await {
                Ok(connection) => self.read_until_lost(connection).await,
                Err(failure) => failure,
            };
            // That is how casters answer that do not wait for a position.
            was_turned_away = matches!(
                (&failure.error, failure.setback),
                (LinkError::Status(400), _) | (LinkError::Closed, Setback::Mountpoint)
            );
            if self.lacks_position && failure.setback != Setback::Unreachable {
                let cause = "the mountpoint wants a position, and none is known to send";
                failure.error = LinkError::other(format!("{}; {cause}", failure.error));
            }
            let retry_in = self.attempts.failed(&failure);
            let _ = self.events.send(Event::Lost { error: failure.error, retry_in }).await;
        }
    }

    fn sentence(&self) -> Option<String> {
        self.position.map(|place| gga::sentence(place, SystemTime::now()))
    }

    async fn open(&self) -> Result<Connection, Failure> {
        let sentence = self.sentence().filter(|_| self.route.remote.version == Version::V2);
        let header = sentence.map(|line| format!("Ntrip-GGA: {line}")).unwrap_or_default();
        match self.route.get(&self.route.remote.url.mountpoint, &header).await? {
            // An NTRIP 1 caster answers with its sourcetable when it lacks the mountpoint.
            Connection { body: Body::Text, .. } => Err(LinkError::NoMountpoint.into()),
            connection => Ok(connection),
        }
    }

    /// The mountpoint's entry in the sourcetable, if that says that it wants a position.
    fn look_up_wish(&self, delay: Duration) -> impl Future<Output = Option<StreamEntry>> + use<> {
        let (route, wishes) = (self.route.clone(), self.attempts.wishes());
        async move {
            sleep(delay).await;
            wishes
                .of(&route.remote.url.mountpoint, async { fetch_sourcetable_on(&route).await.ok() })
                .await
        }
    }

    fn heed(&mut self, wish: Option<StreamEntry>) {
        if let Some((entry, gga)) = wish.zip(self.route.gga) {
            self.position = gga.place_for(&entry);
            self.lacks_position = self.position.is_none();
            self.may_want_position = self.lacks_position;
        }
    }

    async fn read_until_lost(&mut self, mut connection: Connection) -> Failure {
        self.attempts.admitted();
        let _ = self.events.send(Event::Connected).await;
        let (opened, mut received_bytes) = (Instant::now(), 0_usize);
        let (mut rhythm, mut heard, mut next_gga) = (Rhythm::default(), opened, opened);
        let mut inquiry = self.may_want_position.then(|| Box::pin(self.look_up_wish(SILENCE.1)));
        let error = loop {
            let patience = rhythm.patience().min(self.route.remote.idle_timeout);
            tokio::select! {
                read = connection.read(patience.saturating_sub(heard.elapsed())) => match read {
                    Ok(data) => {
                        rhythm.note_pause(heard.elapsed());
                        received_bytes = received_bytes.saturating_add(data.len());
                        inquiry.take_if(|_| received_bytes >= SILENCE.0);
                        let _ = self.events.send(Event::Data(data.into())).await;
                        heard = Instant::now();
                    }
                    Err(LinkError::Idle(_)) => break LinkError::Idle(patience),
                    Err(error) => break error,
                },
                Some(wish) = async { Some(inquiry.as_mut()?.await) } => {
                    inquiry = None;
                    self.heed(wish);
                }
                () = sleep_until(next_gga.into()), if self.position.is_some() => {
                    next_gga = Instant::now() + GGA_INTERVAL;
                    // A caster that takes no position may still send; reading shows if it is gone.
                    let line = self.sentence().unwrap_or_default();
                    let _ = timeout(SILENCE.1, send(&mut connection.socket, line.as_bytes())).await;
                }
            }
        };
        // To say yes and hang up is a refusal too, even after a line of text or a greeting.
        let hung_up = received_bytes < SILENCE.0 && opened.elapsed() < SILENCE.1;
        Failure::new(error, if hung_up { Setback::Mountpoint } else { Setback::Ended })
    }
}

/// The streams that the caster of `remote` lists, whichever mountpoint its URL names.
pub async fn fetch_sourcetable(remote: &Remote) -> Result<Vec<StreamEntry>, LinkError> {
    fetch_sourcetable_on(&remote.clone().into()).await
}

/// As [`fetch_sourcetable`], through the route's proxy.
pub async fn fetch_sourcetable_on(route: &Route) -> Result<Vec<StreamEntry>, LinkError> {
    let remote = &route.remote;
    let mut connection = route.get("", "").await.map_err(|failure| failure.error)?;
    let reading = async {
        let mut table = Vec::new();
        while !sourcetable::is_complete(&table) {
            match connection.read(remote.idle_timeout).await {
                Ok(_) if table.len() > MAX_SOURCETABLE_BYTES => {
                    return Err(LinkError::SourcetableTooLong(MAX_SOURCETABLE_BYTES));
                }
                Ok(data) => table.extend(data),
                Err(LinkError::Closed) => return Err(LinkError::NoSourcetable),
                Err(error) => return Err(error),
            }
        }
        Ok(sourcetable::parse(&table))
    };
    let limit = remote.idle_timeout;
    timeout(limit, reading).await.map_err(|_| LinkError::NoAnswer(limit))?
}
