//! The places at which the atmosphere is sent, and how a user reads between them.

use gratdiff_gnss::geodesy::{EARTH_RADIUS_M, Geodetic};

/// Points this close in latitude or longitude lie on one line of the grid.
const SAME_DEG: f64 = 0.015;

/// A grid point. Its height is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Point {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

/// The points that share one set of biases and polynomials.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Its number in the stream, 1 to [`Grid::MAX_NETWORKS`].
    pub id: u8,
    /// In the stream's order; a message can count 63. The polynomials count from the first.
    pub points: Vec<Point>,
}

/// A service's networks. The stream does not carry them: users get them as a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid {
    /// Sorted by number.
    pub networks: Vec<Network>,
}

impl Grid {
    /// The most networks that a stream can number.
    pub const MAX_NETWORKS: usize = 31;

    /// How many points it has.
    pub fn points(&self) -> usize {
        self.networks.iter().map(|network| network.points.len()).sum()
    }
}

impl Point {
    /// The point below a place.
    pub fn below(place: &Geodetic) -> Self {
        let (latitude_deg, longitude_deg) =
            (place.latitude_rad.to_degrees(), place.longitude_rad.to_degrees());
        Self { latitude_deg, longitude_deg }
    }

    /// The place so high above it.
    pub fn at_height(self, height_m: f64) -> Geodetic {
        let (latitude_rad, longitude_rad) =
            (self.latitude_deg.to_radians(), self.longitude_deg.to_radians());
        Geodetic { latitude_rad, longitude_rad, height_m }
    }

    /// The degrees north and east of `origin`.
    pub fn offset_deg(self, origin: Self) -> [f64; 2] {
        let east_deg = self.longitude_deg - origin.longitude_deg;
        [self.latitude_deg - origin.latitude_deg, east_deg - (east_deg / 360.0).round() * 360.0]
    }

    /// The distance to a point of the same region.
    pub fn distance_m(self, other: Self) -> f64 {
        let [north_deg, east_deg] = other.offset_deg(self);
        let shrink = self.latitude_deg.midpoint(other.latitude_deg).to_radians().cos();
        north_deg.hypot(east_deg * shrink).to_radians() * EARTH_RADIUS_M
    }
}

impl Network {
    /// The distance to its nearest point.
    pub fn distance_m(&self, place: Point) -> f64 {
        self.points.iter().map(|&point| place.distance_m(point)).fold(f64::INFINITY, f64::min)
    }

    /// The points that give the value at a place, and their weights: bilinear within a rectangle
    /// of points, and elsewhere by the inverse square of the distance to the nearest four.
    pub fn weights(&self, place: Point) -> Vec<(usize, f64)> {
        let distance_m = |at: usize| place.distance_m(self.points[at]).max(1.0);
        let mut nearest: Vec<usize> = (0..self.points.len()).collect();
        nearest.sort_by(|&a, &b| distance_m(a).total_cmp(&distance_m(b)));
        self.bilinear(place, &nearest).unwrap_or_else(|| {
            nearest.truncate(4);
            let sum: f64 = nearest.iter().map(|&at| distance_m(at).powi(-2)).sum();
            nearest.iter().map(|&at| (at, distance_m(at).powi(-2) / sum)).collect()
        })
    }

    fn bilinear(&self, place: Point, nearest: &[usize]) -> Option<Vec<(usize, f64)>> {
        let offset_deg = |at: usize| self.points[at].offset_deg(place);
        let corner = |signs: [bool; 2]| {
            nearest.iter().copied().find(|&at| offset_deg(at).map(|deg| deg > 0.0) == signs)
        };
        let corners = [
            corner([false, false])?,
            corner([false, true])?,
            corner([true, false])?,
            corner([true, true])?,
        ];
        let [[south, west], south_east, north_west, [north, east]] = corners.map(offset_deg);
        let apart_deg = [
            south_east[0] - south,
            south_east[1] - east,
            north_west[0] - north,
            north_west[1] - west,
        ];
        let (up, right) = (south / (south - north), west / (west - east));
        let weights =
            [(1.0 - up) * (1.0 - right), (1.0 - up) * right, up * (1.0 - right), up * right];
        let is_rectangle = apart_deg.iter().all(|deg| deg.abs() < SAME_DEG);
        is_rectangle.then(|| corners.into_iter().zip(weights).collect())
    }
}
