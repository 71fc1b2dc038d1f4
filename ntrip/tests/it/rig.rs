//! A caster with one mountpoint, and scripted peers.

use std::net::SocketAddr;
use std::time::Duration;

use gratdiff_ntrip::{
    Backoff, Caster, CasterHandle, CasterSettings, Client, Event, LinkError, Mountpoint, Remote,
    StreamEntry,
};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

/// Fails a test that hangs. The limit is far beyond what a loaded machine needs.
pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(120), future).await.expect("no hang")
}

pub struct Rig {
    pub address: SocketAddr,
    pub caster: CasterHandle,
    pub stream: Mountpoint,
    pub stop: CancellationToken,
    pub running: JoinHandle<()>,
}

impl Rig {
    pub fn start(settings: CasterSettings) -> Self {
        Self::serving("DATA", settings)
    }

    pub fn serving(name: &str, settings: CasterSettings) -> Self {
        Self::of(Mountpoint::new(StreamEntry::named(name)), settings)
    }

    pub fn of(stream: Mountpoint, settings: CasterSettings) -> Self {
        let (address, stop) = ("127.0.0.1:0".parse().unwrap(), CancellationToken::new());
        let caster = Caster::bind(address, std::slice::from_ref(&stream), settings).unwrap();
        Self {
            address: caster.address(),
            caster: caster.handle(),
            stream,
            running: tokio::spawn(caster.run(stop.clone())),
            stop,
        }
    }

    pub async fn ask(&self, request: &str) -> TcpStream {
        let mut socket = TcpStream::connect(self.address).await.unwrap();
        socket.write_all(request.as_bytes()).await.unwrap();
        socket
    }

    /// The whole answer to a request that gets no stream.
    pub async fn answer(&self, request: &str) -> String {
        let mut answer = Vec::new();
        // A caster that is full may reset the connection after its answer.
        let _ = soon(self.ask(request).await.read_to_end(&mut answer)).await;
        String::from_utf8(answer).unwrap()
    }
}

pub fn remote(url: &str) -> Remote {
    let backoff = Backoff { first: Duration::from_millis(5), longest: Duration::from_millis(50) };
    Remote {
        backoff,
        connect_timeout: Duration::from_secs(100),
        ..Remote::new(url.parse().unwrap())
    }
}

/// The data of the client's next connection, and how that ended.
pub async fn until_lost(client: &mut Client) -> (Vec<u8>, LinkError) {
    let mut data = Vec::new();
    loop {
        match soon(client.next()).await {
            Event::Connected => {}
            Event::Data(bytes) => data.extend(bytes),
            Event::Lost { error, .. } => return (data, error),
        }
    }
}

pub async fn listener() -> (TcpListener, SocketAddr) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

/// Takes the next connection, gives `answer`, and returns the request.
pub async fn respond(listener: &TcpListener, answer: &[u8]) -> (TcpStream, String) {
    let (mut socket, _) = soon(listener.accept()).await.unwrap();
    let request = head(&mut socket).await;
    socket.write_all(answer).await.unwrap();
    (socket, request)
}

/// What comes up to the next `end`.
pub async fn read_to(socket: &mut TcpStream, end: &str) -> String {
    let mut text = String::new();
    while !text.ends_with(end) {
        text.push(soon(socket.read_u8()).await.unwrap().into());
    }
    text
}

pub async fn head(socket: &mut TcpStream) -> String {
    read_to(socket, "\r\n\r\n").await
}
