//! Puts the biases on a regular grid in time.
//!
//! PRIDE PPP-AR takes a signal's grid from the first record that its session overlaps, and misplaces
//! any record of another length. So each record covers one cell, with the bias of the cell's first epoch.

use std::collections::BTreeMap;

use gratdiff_gnss::GpsTime;

use super::FileSettings;
use super::journal::{BiasKey, Entry, Estimate};

/// Each divides a day. The agents renew most biases on whole minutes, so a finer grid would add little.
const SPACINGS_S: [f64; 7] = [60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0];

impl FileSettings {
    /// The length of a record of biases.
    pub(super) fn bias_spacing_s(&self) -> f64 {
        SPACINGS_S.into_iter().find(|&spacing_s| spacing_s >= self.interval_s).unwrap_or(3600.0)
    }

    /// The start of the cell in which `time` lies.
    pub(super) fn bias_cell(&self, time: GpsTime) -> GpsTime {
        let spacing_s = self.bias_spacing_s();
        time.plus_seconds(-spacing_s / 2.0).rounded_to(spacing_s)
    }
}

/// Follows the journal's changes of biases.
#[derive(Default)]
pub(super) struct BiasGrid {
    pub in_force: BTreeMap<BiasKey, Estimate>,
    cell: Option<GpsTime>,
}

impl BiasGrid {
    /// Takes an entry. If it is the first of its cell, gives the cell's start and end.
    pub fn add(&mut self, entry: &Entry, settings: &FileSettings) -> Option<[GpsTime; 2]> {
        if entry.resumes {
            self.in_force.clear();
        }
        for &(key, estimate) in &entry.biases {
            match estimate {
                Some(estimate) => self.in_force.insert(key, estimate),
                None => self.in_force.remove(&key),
            };
        }
        let start = settings.bias_cell(entry.time);
        (self.cell.replace(start) != Some(start))
            .then(|| [start, start.plus_seconds(settings.bias_spacing_s())])
    }
}
