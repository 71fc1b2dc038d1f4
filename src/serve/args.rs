//! The options of `serve`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::ensure;
use gratdiff_gnss::{GpsTime, Systems};
use gratdiff_ingest::inputs::discover_near;
use gratdiff_simulator::{Scenario, Simulation};

use super::{Archive, Source};

const EXAMPLES: &str = "The caster's address is printed on standard output.

Examples:
  gratdiff serve --stations 20
  gratdiff serve day/ --speed 60 --wait-for 11 --until 2016-01-05T06:00:00";

/// Serve simulated or archived stations as RTCM streams over NTRIP, one mountpoint each
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Observation and navigation files, or their folders [default: a simulated network]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Where to listen; port 0 takes a free one
    #[arg(long, default_value = "127.0.0.1:2101", value_name = "ADDR")]
    pub(super) listen: SocketAddr,
    /// Seconds of data per second, or `max` for as fast as the clients read
    #[arg(long, default_value = "1", value_name = "FACTOR", value_parser = speed)]
    pub(super) speed: f64,
    /// Hold the first epoch back until this many clients are connected
    #[arg(long, default_value_t = 0, value_name = "COUNT")]
    pub(super) wait_for: usize,
    /// The first epoch (ISO 8601, GPS time) [default: the files' first; in a simulation, now]
    #[arg(long, value_name = "TIME")]
    from: Option<GpsTime>,
    /// The last epoch (ISO 8601, GPS time)
    #[arg(long, alias = "to", value_name = "TIME")]
    pub(super) until: Option<GpsTime>,
    /// The day of RTCM captures that do not tell their own
    #[arg(long, value_name = "DAY", requires = "paths")]
    date: Option<GpsTime>,
    #[command(flatten, next_help_heading = "Simulation")]
    simulation: SimulationArgs,
}

#[derive(Debug, clap::Args)]
struct SimulationArgs {
    /// The number of stations
    #[arg(long, default_value_t = Scenario::default().stations, value_name = "COUNT", conflicts_with = "paths")]
    stations: usize,
    /// The constellations: G (GPS), R (GLONASS), E (Galileo), C (BeiDou), J (QZSS)
    #[arg(long, default_value_t = Systems::GREC, conflicts_with = "paths")]
    systems: Systems,
    /// Seconds between epochs
    #[arg(long, default_value_t = 1.0, value_name = "SECONDS", conflicts_with = "paths")]
    interval: f64,
    /// The seed of everything random
    #[arg(long, default_value_t = Scenario::default().seed, conflicts_with = "paths")]
    seed: u64,
}

fn speed(text: &str) -> Result<f64, String> {
    let factor = if text.eq_ignore_ascii_case("max") { Ok(f64::INFINITY) } else { text.parse() };
    factor.ok().filter(|&factor| factor >= 0.001).ok_or("give 0.001 or more, or max".to_owned())
}

impl Args {
    pub(super) fn source(&self) -> anyhow::Result<Box<dyn Source>> {
        if !self.paths.is_empty() {
            let inputs = discover_near(&self.paths, self.date)?;
            return Ok(Box::new(Archive::open(inputs, self.from, self.until)?));
        }
        let SimulationArgs { stations, systems, interval: interval_s, seed } = self.simulation;
        let now = GpsTime::from_unix(SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs_f64());
        let start = self.from.unwrap_or(now.plus_seconds(-interval_s / 2.0).rounded_to(interval_s));
        let scenario =
            Scenario { stations, systems, interval_s, seed, start, ..Scenario::default() };
        let simulation = Simulation::new(scenario)?;
        ensure!(
            self.until.is_none_or(|until| start <= until),
            "--until lies before the start, {start}"
        );
        Ok(Box::new(simulation))
    }
}
