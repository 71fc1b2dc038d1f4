//! The live demo on a real NATS server, watched from outside as a client of its caster.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use gratdiff_gnss::{GpsTime, System};
use gratdiff_rtcm::frame::Framer;
use gratdiff_rtcm::ssr::Message;

use super::percentile;
use super::process::{Running, peak_megabytes};
use crate::live::host_time;

const STATIONS: &str = "100";
/// The demo first works through a few simulated minutes as fast as it can.
const START: Duration = Duration::from_secs(30);

pub fn free_address() -> anyhow::Result<SocketAddr> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?)
}

/// When the last SSR byte of each epoch came, counted from the epoch, over `seconds` epochs.
fn listen(caster: SocketAddr, seconds: u32) -> anyhow::Result<BTreeMap<GpsTime, Duration>> {
    let mut socket = TcpStream::connect(caster).context("the demo's caster is not there")?;
    socket.set_read_timeout(Some(START))?;
    socket.write_all(b"GET /SSRA00GRD1 HTTP/1.0\r\n\r\n")?;
    let first = host_time().rounded_to(1.0).plus_seconds(2.0);
    let (epochs, start) = (first..first.plus_seconds(seconds.into()), Instant::now());
    let (mut framer, mut buffer, mut delays) = (Framer::new(), vec![0; 65_536], BTreeMap::new());
    while start.elapsed().as_secs() < u64::from(seconds) + 5 {
        let count = socket.read(&mut buffer).context("the corrections stopped")?;
        ensure!(count > 0, "the demo ended");
        let now = host_time();
        framer.push(&buffer[..count]);
        while let Some(frame) = framer.next_frame() {
            let Ok(message) = Message::decode(frame.payload(), now) else { continue };
            let time = message.header.time;
            if message.system == System::Galileo && epochs.contains(&time) {
                delays.insert(time, Duration::from_secs_f64(now.seconds_since(time).max(0.0)));
            }
        }
    }
    Ok(delays)
}

pub fn measure(seconds: u32) -> anyhow::Result<String> {
    let (nats, caster, http) = (free_address()?, free_address()?, free_address()?);
    let _server = Running::start(Command::new("nats-server").args([
        "-a",
        "127.0.0.1",
        "-p",
        &nats.port().to_string(),
    ]))?;
    let mut demo = Command::new(std::env::current_exe()?);
    demo.args(["demo", "--live", "--stations", STATIONS, "--nats", &format!("nats://{nats}")]);
    let demo =
        Running::start(demo.args(["--caster", &caster.to_string(), "--http", &http.to_string()]))?;
    std::thread::sleep(START);
    let mut delays: Vec<Duration> = listen(caster, seconds)?.into_values().collect();
    let [median, p99, worst] = [0.5, 0.99, 1.0].map(|share| percentile(&mut delays, share));
    Ok(format!(
        "{STATIONS} agents, {} of {seconds} epochs missed; from the epoch to SSR at a client: \
         median {median:.0?}, p99 {p99:.0?}, worst {worst:.0?}; {:.0} MB",
        seconds as usize - delays.len(),
        peak_megabytes(demo.0.id()).unwrap_or(f64::NAN),
    ))
}
