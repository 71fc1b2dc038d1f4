//! Scores satellite clocks against a reference, as a user would feel their errors.
//!
//! A user's receiver clock absorbs one offset per epoch and constellation, and a user's ambiguity
//! one per arc, an arc being an unbroken run of one satellite in the estimate. The spread that is
//! left is the precision.

mod arcs;
mod code;
mod table;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gratdiff_gnss::file::{FileError, FileKind, TextFile, recognise};
pub use gratdiff_gnss::formats::rinex_clock::ClockSeries;
use gratdiff_gnss::formats::{Parsed, rinex_clock, sp3};
use gratdiff_gnss::{GpsTime, Sat, System};
use serde::Serialize;

pub use arcs::ClockArc;
pub use code::{CodeComparison, CodeScore, SignalBiases, compare_with_biases};

/// The version of [`Comparison`]'s JSON.
pub const VERSION: u32 = 1;
const WARM_UP_S: f64 = 7200.0;
const MIN_ARC_S: f64 = 3600.0;
/// An arc always survives a step this long.
const MAX_STEP_S: f64 = 30.0;

/// What counts. A run of under eight hours gets shorter defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    /// The start that is left out: two hours, or a quarter of the run.
    pub warm_up_s: Option<f64>,
    /// The shortest arc that is scored: an hour, or an eighth of the run.
    pub min_arc_s: Option<f64>,
}

/// The score of a constellation or of one satellite. Errors are absent where no arc was scored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Score {
    /// The share of the reference's clocks that the estimate has.
    pub availability: f64,
    /// The same share, counting scored arcs only.
    pub scored: f64,
    /// How many arcs were scored.
    pub arcs: usize,
    /// The median of the arcs' standard deviations.
    pub median_std_ns: Option<f64>,
    /// Their 90th percentile.
    pub p90_std_ns: Option<f64>,
    /// The median size of the error once each epoch's median alone is removed.
    pub median_abs_ns: Option<f64>,
}

/// How an estimate compares with a reference.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Comparison {
    /// [`VERSION`].
    pub version: u32,
    /// The end of the warm-up.
    pub from: GpsTime,
    /// The last epoch that both cover.
    pub until: GpsTime,
    /// The shortest arc that was scored.
    pub min_arc_s: f64,
    /// By the constellation's letter, for those that both have.
    pub systems: BTreeMap<char, Score>,
    /// Each of those constellations' satellites in the reference.
    pub satellites: BTreeMap<Sat, Score>,
    /// The scored arcs with their errors, for plots.
    #[serde(skip)]
    pub arcs: Vec<ClockArc>,
}

/// Why two sets of clocks cannot be compared.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CompareError {
    /// One of them is empty.
    #[error("the {0} holds no satellite clocks")]
    Empty(&'static str),
    /// They cover different times.
    #[error(
        "the estimate covers {} to {} and the reference {} to {}, which leaves no common epoch after the warm-up",
        .estimate[0], .estimate[1], .reference[0], .reference[1]
    )]
    NoCommonEpoch {
        /// The estimate's first and last epoch.
        estimate: [GpsTime; 2],
        /// The reference's.
        reference: [GpsTime; 2],
    },
    /// They cover different constellations.
    #[error("the estimate and the reference have no constellation in common")]
    NoCommonSystem,
}

/// Reads the satellite clocks of a RINEX clock or an SP3 file.
pub fn read_clocks(path: &Path) -> Result<Parsed<ClockSeries>, FileError> {
    match recognise(path)? {
        FileKind::Clock => rinex_clock::read(&mut TextFile::open(path)?),
        FileKind::Sp3 => {
            Ok(sp3::read(&mut TextFile::open(path)?)?.map(|sp3| rinex_clock::from_sp3(&sp3)))
        }
        _ => Err(FileError::new(path, "this is neither a RINEX clock file nor an SP3 file")),
    }
}

fn span(series: &ClockSeries, name: &'static str) -> Result<[GpsTime; 2], CompareError> {
    let times = || series.values().flatten().map(|(time, _)| *time);
    times().min().zip(times().max()).map(Into::into).ok_or(CompareError::Empty(name))
}

/// The value with this share of the others below it; for a half, the usual median.
fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let place = share * values.len().checked_sub(1)? as f64;
    let above = if share == 0.5 { place.ceil() } else { place };
    Some((values[place as usize] + values[above as usize]) / 2.0)
}

fn score(arcs: &[&ClockArc], found: usize, possible: usize) -> Score {
    let share = |count: usize| count as f64 / possible.max(1) as f64;
    let spreads_ns = || arcs.iter().map(|arc| arc.std_ns());
    Score {
        availability: share(found),
        scored: share(arcs.iter().map(|arc| arc.errors_ns.len()).sum()),
        arcs: arcs.len(),
        median_std_ns: quantile(spreads_ns(), 0.5),
        p90_std_ns: quantile(spreads_ns(), 0.9),
        median_abs_ns: quantile(arcs.iter().flat_map(|arc| &arc.absolute_ns).map(|e| e.abs()), 0.5),
    }
}

/// Scores `estimate` at the epochs of `reference`.
pub fn compare(
    estimate: &ClockSeries,
    reference: &ClockSeries,
    settings: Settings,
) -> Result<Comparison, CompareError> {
    let (ours, theirs) = (span(estimate, "estimate")?, span(reference, "reference")?);
    let (first, until) = (ours[0].max(theirs[0]), ours[1].min(theirs[1]));
    let common_s = until.seconds_since(first).max(0.0);
    let warm_up_s = settings.warm_up_s.unwrap_or(WARM_UP_S.min(common_s / 4.0).round());
    // A run that began with the reference publishes its first clocks a little later.
    let began_together = first.seconds_since(theirs[0]) <= warm_up_s / 2.0;
    let mut comparison = Comparison {
        version: VERSION,
        from: if began_together { theirs[0] } else { first }.plus_seconds(warm_up_s),
        until,
        min_arc_s: settings.min_arc_s.unwrap_or(MIN_ARC_S.min(common_s / 8.0).round()),
        systems: BTreeMap::new(),
        satellites: BTreeMap::new(),
        arcs: Vec::new(),
    };
    let systems = |of: &ClockSeries| of.keys().map(|sat| sat.system).collect::<BTreeSet<_>>();
    for system in &systems(estimate) & &systems(reference) {
        comparison.add(system, estimate, reference);
    }
    if comparison.systems.is_empty() {
        return Err(CompareError::NoCommonSystem);
    }
    if comparison.systems.values().all(|score| score.availability == 0.0) {
        return Err(CompareError::NoCommonEpoch { estimate: ours, reference: theirs });
    }
    Ok(comparison)
}

impl Comparison {
    fn add(&mut self, system: System, estimate: &ClockSeries, reference: &ClockSeries) {
        let pairs = estimate.values().flat_map(|clocks| clocks.windows(2));
        let interval_s = quantile(pairs.map(|pair| pair[1].0.seconds_since(pair[0].0)), 0.5);
        let max_step_s = MAX_STEP_S.max(1.5 * interval_s.unwrap_or(0.0));
        let (mut arcs, mut counts) = (Vec::new(), Vec::new());
        for (&sat, clocks) in reference.iter().filter(|(sat, _)| sat.system == system) {
            let counted = clocks.iter().filter(|(time, _)| (self.from..=self.until).contains(time));
            let counted: BTreeMap<GpsTime, f64> = counted.copied().collect();
            let estimated = estimate.get(&sat).map_or(&[][..], Vec::as_slice);
            let found = arcs::split(sat, estimated, &counted, max_step_s);
            counts.push((sat, found.iter().map(|arc| arc.errors_ns.len()).sum(), counted.len()));
            arcs.extend(found.into_iter().filter(|arc| arc.length_s() >= self.min_arc_s.max(1e-9)));
        }
        // A lone arc has nothing to be compared with: the epoch offsets would take all its error.
        if arcs.len() < 2 {
            arcs.clear();
        }
        arcs::remove_offsets(&mut arcs);
        for &(sat, found, possible) in &counts {
            let own: Vec<&ClockArc> = arcs.iter().filter(|arc| arc.sat == sat).collect();
            self.satellites.insert(sat, score(&own, found, possible));
        }
        let (found, possible) =
            counts.iter().fold((0, 0), |sum, one| (sum.0 + one.1, sum.1 + one.2));
        self.systems.insert(system.letter(), score(&Vec::from_iter(&arcs), found, possible));
        self.arcs.extend(arcs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twenty minutes of four clocks with offsets per epoch and satellite; G01 also zigzags.
    fn series(scale_s: f64, start_s: f64) -> ClockSeries {
        let clock = |prn: u16, second: u16| {
            let zigzag = if prn == 1 { f64::from(second % 2) * 2.0 - 1.0 } else { 0.0 };
            let time = GpsTime::from_week(2000, start_s + f64::from(second));
            (time, scale_s * (zigzag + f64::from(prn * 10) + f64::from(second).sin() * 100.0))
        };
        let all = |prn| (0..1200).map(|second| clock(prn, second)).collect();
        (1..5).map(|prn| (Sat::new(System::Gps, prn), all(prn))).collect()
    }

    #[test]
    fn a_short_run_is_scored_on_what_no_user_absorbs() {
        let found = compare(&series(1e-9, 0.0), &series(0.0, 0.0), Settings::default()).unwrap();
        assert_eq!((found.from.seconds_of_week(), found.systems[&'G'].scored), (300.0, 1.0));
        for (score, std_ns) in found.satellites.values().zip([0.75, 0.25, 0.25, 0.25]) {
            assert!((score.median_std_ns.unwrap() - std_ns).abs() < 1e-9, "{score:?}");
        }
    }

    #[test]
    fn different_days_are_refused() {
        let refusal = compare(&series(1e-9, 0.0), &series(0.0, 86_400.0), Settings::default());
        assert!(matches!(refusal, Err(CompareError::NoCommonEpoch { .. })));
    }
}
