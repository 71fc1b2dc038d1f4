//! Gathers the experiment's stations, links and satellites from files or the built-in layouts.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use gratdiff_gnss::file::{FileKind, recognise};
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::{GpsTime, Systems};
use gratdiff_schedules::Graph;
use gratdiff_simulator::reproduce::{Scene, choose_sites};

use crate::schedule::{read_graph, sites};

const MOST_STATIONS: usize = 400;
const NEIGHBOURS: usize = 3;

/// Where the geometry comes from.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// The edge list [default: each station linked to its three nearest]
    #[arg(long, requires = "coordinates", value_name = "EDGES.csv")]
    graph: Option<PathBuf>,
    /// A SINEX file or station list; without a graph, 100 well-spread stations of it are used
    /// [default: a built-in global layout]
    #[arg(long, visible_alias = "sinex", value_name = "FILE")]
    coordinates: Option<PathBuf>,
    /// A RINEX navigation file [default: nominal constellations]
    #[arg(long, visible_alias = "navigation", value_name = "FILE")]
    nav: Option<PathBuf>,
    /// The first epoch, in GPS time [default: the middle of the navigation file]
    #[arg(long, requires = "nav", value_name = "TIME")]
    start: Option<GpsTime>,
    /// The number of epochs, 30 s apart
    #[arg(long, default_value_t = 10, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    epochs: u8,
}

impl Options {
    /// Reads the files.
    pub fn build(&self) -> anyhow::Result<Scene> {
        let graph = self.graph.clone().map(|path| read_graph(&[path])).transpose()?;
        let sites = match (&self.coordinates, &graph) {
            (Some(path), Some(graph)) => sites::locate(path, Some(graph.nodes()))?,
            (Some(path), None) => choose_sites(Some(sites::locate(path, None)?))?,
            (None, _) => choose_sites(None)?,
        };
        ensure!(
            sites.len() <= MOST_STATIONS,
            "the experiment takes {MOST_STATIONS} stations at most"
        );
        let graph = graph.unwrap_or_else(|| Graph::nearest(&sites, NEIGHBOURS));
        let sites_m = sites.into_iter().map(|site| site.1).collect();
        let Some(path) = &self.nav else {
            return Ok(Scene::nominal(graph, sites_m, self.epochs.into())?);
        };
        let (products, middle) = read_navigation(path)?;
        let sky = |time| {
            let sky = Sky::at(time, &products, Systems::GREC);
            sky.satellites().iter().map(|one| (one.sat, one.position_m)).collect()
        };
        Ok(Scene::new(graph, sites_m, self.start.unwrap_or(middle), self.epochs.into(), sky)?)
    }

    /// A sentence that names the inputs.
    pub fn sources(&self) -> String {
        let name = |path: &Option<PathBuf>, otherwise: &str| {
            let file = path.as_deref().and_then(Path::file_name);
            file.map_or(otherwise.to_owned(), |file| file.to_string_lossy().into_owned())
        };
        format!(
            "Stations: {}. Links: {}. Orbits: {}.",
            name(&self.coordinates, "built-in global layout"),
            name(&self.graph, "each station to its three nearest"),
            name(&self.nav, "nominal constellations"),
        )
    }
}

/// The ephemerides, and the median of their reference times.
fn read_navigation(path: &Path) -> anyhow::Result<(Products, GpsTime)> {
    ensure!(
        recognise(path)? == FileKind::Navigation,
        "{} is not a RINEX navigation file",
        path.display()
    );
    let mut products = Products::default();
    for problem in products.load(FileKind::Navigation, path)? {
        tracing::warn!("{problem}");
    }
    let mut times: Vec<GpsTime> =
        products.ephemerides.iter().map(|one| one.reference_time).collect();
    times.sort();
    let middle = times
        .get(times.len() / 2)
        .with_context(|| format!("{} holds no ephemeris", path.display()))?;
    Ok((products, middle.rounded_to(30.0)))
}
