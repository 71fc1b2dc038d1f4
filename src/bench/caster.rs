//! Measures a caster under load on loopback: 5,000 clients, 100 of which never read.

use std::io;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use anyhow::Context;
use gratdiff_ntrip::{Caster, CasterSettings, Mountpoint, StreamEntry};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

const CLIENTS: usize = 5000;
const STALLED: usize = 100;
/// About one epoch of corrections for four constellations.
const MESSAGE_BYTES: usize = 3000;
const MESSAGES: usize = 60;
const PERIOD: Duration = Duration::from_millis(500);

async fn connect(address: SocketAddr, stalled: bool) -> io::Result<TcpStream> {
    let socket = TcpSocket::new_v4()?;
    if stalled {
        socket.set_recv_buffer_size(2048)?;
    }
    let mut socket = socket.connect(address).await?;
    socket.write_all(b"GET /LOAD HTTP/1.0\r\n\r\n").await?;
    socket.read_exact(&mut [0; "ICY 200 OK\r\n".len()]).await?;
    Ok(socket)
}

/// The delay of each message, which starts with the time of its sending.
async fn listen(mut socket: TcpStream, start: Instant) -> io::Result<(TcpStream, Vec<Duration>)> {
    let (mut message, mut delays) = (vec![0; MESSAGE_BYTES], Vec::with_capacity(MESSAGES));
    for _ in 0..MESSAGES {
        socket.read_exact(&mut message).await?;
        let sent_ns = u64::from_le_bytes(std::array::from_fn(|index| message[index]));
        delays.push(start.elapsed() - Duration::from_nanos(sent_ns));
    }
    Ok((socket, delays))
}

pub async fn measure() -> anyhow::Result<String> {
    let (stream, start) = (Mountpoint::new(StreamEntry::named("LOAD")), Instant::now());
    let streams = [stream.clone()];
    let caster = Caster::bind("127.0.0.1:0".parse()?, &streams, CasterSettings::default())?;
    let address = caster.address();
    tokio::spawn(caster.run(CancellationToken::new()));
    let (mut stalled, mut listeners) = (Vec::new(), JoinSet::new());
    for index in 0..CLIENTS {
        let stalls = index % (CLIENTS / STALLED) == 0;
        let socket =
            connect(address, stalls).await.context("cannot connect; try `ulimit -n 20000`")?;
        if stalls {
            stalled.push(socket);
        } else {
            listeners.spawn(listen(socket, start));
        }
    }
    let (mut ticks, mut message) = (tokio::time::interval(PERIOD), vec![0; MESSAGE_BYTES]);
    for _ in 0..MESSAGES {
        ticks.tick().await;
        message[..8].copy_from_slice(&(start.elapsed().as_nanos() as u64).to_le_bytes());
        stream.send(&message);
    }
    let heard: Vec<_> = listeners.join_all().await.into_iter().collect::<Result<_, _>>()?;
    let mut delays: Vec<_> = heard.iter().flat_map(|(_, delays)| delays).copied().collect();
    let [median, p99, worst] = [0.5, 0.99, 1.0].map(|share| super::percentile(&mut delays, share));
    Ok(format!(
        "{} clients got all {MESSAGES} messages: median {median:.0?}, p99 {p99:.0?}, worst {worst:.0?}; \
         {} of {STALLED} stalled ones were dropped",
        heard.len(),
        CLIENTS - stream.clients(),
    ))
}
