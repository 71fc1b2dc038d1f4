//! `gratdiff schedule check`, and the summary that every schedule is given.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::bail;
use gratdiff_schedules::{Graph, Schedule, Summary};

/// What to check.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The schedule
    #[arg(value_name = "SCHEDULE.json")]
    schedule: PathBuf,
    /// Also check that it uses only the links of this edge list; repeat it for one mask a layer
    #[arg(long, value_name = "EDGES.csv")]
    graph: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let schedule = Schedule::load(&args.schedule)?;
    if !args.graph.is_empty() {
        check_links(&schedule, &super::read_masks(&args.graph)?)?;
    }
    let summary = schedule.summary();
    if args.json {
        return Ok(writeln!(io::stdout(), "{}", serde_json::to_string_pretty(&summary)?)?);
    }
    Ok(print(&summary)?)
}

fn check_links(schedule: &Schedule, masks: &[Graph]) -> anyhow::Result<()> {
    let mut in_graph = vec![None; schedule.nodes.len()];
    for (place, name) in masks[0].nodes().iter().enumerate() {
        let Some(node) = schedule.index_of(name) else { bail!("the schedule lacks {name}") };
        in_graph[node] = Some(place);
    }
    for (index, (layer, mask)) in schedule.layers.iter().zip(masks.iter().cycle()).enumerate() {
        for (receiver, sender, _) in layer.weights().filter(|weight| weight.0 != weight.1) {
            let ends = in_graph[receiver].zip(in_graph[sender]);
            if !ends.is_some_and(|(a, b)| mask.neighbours(a).contains(&b)) {
                let (from, to) = (&schedule.nodes[sender], &schedule.nodes[receiver]);
                bail!("layer {index} sends from {from} to {to}, but the graph has no such link");
            }
        }
    }
    Ok(())
}

/// Prints a schedule's figures for people.
pub fn print(summary: &Summary) -> io::Result<()> {
    let Summary { nodes, links, window, eps, eps_per_round, messages_per_round, .. } = *summary;
    let mut out = io::stdout().lock();
    writeln!(out, "nodes               {nodes}\nlinks               {links}")?;
    if let Some(extent) = summary.extent {
        writeln!(out, "diameter            {} (radius {})", extent.diameter, extent.radius)?;
    }
    writeln!(out, "window              {window}")?;
    match eps {
        _ if summary.exact => writeln!(out, "eps                 0 (exact)")?,
        ..1e-3 => writeln!(out, "eps                 {eps:.2e} ({eps_per_round:.4} per round)")?,
        _ => writeln!(out, "eps                 {eps:.4} ({eps_per_round:.4} per round)")?,
    }
    let most = summary.most_senders;
    writeln!(out, "messages per round  {messages_per_round:.1} (at most {most} to one node)")?;
    writeln!(out, "sums off 1 by       {:.0e}", summary.sum_error)?;
    let diameter = summary.extent.map_or(0, |extent| extent.diameter);
    if window < diameter {
        writeln!(
            out,
            "The window is too short for data to cross the graph, which takes {diameter} rounds."
        )?;
    } else if let Some(needed) = summary.rounds_to_reach_all.filter(|&needed| needed > window) {
        writeln!(out, "Some nodes first hear of each other in round {needed}, after the window.")?;
    }
    if eps > 1.0 - 1e-12 {
        writeln!(out, "With an eps of 1, one window need not bring the nodes any closer.")?;
    }
    Ok(())
}
