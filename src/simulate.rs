//! `gratdiff simulate`: writes a synthetic network and its truth.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::{GpsTime, Systems};
use gratdiff_simulator::{Air, Constellation, Layout, Scenario, Simulation, write_folder};
use indicatif::ProgressBar;

const EXAMPLES: &str = "\
Examples:
  gratdiff simulate --stations 30 --out sim
  gratdiff simulate --stations 12 --region=-25,134,1500 --hours 6 --systems GE --out sim
  gratdiff simulate --stations 100 --sites igs22P2223.ssc --navigation brdc.rnx --out sim

Then:
  gratdiff replay sim --out out
  gratdiff compare out/clocks.clk sim/truth/clocks.clk";

/// The longest run: a month.
const MAX_HOURS: f64 = 744.0;

/// Write a simulated network that `replay` takes as it is, and its truth
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to write. An earlier simulation in it is replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many stations, up to 1,000
    #[arg(long, value_name = "N", default_value_t = Scenario::default().stations)]
    stations: usize,
    /// Spread the stations over a disc (degrees north, degrees east, radius in km), not the globe
    #[arg(long, value_name = "LAT,LON,KM", value_parser = region, allow_hyphen_values = true)]
    region: Option<Layout>,
    /// Choose evenly spread stations from a SINEX file
    #[arg(long, value_name = "FILE", conflicts_with = "region")]
    sites: Option<PathBuf>,
    /// Take the satellites from a RINEX navigation file, not the 105 built-in ones; may be repeated
    #[arg(long, value_name = "FILE")]
    navigation: Vec<PathBuf>,
    /// The constellations: G (GPS), R (GLONASS), E (Galileo), C (BeiDou), J (QZSS)
    #[arg(long, default_value_t = Systems::GREC)]
    systems: Systems,
    /// The first epoch, in GPS time [default: 2025-01-06, or the day of the navigation file]
    #[arg(long, value_name = "TIME")]
    from: Option<GpsTime>,
    /// The length of the run
    #[arg(long, default_value_t = 4.0)]
    hours: f64,
    /// The time between epochs
    #[arg(long, value_name = "SECONDS", default_value_t = Scenario::default().interval_s)]
    interval: f64,
    /// The same seed gives the same files
    #[arg(long, default_value_t = Scenario::default().seed)]
    seed: u64,
    /// The RMS error along the track of a GPS orbit predicted for six hours
    #[arg(long, value_name = "METRES", default_value_t = Scenario::default().orbit_error_m)]
    orbit_error: f64,
    /// Scales noise and multipath
    #[arg(long, value_name = "FACTOR", default_value_t = Scenario::default().noise)]
    noise: f64,
    /// Cycle slips per satellite, station and hour
    #[arg(long, value_name = "RATE", default_value_t = Scenario::default().slips_per_hour)]
    slips: f64,
    /// The atmosphere: smooth, or for a region quiet or storm, with disturbances of 100 to 400 km
    #[arg(long, value_name = "KIND", default_value = "smooth", value_parser = air)]
    atmosphere: Air,
}

fn air(text: &str) -> Result<Air, String> {
    let kinds = [("smooth", Air::Smooth), ("quiet", Air::Quiet), ("storm", Air::Storm)];
    let found = kinds.into_iter().find(|kind| kind.0.eq_ignore_ascii_case(text.trim()));
    found.map(|kind| kind.1).ok_or_else(|| "give smooth, quiet or storm".into())
}

fn region(text: &str) -> Result<Layout, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[latitude_deg, longitude_deg, radius_km]) => {
            Ok(Layout::Regional { latitude_deg, longitude_deg, radius_m: radius_km * 1e3 })
        }
        _ => Err("expected a latitude, a longitude and a radius, such as 49,13,1500".into()),
    }
}

fn load(products: &mut Products, kind: FileKind, path: &Path) -> anyhow::Result<()> {
    for problem in products.load(kind, path)? {
        tracing::warn!("{problem}");
    }
    Ok(())
}

/// The start of the day in which the middle one of the ephemerides falls.
fn day_of(products: &Products) -> Option<GpsTime> {
    let mut times: Vec<_> = products.ephemerides.iter().map(|one| one.reference_time).collect();
    times.sort();
    times.get(times.len() / 2).map(|time| time.plus_seconds(-time.seconds_of_day()))
}

fn sites_of(path: &Path, time: GpsTime) -> anyhow::Result<Layout> {
    let mut products = Products::default();
    load(&mut products, FileKind::Sinex, path)?;
    let site = |code: &str| {
        let name = code.parse().ok()?;
        products.coordinates.position_m(&name, None, time).map(|position_m| (name, position_m))
    };
    Ok(Layout::Sites(products.coordinates.codes().filter_map(site).collect()))
}

fn scenario(args: &Args) -> anyhow::Result<Scenario> {
    let mut products = Products::default();
    for path in &args.navigation {
        load(&mut products, FileKind::Navigation, path)?;
    }
    let start = args.from.or(day_of(&products)).unwrap_or(Scenario::default().start);
    Ok(Scenario {
        stations: args.stations,
        layout: match &args.sites {
            Some(path) => sites_of(path, start)?,
            None => args.region.clone().unwrap_or(Layout::Global),
        },
        constellation: match args.navigation.is_empty() {
            true => Constellation::Nominal,
            false => Constellation::Broadcast(products.ephemerides),
        },
        systems: args.systems,
        leo_satellites: 0,
        seed: args.seed,
        start,
        interval_s: args.interval,
        orbit_error_m: args.orbit_error,
        noise: args.noise,
        slips_per_hour: args.slips,
    })
}

/// Writes the folder.
pub fn run(args: Args) -> anyhow::Result<()> {
    ensure!(
        args.hours > 0.0 && args.hours <= MAX_HOURS,
        "--hours must be above 0 and at most {MAX_HOURS}"
    );
    let simulation = Simulation::new(scenario(&args)?)
        .context("cannot simulate this")?
        .with_air(args.atmosphere);
    let epochs = (args.hours * 3600.0 / args.interval).round().max(1.0) as u64;
    let summary = format!(
        "Simulated {} stations and {} satellites for {epochs} epochs from {} into {}",
        simulation.stations().len(),
        simulation.satellites().count(),
        simulation.next_time(),
        args.out.display(),
    );
    let progress = ProgressBar::new(epochs);
    let written = write_folder(simulation, epochs, &args.out, || progress.inc(1));
    progress.finish_and_clear();
    written?;
    Ok(writeln!(std::io::stdout(), "{summary}")?)
}
