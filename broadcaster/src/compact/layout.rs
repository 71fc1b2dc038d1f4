//! Lays a grid over the stations, and splits it into networks.

use std::collections::{BTreeMap, BTreeSet};

use gratdiff_algebra::median::median;
use gratdiff_gnss::geodesy::{EARTH_RADIUS_M, Geodetic};
use gratdiff_gnss::{GpsTime, StationName, Vec3};
use gratdiff_rtcm::compact::{Grid, Network, Point};
use gratdiff_wire::atmosphere::REACH_M;

use crate::region::Field;

/// With this many points a message holds 40 satellites at the coarsest residuals.
const POINTS: usize = 16;
/// A given network is kept whole up to the size of CLAS's largest.
const GIVEN_POINTS: usize = 32;
/// Stations nearer than this are one site.
const SAME_SITE_M: f64 = 10e3;
/// The grid grows once no new station has come for this long.
const SETTLING_S: f64 = 120.0;

/// Where the grid comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    grid: Grid,
    /// Whether the grid is given, and stays as it is.
    is_given: bool,
    spacing_m: Option<f64>,
    stations: BTreeMap<StationName, Vec3>,
    /// When the last station came that the grid has not been checked against.
    newcomer: Option<GpsTime>,
}

/// A station with a neighbour, and how far apart the stations are round it.
#[derive(Clone, Copy)]
struct Site {
    point: Point,
    apart_m: f64,
}

impl Layout {
    /// The spacings that can be asked for.
    pub const SPACINGS_KM: std::ops::RangeInclusive<f64> = 10.0..=150.0;

    /// A grid that follows from the stations: these, and any that later turn up in a field.
    ///
    /// The networks of `earlier` stay as they are, so that the files which users hold stay right.
    /// Without `spacing_km` the points are half as far apart as the stations, and 20 to 50 km.
    pub fn over(stations_m: &[Vec3], spacing_km: Option<f64>, earlier: Grid) -> Self {
        let (low_km, high_km) = Self::SPACINGS_KM.into_inner();
        let spacing_m = spacing_km.map(|km| 1e3 * km.max(low_km).min(high_km));
        let (stations, newcomer) = Default::default();
        let mut layout = Self { grid: earlier, is_given: false, spacing_m, stations, newcomer };
        layout.cover(stations_m);
        layout
    }

    /// A given grid. A network of more than 32 points is split, and its parts take free numbers.
    pub fn given(grid: Grid) -> Result<Self, String> {
        let (mut networks, large): (Vec<_>, _) =
            grid.networks.into_iter().partition(|one| one.points.len() <= GIVEN_POINTS);
        let parts: Vec<_> = large.into_iter().flat_map(|one| split(one.points)).collect();
        let count = networks.len() + parts.len();
        if count > Grid::MAX_NETWORKS {
            return Err(format!(
                "it makes {count} networks, and Compact SSR can number {}; leave points out",
                Grid::MAX_NETWORKS
            ));
        }
        number(&mut networks, parts);
        Ok(Self { is_given: true, ..Self::over(&[], None, Grid { networks }) })
    }

    /// The grid as it is now. It has no network if no two stations are neighbours.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Adds networks for stations that have turned up outside the grid.
    pub(super) fn follow(&mut self, field: &Field) {
        for station in field.stations().into_iter().filter(|_| !self.is_given) {
            if self.stations.insert(station.name, station.position_m).is_none() {
                self.newcomer = Some(field.time);
            }
        }
        if self.newcomer.take_if(|came| field.time.seconds_since(*came) >= SETTLING_S).is_some() {
            self.cover(&self.stations.values().copied().collect::<Vec<_>>());
        }
    }

    fn cover(&mut self, stations_m: &[Vec3]) {
        let free = Grid::MAX_NETWORKS.saturating_sub(self.grid.networks.len());
        let mut regions = regions(stations_m);
        for sites in &mut regions {
            let spacing_m = self.spacing_m(sites);
            sites.retain(|site| self.distance_m(site.point) > spacing_m);
        }
        regions.retain(|sites| !sites.is_empty());
        regions.sort_by_key(|sites| std::cmp::Reverse(sites.len()));
        regions.truncate(free);
        let widened = (0..20).map(|times| {
            let lay = |sites: &Vec<Site>| {
                let spacing_m = self.spacing_m(sites) * 1.15_f64.powi(times);
                let is_new = |point: &Point| self.distance_m(*point) > spacing_m / 2.0;
                split(lattice(sites, spacing_m).filter(is_new).collect())
            };
            regions.iter().flat_map(lay).collect::<Vec<_>>()
        });
        let parts = widened.into_iter().find(|parts| parts.len() <= free).unwrap_or_default();
        number(&mut self.grid.networks, parts);
    }

    fn spacing_m(&self, sites: &[Site]) -> f64 {
        let apart_m = median(sites.iter().map(|site| site.apart_m)).unwrap_or(0.0);
        self.spacing_m.unwrap_or((apart_m / 2.0 / 5e3).round().clamp(4.0, 10.0) * 5e3)
    }

    fn distance_m(&self, point: Point) -> f64 {
        self.grid.networks.iter().map(|one| one.distance_m(point)).fold(f64::INFINITY, f64::min)
    }
}

/// Adds the parts under the lowest free numbers.
fn number(networks: &mut Vec<Network>, parts: Vec<Vec<Point>>) {
    let taken: Vec<u8> = networks.iter().map(|one| one.id).collect();
    let free = (1..=Grid::MAX_NETWORKS as u8).filter(|id| !taken.contains(id));
    networks.extend(free.zip(parts).map(|(id, points)| Network { id, points }));
    networks.sort_by_key(|one| one.id);
}

/// The sets of two or more stations that neighbours connect.
fn regions(stations_m: &[Vec3]) -> Vec<Vec<Site>> {
    let is_on_ground = |at_m: &Vec3| (6.3e6..6.4e6).contains(&at_m.norm());
    let mut left_m: Vec<Vec3> = stations_m.iter().copied().filter(is_on_ground).collect();
    left_m.sort_by(|a, b| a.z.total_cmp(&b.z));
    let mut regions = Vec::new();
    while let Some(first_m) = left_m.pop() {
        let (mut members_m, mut visited) = (vec![first_m], 0);
        while let Some(&at_m) = members_m.get(visited) {
            members_m.extend(left_m.extract_if(.., |other_m| (*other_m - at_m).norm() <= REACH_M));
            visited += 1;
        }
        let site = |at_m: &Vec3| {
            let all_m = members_m.iter().map(|other_m| (other_m - at_m).norm());
            let mut near_m: Vec<f64> =
                all_m.filter(|m| (SAME_SITE_M..=REACH_M).contains(m)).collect();
            near_m.sort_by(f64::total_cmp);
            // The second nearest, so that the middle of a triangle is covered.
            let apart_m = near_m.get(1).or(near_m.first()).copied().unwrap_or(0.0);
            Site { point: Point::below(&Geodetic::of(at_m)), apart_m }
        };
        regions.extend((members_m.len() > 1).then(|| members_m.iter().map(site).collect()));
    }
    regions
}

/// The points round the sites, on multiples of a step of whole hundredths of a degree.
fn lattice(sites: &[Site], spacing_m: f64) -> impl Iterator<Item = Point> {
    let hundredths = |length_m: f64| 100.0 * (length_m / EARTH_RADIUS_M).to_degrees();
    let shrink = |latitude_deg: f64| latitude_deg.to_radians().cos().max(0.05);
    let latitude_deg = median(sites.iter().map(|site| site.point.latitude_deg.round()));
    let steps =
        [1.0, shrink(latitude_deg.unwrap_or(0.0))].map(|by| (hundredths(spacing_m) / by).round());
    let point = move |(row, column): (i32, i32)| Point {
        latitude_deg: f64::from(row) * steps[0] / 100.0,
        longitude_deg: f64::from(column) * steps[1] / 100.0,
    };
    let span = |middle_deg: f64, half: f64, step: f64, limit_deg: f64| {
        let [low, high] = [-half, half].map(|by| 100.0 * middle_deg + by);
        (low.max(-100.0 * limit_deg) / step).ceil() as i32
            ..=(high.min(100.0 * limit_deg) / step).floor() as i32
    };
    let mut cells = BTreeSet::new();
    for &Site { point: at, apart_m } in sites {
        let radius_m = (0.7 * apart_m).clamp(40e3, 120e3).max(spacing_m);
        for row in span(at.latitude_deg, hundredths(radius_m), steps[0], 89.0) {
            let half = 1.1 * hundredths(radius_m) / shrink(at.latitude_deg);
            let turns = [-360.0, 0.0, 360.0].map(|turn| at.longitude_deg + turn);
            let columns = turns.into_iter().flat_map(|middle| span(middle, half, steps[1], 179.99));
            let all = columns.map(|column| (row, column));
            cells.extend(all.filter(|&cell| at.distance_m(point(cell)) <= radius_m));
        }
    }
    cells.into_iter().map(point)
}

/// Cuts the points in two across their longer side, until each part is small enough.
fn split(mut points: Vec<Point>) -> Vec<Vec<Point>> {
    let axes: [fn(&Point) -> f64; 2] = [|one| one.latitude_deg, |one| one.longitude_deg];
    let Some(first) = points.first() else { return Vec::new() };
    let [height_deg, width_deg] = axes.map(|axis| {
        let values = || points.iter().map(axis);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    });
    // Clients subtract longitudes as they stand, so no network may straddle the date line.
    let straddles = width_deg > 180.0;
    let parts = points.len().div_ceil(POINTS);
    if parts == 1 && !straddles {
        points.sort_by(|a, b| {
            axes[0](a).total_cmp(&axes[0](b)).then(axes[1](a).total_cmp(&axes[1](b)))
        });
        return vec![points];
    }
    let is_wide = straddles || width_deg * first.latitude_deg.to_radians().cos() > height_deg;
    let axis = axes[usize::from(is_wide)];
    points.sort_by(|a, b| axis(a).total_cmp(&axis(b)));
    let gap_deg = |cut: &usize| axis(&points[*cut]) - axis(&points[cut - 1]);
    let (cuts, even) = (1..points.len(), points.len() * (parts / 2) / parts);
    let cut = match straddles {
        true => cuts.max_by(|a, b| gap_deg(a).total_cmp(&gap_deg(b))),
        false => cuts.filter(|cut| gap_deg(cut) > 0.0).min_by_key(|cut| cut.abs_diff(even)),
    };
    let rest = points.split_off(cut.unwrap_or(even));
    [split(points), split(rest)].concat()
}
