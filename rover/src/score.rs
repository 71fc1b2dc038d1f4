//! How well a rover did: its errors, convergence and fixes, run by run.

use std::collections::BTreeMap;
use std::fmt;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, StationName, System, Vec3};
use gratdiff_wire::FaultKind;
use serde::Serialize;

use super::log::{Entry, Log};
use super::{Fractions, MessageCounts, Unsolved};

const FORMAT_VERSION: u32 = 1;
/// A float solution within these has converged, and a fixed one beyond them is wrong.
pub(super) const HORIZONTAL_LIMIT_M: f64 = 0.1;
pub(super) const VERTICAL_LIMIT_M: f64 = 0.2;
/// How long the float solution must stay within the limits.
const CONVERGED_FOR_S: f64 = 600.0;
/// Shorter arcs do not know their ambiguities well enough to judge the biases.
pub(super) const LONG_ARC_S: f64 = 1800.0;

/// Whether a fixed position with this error (east, north, up) counts as a wrong fix.
pub fn is_wrong_fix(error_m: &Vec3) -> bool {
    error_m.xy().norm() > HORIZONTAL_LIMIT_M || error_m.z.abs() > VERTICAL_LIMIT_M
}

/// The RMS error of some epochs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Accuracy {
    pub epochs: usize,
    pub horizontal_m: f64,
    pub vertical_m: f64,
}

/// The solutions from one start to the next.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Run {
    pub started: GpsTime,
    pub epochs: usize,
    pub convergence_s: Option<f64>,
    pub first_fix_s: Option<f64>,
    /// Wrong fixes included.
    pub fixed_epochs: usize,
    pub wrong_fixes: usize,
    /// East, north, up, of the last epoch's best solution.
    pub last_error_m: Vec3,
}

/// How many of a system's long arcs have ambiguities within a quarter cycle of an integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Integerness {
    pub long_arcs: usize,
    /// Those with biases that are flagged for an integer wide lane.
    pub wide_lanes: usize,
    pub wide_lanes_near: usize,
    pub narrow_lanes: usize,
    pub narrow_lanes_near: usize,
}

/// A rover's results. `docs/rover.md` defines each field.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs)]
pub struct Score {
    pub version: u32,
    pub station: StationName,
    pub reference_m: Vec3,
    /// If not, the reference is the solutions' median, and errors are only scatter.
    pub reference_known: bool,
    pub solved_epochs: usize,
    pub unsolved_epochs: BTreeMap<Unsolved, u64>,
    pub forgotten_epochs: u64,
    pub median_convergence_s: Option<f64>,
    pub median_first_fix_s: Option<f64>,
    pub fixed_runs: usize,
    pub fix_rate: f64,
    pub wrong_fixes: usize,
    pub float_after_convergence: Option<Accuracy>,
    pub fixed: Option<Accuracy>,
    pub best_after_first_fix: Option<Accuracy>,
    pub float_after_first_fix: Option<Accuracy>,
    pub integerness: BTreeMap<System, Integerness>,
    pub messages: MessageCounts,
    pub faults: BTreeMap<FaultKind, u64>,
    pub runs: Vec<Run>,
    pub arcs: Vec<Fractions>,
}

impl Accuracy {
    fn of(errors_m: impl Iterator<Item = Vec3>) -> Option<Self> {
        let (epochs, squares) = errors_m.fold((0, Vec3::zeros()), |(count, sum), error_m| {
            (count + 1, sum + error_m.component_mul(&error_m))
        });
        let mean = squares / epochs as f64;
        (epochs > 0).then(|| Self {
            epochs,
            horizontal_m: (mean.x + mean.y).sqrt(),
            vertical_m: mean.z.sqrt(),
        })
    }
}

/// The upper median, in which `None` counts as the largest value.
fn median(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let values = values.map(|value| value.unwrap_or(f64::INFINITY));
    gratdiff_algebra::median::median(values).filter(|value| value.is_finite())
}

/// Gives positions' errors as east, north and up.
pub(super) fn error_from(reference_m: Vec3) -> impl Fn(Vec3) -> Vec3 + Copy {
    let to_enu = Geodetic::of(&reference_m).to_enu();
    move |position_m| to_enu * (position_m - reference_m)
}

impl Run {
    fn of(entries: &[&Entry], error_m: impl Fn(Vec3) -> Vec3) -> Option<Self> {
        let started = entries.first()?.started;
        let within = |entry: &Entry| !is_wrong_fix(&error_m(entry.float_m));
        let converged = entries.chunk_by(|one, next| within(one) == within(next)).find(|stretch| {
            within(stretch[0])
                && stretch[stretch.len() - 1].time.seconds_since(stretch[0].time) >= CONVERGED_FOR_S
        });
        let fixes = || entries.iter().filter_map(|entry| Some((entry.time, entry.fix?.position_m)));
        Some(Self {
            started,
            epochs: entries.len(),
            convergence_s: converged.map(|stretch| stretch[0].time.seconds_since(started)),
            first_fix_s: fixes().next().map(|(time, _)| time.seconds_since(started)),
            fixed_epochs: fixes().count(),
            wrong_fixes: fixes()
                .filter(|(_, position_m)| is_wrong_fix(&error_m(*position_m)))
                .count(),
            last_error_m: error_m(entries.last()?.best_m()),
        })
    }
}

fn integerness(arcs: &[Fractions]) -> BTreeMap<System, Integerness> {
    let mut by_system = BTreeMap::<System, Integerness>::new();
    let near = |cycles: Option<f64>| usize::from(cycles.is_some_and(|cycles| cycles.abs() <= 0.25));
    for arc in arcs.iter().filter(|arc| arc.until.seconds_since(arc.since) > LONG_ARC_S) {
        let counts = by_system.entry(arc.sat.system).or_default();
        counts.long_arcs += 1;
        counts.wide_lanes += usize::from(arc.wide_lane_cycles.is_some());
        counts.wide_lanes_near += near(arc.wide_lane_cycles);
        counts.narrow_lanes += usize::from(arc.narrow_lane_cycles.is_some());
        counts.narrow_lanes_near += near(arc.narrow_lane_cycles);
    }
    by_system
}

impl Log {
    /// Scores the solutions against the marker's true position; `None` if there are none.
    pub fn score(&self, truth_m: Option<Vec3>, messages: MessageCounts) -> Option<Score> {
        let middle_m =
            |axis: usize| median(self.entries.iter().map(|entry| Some(entry.best_m()[axis])));
        let middle_m = Vec3::new(middle_m(0)?, middle_m(1)?, middle_m(2)?);
        let reference_m = truth_m.unwrap_or(middle_m);
        let error_m = error_from(reference_m);
        let entries: Vec<&Entry> = self.entries.iter().collect();
        let by_run: Vec<_> = entries.chunk_by(|one, next| one.started == next.started).collect();
        let runs: Vec<Run> =
            by_run.iter().filter_map(|entries| Run::of(entries, error_m)).collect();
        let after = |event_s: fn(&Run) -> Option<f64>, position_m: fn(&Entry) -> Option<Vec3>| {
            let later = by_run.iter().zip(&runs).flat_map(|(entries, run)| {
                entries.iter().filter(move |entry| {
                    event_s(run).is_some_and(|s| entry.time.seconds_since(run.started) >= s)
                })
            });
            Accuracy::of(later.filter_map(|entry| position_m(entry)).map(error_m))
        };
        let arcs: Vec<_> = self.arcs.values().copied().collect();
        Some(Score {
            version: FORMAT_VERSION,
            station: self.station.clone(),
            reference_m,
            reference_known: truth_m.is_some(),
            solved_epochs: entries.len(),
            unsolved_epochs: self.unsolved.clone(),
            forgotten_epochs: self.forgotten,
            median_convergence_s: median(runs.iter().map(|run| run.convergence_s)),
            median_first_fix_s: median(runs.iter().map(|run| run.first_fix_s)),
            fixed_runs: runs.iter().filter(|run| run.fixed_epochs > 2 * run.wrong_fixes).count(),
            fix_rate: runs.iter().map(|run| run.fixed_epochs).sum::<usize>() as f64
                / entries.len() as f64,
            wrong_fixes: runs.iter().map(|run| run.wrong_fixes).sum(),
            float_after_convergence: after(|run| run.convergence_s, |entry| Some(entry.float_m)),
            fixed: after(|run| run.first_fix_s, |entry| Some(entry.fix?.position_m)),
            best_after_first_fix: after(|run| run.first_fix_s, |entry| Some(entry.best_m())),
            float_after_first_fix: after(|run| run.first_fix_s, |entry| Some(entry.float_m)),
            integerness: integerness(&arcs),
            messages,
            faults: self.faults.clone(),
            runs,
            arcs,
        })
    }
}

pub(super) fn minutes(seconds: Option<f64>) -> String {
    seconds.map_or("never".to_owned(), |seconds| format!("{:.1} min", seconds / 60.0))
}

impl fmt::Display for Accuracy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{:.1} cm horizontal, {:.1} cm vertical RMS",
            100.0 * self.horizontal_m,
            100.0 * self.vertical_m
        )
    }
}

impl fmt::Display for Score {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let epochs = self.solved_epochs as u64 + self.unsolved_epochs.values().sum::<u64>();
        writeln!(
            out,
            "{}: {} of {epochs} epochs solved, in {} run(s)",
            self.station,
            self.solved_epochs,
            self.runs.len()
        )?;
        for (cause, count) in &self.unsolved_epochs {
            writeln!(out, "  {count} unsolved: {cause}")?;
        }
        if !self.reference_known {
            let [x, y, z] = self.reference_m.into();
            writeln!(
                out,
                "No true position is known: errors count from the median, {x:.3},{y:.3},{z:.3}"
            )?;
        }
        writeln!(out, "Median convergence      {}", minutes(self.median_convergence_s))?;
        if let Some(accuracy) = self.float_after_convergence {
            writeln!(out, "Float, converged        {accuracy}")?;
        }
        writeln!(
            out,
            "Fixed                   {} run(s), {:.1}% of epochs, {} wrong",
            self.fixed_runs,
            100.0 * self.fix_rate,
            self.wrong_fixes
        )?;
        if let Some((best, float)) = self.best_after_first_fix.zip(self.float_after_first_fix) {
            writeln!(out, "Median first fix        {}", minutes(self.median_first_fix_s))?;
            writeln!(out, "From the first fix on   {best}\n  float at those epochs {float}")?;
        }
        for (system, counts) in self.integerness.iter().filter(|(_, counts)| counts.wide_lanes > 0)
        {
            let Integerness {
                wide_lanes, wide_lanes_near, narrow_lanes, narrow_lanes_near, ..
            } = counts;
            writeln!(
                out,
                "{system:<7} near integers   {wide_lanes_near} of {wide_lanes} wide lanes, {narrow_lanes_near} of {narrow_lanes} narrow lanes"
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Fix, Position};
    use super::*;

    /// At this place east is y, and up is x.
    const TRUTH_M: Vec3 = Vec3::new(6_378_137.0, 0.0, 0.0);

    #[test]
    fn scores_a_run_that_converges_and_fixes_and_one_that_does_neither() {
        let mut log = Log::new("TEST".parse().unwrap());
        let at = |minute: u32| GpsTime::default().plus_seconds(60.0 * f64::from(minute));
        for minute in 0..60 {
            // The dip at minute 2 is too short to be convergence, and the first fix is wrong.
            let east_m = if minute == 2 || (10..40).contains(&minute) { 0.06 } else { 0.5 };
            let fixed_m = TRUTH_M + Vec3::x() * if minute == 20 { 0.4 } else { 0.0 };
            log.add(&Ok(Position {
                time: at(minute),
                started: at(minute / 40 * 40),
                first_fix: None,
                float_m: TRUTH_M + Vec3::y() * east_m,
                sigma_m: 0.1,
                fix: (20..36).contains(&minute).then_some(Fix {
                    position_m: fixed_m,
                    ambiguities: 5,
                    ratio: 4.0,
                }),
                zenith_delay_m: 2.4,
                satellites: 9,
                fractions: Vec::new(),
                faults: Vec::new(),
            }));
        }
        let score = log.score(Some(TRUTH_M), MessageCounts::default()).unwrap();
        assert_eq!(
            (score.runs[0].convergence_s, score.runs[0].first_fix_s),
            (Some(600.0), Some(1200.0))
        );
        assert_eq!((score.runs[1].convergence_s, score.median_first_fix_s), (None, None));
        assert_eq!((score.fixed_runs, score.wrong_fixes, score.fix_rate), (1, 1, 16.0 / 60.0));
        assert!((score.fixed.unwrap().vertical_m - 0.1).abs() < 1e-6);
        assert!(
            (score.best_after_first_fix.unwrap().horizontal_m - 0.06 / 5_f64.sqrt()).abs() < 1e-6
        );
        assert_eq!(log.csv().lines().count(), 61);
    }
}
