//! `gratdiff rover`: positions one station with the corrections, from files or streams.

mod args;
mod streams;

use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use gratdiff_gnss::file::{FileError, FileKind, open_bytes};
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_ingest::inputs::{StationFiles, UNRELATED, discover_near};
use gratdiff_ingest::model::Metadata;
use gratdiff_rover::{CompactTrouble, Log, Rover};
use gratdiff_rtcm::compact::Grid;
use gratdiff_wire::FaultKind;

pub use self::args::Args;
use crate::output::replace;

const PROBLEMS_SHOWN: usize = 3;

/// A rover, its log, and its corrections if those come from a file.
struct Trial<'a> {
    args: &'a Args,
    name: StationName,
    products: &'a Products,
    rover: Rover,
    log: Log,
    recording: Option<Box<dyn Read>>,
    /// What the station said of itself at the latest solution.
    described: Option<StationInfo>,
    /// The latest solution.
    last: Option<(GpsTime, Vec3)>,
    /// The latest reason why Compact SSR was of no use, and the number of such epochs.
    trouble: Option<(CompactTrouble, u64)>,
}

/// Runs the command.
pub fn run(args: Args) -> anyhow::Result<()> {
    let streamed = args.corrections.contains("://");
    ensure!(
        !streamed || args.observations.is_some(),
        "streamed corrections need --observations URL"
    );
    let stream = args.corrections.rsplit('/').next().unwrap_or_default();
    ensure!(
        !(stream.starts_with("SSRC") || stream.starts_with("corrections.com.")),
        "{stream} refers to the centre of mass, and the rover needs the ionosphere-free phase centre: \
         use SSRA00GRD0 or corrections.rtcm3"
    );
    let grid = args.grid.as_deref().map(Grid::read).transpose()?;
    let (products, stations) = read_inputs(&args)?;
    let files =
        args.observations.is_none().then(|| choose(stations, args.station.as_ref())).transpose()?;
    let name = match &files {
        Some(files) => files.name().clone(),
        None => streams::station_name(&args)?,
    };
    let recording = (!streamed).then(|| open_bytes(Path::new(&args.corrections))).transpose()?;
    std::fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot make {}", args.out.display()))?;
    let mut trial = Trial {
        args: &args,
        products: &products,
        rover: Rover::new(name.clone(), args.settings(), &products),
        log: Log::new(name.clone()),
        name,
        recording: recording.map(|bytes| Box::new(bytes) as Box<dyn Read>),
        described: None,
        last: None,
        trouble: None,
    };
    grid.into_iter().for_each(|grid| trial.rover.set_grid(grid));
    match files {
        Some(files) => trial.play(&files),
        None => streams::listen(&mut trial)?,
    }
    trial.report()
}

fn read_inputs(args: &Args) -> anyhow::Result<(Products, Vec<StationFiles>)> {
    let inputs = discover_near(&args.paths, args.date.or(args.from))?;
    let (mut products, mut problems) = (Products::default(), inputs.ignored);
    products.ephemerides.add_logged(inputs.ephemerides);
    for (kind, path) in &inputs.product_files {
        match kind {
            FileKind::Navigation
            | FileKind::Antex
            | FileKind::Blq
            | FileKind::Erp
            | FileKind::Sinex => {
                problems.extend(products.load(*kind, path).unwrap_or_else(|fault| vec![fault]));
            }
            _ => tracing::debug!(
                "{}: not used, as the rover takes this from the corrections",
                path.display()
            ),
        }
    }
    problems.retain(|problem| !problem.to_string().ends_with(UNRELATED));
    warn_of(&problems);
    Ok((products, inputs.stations))
}

/// Warns of the first few, and leaves the rest to the debug log.
fn warn_of(problems: &[FileError]) {
    let (first, rest) = problems.split_at(problems.len().min(PROBLEMS_SHOWN));
    first.iter().for_each(|problem| tracing::warn!("{problem}"));
    rest.iter().for_each(|problem| tracing::debug!("{problem}"));
    if !rest.is_empty() {
        tracing::warn!("{} more such problems are in the debug log", rest.len());
    }
}

fn choose(
    mut stations: Vec<StationFiles>,
    wanted: Option<&StationName>,
) -> anyhow::Result<StationFiles> {
    ensure!(
        !stations.is_empty(),
        "no observations: give a RINEX or RTCM file, or --observations URL"
    );
    let names: Vec<_> = stations.iter().take(30).map(|one| one.name().to_string()).collect();
    if let Some(wanted) = wanted {
        let exact = |one: &StationFiles| one.name().as_str().eq_ignore_ascii_case(wanted.as_str());
        let any_exact = stations.iter().any(exact);
        stations.retain(|one| {
            if any_exact { exact(one) } else { one.name().site_code() == wanted.site_code() }
        });
    }
    ensure!(stations.len() == 1, "choose one of these with --station: {}", names.join(", "));
    Ok(stations.remove(0))
}

impl Trial<'_> {
    fn play(&mut self, files: &StationFiles) {
        let mut source = files.open();
        while let Some(epoch) = source.next_epoch() {
            source.take_ephemerides().into_iter().for_each(|one| self.rover.add_ephemeris(one));
            if !self.take(&epoch, source.info()) {
                break;
            }
        }
        warn_of(&source.take_problems());
    }

    /// Solves an epoch if it is wanted, and says whether later ones are.
    fn take(&mut self, epoch: &Epoch, info: &StationInfo) -> bool {
        let time = Rover::nominal_time(epoch);
        if self.args.from <= Some(time) && self.args.until.is_none_or(|until| time <= until) {
            if let Some(recording) = &mut self.recording
                && let Err(cause) =
                    self.rover.read_corrections(time, |buffer| recording.read(buffer))
            {
                tracing::warn!("{}: {cause}; the rest is not read", self.args.corrections);
                self.recording = None;
            }
            let outcome = self.rover.solve(epoch, info);
            self.log.add(&outcome);
            if let Some(trouble) = self.rover.compact_trouble() {
                if self.trouble.is_none() && self.args.observations.is_some() {
                    tracing::warn!("{time}: {trouble}");
                }
                self.trouble = Some((trouble, 1 + self.trouble.map_or(0, |(_, epochs)| epochs)));
            }
            if let Ok(position) = &outcome
                && self.described.replace(info.clone()).as_ref() != Some(info)
            {
                self.remark(info, position.float_m, time);
            }
            self.last = outcome.ok().map(|position| (time, position.best_m())).or(self.last);
        }
        self.args.until.is_none_or(|until| time < until)
    }

    /// Says what comes from SINEX, and where the station contradicts it.
    fn remark(&self, info: &StationInfo, near_m: Vec3, time: GpsTime) {
        let settings = self.args.settings().model;
        let metadata =
            Metadata::new(&self.name, &settings, info, self.products, Some(near_m), time);
        metadata.remarks().iter().for_each(|remark| tracing::warn!("{remark}"));
    }

    fn report(&self) -> anyhow::Result<()> {
        let listed_m =
            |(time, near_m)| self.products.coordinates.position_m(&self.name, Some(near_m), time);
        let truth_m = self.args.position.or_else(|| self.last.and_then(listed_m));
        let messages = self.rover.message_counts();
        let Some(score) = self.log.score(truth_m, messages) else {
            let Some((cause, _)) = self.log.unsolved().iter().max_by_key(|(_, count)| **count)
            else {
                bail!("{} gave no epoch in the time asked for", self.name);
            };
            ensure!(
                messages.corrections > 0,
                "no epoch was solved: the corrections hold no SSR message"
            );
            if let Some((trouble, _)) = self.trouble {
                bail!("no epoch was solved: {trouble}");
            }
            bail!(
                "no epoch was solved: {cause}; give the navigation files and the corrections of the observations' day"
            );
        };
        if let Some((trouble, epochs)) = self.trouble {
            tracing::warn!("Compact SSR was of no use at {epochs} epoch(s): {trouble}");
        }
        if score.faults.contains_key(&FaultKind::UnknownAntenna) {
            tracing::warn!(
                "an antenna is not in any ANTEX file given, which costs centimetres to decimetres"
            );
        }
        replace(&self.args.out.join("rover.json"), serde_json::to_vec_pretty(&score)?)?;
        replace(&self.args.out.join("rover.csv"), self.log.csv())?;
        let page = self.args.out.join("rover.html");
        replace(&page, self.log.html(&score))?;
        Ok(writeln!(std::io::stdout(), "{score}Plots: {}", page.display())?)
    }
}
