//! The options of `rover`.

use std::path::PathBuf;
use std::str::FromStr;

use gratdiff_gnss::geodesy::EARTH_RADIUS_M;
use gratdiff_gnss::{GpsTime, StationName, Systems, Vec3};
use gratdiff_ingest::model::ModelSettings;
use gratdiff_rover::RoverSettings;

const EXAMPLES: &str = "Examples:
  gratdiff rover brux0050.16o.Z nav/ igs20.atx --corrections out/corrections.rtcm3 --restart 2
  gratdiff rover zegv0010.21d.gz nav/ igs20.atx --corrections out/corrections.compact.rtcm3 \\
      --grid out/grid.def --restart 0.25
  gratdiff rover igs20.atx --observations ntrip://localhost:2102/BRUX \\
      --corrections ntrip://localhost:2101/SSRA00GRD0 --duration 3600";

/// Position a station with the corrections, as a user would, and score the result
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files and folders: observations (RINEX or RTCM), navigation, ANTEX, BLQ, ERP, and SINEX for
    /// the true position and for an antenna or height that the station does not state
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// RTCM SSR, IGS SSR or Compact SSR: a file, or a stream such as ntrip://user:password@host:2101/MOUNT
    #[arg(
        long,
        value_name = "FILE|URL",
        env = "GRATDIFF_ROVER_CORRECTIONS",
        hide_env_values = true
    )]
    pub corrections: String,
    /// The grid that Compact SSR refers to, such as a replay's grid.def
    #[arg(long, value_name = "FILE")]
    pub grid: Option<PathBuf>,
    /// The station's RTCM stream, in place of observation files
    #[arg(long, value_name = "URL", env = "GRATDIFF_ROVER_OBSERVATIONS", hide_env_values = true)]
    pub observations: Option<String>,
    /// A stream of broadcast ephemerides, if neither of the other two carries them
    #[arg(long, value_name = "URL", requires = "observations")]
    pub ephemerides: Option<String>,
    /// The station to use when the files hold several, or the name of a streamed one
    #[arg(long, value_name = "NAME")]
    pub station: Option<StationName>,
    /// The folder for rover.json, rover.html and rover.csv
    #[arg(long, default_value = "out", value_name = "DIR")]
    pub out: PathBuf,
    /// The antenna stands still [default: it may move at every epoch]
    #[arg(long = "static")]
    pub stationary: bool,
    /// Leave the ambiguities unfixed
    #[arg(long)]
    pub float: bool,
    /// Forget everything at each multiple of this, to measure convergence
    #[arg(long, value_name = "HOURS", value_parser = |text: &str| within(text, 0.001, 1e4))]
    pub restart: Option<f64>,
    /// The marker's true position in metres, for scoring only [default: from SINEX]
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    pub position: Option<Vec3>,
    /// The constellations: G (GPS), R (GLONASS), E (Galileo), C (BeiDou), J (QZSS)
    #[arg(long, default_value_t = Systems::GREC)]
    pub systems: Systems,
    /// The elevation mask
    #[arg(long, default_value_t = 10.0, value_name = "DEGREES", value_parser = |text: &str| within(text, 3.0, 60.0))]
    pub mask: f64,
    /// The first epoch (ISO 8601, GPS time)
    #[arg(long, value_name = "TIME")]
    pub from: Option<GpsTime>,
    /// The last epoch (ISO 8601, GPS time)
    #[arg(long, value_name = "TIME")]
    pub until: Option<GpsTime>,
    /// The time, to within 12 hours, of RTCM recordings and of streams that replay one [default: --from]
    #[arg(long, value_name = "TIME")]
    pub date: Option<GpsTime>,
    /// Stop listening after this long [default: at Ctrl-C]
    #[arg(long, value_name = "SECONDS", requires = "observations", value_parser = |text: &str| within(text, 0.1, 1e9))]
    pub duration: Option<f64>,
}

impl Args {
    pub(super) fn settings(&self) -> RoverSettings {
        let model = ModelSettings {
            systems: self.systems,
            elevation_mask_rad: self.mask.to_radians(),
            moving: !self.stationary,
            ..RoverSettings::default().model
        };
        RoverSettings {
            model,
            fix: !self.float,
            restart_s: self.restart.map(|hours| 3600.0 * hours),
        }
    }
}

fn within(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value| (least..=most).contains(value));
    value.ok_or_else(|| format!("give a number from {least} to {most}"))
}

fn position(text: &str) -> Result<Vec3, String> {
    let numbers = text.split([',', ' ']).filter(|part| !part.is_empty()).map(f64::from_str);
    let three =
        numbers.collect::<Result<Vec<_>, _>>().ok().and_then(|all| <[f64; 3]>::try_from(all).ok());
    let on_earth = |position_m: &Vec3| (position_m.norm() - EARTH_RADIUS_M).abs() < 100e3;
    three
        .map(Vec3::from)
        .filter(on_earth)
        .ok_or_else(|| "give Earth-fixed X,Y,Z in metres".to_owned())
}
