//! The slow blocks of a summary: biases and the ionosphere. Each travels on some epochs only.

use std::sync::Arc;

use gratdiff_gnss::{GpsTime, Sat, Signal};
use serde::{Deserialize, Serialize};

use crate::ledger::{Lane, Ledger, MAX_DEGREE, MAX_ENTRIES, MAX_SIGNALS, bounded, ordered};
use crate::term::Term;

/// What some stations contribute to the blocks that are due. Mixed under the summary's weights.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SlowBlocks {
    /// The time of the newest ledger that any of them holds.
    pub latest: Option<GpsTime>,
    /// That ledger, and the place of the agent that offers it. Mixed by taking the best.
    pub ledger: Option<(Arc<Ledger>, u16)>,
    /// Sorted by satellite and lane.
    pub lanes: Vec<LaneTally>,
    /// Sorted by satellite and signal.
    pub codes: Vec<CodeTally>,
    /// The cost over each satellite's dispersive code bias, in metres.
    pub dispersive: Term,
    /// The cost over the ionosphere's coefficients, in TECU. See [`harmonic`].
    pub map: Term,
    /// How many measurements were held against the last map, and the sum of their squared misfits.
    pub map_misfit: [f32; 2],
}

/// What stations report of one satellite's bias in one lane.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LaneTally {
    /// The satellite.
    pub sat: Sat,
    /// The lane.
    pub lane: Lane,
    /// 1 from each station.
    pub stations: f32,
    /// The inverse variance of its value, in cycles.
    pub weight: f32,
    /// The cosine and sine of its value, times that weight: whole cycles drop out.
    pub phasor: [f32; 2],
    /// While the network knows no satellite in this lane: a station's rank and its own value.
    /// Mixed by taking the highest rank.
    pub seed: Option<(u32, f32)>,
}

/// What stations report of one code.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CodeTally {
    /// The satellite.
    pub sat: Sat,
    /// The signal.
    pub signal: Signal,
    /// 1 from each station that tracks it now.
    pub tracking: f32,
    /// Each such station's first guess of the whole bias.
    pub guess_m: f32,
    /// The inverse variance of the station's estimate.
    pub weight: f32,
    /// Its estimate of [`crate::ledger::Code::remainder_m`], times that weight.
    pub remainder_m: f32,
}

/// Numbers a spherical harmonic, so that a lower degree's are the first of a higher one's.
pub fn harmonic(degree: u8, order: u8, sine: bool) -> u32 {
    u32::from(degree).pow(2) + 2 * u32::from(order) - u32::from(sine)
}

fn is_size(value: f32) -> bool {
    (0.0..1e8).contains(&value)
}

impl LaneTally {
    fn is_sane(&self) -> bool {
        is_size(self.stations)
            && is_size(self.weight)
            && self.phasor.iter().all(|part| part.abs() <= 1.001 * self.weight)
            && bounded(self.seed.map(|seed| seed.1))
    }
}

impl CodeTally {
    fn is_sane(&self) -> bool {
        is_size(self.tracking) && is_size(self.weight) && bounded([self.guess_m, self.remainder_m])
    }
}

impl SlowBlocks {
    /// Checks the blocks of the epoch `time`, all but whether their terms are convex.
    pub fn validate(&self, time: GpsTime) -> Result<(), &'static str> {
        let ledger = self.ledger.as_ref().map(|offer| &offer.0);
        if self.latest.into_iter().chain(ledger.map(|ledger| ledger.time)).any(|then| then > time) {
            return Err("its ledger is of a later epoch");
        }
        if ledger.is_some_and(|ledger| !ledger.is_sound()) {
            return Err("its ledger is malformed");
        }
        let most = MAX_ENTRIES * MAX_SIGNALS;
        if !(ordered(&self.lanes, most, |tally| (tally.sat, tally.lane))
            && ordered(&self.codes, most, |tally| (tally.sat, tally.signal))
            && self.lanes.iter().all(LaneTally::is_sane)
            && self.codes.iter().all(CodeTally::is_sane)
            && is_size(self.map_misfit[0])
            && is_size(self.map_misfit[1]))
        {
            return Err("its tallies of biases are malformed");
        }
        self.dispersive.validate()?;
        self.map.validate()?;
        let (sats, harmonics) = (&self.dispersive.unknowns, &self.map.unknowns);
        let whole_degrees = harmonics.len().isqrt().pow(2) == harmonics.len()
            && harmonics.len().isqrt() <= usize::from(MAX_DEGREE) + 1
            && harmonics.iter().zip(0..).all(|(unknown, number)| unknown.0 == number);
        if !whole_degrees || sats.len() > MAX_ENTRIES || sats.iter().any(|one| one.sat().is_none())
        {
            return Err("its ionosphere has unknowns that cannot be");
        }
        Ok(())
    }

    /// Whether both terms are positive semi-definite.
    pub fn is_convex(&self) -> bool {
        self.dispersive.is_convex() && self.map.is_convex()
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::ledger::Entry;
    use crate::term::Unknown;

    #[test]
    fn harmonics_are_numbered_without_gaps() {
        let of_degree =
            |n| (0..=n).flat_map(move |m| [true, false].map(|sine| (n, m, sine))).skip(1);
        let numbers = (0..=4).flat_map(of_degree).map(|(n, m, sine)| harmonic(n, m, sine));
        assert!(numbers.eq(0..25));
    }

    #[test]
    fn refuses_what_no_station_can_have_sent() {
        let (time, sat) = (GpsTime::from_week(2000, 60.0), "G05".parse().unwrap());
        let lane = LaneTally {
            sat,
            lane: Lane::Wide,
            stations: 1.0,
            weight: 4.0,
            phasor: [0.0, 4.0],
            seed: None,
        };
        let ledger = Ledger { time, entries: vec![Entry::new(sat, time)], ..Ledger::default() };
        let map = |size: usize| {
            let unknowns = (0..size as u32).map(Unknown).collect();
            Term::new(unknowns, vec![0.0; size], vec![0.0; size], &DMatrix::identity(size, size))
        };
        let good = SlowBlocks {
            ledger: Some((Arc::new(ledger.clone()), 0)),
            lanes: vec![lane],
            map: map(4),
            ..SlowBlocks::default()
        };
        assert_eq!(good.validate(time), Ok(()));
        assert!(good.validate(time.plus_seconds(-1.0)).is_err());
        let entries = vec![Entry { offset_m: f32::NAN, ..Entry::new(sat, time) }];
        for bad in [
            SlowBlocks { lanes: vec![lane, lane], ..good.clone() },
            SlowBlocks { lanes: vec![LaneTally { phasor: [9.0, 0.0], ..lane }], ..good.clone() },
            SlowBlocks { lanes: vec![LaneTally { weight: f32::NAN, ..lane }], ..good.clone() },
            SlowBlocks {
                ledger: Some((Arc::new(Ledger { entries, ..ledger }), 0)),
                ..good.clone()
            },
            SlowBlocks { map: map(5), ..good.clone() },
            SlowBlocks { map_misfit: [1.0, -1.0], ..good.clone() },
        ] {
            assert!(bad.validate(time).is_err(), "{bad:?}");
        }
    }
}
