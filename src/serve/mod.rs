//! `gratdiff serve`: simulated or archived stations as RTCM streams over NTRIP.
//!
//! A [`Source`] gives the observations, and [`Streams`] turns them into the bytes of one
//! mountpoint per station. [`play`] paces the two, for any caster that serves those mountpoints.

mod archive;
mod args;
mod pace;
mod simulated;
mod streams;

use std::io::Write;
use std::time::Duration;

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_ntrip::{Caster, CasterSettings, Limits};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing::info;

pub use self::archive::Archive;
pub use self::args::Args;
pub use self::pace::{Pace, play};
pub use self::streams::Streams;

/// A network that is fed faster than it can work stops reading for a while, and must not be dropped.
const WRITE_TIMEOUT: Duration = Duration::from_secs(60);

/// What the stations send at one instant.
#[derive(Clone, Debug, Default)]
pub struct Tick {
    /// The instant; receivers' clocks may read some milliseconds off it.
    pub time: GpsTime,
    /// The epochs, each with its station's place in [`Source::names`].
    pub epochs: Vec<(usize, Epoch)>,
    /// The ephemerides that went on the air since the last tick. The first has all in use.
    pub ephemerides: Vec<Ephemeris>,
}

/// Stations that observe, tick after tick.
pub trait Source {
    /// The stations.
    fn names(&self) -> Vec<StationName>;
    /// What a station says of itself at the last tick.
    fn info(&self, station: usize) -> &StationInfo;
    /// The next tick; `None` at the end.
    fn next_tick(&mut self) -> Option<Tick>;
}

/// Serves until the observations end or the process is told to stop.
pub fn run(args: Args) -> anyhow::Result<()> {
    let mut source = args.source()?;
    let mut streams = Streams::new(&*source);
    tokio::runtime::Runtime::new()?.block_on(async {
        let limits = Limits { write_timeout: WRITE_TIMEOUT, ..Limits::default() };
        let settings = CasterSettings { limits, ..CasterSettings::default() };
        let caster = Caster::bind(args.listen, &streams.mountpoints(), settings)?;
        let stop = CancellationToken::new();
        stop_on_signal(stop.clone())?;
        writeln!(std::io::stdout(), "ntrip://{}", caster.address())?;
        info!(stations = streams.mountpoints().len(), wait_for = args.wait_for, "serving");
        let serving = tokio::spawn(caster.run(stop.clone()));
        let pace = Pace { speed: args.speed, wait_for: args.wait_for, until: args.until };
        let ticks = tokio::task::block_in_place(|| play(&mut *source, &mut streams, &pace, &stop));
        stop.cancel();
        serving.await?;
        streams.log_losses();
        info!(epochs = ticks, "served");
        Ok(())
    })
}

fn stop_on_signal(stop: CancellationToken) -> std::io::Result<()> {
    for kind in [SignalKind::interrupt(), SignalKind::terminate()] {
        let (mut signals, stop) = (signal(kind)?, stop.clone());
        tokio::spawn(async move {
            signals.recv().await;
            stop.cancel();
        });
    }
    Ok(())
}
