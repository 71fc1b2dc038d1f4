//! What a survey tells its user.

use std::fmt::{self, Display};

use gratdiff_gnss::Vec3;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::frame::Datum;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_survey::{Reference, Surveyed};

use super::{Args, Outcome};

const PROBLEMS_SHOWN: usize = 20;

pub(super) struct Report<'a> {
    pub outcomes: &'a [Outcome],
    pub reference: &'a Reference,
    pub problems: &'a [FileError],
    /// The time of the observations that lies outside that of the clocks.
    pub uncovered_s: f64,
    pub args: &'a Args,
}

fn metres(position_m: Vec3) -> String {
    position_m.iter().map(|value_m| format!("{value_m:14.4}")).collect()
}

fn millimetres(local_m: Vec3) -> String {
    local_m.iter().map(|value_m| format!("{:6.0}", 1e3 * value_m)).collect()
}

fn section(
    out: &mut fmt::Formatter<'_>,
    title: impl Display,
    lines: impl IntoIterator<Item = String>,
) -> fmt::Result {
    let mut lines = lines.into_iter().peekable();
    if lines.peek().is_some() {
        writeln!(out, "\n{title}")?;
    }
    lines.try_for_each(|line| writeln!(out, "  {line}"))
}

impl Report<'_> {
    fn surveyed(&self) -> impl Iterator<Item = &Surveyed> {
        self.outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().ok())
    }

    /// What the SINEX file says of its making.
    pub fn comments(&self) -> Vec<String> {
        let names = self.reference.sources.iter().filter_map(|path| path.file_name());
        let sources = names.map(|name| format!("  {}", name.display()));
        let plate =
            self.args.plate.map(|plate| format!("Velocities: ITRF2020-PMM, plate {plate}."));
        let title = "Float ambiguities. The frame is that of these orbits and clocks:".to_owned();
        [title].into_iter().chain(sources).chain(plate).collect()
    }

    fn row(&self, surveyed: &Surveyed, width: usize) -> String {
        let Surveyed { site, local_sigma_m, epochs, systems, .. } = surveyed;
        let coordinates = &self.reference.products.coordinates;
        let listed_m = coordinates.position_m(&site.name, Some(site.position_m), site.epoch());
        let to_enu = Geodetic::of(&site.position_m).to_enu();
        let off = listed_m.map(|listed_m| millimetres(to_enu * (site.position_m - listed_m)));
        let (position, sigmas) = (metres(site.position_m), millimetres(*local_sigma_m));
        let systems: String = systems.iter().map(|system| system.letter()).collect();
        let off = off.unwrap_or_default();
        let row = format!("{:width$}{position} {sigmas} {epochs:7} {systems:7} {off}", site.name);
        row.trim_end().into()
    }

    fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self.surveyed().flat_map(|one| one.remarks.clone()).collect();
        if self.uncovered_s >= 3600.0 {
            let hours = self.uncovered_s / 3600.0;
            notes.push(format!("{hours:.0} hours of observations have no orbits and clocks"));
        }
        let loading = &self.reference.products.loading;
        let is_unloaded =
            |one: &&Surveyed| loading.site(&one.site.name, one.site.position_m).is_none();
        let unloaded = self.surveyed().filter(is_unloaded).count();
        if unloaded > 0 {
            notes.push(format!(
                "no BLQ file has the ocean loading of {unloaded} of the stations; it averages out \
                 over a whole day, and costs centimetres in a few hours at a coast"
            ));
        }
        if self.args.plate.is_none() && self.surveyed().next().is_some() {
            let note = "the file has no velocities, so it ages by centimetres a year; see --plate";
            notes.push(note.into());
        }
        notes
    }
}

impl Display for Report<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some([first, last]) = self.reference.span() {
            writeln!(out, "Orbits and clocks from {first} to {last}")?;
        }
        self.reference.sources.iter().try_for_each(|path| writeln!(out, "  {}", path.display()))?;
        let lengths = self.surveyed().map(|one| one.site.name.as_str().chars().count());
        let width = lengths.fold(7, usize::max);
        let has_sinex = self.reference.products.coordinates.codes().next().is_some();
        let title = format!(
            "  {:width$}{:>14}{:>14}{:>14} {:>18}  Epochs Systems{}",
            "Station",
            "X, m",
            "Y, m",
            "Z, m",
            "Sigma E N U, mm",
            if has_sinex { "  Less SINEX's, mm" } else { "" },
        );
        section(out, title, self.surveyed().map(|one| self.row(one, width)))?;
        if let Some(frame) = self.args.frame {
            let row = |Surveyed { site, .. }: &Surveyed| {
                let own_m = Datum::from(frame).to_own_frame_m(site.position_m, site.epoch());
                format!("{:width$}{}", site.name, metres(own_m))
            };
            section(out, format!("In {frame}, at the survey's epoch"), self.surveyed().map(row))?;
        }
        let failure =
            |(name, outcome): &Outcome| Some(format!("{name}: {}", outcome.as_ref().err()?));
        section(out, "Left out", self.outcomes.iter().filter_map(failure))?;
        section(out, "Notes", self.notes())?;
        let shown = self.problems.iter().take(PROBLEMS_SHOWN).map(FileError::to_string);
        let more = self.problems.len().checked_sub(PROBLEMS_SHOWN).filter(|&more| more > 0);
        section(out, "Files", shown.chain(more.map(|more| format!("and {more} more"))))
    }
}
