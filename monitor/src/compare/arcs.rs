//! Cuts clock errors into arcs, and removes the offsets that users absorb.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, Sat};

use super::quantile;

const MAX_SWEEPS: usize = 300;
const SETTLED_NS: f64 = 1e-9;

/// One satellite's errors over an unbroken run of the estimate.
#[derive(Clone, Debug, PartialEq)]
pub struct ClockArc {
    /// The satellite.
    pub sat: Sat,
    /// The errors, without the offsets per epoch and per arc.
    pub errors_ns: Vec<(GpsTime, f64)>,
    /// The same errors without each epoch's median alone.
    pub absolute_ns: Vec<f64>,
}

impl ClockArc {
    /// From its first epoch to its last.
    pub fn length_s(&self) -> f64 {
        let ends = self.errors_ns.first().zip(self.errors_ns.last());
        ends.map_or(0.0, |(first, last)| last.0.seconds_since(first.0))
    }

    fn mean_of(&self, value: impl Fn(f64) -> f64) -> f64 {
        let sum: f64 = self.errors_ns.iter().map(|(_, error_ns)| value(*error_ns)).sum();
        sum / self.errors_ns.len() as f64
    }

    /// The standard deviation of its errors.
    pub fn std_ns(&self) -> f64 {
        let mean_ns = self.mean_of(|error_ns| error_ns);
        self.mean_of(|error_ns| (error_ns - mean_ns).powi(2)).sqrt()
    }
}

/// One satellite's arcs, at the epochs that the reference has.
pub fn split(
    sat: Sat,
    estimate: &[(GpsTime, f64)],
    reference: &BTreeMap<GpsTime, f64>,
    max_step_s: f64,
) -> Vec<ClockArc> {
    let error =
        |(time, clock_s): &(GpsTime, f64)| Some((*time, (clock_s - reference.get(time)?) * 1e9));
    let runs = estimate.chunk_by(|a, b| b.0.seconds_since(a.0) <= max_step_s);
    let arc = |run: &[_]| ClockArc {
        sat,
        errors_ns: run.iter().filter_map(error).collect(),
        absolute_ns: Vec::new(),
    };
    runs.map(arc).filter(|arc| !arc.errors_ns.is_empty()).collect()
}

/// Fits one offset per epoch and one per arc by alternating least squares, and removes them.
pub fn remove_offsets(arcs: &mut [ClockArc]) {
    let mut columns: BTreeMap<GpsTime, Vec<(usize, usize)>> = BTreeMap::new();
    for (arc, ClockArc { errors_ns, .. }) in arcs.iter().enumerate() {
        for (index, (time, _)) in errors_ns.iter().enumerate() {
            columns.entry(*time).or_default().push((arc, index));
        }
    }
    let shift = |arcs: &mut [ClockArc], column: &[(usize, usize)], by_ns: f64| {
        column.iter().for_each(|&(arc, index)| arcs[arc].errors_ns[index].1 -= by_ns);
    };
    for column in columns.values() {
        let errors_ns = column.iter().map(|&(arc, index)| arcs[arc].errors_ns[index].1);
        let median_ns = quantile(errors_ns, 0.5).unwrap_or(0.0);
        shift(arcs, column, median_ns);
    }
    for arc in arcs.iter_mut() {
        arc.absolute_ns = arc.errors_ns.iter().map(|(_, error_ns)| *error_ns).collect();
    }
    for _ in 0..MAX_SWEEPS {
        let mut largest_ns: f64 = 0.0;
        for arc in arcs.iter_mut() {
            let mean_ns = arc.mean_of(|error_ns| error_ns);
            arc.errors_ns.iter_mut().for_each(|(_, error_ns)| *error_ns -= mean_ns);
            largest_ns = largest_ns.max(mean_ns.abs());
        }
        for column in columns.values() {
            let sum_ns: f64 = column.iter().map(|&(arc, index)| arcs[arc].errors_ns[index].1).sum();
            shift(arcs, column, sum_ns / column.len() as f64);
        }
        if largest_ns < SETTLED_NS {
            break;
        }
    }
}
