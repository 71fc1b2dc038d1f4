//! Feeds the rover from NTRIP streams.

use std::collections::VecDeque;
use std::future::pending;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::anyhow;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_ntrip::{Client, Event, Remote, StreamUrl};
use gratdiff_rtcm::{Decoded, StreamDecoder};
use tokio::time::{Instant, sleep_until};

use super::{Args, Trial};

/// How long an epoch waits for the corrections of its own time before it takes older ones.
const WAIT: Duration = Duration::from_secs(3);
/// With this many epochs waiting, the station's stream is not read.
const MAX_WAITING: usize = 1024;

/// One stream, if it was asked for.
struct Link(Option<(String, Client)>);

/// The parser's message leaves out the text, which may hold a password.
fn url(option: &str, text: &str) -> anyhow::Result<StreamUrl> {
    text.parse().map_err(|cause| anyhow!("--{option}: {cause}"))
}

/// The name that was given, or else the mountpoint's.
pub(super) fn station_name(args: &Args) -> anyhow::Result<StationName> {
    let mountpoint =
        url("observations", args.observations.as_deref().unwrap_or_default())?.mountpoint;
    let named = args.station.clone().map(Ok);
    named
        .unwrap_or_else(|| mountpoint.parse().or_else(|_| "ROVER".parse()))
        .map_err(anyhow::Error::msg)
}

impl Link {
    fn open(option: &str, text: Option<&str>) -> anyhow::Result<Self> {
        let url = text.map(|text| url(option, text)).transpose()?;
        Ok(Self(url.map(|url| (url.to_string(), Client::start(Remote::new(url))))))
    }

    /// The next bytes; `None` when the connection was lost.
    async fn next(&mut self) -> Option<bytes::Bytes> {
        let Some((url, client)) = &mut self.0 else { return pending().await };
        loop {
            match client.next().await {
                Event::Connected => tracing::info!("connected to {url}"),
                Event::Data(bytes) => return Some(bytes),
                Event::Lost { error, retry_in } => {
                    tracing::warn!(
                        "{url}: {error}; trying again in {:.1} s",
                        retry_in.as_secs_f64()
                    );
                    return None;
                }
            }
        }
    }
}

/// Solves the station's epochs until `--until`, `--duration` or Ctrl-C.
pub(super) fn listen(trial: &mut Trial) -> anyhow::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(follow(trial))
}

async fn follow(trial: &mut Trial<'_>) -> anyhow::Result<()> {
    let args = trial.args;
    let streamed = trial.recording.is_none().then_some(args.corrections.as_str());
    let mut corrections = Link::open("corrections", streamed)?;
    let mut ephemerides = Link::open("ephemerides", args.ephemerides.as_deref())?;
    let mut observations = Link::open("observations", args.observations.as_deref())?;
    let recorded = args.date.or(args.from);
    let mut near = recorded.unwrap_or_else(now);
    let (mut station, mut navigation) = (StreamDecoder::new(near), StreamDecoder::new(near));
    let mut waiting = VecDeque::<(Instant, Epoch, StationInfo)>::new();
    let end = args.duration.map(|seconds| Instant::now() + Duration::from_secs_f64(seconds));
    let mut interrupt = std::pin::pin!(tokio::signal::ctrl_c());
    loop {
        let decoded = tokio::select! {
            biased;
            _ = &mut interrupt => return Ok(()),
            () = reach(end) => return Ok(()),
            bytes = corrections.next() => {
                match bytes {
                    Some(bytes) => trial.rover.push_corrections(&bytes, near),
                    None => trial.rover.cut_corrections(),
                }
                Vec::new()
            }
            bytes = ephemerides.next() => {
                navigation.set_near(near);
                let mut decoded = decode(&mut navigation, bytes);
                decoded.retain(|one| matches!(one, Decoded::Ephemeris(_)));
                decoded
            }
            () = reach(waiting.front().map(|first| first.0)) => Vec::new(),
            bytes = observations.next(), if waiting.len() < MAX_WAITING => decode(&mut station, bytes),
        };
        for one in decoded {
            match one {
                Decoded::Epoch(epoch) => {
                    waiting.push_back((Instant::now() + WAIT, epoch, station.info().clone()))
                }
                Decoded::Ephemeris(ephemeris) => trial.rover.add_ephemeris(ephemeris),
                Decoded::Station(_) => {}
            }
        }
        // Only a later correction shows that all of an epoch's own have come.
        let corrected_until = trial.rover.latest_correction();
        while let Some((_, epoch, info)) = waiting.pop_front_if(|(deadline, epoch, _)| {
            streamed.is_none()
                || corrected_until > Some(epoch.time.rounded_to(1.0))
                || *deadline <= Instant::now()
        }) {
            near = epoch.time;
            if !trial.take(&epoch, &info) {
                return Ok(());
            }
        }
        if recorded.is_none() {
            near = now();
            station.set_near(near);
        }
    }
}

fn decode(decoder: &mut StreamDecoder, bytes: Option<bytes::Bytes>) -> Vec<Decoded> {
    match bytes {
        Some(bytes) => decoder.push(&bytes),
        None => decoder.cut(),
    }
}

async fn reach(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => sleep_until(deadline).await,
        None => pending().await,
    }
}

fn now() -> GpsTime {
    GpsTime::from_unix(
        SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64(),
    )
}
