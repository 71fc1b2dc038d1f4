//! Keeps what happened in a run, for the terminal, `summary.json` and `report.html`.
//!
//! Memory does not grow with the length of the run: totals are kept for each station, satellite
//! and finding, and the course of the run in a fixed number of time slots.

mod antex_age;
mod findings;
mod frame;
mod history;
mod members;
mod reasons;
mod report;
mod summary;
mod terminal;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use gratdiff_broadcaster::{Agreed, Batch};
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::{Sat, StationName, System, Vec3};

pub use self::antex_age::AntexAge;
use self::findings::Findings;
pub use self::findings::{Finding, is_notable};
pub use self::frame::FrameDoubt;
use self::history::History;
use self::members::{SatelliteTotals, StationTotals};
pub use self::summary::{
    ConvergenceSummary, Position, SatelliteSummary, StationSummary, Summary, SystemSummary, VERSION,
};
use crate::compare::Comparison;
use crate::region::RegionSummary;

/// The most faults of input files that are kept. The rest are counted.
const MAX_PROBLEMS: usize = 1000;

/// Takes a run's epochs, and what the caller knows about its inputs.
pub struct Recorder {
    /// Takes the regional atmosphere.
    pub region: RegionSummary,
    /// Takes the signs that the ANTEX file is too old.
    pub antex_age: AntexAge,
    interval_s: f64,
    history: History,
    stations: BTreeMap<StationName, StationTotals>,
    satellites: BTreeMap<Sat, SatelliteTotals>,
    findings: Findings,
    problems: Vec<FileError>,
    more_problems: u64,
    warnings: Vec<String>,
    comparison: Option<Comparison>,
}

/// A finished run.
pub struct Record {
    /// Its `Display` is the summary for the terminal.
    pub summary: Summary,
    /// Likewise.
    pub region: RegionSummary,
    history: History,
}

impl Recorder {
    /// For a run whose epochs are `interval_s` apart.
    pub fn new(interval_s: f64) -> Self {
        Self {
            region: RegionSummary::default(),
            antex_age: AntexAge::default(),
            interval_s,
            history: History::new(interval_s),
            stations: BTreeMap::new(),
            satellites: BTreeMap::new(),
            findings: Findings::default(),
            problems: Vec::new(),
            more_problems: 0,
            warnings: Vec::new(),
            comparison: None,
        }
    }

    /// Names a station beforehand, so that it is listed and mapped even if it never has a solution.
    pub fn station(&mut self, name: &StationName, approximate_position_m: Option<Vec3>) {
        let totals = self.totals(name);
        totals.position_m = totals.position_m.or(approximate_position_m);
    }

    /// Names a station that the run does not use, and says why.
    pub fn left_out(&mut self, name: &StationName, reason: impl Into<String>) {
        self.totals(name).left_out = Some(reason.into());
    }

    /// Says what a station's observations lack, of one constellation or as a whole. It is given as
    /// the reason if the station ends without tracks of that.
    pub fn explain(&mut self, name: &StationName, system: Option<System>, reason: String) {
        self.totals(name).reasons.explained.insert(system, reason);
    }

    /// Notes a file that was not used, or a fault that reading survived.
    pub fn problem(&mut self, problem: FileError) {
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem);
        } else {
            self.more_problems += 1;
        }
    }

    /// Notes something that a reader of the results must know.
    pub fn warning(&mut self, text: impl Into<String>) {
        self.warnings.push(text.into());
    }

    /// Adds the score of the run's clocks against true or reference ones.
    pub fn compared(&mut self, comparison: Comparison) {
        self.comparison = Some(comparison);
    }

    /// Adds an epoch; one without agreement has solutions but no clocks.
    ///
    /// Gives the notable findings that are new, or back after a pause, for the caller's log.
    pub fn epoch(&mut self, agreed: &Agreed, batch: &Batch) -> Vec<gratdiff_wire::Fault> {
        let mut used = Vec::with_capacity(agreed.solutions.len());
        let published = history::published(agreed);
        for solution in &agreed.solutions {
            let totals = self.totals(&solution.station);
            used.extend(totals.add(solution, &published).then_some(totals.index));
        }
        self.history.add(agreed, batch, &used);
        for clock in &agreed.clocks {
            self.satellites.entry(clock.sat).or_default().add(clock, batch);
        }
        let mut new = Vec::new();
        for fault in
            agreed.solutions.iter().flat_map(|solution| &solution.faults).chain(&batch.faults)
        {
            if let Some(sat) = fault.sat {
                *self.satellites.entry(sat).or_default().faults.entry(fault.kind).or_default() += 1;
            }
            if let Some(totals) =
                fault.station.as_ref().and_then(|name| self.stations.get_mut(name))
            {
                *totals.faults.entry(fault.kind).or_default() += 1;
            }
            new.extend(self.findings.add(fault, agreed.time).then(|| fault.clone()));
        }
        new
    }

    /// Ends the run.
    pub fn finish(self) -> Record {
        let whole = self.history.whole();
        let satellites: Vec<_> = self
            .satellites
            .into_iter()
            .map(|(sat, totals)| totals.summary(sat, whole.epochs))
            .collect();
        let tracked = self.stations.values().flat_map(|totals| &totals.reasons.tracked);
        let tracked = tracked.copied().collect();
        let mut summary = Summary {
            version: VERSION,
            software: concat!("gratdiff ", env!("CARGO_PKG_VERSION")),
            first_epoch: self.history.span.map(|span| span.0),
            last_epoch: self.history.span.map(|span| span.1),
            interval_s: self.interval_s,
            epochs: whole.epochs,
            epochs_published: whole.epochs_published,
            systems: SystemSummary::all(&whole, &satellites),
            convergence: ConvergenceSummary::of(&whole),
            stations: self
                .stations
                .into_iter()
                .map(|(name, totals)| totals.summary(name, &tracked))
                .collect(),
            satellites,
            findings: self.findings.into_sorted(),
            warnings: self.warnings,
            problems: self.problems,
            more_problems: self.more_problems,
            comparison: self.comparison,
        };
        let antex_age = self.antex_age.what();
        summary.warnings.extend(antex_age.map(|what| format!("{what} {}", AntexAge::REMEDY)));
        summary.warnings.extend(frame_notes(&summary));
        summary.warnings.extend(self.region.warning());
        Record { summary, region: self.region, history: self.history }
    }

    fn totals(&mut self, name: &StationName) -> &mut StationTotals {
        let index = self.stations.len();
        self.stations
            .entry(name.clone())
            .or_insert_with(|| StationTotals { index, ..StationTotals::default() })
    }
}

fn frame_notes(summary: &Summary) -> Vec<String> {
    let positions = summary.stations_used().filter_map(|station| station.position.as_ref());
    let unanchored = FrameDoubt::of_sigmas(positions.map(|position| position.estimated_sigma_m));
    let mut findings = summary.findings.iter();
    let shifted =
        findings.find_map(|one| FrameDoubt::of_fault(one.kind, one.station.as_ref(), one.size_m));
    let doubts = unanchored.into_iter().chain(shifted);
    doubts.map(|doubt| format!("{} {}", doubt.what(), doubt.remedy())).collect()
}

impl Record {
    /// The content of `summary.json`.
    pub fn summary_json(&self) -> serde_json::Result<String> {
        #[derive(serde::Serialize)]
        struct Whole<'a> {
            #[serde(flatten)]
            summary: &'a Summary,
            #[serde(skip_serializing_if = "RegionSummary::is_empty")]
            region: &'a RegionSummary,
        }
        serde_json::to_string_pretty(&Whole { summary: &self.summary, region: &self.region })
            .map(|json| json + "\n")
    }

    /// The content of `report.html`: one page that needs no other file.
    pub fn report_html(&self, title: &str) -> String {
        report::page(title, &self.summary, &self.region, &self.history).to_string()
    }
}
