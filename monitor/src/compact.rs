//! What a Compact SSR stream has carried, and at what bit rate.

use std::collections::BTreeMap;
use std::fmt;

use gratdiff_broadcaster::compact::CompactBatch;
use gratdiff_gnss::Sat;
use gratdiff_wire::solution::Withheld;
use serde::{Deserialize, Serialize};

/// A Compact SSR stream over some updates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CompactSummary {
    /// The networks of its grid.
    pub networks: usize,
    /// Their points.
    pub points: usize,
    /// The updates that had corrections.
    pub updates: u64,
    /// The time between them.
    pub update_s: f64,
    /// The mean rate while it ran, framing included.
    pub bit_rate: f64,
    /// The mean number of satellites in an update.
    pub satellites: f64,
    /// The satellites that the stations saw and an update left out, with the last reason.
    pub withheld: BTreeMap<Sat, Withheld>,
    /// The biases and delays of the others that did not fit their field or frame.
    pub withheld_values: u64,
    #[serde(skip)]
    bits: f64,
    #[serde(skip)]
    length_s: f64,
}

impl CompactSummary {
    /// Adds an epoch.
    pub fn add(&mut self, batch: &CompactBatch) {
        if let Some(update) = &batch.update {
            self.withheld.extend(&update.withheld);
            self.withheld_values += update.withheld_values;
            if !batch.frames.is_empty() {
                (self.updates, self.update_s) = (self.updates + 1, update.interval_s);
                self.length_s += update.interval_s;
                self.satellites +=
                    (update.corrected.len() as f64 - self.satellites) / self.updates as f64;
            }
        }
        if self.updates > 0 {
            self.bits += 8.0 * batch.frames.len() as f64;
            self.bit_rate = self.bits / self.length_s;
        }
    }

    /// What was left out and why, if anything was.
    pub fn omissions(&self) -> Option<String> {
        let mut by_reason = BTreeMap::<Withheld, Vec<String>>::new();
        for (sat, reason) in &self.withheld {
            by_reason.entry(*reason).or_default().push(sat.to_string());
        }
        let satellites = by_reason.iter().map(|(reason, all)| match all.len() {
            ..=6 => format!("{} ({})", all.join(" "), reason.describe().1),
            count => format!("{count} satellites ({})", reason.describe().1),
        });
        let values = (self.withheld_values > 0)
            .then(|| format!("{} values that did not fit their fields", self.withheld_values));
        Some(satellites.chain(values).collect::<Vec<_>>().join("; "))
            .filter(|text| !text.is_empty())
    }
}

impl fmt::Display for CompactSummary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { networks, points, update_s, bit_rate, satellites, .. } = self;
        let plural = if *networks == 1 { "" } else { "s" };
        write!(
            out,
            "{bit_rate:.0} bit/s for {satellites:.0} satellites every {update_s} s, \
             on {points} grid points in {networks} network{plural}"
        )
    }
}
