//! The regional live demo, watched from outside by many clients of `VIRTUAL` at different places.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, ensure};
use gratdiff_gnss::GpsTime;
use gratdiff_rtcm::frame::{Frame, Framer};
use gratdiff_rtcm::ssr::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout_at};

use super::live::free_address;
use super::percentile;
use super::process::{Running, peak_megabytes};
use crate::live::host_time;

const EPOCHS: u32 = 60;
/// For the demo to work through its simulated past, and then for the clients to get their bases.
const START_LIMIT: Duration = Duration::from_secs(300);
const SETTLING: Duration = Duration::from_secs(5);
/// The clients stand within this of the network's middle.
const RADIUS_DEG: f64 = 1.0;
const GOLDEN_ANGLE_RAD: f64 = 2.399_963;

/// For each epoch, how long after it its last byte came.
type Arrivals = BTreeMap<GpsTime, f64>;

/// The epoch that a frame ends: an MSM whose flag says that no other follows. Its own time tag is
/// that of its constellation, so the epoch is the one of the GPS message before it.
fn ends_epoch(frame: &Frame, now: GpsTime, epoch: &mut Option<GpsTime>) -> Option<GpsTime> {
    let head = frame.payload().get(3..7).filter(|_| (1071..=1137).contains(&frame.number()))?;
    let bits = u32::from_be_bytes(head.try_into().ok()?);
    if frame.number() == 1077 {
        *epoch = Some(GpsTime::from_week(now.week(), f64::from(bits >> 2) / 1e3));
    }
    epoch.take_if(|_| bits & 2 == 0)
}

fn ssr_epoch(frame: &Frame, now: GpsTime, _: &mut Option<GpsTime>) -> Option<GpsTime> {
    let message = Message::decode(frame.payload(), now).ok().filter(|_| frame.number() == 1060)?;
    Some(message.header.time)
}

async fn connect(caster: SocketAddr, mountpoint: &str, gga: &str) -> std::io::Result<TcpStream> {
    let mut socket = TcpStream::connect(caster).await?;
    socket.write_all(format!("GET /{mountpoint} HTTP/1.0\r\n\r\n{gga}").as_bytes()).await?;
    Ok(socket)
}

async fn listen(
    mut socket: TcpStream,
    until: Instant,
    epoch_of: fn(&Frame, GpsTime, &mut Option<GpsTime>) -> Option<GpsTime>,
) -> Arrivals {
    let (mut framer, mut buffer) = (Framer::new(), vec![0; 4096]);
    let (mut arrivals, mut epoch) = (Arrivals::new(), None);
    while let Ok(Ok(count @ 1..)) = timeout_at(until, socket.read(&mut buffer)).await {
        let now = host_time();
        framer.push(&buffer[..count]);
        while let Some(frame) = framer.next_frame() {
            let ended = epoch_of(&frame, now, &mut epoch);
            arrivals.extend(ended.map(|time| (time, now.seconds_since(time))));
        }
    }
    arrivals
}

/// The GGA of a place on a sunflower's spiral, which fills a disc evenly.
fn gga([latitude_deg, longitude_deg]: [f64; 2], index: u32, count: u32) -> String {
    let radius_deg = RADIUS_DEG * (f64::from(index) / f64::from(count)).sqrt();
    let (sin, cos) = (GOLDEN_ANGLE_RAD * f64::from(index)).sin_cos();
    let field = |degrees: f64, [ahead, behind]: [char; 2]| {
        let minutes = 100.0 * degrees.abs().floor() + 60.0 * degrees.abs().fract();
        format!("{minutes:.5},{}", if degrees < 0.0 { behind } else { ahead })
    };
    let north = field(latitude_deg + radius_deg * cos, ['N', 'S']);
    let east =
        field(longitude_deg + radius_deg * sin / latitude_deg.to_radians().cos(), ['E', 'W']);
    format!("$GNGGA,000000,{north},{east},1,20,1.0,100.0,M,0.0,M,,\r\n")
}

/// The middle of the network, once its virtual bases have caught up with the clock.
async fn until_serving(caster: SocketAddr) -> anyhow::Result<[f64; 2]> {
    let (remote, limit) = (format!("ntrip://{caster}/").parse()?, Instant::now() + START_LIMIT);
    let remote = gratdiff_ntrip::Remote::new(remote);
    loop {
        ensure!(
            Instant::now() < limit,
            "the demo serves no base; try `gratdiff demo --regional --live`"
        );
        sleep(Duration::from_secs(1)).await;
        let table = gratdiff_ntrip::fetch_sourcetable(&remote).await.unwrap_or_default();
        let Some(entry) = table.first() else { continue };
        let middle_deg = [entry.latitude_deg, entry.longitude_deg];
        let socket = connect(caster, "VIRTUAL", &gga(middle_deg, 0, 1)).await?;
        let arrivals = listen(socket, Instant::now() + SETTLING, ends_epoch).await;
        if arrivals.values().filter(|&&delay_s| delay_s < 1.5).count() >= 3 {
            return Ok(middle_deg);
        }
    }
}

pub async fn measure(clients: u32) -> anyhow::Result<String> {
    let (caster, http) = (free_address()?, free_address()?);
    let mut demo = Command::new(std::env::current_exe()?);
    demo.args(["demo", "--regional", "--live"]);
    let demo =
        Running::start(demo.args(["--caster", &caster.to_string(), "--http", &http.to_string()]))?;
    let middle_deg = until_serving(caster).await?;
    let megabytes = || peak_megabytes(demo.0.id()).unwrap_or(f64::NAN);
    let (idle_megabytes, mut sockets) = (megabytes(), Vec::new());
    for index in 0..clients {
        let socket = connect(caster, "VIRTUAL", &gga(middle_deg, index, clients)).await;
        sockets.push(socket.context("cannot connect; try `ulimit -n 20000`")?);
    }
    let first = host_time().rounded_to(1.0).plus_seconds(SETTLING.as_secs_f64());
    let until = Instant::now() + 2 * SETTLING + Duration::from_secs(EPOCHS.into());
    let listeners: JoinSet<_> =
        sockets.into_iter().map(|socket| listen(socket, until, ends_epoch)).collect();
    // The corrections leave as soon as the solution is agreed, so they tell when that was.
    let solved = listen(connect(caster, "SSRA00GRD0", "").await?, until, ssr_epoch).await;
    let (mut after_solution, mut after_epoch) = (Vec::new(), Vec::new());
    let duration = |delay_s: f64| Duration::from_secs_f64(delay_s.max(0.0));
    for arrivals in listeners.join_all().await {
        for (time, &delay_s) in arrivals.range(first..first.plus_seconds(EPOCHS.into())) {
            after_solution.extend(solved.get(time).map(|solved_s| duration(delay_s - solved_s)));
            after_epoch.push(duration(delay_s));
        }
    }
    let [median, p99, worst] = [0.5, 0.99, 1.0].map(|share| percentile(&mut after_solution, share));
    let expected = clients as usize * EPOCHS as usize;
    Ok(format!(
        "{clients} clients at 1 Hz, {} of {expected} epochs missed; after the solution: median \
         {median:.0?}, p99 {p99:.0?}, worst {worst:.0?}; after the epoch: p99 {:.0?}; {:.0} MB, \
         and {idle_megabytes:.0} MB without clients",
        expected - after_epoch.len(),
        percentile(&mut after_epoch, 0.99),
        megabytes(),
    ))
}
