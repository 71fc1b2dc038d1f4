//! What stations' histories say of one clock, how that travels, and its solution.
//!
//! A station has two means of a satellite's code, which share the receiver's own bias for that
//! satellite. One measures the clock's offset o, and the other the error δ of the offsets that were
//! agreed earlier. With the bias eliminated, three independent observations are left: of o, of δ and
//! of o − δ. They travel as tallies of the [`CARRIER`], on two bands for each system.

use gratdiff_gnss::{Sat, Signal, System};
use gratdiff_wire::slow::CodeTally;
use serde::{Deserialize, Serialize};

use crate::blocks::{CARRIER, FIRST_HISTORY_BAND};

/// Beyond any offset, and far below what a message may hold.
const MAX_OFFSET_M: f64 = 1e3;
/// No mean of codes is better than a centimetre.
pub(super) const MAX_WEIGHT: f64 = 1e4;

/// A weighted mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Mean {
    pub weight: f64,
    pub value_m: f64,
}

impl Mean {
    pub fn add(&mut self, weight: f64, value_m: f64) {
        self.weight += weight;
        if self.weight > 0.0 {
            self.value_m += weight / self.weight * (value_m - self.value_m);
        }
    }

    fn sum_m(&self) -> f64 {
        self.weight * self.value_m.clamp(-MAX_OFFSET_M, MAX_OFFSET_M)
    }
}

impl FromIterator<Mean> for Mean {
    fn from_iter<I: IntoIterator<Item = Mean>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().for_each(|part| all.add(part.weight, part.value_m));
        all
    }
}

/// One station's term, or the sum of several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Sums {
    /// Of o.
    pub offset: Mean,
    /// Of δ.
    pub earlier: Mean,
    /// Of o − δ.
    pub link: Mean,
}

impl Sums {
    /// From means of o and of δ that share an error of the variance `lasting_m2`.
    pub fn of(recent: Mean, earlier: Mean, lasting_m2: f64) -> Self {
        let [recent, earlier] =
            [recent, earlier].map(|mean| Mean { weight: mean.weight.min(MAX_WEIGHT), ..mean });
        let total = 1.0 + lasting_m2 * (recent.weight + earlier.weight);
        Self {
            offset: Mean { weight: recent.weight / total, ..recent },
            earlier: Mean { weight: earlier.weight / total, ..earlier },
            link: Mean {
                weight: lasting_m2 * recent.weight * earlier.weight / total,
                value_m: recent.value_m - earlier.value_m,
            },
        }
    }

    /// o and δ, each if anything was observed of it.
    pub fn solve_m(&self) -> [Option<f64>; 2] {
        let Self { offset, earlier, link } = self;
        // Each is measured directly, and through the link from the other.
        let through = |own: &Mean, other: &Mean, sign: f64| {
            let weight = other.weight * link.weight / (other.weight + link.weight).max(1e-30);
            let mut mean = *own;
            mean.add(weight, other.value_m + sign * link.value_m);
            (mean.weight > 0.0).then(|| mean.value_m.clamp(-MAX_OFFSET_M, MAX_OFFSET_M))
        };
        [through(offset, earlier, 1.0), through(earlier, offset, -1.0)]
    }

    /// The tallies of a satellite's term.
    pub fn tallies(&self, sat: Sat) -> impl Iterator<Item = CodeTally> {
        let pairs = [[self.offset, self.link], [self.earlier, Mean::default()]];
        let tally = |(signal, [first, second]): (Signal, [Mean; 2])| CodeTally {
            sat: CARRIER,
            signal,
            tracking: first.weight as f32,
            guess_m: first.sum_m() as f32,
            weight: second.weight as f32,
            remainder_m: second.sum_m() as f32,
        };
        let all = signals(sat).into_iter().flatten().zip(pairs).map(tally);
        all.filter(|tally| tally.tracking > 0.0)
    }

    /// A satellite's sums in mixed tallies, on the scale of those.
    pub fn read(tallies: &[CodeTally], sat: Sat) -> Option<Self> {
        let mean = |weight: f32, sum_m: f32| match f64::from(weight) {
            weight if weight > 0.0 => Mean { weight, value_m: f64::from(sum_m) / weight },
            _ => Mean::default(),
        };
        let [[offset, link], [earlier, _]] = signals(sat)?.map(|signal| {
            let found =
                tallies.binary_search_by_key(&(CARRIER, signal), |one| (one.sat, one.signal));
            found.map_or_default(|place| {
                let CodeTally { tracking, guess_m, weight, remainder_m, .. } = tallies[place];
                [mean(tracking, guess_m), mean(weight, remainder_m)]
            })
        });
        Some(Self { offset, earlier, link })
    }
}

fn signals(sat: Sat) -> Option<[Signal; 2]> {
    let number = u8::try_from(sat.prn).ok()?;
    Some([0, 1].map(|part| Signal::new(FIRST_HISTORY_BAND + 2 * sat.system as u8 + part, number)))
}

/// The satellite that a tally of this block is about, and whether it is that of δ.
pub(super) fn subject(tally: &CodeTally) -> Option<(Sat, bool)> {
    let band =
        tally.signal.band.checked_sub(FIRST_HISTORY_BAND).filter(|_| tally.sat == CARRIER)?;
    let system = *System::ALL.get(usize::from(band / 2))?;
    Some((Sat::new(system, tally.signal.attribute.into()), band % 2 == 1))
}

#[cfg(test)]
mod tests {
    use gratdiff_gnss::GpsTime;
    use gratdiff_wire::codec::{Kind, decode, encode};
    use gratdiff_wire::slow::SlowBlocks;
    use nalgebra::{Matrix2, Vector2};

    use super::*;
    use crate::blocks::biases::sum_codes;

    #[test]
    fn the_sum_on_the_wire_gives_the_generalised_least_squares_solution() {
        let sat = "C21".parse().unwrap();
        let stations = [([4.0, 90.0], [1.5, 0.2], 0.09), ([50.0, 8.0], [0.7, -0.4], 0.02)];
        let (mut normal, mut right, mut tallies) = (Matrix2::zeros(), Vector2::zeros(), Vec::new());
        for (weights, values_m, lasting_m2) in stations {
            let noise = Matrix2::from_diagonal(&Vector2::from(weights.map(f64::recip)));
            let precision = noise.add_scalar(lasting_m2).try_inverse().unwrap();
            (normal, right) = (normal + precision, right + precision * Vector2::from(values_m));
            let [recent, earlier] =
                [0, 1].map(|at| Mean { weight: weights[at], value_m: values_m[at] });
            tallies.extend(Sums::of(recent, earlier, lasting_m2).tallies(sat));
        }
        let blocks = SlowBlocks { codes: sum_codes(tallies), ..SlowBlocks::default() };
        let blocks: SlowBlocks =
            decode(Kind::Round, &encode(Kind::Round, &blocks).unwrap()).unwrap();
        assert_eq!(blocks.validate(GpsTime::default()), Ok(()));
        let found_m = Sums::read(&blocks.codes, sat).unwrap().solve_m().map(Option::unwrap);
        assert!((Vector2::from(found_m) - normal.try_inverse().unwrap() * right).norm() < 1e-6);
        let unseen = Sums::read(&blocks.codes, "G21".parse().unwrap()).unwrap();
        assert_eq!(unseen.solve_m(), [None; 2]);
    }
}
