//! `gratdiff bench`: the figures of `docs/performance.md`, measured on this machine.

mod background;
mod broadcaster_input;
mod caster;
mod days;
mod epoch;
mod live;
mod process;
mod replay;
mod traffic;
mod virtual_base;

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::ValueEnum;

const EXAMPLES: &str = "Examples:
  gratdiff bench --replay day/ --replay igs20.atx
  gratdiff bench epoch traffic
  gratdiff bench nats --minutes 1";

/// Measure speed, memory and traffic on this machine
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to measure [default: everything, which takes about half an hour]
    rows: Vec<Row>,
    /// The files and folders of the day to replay
    #[arg(long, value_name = "PATH")]
    replay: Vec<PathBuf>,
    /// How long the network on NATS is watched
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=1440))]
    minutes: u32,
    /// How many clients the virtual base has
    #[arg(long, default_value_t = 2000, value_parser = clap::value_parser!(u32).range(1..=9000))]
    clients: u32,
    /// The size of a network whose traffic is measured; repeat it for more [default: 100, 1000, 103, 997]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(2..=2000))]
    stations: Vec<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Row {
    /// A real day, against RTKLIB's PPP of one of its stations (needs rnx2rtkp)
    Replay,
    /// Memory over ten simulated days
    Days,
    /// One epoch of 100 and of 1,000 stations
    Epoch,
    /// Bytes sent and received per node, beside the station's MSM7, and into a broadcaster
    Traffic,
    /// 1,000 satellites and 100 stations
    Leo,
    /// 100 agents on a real server at 1 Hz (needs nats-server)
    Nats,
    /// 5,000 clients of the caster, 100 of them stalled
    Caster,
    /// Clients of the virtual base at different places, at 1 Hz
    Virtual,
}

/// The value below which `share` of the durations lie.
fn percentile(durations: &mut [Duration], share: f64) -> Duration {
    durations.sort();
    let place = (durations.len().saturating_sub(1) as f64 * share).ceil() as usize;
    durations.get(place).copied().unwrap_or_default()
}

fn measure(row: Row, args: &Args) -> anyhow::Result<String> {
    match row {
        Row::Replay => replay::measure(&args.replay),
        Row::Days => days::measure(),
        Row::Epoch => epoch::scaling(),
        Row::Traffic => {
            let nodes =
                traffic::rows(&Vec::from_iter(args.stations.iter().map(|&count| count.into())))?;
            Ok(format!("{nodes}\n  {}", broadcaster_input::measure()?))
        }
        Row::Leo => epoch::low_orbit(),
        Row::Nats => live::measure(60 * args.minutes),
        Row::Caster => tokio::runtime::Runtime::new()?.block_on(caster::measure()),
        Row::Virtual => {
            tokio::runtime::Runtime::new()?.block_on(virtual_base::measure(args.clients))
        }
    }
}

fn name(row: Row) -> String {
    format!("{row:?}").to_lowercase()
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    if let [row] = args.rows[..] {
        if cfg!(debug_assertions) {
            tracing::warn!("this is a development build; measure one made with --release");
        }
        println!("{}: {}", name(row), measure(row, args).with_context(|| name(row))?);
        return Ok(());
    }
    // Each row has a process of its own, so that none inherits another's memory.
    let mut failed = Vec::new();
    for &row in if args.rows.is_empty() { Row::value_variants() } else { &args.rows } {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["bench", &name(row), "--minutes", &args.minutes.to_string()]);
        command.args(["--clients", &args.clients.to_string()]);
        args.stations.iter().for_each(|count| _ = command.args(["--stations", &count.to_string()]));
        args.replay.iter().for_each(|path| _ = command.arg("--replay").arg(path));
        failed.extend((!command.status()?.success()).then(|| name(row)));
    }
    ensure!(failed.is_empty(), "not measured: {}", failed.join(", "));
    Ok(())
}
