//! `gratdiff init`.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::frame::Frame;
use gratdiff_ntrip::{Protocol, Remote, StreamEntry, StreamUrl, fetch_sourcetable, sourcetable};
use tracing::{info, warn};

use super::placing::FrameArgs;
use super::station_list::{self, Listed, Placement};
use super::template::{Draft, DraftStation};
use super::{DEFAULT_FILE, Document, Near, Source, text};

const EXAMPLES: &str = "Examples:
  gratdiff init stations.csv
  gratdiff init stations.csv --frame ETRF2000
  gratdiff init names.txt --caster ntrip://caster.example:2101 --user me
  gratdiff init --caster ntrip://caster.example:2101";

/// Write a configuration from a list of stations or a caster's sourcetable
///
/// A list has one station a row: its name, its source, and perhaps X, Y and Z in metres. With a
/// header (name, source, x, y, z, frame, epoch, vx, vy, vz, antenna, radome) the columns may come
/// in any order.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A list of stations as text or CSV, or a saved sourcetable [default: the caster's own]
    #[arg(value_name = "LIST", required_unless_present = "caster")]
    list: Option<PathBuf>,
    /// The caster of the stations that have no address of their own
    #[arg(long, value_name = "URL")]
    caster: Option<String>,
    /// The user at that caster. The password will come from the environment
    #[arg(long)]
    user: Option<String>,
    /// The date of the streams, if they are archived ones
    #[arg(long, value_name = "TIME")]
    date: Option<GpsTime>,
    #[command(flatten)]
    frame: FrameArgs,
    /// The file to write. It must not exist yet
    #[arg(short, long, default_value = DEFAULT_FILE, value_name = "FILE")]
    out: PathBuf,
}

/// Runs the command.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let out = &args.out;
    ensure!(!out.exists(), "{} exists already; move it, or give another --out", out.display());
    let draft = draft(args)?;
    let document = Document { path: out, text: draft.to_string() };
    let config = document.parse().context("the list makes no valid configuration")?;
    let cannot_write = || format!("cannot write {}", out.display());
    config.products.paths.iter().try_for_each(fs::create_dir_all).with_context(cannot_write)?;
    let mut file = File::create_new(out).with_context(cannot_write)?;
    let written = file.write_all(document.text.as_bytes());
    written.inspect_err(|_| drop(fs::remove_file(out))).with_context(cannot_write)?;

    warn_of_positions(&draft);
    let mut stdout = std::io::stdout();
    writeln!(stdout, "Wrote {} with {} stations. Next:", out.display(), config.stations.len())?;
    let wanted = match draft.date {
        Some(_) => "ANTEX, SINEX and SP3 files",
        None => "a SINEX file of any stations that are not the IGS's",
    };
    writeln!(stdout, "  put {wanted} in {}", config.products.paths[0].display())?;
    for (place, (caster, user)) in draft.logins.iter().enumerate() {
        let variable = Draft::password_variable(place);
        writeln!(stdout, "  set {variable} to the password of {user} at {caster}")?;
    }
    Ok(writeln!(stdout, "  gratdiff run {}", out.display())?)
}

/// Says how the list's coordinates were taken, where a user may expect otherwise.
fn warn_of_positions(draft: &Draft) {
    let places = || draft.stations.iter().map(|station| &station.place);
    let approximate = places().filter(|place| place.is_approximate).count();
    if approximate > 0 {
        warn!(
            "X, Y and Z of {approximate} stations are rounded or from site logs, so they serve as \
             near-deg only; their positions come from SINEX, which `gratdiff survey` can write"
        );
    }
    let unnamed = places().filter(|place| place.lacks_frame).count();
    if unnamed > 0 {
        warn!(
            "X, Y and Z of {unnamed} stations are taken as exact, in the ITRF, and override SINEX; \
             if they are national coordinates, give --frame or a frame column"
        );
    }
    let is_global = |frame: Frame| frame.to_string().starts_with("ITRF");
    let undated = places()
        .filter(|place| place.frame.is_some_and(is_global) && place.epoch.is_none())
        .count();
    if undated > 0 {
        warn!(
            "the ITRF coordinates of {undated} stations have no epoch, so they are taken as today's; \
             the ground moves by centimetres a year, so give older ones --epoch and --plate"
        );
    }
}

fn draft(args: &Args) -> anyhow::Result<Draft> {
    let list_is_url = |list: &&str| list.contains("://");
    let as_url = args.list.as_deref().and_then(Path::to_str).filter(list_is_url);
    // Parsed here, because clap would quote an address that it refuses, with its password.
    let caster = args.caster.as_deref().or(as_url).map(caster_url).transpose()?;
    let mut drafter =
        Drafter { args, caster, draft: Draft { date: args.date, ..Draft::default() } };
    match args.list.as_deref().filter(|_| as_url.is_none()) {
        Some(path) => drafter.add_file(path)?,
        None => {
            let url = drafter.caster.clone().context("give a list or --caster")?;
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            let entries = runtime.block_on(fetch_sourcetable(&Remote::new(url.clone())));
            drafter
                .add_sourcetable(&entries.with_context(|| format!("no sourcetable from {url}"))?)?;
        }
    }
    Ok(drafter.draft)
}

fn caster_url(text: &str) -> anyhow::Result<StreamUrl> {
    let scheme = if text.contains("://") { "" } else { "ntrip://" };
    Ok(format!("{scheme}{text}").parse()?)
}

struct Drafter<'a> {
    args: &'a Args,
    caster: Option<StreamUrl>,
    draft: Draft,
}

impl Drafter<'_> {
    fn add_file(&mut self, path: &Path) -> anyhow::Result<()> {
        let text = text::read(path)?;
        let entries = sourcetable::parse(text.as_bytes());
        if !entries.is_empty() {
            return self.add_sourcetable(&entries);
        }
        let (list, placements) = station_list::parse_placed(path, &text, self.args.frame.frame)?;
        if !list.unused_columns.is_empty() {
            info!(columns = ?list.unused_columns, "these columns are not used");
        }
        let mut names = HashSet::new();
        for (listed, placement) in list.stations.into_iter().zip(placements) {
            let (line, name) = (Some(listed.line), listed.name.clone());
            let at_line = |cause| FileError { line, ..FileError::new(path, cause) };
            if !names.insert(name.as_str().to_uppercase()) {
                bail!(at_line(format!("{name} is listed twice")));
            }
            self.add_listed(listed, placement, path)
                .map_err(|cause| at_line(format!("{cause:#}")))?;
        }
        Ok(())
    }

    fn add_listed(&mut self, listed: Listed, row: Placement, list: &Path) -> anyhow::Result<()> {
        let Listed { name, source, position_m, antenna, .. } = listed;
        let source = source.unwrap_or_else(|| name.to_string());
        let beside_list = |file: &str| list.parent().unwrap_or(Path::new("")).join(file);
        let recording = source.strip_prefix("file://").or(source.strip_prefix("file:"));
        let recording = recording.map(beside_list).or_else(|| {
            Some(beside_list(&source)).filter(|path| self.caster.is_none() && path.is_file())
        });
        let (source, login) = if let Some(path) = recording {
            ensure!(self.args.date.is_some(), "RTCM carries no date: give the recording's --date");
            (format!("file:{}", std::path::absolute(path)?.display()), None)
        } else {
            let url = if source.contains("://") { source.parse()? } else { self.mounted(&source)? };
            let (url, login) = self.split_login(url, false);
            Source::try_from(url.to_string()).map_err(anyhow::Error::msg)?;
            (url.to_string(), login)
        };
        let place = self.args.frame.place(position_m, row).map_err(anyhow::Error::msg)?;
        self.draft.stations.push(DraftStation { name, source, login, place, antenna });
        Ok(())
    }

    fn add_sourcetable(&mut self, entries: &[StreamEntry]) -> anyhow::Result<()> {
        let mut names = HashSet::new();
        for entry in entries {
            let (mountpoint, url) = (&entry.mountpoint, self.mounted(&entry.mountpoint)?);
            let verdict = judge(entry).and_then(|()| {
                let name = mountpoint.parse().map_err(|_| "its name is not printable")?;
                names.insert(mountpoint.to_uppercase()).then_some(name).ok_or("it is listed twice")
            });
            match verdict {
                Ok(name) => {
                    let (url, login) = self.split_login(url, entry.needs_login);
                    let row = Placement { near_deg: near_deg(entry), ..Placement::default() };
                    let place = self.args.frame.place(None, row).map_err(anyhow::Error::msg)?;
                    let (source, antenna) = (url.to_string(), None);
                    self.draft.stations.push(DraftStation { name, source, login, place, antenna });
                }
                Err(_) if self.draft.ephemeris_stream.is_none() && has_only_ephemerides(entry) => {
                    self.draft.ephemeris_stream = Some(self.split_login(url, entry.needs_login));
                }
                Err(reason) => info!(mountpoint, reason, "left a stream out"),
            }
        }
        ensure!(!self.draft.stations.is_empty(), "the sourcetable lists no usable station");
        Ok(())
    }

    fn mounted(&self, mountpoint: &str) -> anyhow::Result<StreamUrl> {
        let caster =
            self.caster.clone().context("the station has no address: add one, or give --caster")?;
        Ok(StreamUrl { mountpoint: mountpoint.trim_start_matches('/').into(), ..caster })
    }

    /// Takes the login out of an address. Its password is not kept.
    fn split_login(&mut self, mut url: StreamUrl, needed: bool) -> (StreamUrl, Option<String>) {
        let in_url = url.login.take().map(|login| login.user().to_owned());
        let elsewhere = self.caster.as_ref().is_some_and(|own| own.authority() != url.authority());
        let given = self.args.user.clone().filter(|_| url.protocol != Protocol::Tcp && !elsewhere);
        let user = in_url.or(given).or_else(|| {
            if needed && self.draft.logins.is_empty() {
                warn!("the caster asks for a login: replace USER in the file, or give --user");
            }
            needed.then(|| "USER".into())
        });
        let login = user.map(|user| self.draft.login(&url, &user));
        (url, login)
    }
}

/// Where a stream's station is. Casters write zeros where they do not know.
fn near_deg(entry: &StreamEntry) -> Option<[f64; 2]> {
    Some([entry.latitude_deg, entry.longitude_deg])
        .filter(|&near| near != [0.0; 2] && Near::try_from(near).is_ok())
}

fn message_numbers(entry: &StreamEntry) -> impl Iterator<Item = u16> {
    let numbers = entry.format_details.split(|letter: char| !letter.is_ascii_digit());
    numbers.filter_map(|number| number.parse().ok()).filter(|number| (1001..4096).contains(number))
}

fn has_observations(entry: &StreamEntry) -> bool {
    let is_full_msm = |number| (1071..=1137).contains(&number) && (4..=7).contains(&(number % 10));
    message_numbers(entry).any(|number| matches!(number, 1004 | 1012) || is_full_msm(number))
}

fn has_only_ephemerides(entry: &StreamEntry) -> bool {
    !has_observations(entry) && message_numbers(entry).any(|number| number == 1019)
}

/// Why a stream cannot be a station. A sourcetable that lists no messages is given the benefit.
fn judge(entry: &StreamEntry) -> Result<(), &'static str> {
    let format = entry.format.to_ascii_uppercase().replace([' ', '_', 'V'], "");
    let lists_messages = message_numbers(entry).next().is_some();
    if !format.starts_with("RTCM3") {
        Err("it is not RTCM 3")
    } else if lists_messages && !has_observations(entry) {
        Err("it has no 1004, 1012 or MSM4 to MSM7")
    } else if entry.needs_position {
        Err("it depends on the user's position")
    } else if entry.carrier == 1 {
        Err("it has one frequency only")
    } else {
        Ok(())
    }
}
