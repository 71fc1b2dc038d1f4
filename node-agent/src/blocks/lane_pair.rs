//! The wide and the narrow lane of each pair of bands, and which pair's are published.
//!
//! Every pair that stations use has lanes of its own. A band has only one phase bias, so for each
//! constellation one pair is *served*, and the other bands are further bands to it.

use gratdiff_gnss::signal::band_pairs;
use gratdiff_gnss::{GpsTime, System};
use gratdiff_wire::ledger::{Entry, Lane, Ledger};

/// Another pair's lanes travel as bands that do not exist: one of these plus its bands' two digits.
/// An agent that does not know them publishes nothing of them.
const WIDE_LANES: u8 = 100;
const NARROW_LANES: u8 = 200;
/// A worse pair is served only if it has this many times the satellites.
const ADVANTAGE: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LanePair {
    pub bands: [u8; 2],
    pub wide: Lane,
    pub narrow: Lane,
    /// Its place among the constellation's pairs; 0 for the clock's.
    pub rank: u8,
}

/// Whether this is any pair's wide lane.
pub(crate) fn is_wide(lane: Lane) -> bool {
    matches!(lane, Lane::Wide | Lane::Band(WIDE_LANES..NARROW_LANES))
}

/// Whether this is the lane of a further band.
pub(crate) fn is_further(lane: Lane) -> bool {
    matches!(lane, Lane::Band(..WIDE_LANES))
}

/// Whether the stations that see a satellite all use other bands than its clock's. Its clock and
/// biases are then those of their bands, and nothing contradicts them.
pub(crate) fn has_other_bands_only(entry: &Entry) -> bool {
    entry.lane(Lane::Wide).is_none() && entry.lanes.iter().any(|bias| is_wide(bias.lane))
}

impl LanePair {
    /// From the best down.
    pub fn all(system: System, time: GpsTime) -> impl Iterator<Item = Self> {
        band_pairs(system, time).zip(0..).map(|(bands, rank)| {
            let digits = 10 * bands[0] + bands[1];
            let (wide, narrow) = match rank {
                0 => (Lane::Wide, Lane::Narrow),
                _ => (Lane::Band(WIDE_LANES + digits), Lane::Band(NARROW_LANES + digits)),
            };
            Self { bands, wide, narrow, rank }
        })
    }

    /// The pair whose phase biases are published, by its satellites with an established wide lane.
    /// Those stay for days, so the choice is steady.
    pub fn served(ledger: &Ledger, system: System) -> Option<Self> {
        let entries =
            &ledger.entries[ledger.entries.partition_point(|one| one.sat.system < system)..];
        let entries = &entries[..entries.partition_point(|entry| entry.sat.system == system)];
        let count =
            |pair: Self| entries.iter().filter_map(|one| one.established(pair.wide)).count();
        let (mut best, mut needed) = (None, -1.0);
        for pair in Self::all(system, ledger.time) {
            if needed >= entries.len() as f64 {
                break;
            }
            let count = count(pair) as f64;
            if count > needed {
                (best, needed) = (Some(pair), ADVANTAGE * count);
            }
        }
        best
    }

    /// Whether a lane is in the published phase biases while this pair is served.
    pub fn publishes(self, lane: Lane) -> bool {
        lane == self.wide || lane == self.narrow || is_further(lane)
    }
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::Sat;
    use gratdiff_wire::ledger::LaneBias;

    use super::*;

    #[test]
    fn the_clocks_pair_is_served_unless_another_has_far_more_satellites() {
        let time = GpsTime::from_week(2400, 0.0);
        let pairs: Vec<_> = LanePair::all(System::Galileo, time).collect();
        let served = |counts: [u16; 2]| {
            let entry = |prn: u16| {
                let held = pairs.iter().zip(counts).filter(|(_, count)| prn < *count);
                let lanes = held.map(|(pair, _)| LaneBias {
                    lane: pair.wide,
                    cycles: 0.0,
                    sigma_cycles: 0.1,
                    established: true,
                    integer: true,
                });
                Entry { lanes: lanes.collect(), ..Entry::new(Sat::new(System::Galileo, prn), time) }
            };
            let ledger =
                Ledger { time, entries: (0..30).map(entry).collect(), ..Ledger::default() };
            assert!(ledger.is_sound());
            LanePair::served(&ledger, System::Galileo).unwrap().bands
        };
        assert_eq!(
            [[0, 0], [20, 24], [0, 1], [8, 24]].map(served),
            [[1, 5], [1, 5], [1, 7], [1, 7]]
        );
    }
}
