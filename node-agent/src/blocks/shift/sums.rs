//! What stations say of the network's shift, and how it travels as tallies of the [`CARRIER`].

use gratdiff_gnss::{Signal, Vec3};
use gratdiff_wire::slow::CodeTally;

use super::GIVEN_SIGMA_M;
use crate::blocks::{CARRIER, FIRST_HISTORY_BAND};

/// Whether a tally is one of this block's.
pub(super) fn is_own(tally: &CodeTally) -> bool {
    tally.sat == CARRIER && tally.signal.band < FIRST_HISTORY_BAND
}

/// Offsets, each weighted by the inverse of its variance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Offsets {
    pub stations: f64,
    pub weight: f64,
    pub weighted_m: Vec3,
}

impl Offsets {
    pub fn one(offset_m: Vec3, variance_m2: f64) -> Self {
        Self { stations: 1.0, weight: 1.0 / variance_m2, weighted_m: offset_m / variance_m2 }
    }

    /// The mean and its standard deviation. A region's stations err alike, so their number is no gain.
    pub fn mean_m(&self) -> Option<(Vec3, f64)> {
        (self.stations > 0.5 && self.weight > 0.0)
            .then(|| (self.weighted_m / self.weight, (self.stations / self.weight).sqrt()))
    }
}

/// One station's term, or the sum of several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Sums {
    /// The agents that take part in this block.
    pub agents: f64,
    /// The stations that contribute with given coordinates, and those that do with estimated ones.
    pub known: f64,
    pub estimated: f64,
    /// The sum of the contributing stations' directions from the Earth's centre.
    pub up: Vec3,
    /// How far the network puts stations from their given coordinates.
    pub from_given: Offsets,
    /// How far it puts stations from where the first-guess clocks do.
    pub from_coarse: Offsets,
}

impl Sums {
    /// Whether its counts and its direction can be one station's, or a mean of stations'.
    pub fn is_one_stations(&self) -> bool {
        let counted = self.known + self.estimated;
        let bounds = [
            (self.agents, 1.0),
            (counted, self.agents),
            (self.up.norm(), counted),
            (self.from_given.stations, self.known),
            (self.from_coarse.stations, counted),
            (self.from_given.weight * GIVEN_SIGMA_M.powi(2), self.from_given.stations),
            (self.from_coarse.weight * GIVEN_SIGMA_M.powi(2), self.from_coarse.stations),
        ];
        bounds.iter().all(|&(value, most)| value <= 1.001 * most)
    }

    /// Adds the term to sorted tallies.
    pub fn write(&self, tallies: &mut Vec<CodeTally>) {
        let Self { agents, known, estimated, up, from_given, from_coarse } = *self;
        let counts =
            [[agents, known], [estimated, from_given.stations], [from_coarse.stations, 0.0]];
        for (axis, counts) in counts.into_iter().enumerate() {
            for (column, offsets) in [from_given, from_coarse].into_iter().enumerate() {
                tallies.push(CodeTally {
                    sat: CARRIER,
                    signal: signal(axis, column),
                    tracking: counts[column] as f32,
                    guess_m: up[axis] as f32,
                    weight: offsets.weight as f32,
                    remainder_m: offsets.weighted_m[axis] as f32,
                });
            }
        }
        tallies.sort_by_key(|tally| (tally.sat, tally.signal));
    }

    /// The sum in mixed tallies, which `factor` turns into sums.
    pub fn read(tallies: &[CodeTally], factor: f64) -> Option<Self> {
        let own = &tallies[tallies.partition_point(|tally| tally.sat < CARRIER)..];
        let own: &[CodeTally; 6] = own.first_chunk()?;
        let is_in_place = |(place, tally): (usize, &CodeTally)| {
            (tally.sat, tally.signal) == (CARRIER, signal(place / 2, place % 2))
        };
        own.iter().enumerate().all(is_in_place).then_some(())?;
        let sum = |value: f32| factor * f64::from(value);
        let [agents, known, estimated, given, coarse, _] = own.map(|tally| sum(tally.tracking));
        let offsets = |column: usize, stations: f64| Offsets {
            stations,
            weight: sum(own[column].weight),
            weighted_m: Vec3::from_fn(|axis, _| sum(own[2 * axis + column].remainder_m)),
        };
        Some(Self {
            agents,
            known,
            estimated,
            up: Vec3::from_fn(|axis, _| sum(own[2 * axis].guess_m)),
            from_given: offsets(0, given),
            from_coarse: offsets(1, coarse),
        })
    }
}

fn signal(axis: usize, column: usize) -> Signal {
    Signal::new(axis as u8 + 1, b'A' + column as u8)
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::GpsTime;
    use gratdiff_wire::codec::{Kind, decode, encode};
    use gratdiff_wire::slow::SlowBlocks;

    use super::*;

    #[test]
    fn a_term_survives_the_wire_among_real_tallies() {
        let sums = Sums {
            agents: 6.0,
            known: 2.0,
            estimated: 3.0,
            up: Vec3::new(0.5, -0.25, 0.75),
            from_given: Offsets::one(Vec3::new(1.0, -2.0, 3.0), 0.25),
            from_coarse: Offsets { stations: 5.0, ..Offsets::one(Vec3::new(-4.0, 5.0, 6.0), 2.0) },
        };
        let (sat, signal) = ("G05".parse().unwrap(), "1C".parse().unwrap());
        let real =
            CodeTally { sat, signal, tracking: 1.0, guess_m: 0.0, weight: 1.0, remainder_m: 2.0 };
        let mut blocks = SlowBlocks { codes: vec![real], ..SlowBlocks::default() };
        assert_eq!(Sums::read(&blocks.codes, 1.0), None);
        sums.write(&mut blocks.codes);
        let blocks: SlowBlocks =
            decode(Kind::Round, &encode(Kind::Round, &blocks).unwrap()).unwrap();
        assert_eq!(blocks.validate(GpsTime::default()), Ok(()));
        assert_eq!(Sums::read(&blocks.codes, 1.0), Some(sums));
        assert!(!crate::blocks::ledger::is_served(CARRIER));
    }
}
