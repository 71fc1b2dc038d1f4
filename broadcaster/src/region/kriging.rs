//! Ordinary kriging with a power law: the weights of a cluster's stations at one place.
//!
//! With the power 2 it would be a plane, whose weights grow without bound outside a thin triangle.
//! With 1 it would ignore a gradient. In between it follows a gradient among the stations. Outside
//! them a gradient is as often a wave's as a trend's, so a user's weights do not follow it far.

use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;
use nalgebra::{SMatrix, SVector};

use super::cluster::{MEMBERS, Members, Row, each};

/// That of Kolmogorov's turbulence.
const POWER: f64 = 5.0 / 3.0;
/// Variances count in that of the difference over this distance.
const UNIT_M: f64 = 100e3;
/// A station's own errors, such as multipath.
const NUGGET: f64 = 0.01;
/// Between these distances beyond the stations' outline, a user's weights turn into the nearest's own.
const BEYOND_M: [f64; 2] = [10e3, 30e3];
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
    /// From each member to the user, if the place stands in for one further out.
    to_user: Option<[f64; MEMBERS]>,
    /// From 0 among the members to 1 where the user gets the nearest one's values.
    pub outside: f64,
    pub everyone: Members,
    known: Vec<(Members, Weights)>,
}

fn semivariance(a: &Vec3, b: &Vec3) -> f64 {
    (((a - b).norm() / UNIT_M).powf(POWER) + NUGGET) / 2.0
}

/// How far a place lies outside the members' convex hull.
fn beyond_outline_m(place_m: &Vec3, members_m: &[Vec3]) -> f64 {
    let up = Geodetic::of(place_m).to_enu().row(2).transpose();
    let level_m = |member_m: &Vec3| member_m - place_m - up * up.dot(&(member_m - place_m));
    let corners_m: Vec<Vec3> = members_m.iter().map(level_m).collect();
    let nearest_between = |a: &Vec3, b: &Vec3| {
        a + (b - a) * (a.dot(&(a - b)) / (b - a).norm_squared().max(1.0)).clamp(0.0, 1.0)
    };
    let sides = corners_m.iter().flat_map(|a| corners_m.iter().map(move |b| nearest_between(a, b)));
    let way_m = sides.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
    // From outside, every member lies beyond the nearest side.
    let is_outside = |way_m: &Vec3| corners_m.iter().all(|one_m| (one_m - way_m).dot(way_m) > -1.0);
    way_m.filter(is_outside).map_or(0.0, |way_m| way_m.norm())
}

impl Kriging {
    /// For a user, who far outside the members gets the values of the first, which is the nearest.
    pub fn for_user(user_m: &Vec3, members_m: &[Vec3]) -> Self {
        let ([near_m, far_m], beyond_m) = (BEYOND_M, beyond_outline_m(user_m, members_m));
        if beyond_m <= near_m {
            return Self::new(user_m, members_m);
        }
        let to_user =
            |at: usize| members_m.get(at).map_or(0.0, |one_m| semivariance(one_m, user_m));
        let outside = ((beyond_m - near_m) / (far_m - near_m)).min(1.0);
        let place_m = user_m.lerp(&members_m[0], outside);
        Self {
            to_user: Some(std::array::from_fn(to_user)),
            outside,
            ..Self::new(&place_m, members_m)
        }
    }

    pub fn new(place_m: &Vec3, members_m: &[Vec3]) -> Self {
        let mut semivariances = [[0.0; MEMBERS]; SIZE];
        for (row, member_m) in members_m.iter().enumerate() {
            semivariances[MEMBERS][row] = semivariance(member_m, place_m);
            for (column, other_m) in members_m[..row].iter().enumerate() {
                semivariances[row][column] = semivariance(member_m, other_m);
                semivariances[column][row] = semivariances[row][column];
            }
        }
        let everyone = ((1_u32 << members_m.len()) - 1) as Members;
        Self { semivariances, to_user: None, outside: 0.0, everyone, known: Vec::new() }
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
                let further = |to_user: [f64; MEMBERS]| -> f64 {
                    each(set).map(|at| 2.0 * solved[at] * (to_user[at] - side[at])).sum()
                };
                let variance = solved.dot(&side) + self.to_user.map_or(0.0, further);
                Weights { of: std::array::from_fn(|at| solved[at]), variance }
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
        Vec3::new(6378.0, east_km, north_km) * 1e3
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
        let mut kriging = Kriging::for_user(&at(0.0, -90.0), &thin);
        let (weights, nearest) = (kriging.weights(0b111), kriging.weights(0b001));
        assert!(weights.of.iter().map(|weight| weight.abs()).sum::<f64>() < 1.6, "{weights:?}");
        assert!((nearest.variance - (0.9_f64.powf(POWER) + NUGGET)).abs() < 1e-9);
        assert!(weights.of[0] > 0.97, "{weights:?}");
    }

    #[test]
    fn a_user_among_the_stations_keeps_their_place() {
        let square = [at(0.0, 0.0), at(70.0, 0.0), at(0.0, 70.0), at(70.0, 70.0)];
        assert_eq!(beyond_outline_m(&at(35.0, 15.0), &square), 0.0);
        assert!((beyond_outline_m(&at(35.0, -40.0), &square) - 40e3).abs() < 10.0);
    }
}
