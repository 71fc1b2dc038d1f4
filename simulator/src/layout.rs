//! Where the stations stand.

use std::f64::consts::PI;

use gratdiff_gnss::geodesy::{EARTH_RADIUS_M, Geodetic};
use gratdiff_gnss::{StationName, Vec3};

use crate::ScenarioError;
use crate::random::Random;

const GOLDEN_ANGLE_RAD: f64 = 2.399_963_229_728_653;
/// Further stations gather this near a place of the list.
const CLUSTER_RADIUS_M: f64 = 400e3;

/// Towns, islands and polar bases, in whole degrees north and east.
#[rustfmt::skip]
const PLACES: [(i8, i16); 120] = [
    (49, 13), (51, 0), (40, -4), (42, 12), (59, 18), (70, 19), (79, 12), (64, -22), (56, 38), (50, 30), (38, 24), (38, -26),
    (28, -16), (34, -7), (15, -17), (7, -5), (9, 7), (0, 10), (30, 31), (9, 39), (-1, 37), (-15, 28), (-23, 17), (-26, 28),
    (-34, 19), (-19, 47), (-21, 55), (-5, 55), (-7, 72), (-49, 70), (-47, 38), (-16, -6), (-8, -14), (-37, -12), (23, 6), (25, 47),
    (36, 51), (41, 69), (57, 61), (55, 83), (69, 88), (52, 104), (62, 130), (72, 129), (53, 159), (68, 166), (44, 88), (30, 91),
    (27, 81), (13, 78), (14, 101), (1, 104), (-7, 108), (-12, 97), (15, 121), (31, 114), (40, 116), (36, 140), (43, 132), (26, 128),
    (14, 145), (7, 158), (19, 167), (1, 173), (-7, 147), (-12, 131), (-32, 116), (-24, 134), (-19, 147), (-35, 149), (-43, 147), (-55, 159),
    (-41, 175), (-44, -177), (-22, 166), (-18, 178), (-14, -172), (-21, -160), (-18, -150), (-23, -135), (-27, -109), (2, -157), (21, -158), (28, -177),
    (52, -177), (65, -148), (62, -114), (75, -95), (77, -69), (67, -51), (59, -94), (49, -123), (34, -118), (40, -105), (30, -98), (46, -78),
    (39, -77), (48, -53), (32, -65), (26, -80), (19, -99), (10, -84), (18, -65), (5, -74), (-1, -90), (5, -53), (-3, -60), (-4, -39),
    (-16, -48), (-16, -71), (-33, -71), (-35, -58), (-53, -71), (-54, -37), (-65, -64), (-72, 3), (-69, 40), (-69, 78), (-66, 111), (-78, 167),
];

/// Where the stations stand. Built-in layouts name them `S000` to `S999`.
#[derive(Clone, Debug, PartialEq)]
pub enum Layout {
    /// At 120 places on all continents and oceans, and in clusters about them beyond that number.
    Global,
    /// Evenly over a disc.
    Regional {
        /// The latitude of its centre.
        latitude_deg: f64,
        /// The longitude.
        longitude_deg: f64,
        /// Its radius.
        radius_m: f64,
    },
    /// At these sites. If there are too many, an evenly spread choice is made.
    Sites(Vec<(StationName, Vec3)>),
}

fn place(latitude_deg: f64, longitude_deg: f64) -> Geodetic {
    let [latitude_rad, longitude_rad] = [latitude_deg, longitude_deg].map(f64::to_radians);
    Geodetic { latitude_rad, longitude_rad, height_m: 0.0 }
}

/// Point `index` of a sunflower's spiral that has `count` points within `radius_m` of `centre`.
fn spiral_m(centre: &Geodetic, radius_m: f64, index: usize, count: usize) -> Vec3 {
    let (sin, cos) = (radius_m / EARTH_RADIUS_M * (index as f64 / count as f64).sqrt()).sin_cos();
    let (east, north) = (GOLDEN_ANGLE_RAD * index as f64).sin_cos();
    let away_m = Vec3::new(east * sin, north * sin, cos - 1.0) * EARTH_RADIUS_M;
    centre.position_m() + centre.to_enu().transpose() * away_m
}

/// The first position, and then always the one furthest from all before it.
fn spread_out(positions_m: &[Vec3], count: usize) -> Vec<usize> {
    let mut nearest_m = vec![f64::INFINITY; positions_m.len()];
    let mut next = 0;
    let choose = |_| {
        let chosen = next;
        for (nearest_m, position_m) in nearest_m.iter_mut().zip(positions_m) {
            *nearest_m = nearest_m.min((position_m - positions_m[chosen]).norm());
        }
        nearest_m[chosen] = -1.0;
        next = (0..nearest_m.len())
            .max_by(|&a, &b| nearest_m[a].total_cmp(&nearest_m[b]))
            .unwrap_or(0);
        chosen
    };
    (0..count).map(choose).collect()
}

impl Layout {
    /// Europe: 1,500 km about 49° north, 13° east.
    pub const EUROPE: Self =
        Self::Regional { latitude_deg: 49.0, longitude_deg: 13.0, radius_m: 1.5e6 };

    /// A disc about the same place, on which this many stations are 70 km apart.
    pub fn region_of(stations: usize) -> Self {
        let radius_m = 70e3 * (stations as f64 / PI).sqrt();
        Self::Regional { latitude_deg: 49.0, longitude_deg: 13.0, radius_m }
    }

    /// The names and positions of `count` stations, sorted by name.
    pub(crate) fn sites(&self, count: usize) -> Result<Vec<(StationName, Vec3)>, ScenarioError> {
        let positions_m: Vec<Vec3> = match *self {
            Self::Sites(ref sites) => return choose(sites, count),
            Self::Global => {
                let places = PLACES.map(|(north, east)| place(north.into(), east.into()));
                let order = spread_out(&places.map(|place| place.position_m()), places.len());
                let rounds = count.div_ceil(places.len());
                let at = |index: usize| {
                    let centre = &places[order[index % places.len()]];
                    spiral_m(centre, CLUSTER_RADIUS_M, index / places.len(), rounds)
                };
                (0..count).map(at).collect()
            }
            Self::Regional { latitude_deg, longitude_deg, radius_m } => {
                let on_earth = latitude_deg.abs() <= 90.0 && longitude_deg.abs() <= 360.0;
                if !(on_earth && (1.0..PI * EARTH_RADIUS_M).contains(&radius_m)) {
                    let cause =
                        "a region needs a place on the Earth and a radius of up to 20,000 km";
                    return Err(ScenarioError(cause.into()));
                }
                let centre = place(latitude_deg, longitude_deg);
                (0..count).map(|index| spiral_m(&centre, radius_m, index, count)).collect()
            }
        };
        let site = |(index, position_m): (usize, &Vec3)| {
            let height_m = 20.0 + Random::new(index as u64).normal(400.0).abs();
            let position_m = Geodetic { height_m, ..Geodetic::of(position_m) }.position_m();
            Ok((format!("S{index:03}").parse().map_err(ScenarioError)?, position_m))
        };
        positions_m.iter().enumerate().map(site).collect()
    }
}

fn choose(
    sites: &[(StationName, Vec3)],
    count: usize,
) -> Result<Vec<(StationName, Vec3)>, ScenarioError> {
    let refuse = |cause: String| Err(ScenarioError(cause));
    if sites.len() < count {
        return refuse(format!(
            "{count} stations are asked for, but only {} sites given",
            sites.len()
        ));
    }
    let positions_m: Vec<Vec3> = sites.iter().map(|(_, position_m)| *position_m).collect();
    let mut chosen: Vec<_> =
        spread_out(&positions_m, count).iter().map(|&i| sites[i].clone()).collect();
    chosen.sort_by(|a, b| a.0.cmp(&b.0));
    if let Some(pair) = chosen.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return refuse(format!("the site {} is given twice", pair[0].0));
    }
    let on_ground = |position_m| (-1e3..1e4).contains(&Geodetic::of(position_m).height_m);
    match chosen.iter().find(|(_, position_m)| !on_ground(position_m)) {
        Some((name, _)) => refuse(format!("the site {name} is not on the Earth's surface")),
        None => Ok(chosen),
    }
}
