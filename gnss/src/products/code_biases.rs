//! Published satellite code biases, brought to one datum.

mod table;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use self::table::BiasTable;
use crate::{GpsTime, Sat, SatMap, Signal};

/// Biases change little over months; after longer, the number may be another spacecraft's.
const MAX_AGE_S: f64 = 183.0 * 86_400.0;

/// A signal's bias, or the difference of two, with Bias-SINEX's sign: corrected = observed − bias.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BiasRecord {
    /// The satellite.
    pub sat: Sat,
    /// The signal.
    pub signal: Signal,
    /// The signal whose bias is taken off, if this is a difference.
    pub minus: Option<Signal>,
    /// The start of its validity.
    pub from: Option<GpsTime>,
    /// The end.
    pub until: Option<GpsTime>,
    /// The bias.
    pub bias_m: f64,
}

/// The biases that hold from one record's start to the next.
#[derive(Clone, Debug)]
struct Period {
    from: Option<GpsTime>,
    until: Option<GpsTime>,
    table: BiasTable,
}

#[derive(Clone, Debug, Default)]
struct History {
    records: Vec<BiasRecord>,
    periods: Vec<Period>,
}

/// Each signal's bias, such that the ionosphere-free combination of the clock's signals has none.
#[derive(Clone, Debug, Default)]
pub struct CodeBiases(Arc<SatMap<History>>);

impl CodeBiases {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A signal's bias: corrected = observed − bias.
    ///
    /// Where nothing ties the clock's two signals together, as with a P1-C1 file alone, both count
    /// as unbiased.
    pub fn bias_m(&self, sat: Sat, signal: Signal, time: GpsTime) -> Option<f64> {
        self.of(sat, time)(signal)
    }

    /// [`Self::bias_m`] for several signals of one satellite.
    pub fn of(&self, sat: Sat, time: GpsTime) -> impl Fn(Signal) -> Option<f64> {
        let table = self.table(sat, time);
        move |signal| table?.stated_m(signal)
    }

    /// A first guess for every signal of one satellite, whether the files name it or not; 0 where
    /// they know nothing of the satellite.
    ///
    /// Most of a bias scales like the ionosphere, and cancels in the ionosphere-free code only if
    /// it is taken off both codes or off neither. So a signal that the files lack gets that part.
    pub fn guesses_m(&self, sat: Sat, time: GpsTime) -> impl Fn(Signal) -> f64 {
        let table = self.table(sat, time);
        move |signal| table.map_or(0.0, |table| table.guess_m(signal))
    }

    fn table(&self, sat: Sat, time: GpsTime) -> Option<&BiasTable> {
        let periods = self.0.get(sat).map_or(&[][..], |history| &history.periods);
        let started = periods.partition_point(|period| period.from <= Some(time));
        let period = periods[started.saturating_sub(1)..].iter().take(2).find(|period| {
            period.from.is_none_or(|from| from.seconds_since(time) < MAX_AGE_S)
                && period.until.is_none_or(|until| time.seconds_since(until) < MAX_AGE_S)
        });
        period.map(|period| &period.table)
    }
}

impl Extend<BiasRecord> for CodeBiases {
    fn extend<I: IntoIterator<Item = BiasRecord>>(&mut self, records: I) {
        let histories = Arc::make_mut(&mut self.0);
        let mut changed = BTreeSet::new();
        for record in records {
            histories.get_or_insert_with(record.sat, History::default).records.push(record);
            changed.insert(record.sat);
        }
        for sat in changed {
            histories.get_or_insert_with(sat, History::default).rebuild(sat);
        }
    }
}

impl History {
    fn rebuild(&mut self, sat: Sat) {
        self.records.reverse();
        self.records.sort_by_key(|record| (record.from, record.signal, record.minus));
        self.records.dedup_by_key(|record| (record.from, record.signal, record.minus));
        self.periods.clear();
        let mut latest = BTreeMap::new();
        for starting in self.records.chunk_by(|a, b| a.from == b.from) {
            let from = starting[0].from;
            latest.extend(starting.iter().map(|record| ((record.signal, record.minus), *record)));
            latest.retain(|_, old: &mut BiasRecord| {
                old.until.zip(from).is_none_or(|(end, now)| now.seconds_since(end) < MAX_AGE_S)
            });
            let mut records: Vec<BiasRecord> = latest.values().copied().collect();
            records.sort_by_key(|record| std::cmp::Reverse(record.from));
            let ends: Option<Vec<GpsTime>> = records.iter().map(|record| record.until).collect();
            let until = ends.and_then(|ends| ends.into_iter().max());
            let time = from.unwrap_or(GpsTime::from_nanos(i64::MAX));
            let table = BiasTable::of(sat.system, time, &records);
            self.periods.push(Period { from, until, table });
        }
    }
}
