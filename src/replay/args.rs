//! The options of `replay`.

use std::path::PathBuf;

use clap::ValueEnum;
use gratdiff_gnss::{GpsTime, Systems};

use super::{CompactGrid, HeaderFrame, VirtualBases};

const EXAMPLES: &str = "Examples:
  gratdiff replay day/ igs20.atx --out out
  gratdiff replay day/ igs20.atx --header-frame ETRF2000
  gratdiff replay day/ igs20.atx --virtual-base FARM=3908910,330933,5012263
  gratdiff replay day/ igs20.atx --systems GE --exclude KOUG --until 2016-01-05T12:00:00";

/// Turn archived observations into corrections and product files
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[non_exhaustive]
pub struct Command {
    /// What to replay, and how.
    #[command(flatten)]
    pub args: Args,
    /// What the positions in the headers mean.
    #[command(flatten)]
    pub headers: HeaderFrame,
    /// Where to make virtual bases.
    #[command(flatten)]
    pub bases: VirtualBases,
    /// Where Compact SSR gives the atmosphere.
    #[command(flatten)]
    pub grid: CompactGrid,
}

/// What to replay, and how.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files and folders: observations, navigation, SP3, ANTEX, SINEX, DCB, BLQ, ERP
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The folder for the products
    #[arg(long, default_value = "out", value_name = "DIR")]
    pub out: PathBuf,
    /// The constellations: G (GPS), R (GLONASS), E (Galileo), C (BeiDou), J (QZSS)
    #[arg(long, default_value_t = Systems::GREC)]
    pub systems: Systems,
    /// Leave a station out; repeat it, or give a list with commas
    #[arg(long, value_name = "STATION", value_delimiter = ',')]
    pub exclude: Vec<String>,
    /// The first epoch (ISO 8601, GPS time)
    #[arg(long, value_name = "TIME")]
    pub from: Option<GpsTime>,
    /// The last epoch (ISO 8601, GPS time)
    #[arg(long, value_name = "TIME")]
    pub until: Option<GpsTime>,
    /// The day of RTCM captures that nothing else dates
    #[arg(long, value_name = "DAY")]
    pub date: Option<GpsTime>,
    /// Seconds between epochs [default: the longest of the stations' intervals, up to 30]
    #[arg(long, value_name = "SECONDS", value_parser = interval)]
    pub interval: Option<f64>,
    /// How the stations reach their clocks
    #[arg(long, default_value = "curvature")]
    pub solver: Solver,
    /// The rounds of the scalar rule in each epoch [default: 300]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub rounds: Option<u32>,
    /// A mixing schedule from `gratdiff schedule` [default: an overlay that averages exactly]
    #[arg(long, value_name = "FILE")]
    pub schedule: Option<PathBuf>,
    /// Leave phase biases out of IGS SSR, for RTKLIB 2.4.3, which applies them with the wrong sign
    #[arg(long)]
    pub no_igs_phase_biases: bool,
    /// Send every message through this NATS server. The result is the same
    #[arg(long, value_name = "URL")]
    pub nats: Option<String>,
}

/// How the stations reach their clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Solver {
    /// Agents that step by their combined curvature
    Curvature,
    /// Agents that follow the paper's Algorithm 2
    Scalar,
    /// The same equations solved in one place, as the reference
    Central,
}

fn interval(text: &str) -> Result<f64, String> {
    let seconds = text.trim().parse().ok().filter(|seconds| (0.05..=3600.0).contains(seconds));
    seconds.ok_or_else(|| "give 0.05 to 3600 seconds".to_owned())
}
