//! `gratdiff fetch`: downloads a day's inputs from public archives.

mod catalogue;
mod search;
mod stations;

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use gratdiff_gnss::GpsTime;
use gratdiff_service::download::{self, Downloader, Patience};
use rayon::prelude::*;

use catalogue::{Catalogue, Location, Need};
use search::{Found, Search};

const DAY_S: f64 = 86_400.0;
/// Weekly coordinates appear two to three weeks late; a plate moves 1 cm in six weeks at most.
const COORDINATE_WEEKS: u32 = 6;

/// Download a day's observations and products from public IGS archives, for `replay`
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  gratdiff fetch --date 2025-08-21 --stations WTZR,BRUX00BEL,ZIM2 --out day
  gratdiff fetch --date 2025-233 --stations stations.csv --out day --dry-run
  gratdiff fetch --print-archives > archives.toml")]
pub struct Args {
    /// The day, as 2025-08-21 or 2025-233
    #[arg(long, value_name = "DAY", value_parser = parse_day, required_unless_present = "print_archives")]
    date: Option<GpsTime>,
    /// Site codes or long names with commas between them, or a file that lists them
    #[arg(long, value_name = "LIST", num_args = 1.., required_unless_present = "print_archives")]
    stations: Vec<String>,
    /// The folder to fill; sound files that are in it already are kept
    #[arg(long, value_name = "DIR", required_unless_present = "print_archives")]
    out: Option<PathBuf>,
    /// A TOML file of archives and URL patterns that replace the built-in ones
    #[arg(long, value_name = "FILE")]
    archives: Option<PathBuf>,
    /// Print the built-in archives and URL patterns
    #[arg(long)]
    print_archives: bool,
    /// List the URLs that would be tried, and fetch nothing
    #[arg(long)]
    dry_run: bool,
    /// How many files to download at once
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=16))]
    jobs: u8,
    /// How often to try a file again after a passing fault
    #[arg(long, default_value_t = 4, value_name = "COUNT")]
    retries: u32,
    /// The wait before the first retry; it doubles with each
    #[arg(long, default_value = "2", value_name = "SECONDS", value_parser = parse_seconds)]
    retry_wait: Duration,
    /// How long a server may stay silent
    #[arg(long, default_value = "30", value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Duration,
}

fn parse_day(text: &str) -> Result<GpsTime, String> {
    let ordinal = || {
        let (year, day) = text.split_once('-').filter(|(_, day)| day.len() == 3)?;
        let (year, day) = (year.parse().ok()?, day.parse::<u16>().ok()?);
        let start = GpsTime::from_date(year, 1, 1, 0, 0, 0.0)?;
        Some(start.plus_seconds((f64::from(day) - 1.0) * DAY_S))
            .filter(|day| day.calendar().year == year)
    };
    ordinal().or(text.parse().ok()).ok_or_else(|| "write a day as 2025-08-21 or 2025-233".into())
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give 0.001 to 3600 seconds".into())
}

/// One file to find.
struct Item {
    title: String,
    need: Need,
    locations: Vec<Location>,
    /// Whether the command fails without it.
    required: bool,
}

type Outcome = Result<Found, Vec<String>>;

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let stdout = &mut std::io::stdout();
    let (Some(day), Some(out), false) = (args.date, &args.out, args.print_archives) else {
        return Ok(stdout.write_all(catalogue::BUILT_IN.as_bytes())?);
    };
    let catalogue = Catalogue::load(args.archives.as_deref())?;
    let items = plan(&catalogue, day, &stations::parse(&args.stations)?)?;
    if args.dry_run {
        for (item, place) in
            items.iter().flat_map(|item| item.locations.iter().map(move |place| (item, place)))
        {
            writeln!(
                stdout,
                "{:16}{}{}",
                item.title,
                download::without_login(&place.folder),
                place.name
            )?;
        }
        return Ok(());
    }
    // Hidden, so that `replay` never takes an unfinished file.
    let partial_folder = out.join(".partial");
    fs::create_dir_all(&partial_folder)
        .with_context(|| format!("cannot create {}", out.display()))?;
    let lock = File::open(out)?;
    if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
        return Err(anyhow!("another fetch is filling {}", out.display()));
    }
    let patience = Patience::new(args.retries, args.retry_wait, args.timeout);
    let search = Search::new(Downloader::new(patience, partial_folder.clone()), out)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.jobs.into()).build()?;
    let mut outcomes = pool.install(|| find_all(&search, items));
    let neighbours = neighbouring_orbits(&catalogue, day, &outcomes)?;
    outcomes.extend(pool.install(|| find_all(&search, neighbours)));
    let _ = fs::remove_dir(partial_folder);
    report(&outcomes, stdout)
}

fn plan(
    catalogue: &Catalogue,
    day: GpsTime,
    stations: &[stations::Station],
) -> anyhow::Result<Vec<Item>> {
    let mut items = Vec::new();
    for (title, need, weeks, required) in [
        ("navigation", Need::Navigation, 1, true),
        ("orbits", Need::Orbits, 1, true),
        ("coordinates", Need::Coordinates, COORDINATE_WEEKS, true),
        ("antennas", Need::Antennas, 1, true),
        ("code biases", Need::Biases, 1, false),
        ("Earth rotation", Need::EarthRotation, 1, false),
    ] {
        let mut locations = Vec::new();
        for back in 0..weeks {
            let places = catalogue.locations(
                need,
                day.plus_seconds(-7.0 * DAY_S * f64::from(back)),
                None,
            )?;
            let new: Vec<_> =
                places.into_iter().filter(|place| !locations.contains(place)).collect();
            locations.extend(new);
        }
        items.push(Item { title: title.into(), need, locations, required });
    }
    for station in stations {
        let locations = catalogue.locations(Need::Observations, day, Some(station))?;
        items.push(Item {
            title: station.as_str().into(),
            need: Need::Observations,
            locations,
            required: true,
        });
    }
    items.retain(|item| !item.locations.is_empty());
    Ok(items)
}

/// Interpolation near midnight needs the days before and after, from the same analysis centre.
fn neighbouring_orbits(
    catalogue: &Catalogue,
    day: GpsTime,
    outcomes: &[(Item, Outcome)],
) -> anyhow::Result<Vec<Item>> {
    let Some((_, Ok(found))) = outcomes.iter().find(|(item, _)| item.need == Need::Orbits) else {
        return Ok(Vec::new());
    };
    let item = |(title, days): (&str, f64)| {
        let all = catalogue.locations(Need::Orbits, day.plus_seconds(days * DAY_S), None)?;
        let locations = all.into_iter().skip(found.index).take(1).collect();
        Ok(Item { title: title.into(), need: Need::Orbits, locations, required: false })
    };
    [("orbits before", -1.0), ("orbits after", 1.0)].into_iter().map(item).collect()
}

fn find_all(search: &Search, items: Vec<Item>) -> Vec<(Item, Outcome)> {
    let find = |item: Item| {
        let outcome = search.find(item.need, &item.locations);
        if let Ok(Found { name, kept: false, .. }) = &outcome {
            tracing::info!("fetched {name}");
        }
        (item, outcome)
    };
    items.into_par_iter().with_max_len(1).map(find).collect()
}

fn report(outcomes: &[(Item, Outcome)], out: &mut impl Write) -> anyhow::Result<()> {
    let mut missing = Vec::new();
    for (Item { title, required, .. }, outcome) in outcomes {
        match outcome {
            Ok(Found { name, kept: true, .. }) => writeln!(out, "{title:16}{name} (kept)")?,
            Ok(Found { name, .. }) => writeln!(out, "{title:16}{name}")?,
            Err(_) if !required => writeln!(out, "{title:16}not found; replay runs without")?,
            Err(failures) => {
                missing.push(title.as_str());
                writeln!(out, "{title:16}not found")?;
                failures.iter().try_for_each(|failure| writeln!(out, "    {failure}"))?;
            }
        }
    }
    ensure!(
        missing.is_empty(),
        "not found: {}. The rest is in place, and a second run keeps it",
        missing.join(", ")
    );
    Ok(())
}
