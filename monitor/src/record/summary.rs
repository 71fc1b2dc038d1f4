//! What `summary.json` holds.

use std::collections::BTreeMap;

use gratdiff_gnss::file::FileError;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Sat, StationName, System, Vec3};
use gratdiff_wire::FaultKind;
use gratdiff_wire::solution::Withheld;
use serde::Serialize;

use super::Finding;
use super::history::Slot;
use crate::compare::Comparison;

/// The version of [`Summary`]'s JSON. Fields may be added without changing it.
pub const VERSION: u32 = 1;

/// A whole run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Summary {
    pub version: u32,
    pub software: &'static str,
    pub first_epoch: Option<GpsTime>,
    pub last_epoch: Option<GpsTime>,
    pub interval_s: f64,
    pub epochs: u64,
    /// The epochs with at least one published clock.
    pub epochs_published: u64,
    pub systems: Vec<SystemSummary>,
    pub convergence: ConvergenceSummary,
    pub stations: Vec<StationSummary>,
    pub satellites: Vec<SatelliteSummary>,
    /// The notable ones first.
    pub findings: Vec<Finding>,
    pub warnings: Vec<String>,
    /// Files that were not used, and faults in those that were.
    pub problems: Vec<FileError>,
    /// How many further problems were not kept.
    pub more_problems: u64,
    /// The score against true or reference clocks, where the run had them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<Comparison>,
}

/// One constellation. A residual is the median size at an epoch, averaged over the run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct SystemSummary {
    #[serde(serialize_with = "as_letter")]
    pub system: System,
    /// The satellites that were ever published.
    pub satellites: usize,
    /// The clocks published at an average epoch.
    pub mean_published: f64,
    /// Those of them that the SSR streams corrected.
    pub mean_corrected: f64,
    pub mean_sigma_m: Option<f64>,
    pub code_residual_m: Option<f64>,
    pub phase_residual_m: Option<f64>,
}

fn as_letter<S: serde::Serializer>(system: &System, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_char(system.letter())
}

fn by_letter<S: serde::Serializer>(
    all: &BTreeMap<System, String>,
    out: S,
) -> Result<S::Ok, S::Error> {
    out.collect_map(all.iter().map(|(system, text)| (system.letter(), text)))
}

impl SystemSummary {
    pub(super) fn all(whole: &Slot, satellites: &[SatelliteSummary]) -> Vec<Self> {
        let published = |system| {
            satellites
                .iter()
                .filter(move |one| one.sat.system == system && one.epochs_published > 0)
        };
        let corrected = |system| published(system).map(|one| one.epochs_corrected).sum::<u64>();
        let systems = whole.systems.iter().map(|(&system, totals)| Self {
            system,
            satellites: published(system).count(),
            mean_corrected: corrected(system) as f64 / whole.epochs as f64,
            mean_published: totals.clocks as f64 / whole.epochs as f64,
            mean_sigma_m: totals.sigma_m.get(),
            code_residual_m: totals.residuals.code_m.get(),
            phase_residual_m: totals.residuals.phase_m.get(),
        });
        systems.collect()
    }
}

/// How the agents' agreement went.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct ConvergenceSummary {
    pub mean_rounds: Option<f64>,
    /// The largest difference between any agent's clock and a published one.
    pub largest_spread_m: f64,
    pub messages_received: u64,
    pub messages_lost: u64,
}

impl ConvergenceSummary {
    pub(super) fn of(whole: &Slot) -> Self {
        Self {
            mean_rounds: whole.rounds.get(),
            largest_spread_m: whole.spread_m,
            messages_received: whole.received,
            messages_lost: whole.lost,
        }
    }
}

/// One station.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct StationSummary {
    #[serde(skip)]
    pub(super) index: usize,
    pub name: StationName,
    /// Why it was never used, if so.
    pub left_out: Option<String>,
    /// If it was used: the constellations that it added nothing to, and why.
    #[serde(serialize_with = "by_letter")]
    pub lacking: BTreeMap<System, String>,
    pub epochs_observed: u64,
    pub epochs_used: u64,
    pub first_used: Option<GpsTime>,
    pub last_used: Option<GpsTime>,
    pub position: Option<Position>,
    pub code_residual_m: Option<f64>,
    pub phase_residual_m: Option<f64>,
    /// How often each fault was reported.
    pub faults: BTreeMap<FaultKind, u64>,
}

/// A marker's position at the end of the run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Position {
    pub ecef_m: [f64; 3],
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub height_m: f64,
    /// Its formal standard deviation, if the run estimated it.
    pub estimated_sigma_m: Option<f64>,
}

impl Position {
    pub(super) fn new(position_m: Vec3, estimated_sigma_m: Option<f64>) -> Option<Self> {
        let Geodetic { latitude_rad, longitude_rad, height_m } = Geodetic::of(&position_m);
        (height_m.abs() < 1e6).then(|| Self {
            ecef_m: position_m.into(),
            latitude_deg: latitude_rad.to_degrees(),
            longitude_deg: longitude_rad.to_degrees(),
            height_m,
            estimated_sigma_m,
        })
    }
}

/// One satellite.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct SatelliteSummary {
    pub sat: Sat,
    /// Why it was never published, if so.
    pub left_out: Option<&'static str>,
    /// The epochs at which its clock was published.
    pub epochs_published: u64,
    /// Those of them at which the SSR streams corrected it.
    pub epochs_corrected: u64,
    /// The share of all epochs at which its clock was published.
    pub availability: f64,
    pub mean_sigma_m: Option<f64>,
    /// At how many epochs it was withheld, from the files or from the streams alone, and why.
    pub withheld: BTreeMap<Withheld, u64>,
    /// How often each fault was reported.
    pub faults: BTreeMap<FaultKind, u64>,
}

impl Summary {
    /// The stations that were used at some epoch.
    pub fn stations_used(&self) -> impl Iterator<Item = &StationSummary> {
        self.stations.iter().filter(|station| station.left_out.is_none())
    }

    /// The stations and satellites that were never used, gathered by the reason.
    pub(super) fn left_out(&self) -> BTreeMap<&str, Vec<String>> {
        let stations = self
            .stations
            .iter()
            .filter_map(|one| Some((one.left_out.as_deref()?, one.name.to_string())));
        let satellites =
            self.satellites.iter().filter_map(|one| Some((one.left_out?, one.sat.to_string())));
        let mut by_reason = BTreeMap::<_, Vec<_>>::new();
        stations
            .chain(satellites)
            .for_each(|(reason, name)| by_reason.entry(reason).or_default().push(name));
        by_reason
    }

    /// The used stations that lack a constellation, gathered by that and the reason.
    pub(super) fn lacking(&self) -> impl Iterator<Item = (String, &str)> {
        let mut by_reason = BTreeMap::<_, Vec<_>>::new();
        for station in &self.stations {
            for lack in &station.lacking {
                by_reason.entry(lack).or_default().push(station.name.as_str());
            }
        }
        let used = self.stations_used().count();
        by_reason.into_iter().map(move |((system, reason), names)| {
            let names = if names.len() == used { "every station".into() } else { names.join(", ") };
            (format!("{system} at {names}"), reason.as_str())
        })
    }

    /// The findings that are notable or not, gathered by their kind.
    pub(super) fn findings_by_kind(&self, notable: bool) -> impl Iterator<Item = &[Finding]> {
        let kinds = self.findings.chunk_by(|a, b| (a.notable, a.kind) == (b.notable, b.kind));
        kinds.filter(move |findings| findings[0].notable == notable)
    }
}
