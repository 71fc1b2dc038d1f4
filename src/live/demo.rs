//! `gratdiff demo --live`: simulated stations, served over NTRIP to a live network in this process.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context as _;
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::products::{Ephemerides, Products};
use gratdiff_ntrip::{Caster, CasterSettings};
use gratdiff_simulator::{Air, Layout, Scenario, Simulation};
use tokio::task::block_in_place;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tracing::info;

use super::command::nats_servers;
use super::{Context, Plan, Service, block_on, host_time};
use crate::config::{Config, Near, Source, Station, listen_address};
use crate::serve::Streams;

/// The simulation starts this far in the past, so that its ambiguities have settled by now.
const HEAD_START_S: f64 = 305.0;
/// A region's stations then need some minutes more to fix theirs against each other.
const REGIONAL_HEAD_START_S: f64 = 565.0;
/// Of that past, the network is given one epoch in this many.
const HEAD_START_STRIDE: u64 = 20;
const CATCH_UP_WAIT: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(5);

/// The options of the live demo.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Run a live network at 1 Hz until stopped, with a caster and metrics
    #[arg(long, conflicts_with_all = ["out", "hours"])]
    live: bool,
    /// Join the agents through these NATS servers, each on its own connection
    #[arg(long, requires = "live", value_name = "URL")]
    nats: Option<String>,
    /// Where the caster listens [default: 127.0.0.1:2101]
    #[arg(long, requires = "live", value_name = "ADDR", value_parser = listen_address)]
    caster: Option<SocketAddr>,
    /// Where the status page and the metrics are served [default: 127.0.0.1:9190]
    #[arg(long, requires = "live", value_name = "ADDR", value_parser = listen_address)]
    http: Option<SocketAddr>,
}

impl Options {
    /// Whether `--live` was given.
    pub fn is_wanted(&self) -> bool {
        self.live
    }

    fn config(&self, simulation: &Simulation, receivers: SocketAddr) -> anyhow::Result<Config> {
        let mut config = Config::default();
        (config.network.name, config.network.interval_s) = ("demo".into(), 1.0);
        config.state.checkpoints = false;
        config.nats.servers = nats_servers(self.nats.as_deref())?;
        config.caster.listen = self.caster.unwrap_or(config.caster.listen);
        config.http.listen = self.http.unwrap_or(config.http.listen);
        for station in simulation.stations() {
            let url = format!("ntrip://{receivers}/{}", station.name).parse()?;
            let near_deg = station.info.approximate_position_m.map(Near);
            let named = Station::new(station.name.clone(), Source::Stream(url));
            config.stations.push(Station { near_deg, ..named });
        }
        config.monitors.push(config.stations.remove(config.stations.len() / 2));
        Ok(config)
    }
}

/// Runs a network of `stations`, and one more as its monitor, until it is stopped.
pub fn run(options: &Options, stations: usize, seed: u64) -> anyhow::Result<()> {
    serve(options, simulate(Layout::Global, stations, seed, HEAD_START_S)?, false)
}

/// The same in a region whose stations are 70 km apart, for the virtual base.
pub fn run_regional(options: &Options, stations: usize, seed: u64) -> anyhow::Result<()> {
    let layout = Layout::region_of(stations + 1);
    let simulation = simulate(layout, stations, seed, REGIONAL_HEAD_START_S)?;
    serve(options, simulation.with_air(Air::Quiet), true)
}

fn simulate(layout: Layout, stations: usize, seed: u64, past_s: f64) -> anyhow::Result<Simulation> {
    let (start, stations) = (host_time().plus_seconds(-past_s).rounded_to(1.0), stations + 1);
    let scenario =
        Scenario { stations, layout, seed, start, interval_s: 1.0, ..Scenario::default() };
    Simulation::new(scenario).context("cannot simulate this")
}

/// The monitor is no part of the network, so its stream can play a rover.
fn suggest_rover(monitor: &Station) {
    if let (Source::Stream(url), Some(at_m)) = (&monitor.source, monitor.rough_position_m()) {
        let Geodetic { latitude_rad, longitude_rad, height_m } = Geodetic::of(&at_m);
        let (latitude, longitude) = (latitude_rad.to_degrees(), longitude_rad.to_degrees());
        let place = format!("{latitude:.5} {longitude:.5} {height_m:.0}");
        info!(rover = %url, place, "to try RTK, take this rover's stream, and VIRTUAL at its place");
    }
}

fn serve(options: &Options, simulation: Simulation, is_regional: bool) -> anyhow::Result<()> {
    let streams = Streams::new(&simulation);
    block_on(async {
        let any_port = SocketAddr::from(([127, 0, 0, 1], 0));
        let receivers = Caster::bind(any_port, &streams.mountpoints(), CasterSettings::default())?;
        let context =
            Context::new(Plan::everything(options.config(&simulation, receivers.address())?))?;
        let service = Service::new(context.clone())?;
        info!(address = %receivers.address(), "serving the stations; all data are simulated");
        context.plan.config.monitors.iter().filter(|_| is_regional).for_each(suggest_rover);
        tokio::spawn(receivers.run(CancellationToken::new()));
        let world = World { context, simulation, streams };
        world.hand_over_orbits();
        service.run(world.run()).await
    })
}

struct World {
    context: Arc<Context>,
    simulation: Simulation,
    streams: Streams,
}

impl World {
    /// The network gets the predicted orbits and the antennas. Ephemerides come by the streams.
    fn hand_over_orbits(&self) {
        let ephemerides = Ephemerides::default();
        self.context
            .replace_products(Products { ephemerides, ..self.simulation.products().clone() });
    }

    async fn run(mut self) {
        for mountpoint in self.streams.mountpoints() {
            mountpoint.wait_for_clients(1).await;
        }
        while !self.context.connections().iter().all(|(_, bus)| bus.is_connected()) {
            sleep(POLL).await;
        }
        let mut ephemerides = Vec::new();
        for count in 0..u64::MAX {
            let mut step = block_in_place(|| self.simulation.next_epoch());
            if !step.orbit_files.is_empty() {
                self.hand_over_orbits();
            }
            ephemerides.append(&mut step.ephemerides);
            let (time, ahead_s) = (step.time, step.time.seconds_since(host_time()));
            let is_past = ahead_s < -2.0;
            if is_past && count % HEAD_START_STRIDE != 0 {
                continue;
            }
            sleep(Duration::from_secs_f64(ahead_s.max(0.0))).await;
            step.ephemerides = std::mem::take(&mut ephemerides);
            block_in_place(|| self.streams.send(&step.into(), &self.simulation));
            if is_past {
                self.until_agreed(time).await;
            }
        }
    }

    async fn until_agreed(&self, time: GpsTime) {
        let sent = Instant::now();
        let is_agreed =
            || self.context.status.published().is_some_and(|last| last.agreed.time >= time);
        while !is_agreed() && sent.elapsed() < CATCH_UP_WAIT {
            sleep(POLL).await;
        }
    }
}
