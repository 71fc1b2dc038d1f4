//! `gratdiff schedule`: builds graphs, and makes and checks mixing schedules.

mod check;
pub mod sites;
mod train;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Subcommand;
use gratdiff_schedules::learn::{Spectrum, fastest_mixing};
use gratdiff_schedules::lists::{read_edges, write_edges};
use gratdiff_schedules::{Graph, MAX_NODES, Schedule, metropolis, overlay};

use crate::output;

/// Make and check the schedules by which agents mix their data
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  gratdiff schedule graph --stations stations.csv --out edges.csv
  gratdiff schedule train --graph edges.csv --window 15 --out schedule.json
  gratdiff schedule check schedule.json --graph edges.csv
  gratdiff schedule overlay --stations stations.csv --out overlay.json")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Args)]
struct Files {
    /// The edge list: two station names a line; repeat it for one mask a layer
    #[arg(long, required = true, value_name = "EDGES.csv")]
    graph: Vec<PathBuf>,
    /// The schedule to write
    #[arg(long, value_name = "SCHEDULE.json")]
    out: PathBuf,
}

#[derive(Debug, clap::Args)]
#[group(required = true, multiple = false)]
struct Members {
    /// A station list or SINEX file that names the nodes
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    /// An edge list that names the nodes; its links are not kept to
    #[arg(long, value_name = "EDGES.csv")]
    graph: Option<PathBuf>,
    /// Only a number of nodes, to be named N1, N2, ...
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_NODES as i64))]
    nodes: Option<u32>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Learn the weights that mix fastest over a graph's links (the paper's Algorithm 1)
    Train {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        options: train::Options,
    },
    /// Build a sparse connected graph from station coordinates
    Graph {
        /// A SINEX file, or a list of names with x,y,z or latitude,longitude
        #[arg(long, value_name = "FILE")]
        stations: PathBuf,
        /// Use only the stations that this list names
        #[arg(long, value_name = "FILE")]
        only: Option<PathBuf>,
        /// Link each station to this many nearest
        #[arg(long, default_value_t = 3, value_name = "N", value_parser = clap::value_parser!(u8).range(..=100))]
        neighbours: u8,
        /// The edge list to write
        #[arg(long, value_name = "EDGES.csv")]
        out: PathBuf,
    },
    /// Make the lazy Metropolis schedule of a graph
    Metropolis(Files),
    /// Make the fastest-mixing single layer of a graph (FMMC)
    Fmmc {
        #[command(flatten)]
        files: Files,
        /// Keep every eigenvalue at or above zero, which suits the scalar rule
        #[arg(long)]
        non_negative: bool,
    },
    /// Make a schedule that averages exactly, for nodes that can all reach each other
    Overlay {
        #[command(flatten)]
        members: Members,
        /// Nodes in a group [default: all of up to 24 nodes, else 5]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..))]
        group_size: Option<u8>,
        /// The schedule to write
        #[arg(long, value_name = "SCHEDULE.json")]
        out: PathBuf,
    },
    /// Validate a schedule and print its eps, diameter and messages per round
    Check(check::Args),
}

/// Runs the subcommand.
pub fn run(args: Args) -> anyhow::Result<()> {
    match args.command {
        Command::Train { files, options } => {
            save(&train::run(&read_masks(&files.graph)?, &options)?, &files.out)
        }
        Command::Graph { stations, only, neighbours, out } => {
            build_graph(&stations, only.as_deref(), neighbours.into(), &out)
        }
        Command::Metropolis(files) => {
            save(&metropolis::lazy(&read_masks(&files.graph)?)?, &files.out)
        }
        Command::Fmmc { files, non_negative } => {
            let spectrum = if non_negative { Spectrum::NonNegative } else { Spectrum::Free };
            save(&fastest_mixing(&read_graph(&files.graph)?, spectrum)?, &files.out)
        }
        Command::Overlay { members, group_size, out } => {
            let nodes = members.names()?;
            match group_size {
                Some(size) => save(&overlay::with_group_size(nodes, size.into()), &out),
                None => save(&overlay::exact(nodes), &out),
            }
        }
        Command::Check(args) => check::run(&args),
    }
}

impl Members {
    fn names(&self) -> anyhow::Result<Vec<String>> {
        Ok(match (&self.stations, &self.graph) {
            (Some(path), _) => names_in(path)?,
            (_, Some(path)) => read_edges(&[path])?.masks[0].nodes().to_vec(),
            _ => (1..=self.nodes.unwrap_or(0)).map(|node| format!("N{node}")).collect(),
        })
    }
}

fn names_in(path: &Path) -> anyhow::Result<Vec<String>> {
    Ok(sites::read(path)?.into_iter().map(|site| site.0).collect())
}

fn read_masks(paths: &[PathBuf]) -> anyhow::Result<Vec<Graph>> {
    let list = read_edges(paths)?;
    if list.redundant_rows > 0 {
        let count = list.redundant_rows;
        tracing::info!("{count} rows of the edge list repeat a link or join a station to itself");
    }
    if let Err(cause) = Graph::union(&list.masks).check_connected() {
        let files: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        anyhow::bail!("{}: {cause} (column titles, if any, should be a,b)", files.join(", "));
    }
    Ok(list.masks)
}

/// Reads a connected graph that is the same in every round.
pub fn read_graph(paths: &[PathBuf]) -> anyhow::Result<Graph> {
    let mut masks = read_masks(paths)?;
    anyhow::ensure!(
        masks.len() == 1,
        "this needs one graph, not a mask for each of {} layers",
        masks.len()
    );
    Ok(masks.remove(0))
}

fn build_graph(
    stations: &Path,
    only: Option<&Path>,
    neighbours: usize,
    out: &Path,
) -> anyhow::Result<()> {
    let sites = sites::locate(stations, only.map(names_in).transpose()?.as_deref())?;
    anyhow::ensure!(sites.len() > 1, "a graph needs two stations or more");
    let graph = Graph::nearest(&sites, neighbours);
    let extent = graph.extent()?;
    output::replace(out, write_edges(&graph))?;
    let (nodes, links) = (sites.len(), graph.links().count());
    let (diameter, radius) = (extent.diameter, extent.radius);
    Ok(writeln!(
        io::stdout(),
        "{nodes} nodes, {links} links, diameter {diameter}, radius {radius}"
    )?)
}

fn save(schedule: &Schedule, path: &Path) -> anyhow::Result<()> {
    schedule.validate()?;
    output::replace(path, schedule.to_json())?;
    Ok(check::print(&schedule.summary())?)
}
