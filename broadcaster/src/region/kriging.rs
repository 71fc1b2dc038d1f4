//! Ordinary kriging with a power law: the weights of a cluster's stations at one place.
//!
//! With the power 2 it would be a plane, whose weights grow without bound outside a thin triangle.
//! With 1 it would ignore a gradient. In between it follows a gradient among the stations, and
//! falls back to the nearest of them outside.

use gratdiff_gnss::Vec3;
use nalgebra::{SMatrix, SVector};

use super::cluster::{MEMBERS, Members, Row, each};

const POWER: f64 = 1.5;
/// Variances count in that of the difference over this distance.
const UNIT_M: f64 = 100e3;
/// A station's own errors, such as multipath.
const NUGGET: f64 = 0.01;
const SIZE: usize = MEMBERS + 1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub of: [f64; MEMBERS],
    /// The variance of the result's error, in that of a station 100 km away.
    pub variance: f64,
}

/// The weights at one place, for each set of members that has been asked for.
pub(super) struct Kriging {
    /// Between the members, and in the last row from each to the place.
    semivariances: [[f64; MEMBERS]; SIZE],
    pub everyone: Members,
    known: Vec<(Members, Weights)>,
}

impl Kriging {
    pub fn new(place_m: &Vec3, members_m: &[Vec3]) -> Self {
        let between = |a: &Vec3, b: &Vec3| (((a - b).norm() / UNIT_M).powf(POWER) + NUGGET) / 2.0;
        let mut semivariances = [[0.0; MEMBERS]; SIZE];
        for (row, member_m) in members_m.iter().enumerate() {
            semivariances[MEMBERS][row] = between(member_m, place_m);
            for (column, other_m) in members_m[..row].iter().enumerate() {
                semivariances[row][column] = between(member_m, other_m);
                semivariances[column][row] = semivariances[row][column];
            }
        }
        let everyone = ((1_u32 << members_m.len()) - 1) as Members;
        Self { semivariances, everyone, known: Vec::new() }
    }

    pub fn weights(&mut self, set: Members) -> Weights {
        if let Some(known) = self.known.iter().find(|known| known.0 == set) {
            return known.1;
        }
        let (mut matrix, mut side) =
            (SMatrix::<f64, SIZE, SIZE>::identity(), SVector::<f64, SIZE>::zeros());
        (matrix[(MEMBERS, MEMBERS)], side[MEMBERS]) = (0.0, 1.0);
        for row in each(set) {
            each(set).for_each(|column| matrix[(row, column)] = self.semivariances[row][column]);
            (matrix[(row, MEMBERS)], matrix[(MEMBERS, row)]) = (1.0, 1.0);
            side[row] = self.semivariances[MEMBERS][row];
        }
        let weights = match matrix.lu().solve(&side) {
            Some(solved) => {
                Weights { of: std::array::from_fn(|at| solved[at]), variance: solved.dot(&side) }
            }
            None => Weights { of: [0.0; MEMBERS], variance: f64::INFINITY },
        };
        self.known.push((set, weights));
        weights
    }

    /// A row's value at the place, from the set that gives it best, and the variance.
    pub fn interpolate(&mut self, row: &Row) -> Option<(f64, f64)> {
        let all = row.sets.iter().map(|set| self.weights(set.0));
        let best = all.min_by(|a, b| a.variance.total_cmp(&b.variance))?;
        best.variance.is_finite().then(|| (best.apply(&row.values_m), best.variance))
    }
}

impl Weights {
    pub fn apply(&self, values: &[f64]) -> f64 {
        self.of.iter().zip(values).map(|(weight, value)| weight * value).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(east_km: f64, north_km: f64) -> Vec3 {
        Vec3::new(east_km, north_km, 0.0) * 1e3
    }

    #[test]
    fn one_station_counts_in_full_and_a_square_counts_evenly() {
        let square = [at(0.0, 0.0), at(70.0, 0.0), at(0.0, 70.0), at(70.0, 70.0)];
        let mut kriging = Kriging::new(&at(35.0, 35.0), &square);
        let (all, one) = (kriging.weights(0b1111), kriging.weights(0b0100));
        assert!(all.of[..4].iter().all(|weight| (weight - 0.25).abs() < 1e-9), "{all:?}");
        assert!((one.of[2] - 1.0).abs() < 1e-9 && all.variance < one.variance / 3.0);
    }

    #[test]
    fn outside_a_thin_triangle_the_weights_stay_small() {
        let thin = [at(0.0, 0.0), at(200.0, 0.0), at(100.0, 20.0)];
        // A plane gives the third station the weight -4.5 here.
        let weights = Kriging::new(&at(0.0, -90.0), &thin).weights(0b111);
        assert!(weights.of.iter().map(|weight| weight.abs()).sum::<f64>() < 1.6, "{weights:?}");
    }
}
