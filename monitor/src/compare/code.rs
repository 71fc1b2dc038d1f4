//! Scores clock plus code bias: the clock that a user's ionosphere-free code meets.
//!
//! No ambiguity absorbs an arc's offset there, so it decides how fast a position converges.

use std::collections::BTreeMap;
use std::path::Path;

use gratdiff_gnss::file::{FileError, FileKind, TextFile, recognise};
use gratdiff_gnss::formats::{Parsed, bias_sinex};
use gratdiff_gnss::products::BiasRecord;
use gratdiff_gnss::signal::{clock_signals, frequency_hz, ionosphere_free_weights};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal};
use serde::Serialize;

use super::{ClockSeries, CompareError, Comparison, Score, Settings, compare};

/// The observable-specific code biases of a file, each signal's in the order of their starts.
#[derive(Clone, Debug, Default)]
pub struct SignalBiases(BTreeMap<(Sat, Signal), Vec<BiasRecord>>);

impl FromIterator<BiasRecord> for SignalBiases {
    /// Differences of two signals say nothing of a clock, and are passed over.
    fn from_iter<I: IntoIterator<Item = BiasRecord>>(records: I) -> Self {
        let mut signals: BTreeMap<_, Vec<BiasRecord>> = BTreeMap::new();
        for record in records.into_iter().filter(|record| record.minus.is_none()) {
            signals.entry((record.sat, record.signal)).or_default().push(record);
        }
        signals.values_mut().for_each(|records| records.sort_by_key(|record| record.from));
        Self(signals)
    }
}

impl SignalBiases {
    /// Reads a Bias-SINEX file.
    pub fn read(path: &Path) -> Result<Parsed<Self>, FileError> {
        let refusal = |reason| Err(FileError::new(path, reason));
        if recognise(path)? != FileKind::BiasSinex {
            return refusal("this is not a Bias-SINEX file, such as a replay's biases.bia");
        }
        let parsed = bias_sinex::read(&mut TextFile::open(path)?)?.map(Self::from_iter);
        if parsed.content.0.is_empty() {
            return refusal("it has no observable-specific code biases (OSB) of satellites");
        }
        Ok(parsed)
    }

    fn bias_m(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<f64> {
        let records = self.0.get(&(sat, signal))?;
        let started = &records[..records.partition_point(|record| record.from <= Some(time))];
        let last = started.last().filter(|last| last.until.is_none_or(|until| time <= until))?;
        Some(last.bias_m)
    }

    /// The bias of the ionosphere-free combination of the clock's signals.
    fn combined_m(&self, sat: Sat, time: GpsTime) -> Option<f64> {
        let signals = clock_signals(sat.system, time)?;
        let [first, second] = signals.map(|one| frequency_hz(sat.system, one.band, Some(0)));
        let weights = ionosphere_free_weights(first?, second?);
        let part = |(signal, weight)| Some(weight * self.bias_m(sat, signal, time)?);
        signals.into_iter().zip(weights).map(part).sum()
    }
}

/// A [`Score`], and what the code biases make of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct CodeScore {
    /// The score of the bare clocks.
    #[serde(flatten)]
    pub clocks: Score,
    /// [`Score::median_abs_ns`] of clock plus code bias.
    pub median_abs_with_biases_ns: Option<f64>,
}

/// A [`Comparison`] of clocks that come with code biases. Its JSON has all of that one's keys.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CodeComparison {
    /// [`VERSION`](super::VERSION).
    pub version: u32,
    /// The end of the warm-up.
    pub from: GpsTime,
    /// The last epoch that both cover.
    pub until: GpsTime,
    /// The shortest arc that was scored.
    pub min_arc_s: f64,
    /// By the constellation's letter, for those that both have.
    pub systems: BTreeMap<char, CodeScore>,
    /// Each of those constellations' satellites in the reference.
    pub satellites: BTreeMap<Sat, CodeScore>,
    /// The share of the scored clocks that have a bias. The others count bare, as a user has them.
    pub with_biases: f64,
}

fn joined<K: Ord>(bare: BTreeMap<K, Score>, biased: BTreeMap<K, Score>) -> BTreeMap<K, CodeScore> {
    let join = |(key, clocks)| {
        let median_abs_with_biases_ns = biased.get(&key).and_then(|score| score.median_abs_ns);
        (key, CodeScore { clocks, median_abs_with_biases_ns })
    };
    bare.into_iter().map(join).collect()
}

/// Scores `estimate` at the epochs of `reference`, without and with its `biases`.
///
/// The reference's clocks are taken to need none, which is the IGS's convention.
pub fn compare_with_biases(
    estimate: &ClockSeries,
    biases: &SignalBiases,
    reference: &ClockSeries,
    settings: Settings,
) -> Result<CodeComparison, CompareError> {
    let mut biased = estimate.clone();
    for (&sat, clocks) in &mut biased {
        for (time, clock_s) in clocks {
            *clock_s -= biases.combined_m(sat, *time).unwrap_or(0.0) / LIGHT_M_S;
        }
    }
    let biased = compare(&biased, reference, settings)?;
    let Comparison { version, from, until, min_arc_s, systems, satellites, arcs } =
        compare(estimate, reference, settings)?;
    let scored = || arcs.iter().flat_map(|arc| arc.errors_ns.iter().map(|one| (arc.sat, one.0)));
    let covered = scored().filter(|&(sat, time)| biases.combined_m(sat, time).is_some());
    Ok(CodeComparison {
        version,
        from,
        until,
        min_arc_s,
        systems: joined(systems, biased.systems),
        satellites: joined(satellites, biased.satellites),
        with_biases: covered.count() as f64 / scored().count().max(1) as f64,
    })
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::System;

    use super::*;

    #[test]
    fn a_bias_counts_while_it_holds_and_its_dispersive_part_never() {
        let at = |second: u16| GpsTime::from_week(2000, f64::from(second));
        let sats = || (1..=5).map(|prn| Sat::new(System::Gps, prn));
        let series = |scale_s: f64| -> ClockSeries {
            let clock = |sat: Sat| move |second| (at(second), scale_s * f64::from(sat.prn));
            sats().map(|sat| (sat, (0..100).map(clock(sat)).collect())).collect()
        };
        let records = |until: u16| {
            let record = move |sat: Sat, band: u8, dispersion: f64| BiasRecord {
                sat,
                signal: Signal::new(band, b'W'),
                minus: None,
                from: Some(at(0)),
                until: Some(at(until)),
                bias_m: f64::from(sat.prn) * (1e-9 * LIGHT_M_S + dispersion),
            };
            let second = (154.0_f64 / 120.0).powi(2);
            sats().flat_map(move |sat| [record(sat, 1, 1.0), record(sat, 2, second)]).collect()
        };
        for (until, share, with_biases_ns) in [(99, 1.0, 0.0), (10, 0.0, 1.0)] {
            let found = compare_with_biases(
                &series(1e-9),
                &records(until),
                &series(0.0),
                Settings::default(),
            );
            let found = found.unwrap();
            let gps = found.systems[&'G'];
            assert_eq!(found.with_biases, share);
            assert!((gps.clocks.median_abs_ns.unwrap() - 1.0).abs() < 1e-9, "{gps:?}");
            assert!((gps.median_abs_with_biases_ns.unwrap() - with_biases_ns).abs() < 1e-9);
        }
    }
}
