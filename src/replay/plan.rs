//! Finds out what a replay has to work with, and refuses one that cannot give anything.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use gratdiff_gnss::file::{FileError, FileKind};
use gratdiff_gnss::formats::ProductFile;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::{GpsTime, StationName, Systems};
use gratdiff_ingest::inputs::{StationFiles, discover_near};
use gratdiff_ingest::model::{Metadata, ModelSettings};
use gratdiff_node_agent::Roster;
use gratdiff_schedules::Schedule;
use rayon::prelude::*;

use super::timeline::Grid;
use super::{Args, earlier};

/// The longest interval that is chosen unasked, unless no station has a shorter one.
const USUAL_INTERVAL_S: f64 = 30.0;
const FILES_AT_ONCE: usize = 32;
const NO_SINEX: &str = "no SINEX file: every station must estimate its position first; \
     `gratdiff survey` writes one, and --header-frame takes the headers' positions as exact";

/// A replay that is ready to run.
#[allow(missing_docs)]
pub struct Plan {
    pub stations: Vec<StationFiles>,
    pub roster: Arc<Roster>,
    pub products: Products,
    /// The kinds of the files in `products`.
    pub loaded: Vec<FileKind>,
    pub grid: Grid,
    /// The stations that are not used, and why.
    pub left_out: Vec<(StationName, String)>,
    /// The files that are not used or have faults.
    pub problems: Vec<FileError>,
    /// What a reader of the result must know about the inputs.
    pub warnings: Vec<String>,
}

impl Plan {
    /// Reads the products and the stations' headers.
    pub fn new(args: &Args) -> anyhow::Result<Self> {
        if let Some((from, until)) = args.from.zip(args.until) {
            ensure!(from <= until, "--from {from} lies after --until {until}");
        }
        let mut inputs = discover_near(&args.paths, args.date.or(args.from))?;
        let mut warnings = earlier::set_aside(&mut inputs, &args.paths, &args.out)?;
        let mut problems = inputs.ignored;
        let (stations, left_out) = choose_stations(inputs.stations, &args.exclude)?;
        if stations.len() < 2 {
            let ignored: String = problems
                .iter()
                .take(10)
                .map(|problem| format!("\n  not used: {problem}"))
                .collect();
            bail!(
                "a network needs observations of two or more stations, and there are {}{ignored}",
                stations.len()
            );
        }
        let (mut products, loaded) = load(&inputs.product_files, &mut problems);
        products.ephemerides.add_logged(inputs.ephemerides);
        let names: Vec<StationName> =
            stations.iter().map(|station| station.name().clone()).collect();
        let roster = match &args.schedule {
            Some(path) => Roster::with_schedule(&names, Schedule::load(path)?)
                .with_context(|| path.display().to_string())?,
            None => {
                let positions_m = stations.iter().map(|one| one.info().approximate_position_m);
                Roster::by_region(names.into_iter().zip(positions_m).collect())?
            }
        };
        let interval_s = args.interval.unwrap_or_else(|| usual_interval_s(&stations));
        let grid = Grid { interval_s, from: args.from, until: args.until };
        warnings.extend(lacks(&loaded));
        warnings.extend(orbit_warnings(&products, args.systems));
        warnings.extend(missed_span(&stations, &grid).or_else(|| off_grid(&stations, interval_s)));
        let roster = Arc::new(roster);
        Ok(Self { stations, roster, products, loaded, grid, left_out, problems, warnings })
    }

    /// Adds to the warnings what SINEX fills in for a station, and where the two conflict.
    pub fn check_metadata(&mut self, settings: &ModelSettings) {
        self.warnings.retain(|warning| settings.datum.is_none() || warning != NO_SINEX);
        for station in &self.stations {
            let time = station.span().0.max(self.grid.from).unwrap_or_default();
            let metadata =
                Metadata::new(station.name(), settings, station.info(), &self.products, None, time);
            self.warnings.extend(metadata.remarks().into_iter().map(|remark| remark.text));
        }
    }

    /// The stations' names.
    pub fn names(&self) -> Vec<StationName> {
        self.stations.iter().map(|station| station.name().clone()).collect()
    }

    /// The first epoch and a guess at the last, for the progress bar.
    pub fn span(&self) -> Option<(GpsTime, GpsTime)> {
        let first = self
            .stations
            .iter()
            .filter_map(|station| station.span().0)
            .min()?
            .max(self.grid.from.unwrap_or_default());
        let end_of_day = first.plus_seconds(86_400.0 - first.seconds_of_day());
        let last =
            self.stations.iter().filter_map(|station| station.span().1).max().unwrap_or(end_of_day);
        Some((first, self.grid.until.map_or(last, |until| until.min(last))))
    }
}

/// The products, and the kinds of the files that gave any. It reads several files at a time.
fn load(files: &[(FileKind, PathBuf)], problems: &mut Vec<FileError>) -> (Products, Vec<FileKind>) {
    let (mut products, mut loaded) = (Products::default(), Vec::new());
    for some in files.chunks(FILES_AT_ONCE) {
        let read = some.par_iter().map(|(kind, path)| (*kind, ProductFile::read(*kind, path)));
        for (kind, file) in read.collect::<Vec<_>>() {
            let outcome = file.and_then(|file| file.add_to(&mut products));
            loaded.extend(outcome.is_ok().then_some(kind));
            problems.extend(outcome.unwrap_or_else(|fault| vec![fault]));
        }
    }
    (products, loaded)
}

type LeftOut = Vec<(StationName, String)>;

fn choose_stations(
    found: Vec<StationFiles>,
    exclude: &[String],
) -> anyhow::Result<(Vec<StationFiles>, LeftOut)> {
    let names = |station: &StationFiles, text: &str| {
        let text = text.trim();
        let long_name = text.len() == 9
            && text.get(..4).is_some_and(|code| code.eq_ignore_ascii_case(station.name().as_str()));
        long_name || station.name().as_str().eq_ignore_ascii_case(text)
    };
    if let Some(unknown) =
        exclude.iter().find(|text| !found.iter().any(|station| names(station, text)))
    {
        let known: Vec<&str> =
            found.iter().take(30).map(|station| station.name().as_str()).collect();
        bail!("--exclude {unknown:?}: there is no such station among {}", known.join(", "));
    }
    let (excluded, chosen): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|station| exclude.iter().any(|text| names(station, text)));
    Ok((
        chosen,
        excluded
            .iter()
            .map(|station| (station.name().clone(), "excluded by --exclude".to_owned()))
            .collect(),
    ))
}

fn usual_interval_s(stations: &[StationFiles]) -> f64 {
    let intervals = stations
        .iter()
        .filter_map(StationFiles::interval_s)
        .filter(|&interval_s| interval_s >= 0.05);
    let usual =
        intervals.clone().filter(|&interval_s| interval_s <= USUAL_INTERVAL_S).reduce(f64::max);
    usual.or_else(|| intervals.reduce(f64::min)).unwrap_or(USUAL_INTERVAL_S)
}

/// Says when the observations are, if that is wholly outside the wanted span.
fn missed_span(stations: &[StationFiles], grid: &Grid) -> Option<String> {
    let first = stations.iter().filter_map(|station| station.span().0).min()?;
    if grid.until.is_some_and(|until| until < first) {
        return Some(format!("the observations begin at {first}, after --until"));
    }
    let last = stations.iter().filter_map(|station| station.span().1).max();
    let ended = |station: &StationFiles| station.span().1.is_some_and(|end| Some(end) < grid.from);
    let last = last.filter(|_| stations.iter().all(ended))?;
    Some(format!("the observations end at {last}, before --from"))
}

/// Names the stations that cannot have an observation at every epoch.
fn off_grid(stations: &[StationFiles], interval_s: f64) -> Option<String> {
    let misses = |station: &StationFiles| {
        let own_s = station.interval_s()?;
        let is_off = (interval_s - (interval_s / own_s).round() * own_s).abs() > 1e-3;
        is_off.then(|| format!("{} ({own_s} s)", station.name()))
    };
    let mut missing = stations.iter().filter_map(misses);
    let first = missing.next()?;
    let others = match missing.count() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    Some(format!(
        "the interval of {interval_s} s is no multiple of that of {first}{others}, \
         so some epochs lack their observations; see --interval"
    ))
}

/// What the SP3 files lack, if there are any.
fn orbit_warnings(products: &Products, systems: Systems) -> Vec<String> {
    let Products { orbits, ephemerides, .. } = products;
    let Some((first, last)) = orbits.span() else { return Vec::new() };
    let broadcast_only = systems.iter().filter(|&system| {
        orbits.end(system).is_none() && ephemerides.satellites().any(|sat| sat.system == system)
    });
    let names: Vec<String> = broadcast_only.map(|system| system.to_string()).collect();
    let mut warnings = Vec::new();
    if !names.is_empty() {
        let names = names.join(" or ");
        warnings.push(format!(
            "no SP3 file has {names}: broadcast orbits serve there, and the URA says so"
        ));
    }
    let middle = first.plus_seconds(last.seconds_since(first) / 2.0);
    let has_clock = |sat| [first, middle, last].iter().any(|&at| orbits.clock(sat, at).is_some());
    if ephemerides.is_empty() && !orbits.satellites().into_iter().any(has_clock) {
        warnings.push(
            "the SP3 files have no clocks, so no receiver's clock can be found: add a navigation file"
                .into(),
        );
    }
    warnings
}

fn lacks(loaded: &[FileKind]) -> Vec<String> {
    let lacks = [
        (
            FileKind::Sp3,
            "no SP3 file: broadcast orbits serve, so ranges are good to decimetres only, and the URA says so",
        ),
        (
            FileKind::Antex,
            "no ANTEX file: antenna offsets are nominal, which costs centimetres to decimetres",
        ),
        (FileKind::Sinex, NO_SINEX),
    ];
    lacks
        .into_iter()
        .filter(|(kind, _)| !loaded.contains(kind))
        .map(|(_, warning)| warning.to_owned())
        .collect()
}
