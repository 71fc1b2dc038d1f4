//! Finds out what a replay has to work with, and refuses one that cannot give anything.

use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use gratdiff_gnss::file::{FileError, FileKind};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::{GpsTime, StationName};
use gratdiff_ingest::inputs::{StationFiles, discover_near};
use gratdiff_node_agent::Roster;
use gratdiff_schedules::Schedule;

use super::Args;
use super::timeline::Grid;

/// The longest interval that is chosen unasked, unless no station has a shorter one.
const USUAL_INTERVAL_S: f64 = 30.0;

/// A replay that is ready to run.
#[allow(missing_docs)]
pub struct Plan {
    pub stations: Vec<StationFiles>,
    pub roster: Arc<Roster>,
    pub products: Products,
    pub grid: Grid,
    /// The stations that are not used, and why.
    pub left_out: Vec<(StationName, String)>,
    /// The files that are not used or have faults.
    pub problems: Vec<FileError>,
    /// What the lack of a kind of file means for the result.
    pub warnings: Vec<String>,
}

impl Plan {
    /// Reads the products and the stations' headers.
    pub fn new(args: &Args) -> anyhow::Result<Self> {
        if let Some((from, until)) = args.from.zip(args.until) {
            ensure!(from <= until, "--from {from} lies after --until {until}");
        }
        let inputs = discover_near(&args.paths, args.date.or(args.from))?;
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
        let mut products = Products::default();
        let mut loaded = Vec::new();
        for (kind, path) in &inputs.product_files {
            match products.load(*kind, path) {
                Ok(survived) => {
                    loaded.push(*kind);
                    problems.extend(survived);
                }
                Err(fault) => problems.push(fault),
            }
        }
        products.ephemerides.add_logged(inputs.ephemerides);
        let names: Vec<StationName> =
            stations.iter().map(|station| station.name().clone()).collect();
        let roster = match &args.schedule {
            Some(path) => Roster::with_schedule(&names, Schedule::load(path)?)
                .with_context(|| path.display().to_string())?,
            None => Roster::new(names)?,
        };
        let interval_s = args.interval.unwrap_or_else(|| usual_interval_s(&stations));
        let grid = Grid { interval_s, from: args.from, until: args.until };
        Ok(Self {
            stations,
            roster: Arc::new(roster),
            products,
            grid,
            left_out,
            problems,
            warnings: warnings(&loaded),
        })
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

fn warnings(loaded: &[FileKind]) -> Vec<String> {
    let lacks = [
        (
            FileKind::Sp3,
            "no SP3 file: broadcast orbits serve, so ranges are good to decimetres only, and the URA says so",
        ),
        (
            FileKind::Antex,
            "no ANTEX file: antenna offsets are nominal, which costs centimetres to decimetres",
        ),
        (FileKind::Sinex, "no SINEX file: every station must estimate its position first"),
    ];
    lacks
        .into_iter()
        .filter(|(kind, _)| !loaded.contains(kind))
        .map(|(_, warning)| warning.to_owned())
        .collect()
}
