use gratdiff_gnss::Vec3;
use gratdiff_rtcm::compact::{Grid, Network, Point};

use super::Layout;
use super::surface::Surface;

fn point(latitude_deg: f64, longitude_deg: f64) -> Point {
    Point { latitude_deg, longitude_deg }
}

/// Stations in rows, `step_deg` of latitude and twice that of longitude apart.
fn stations_m(south_deg: f64, west_deg: f64, step_deg: f64, side: u8) -> Vec<Vec3> {
    let steps = move || (0..side).map(move |step| f64::from(step) * step_deg);
    let row = |north| steps().map(move |east| point(south_deg + north, west_deg + 2.0 * east));
    steps().flat_map(row).map(|one| one.at_height(100.0).position_m()).collect()
}

fn distance_m(grid: &Grid, place: Point) -> f64 {
    grid.networks.iter().map(|one| one.distance_m(place)).fold(f64::INFINITY, f64::min)
}

#[test]
fn any_region_gets_networks_that_the_format_can_carry() {
    for (west_deg, step_deg, side, within_m) in
        [(4.0, 0.6, 3, 30e3), (178.0, 0.6, 3, 30e3), (-5.0, 1.0, 15, 90e3)]
    {
        let layout =
            Layout::over(&stations_m(45.0, west_deg, step_deg, side), None, Grid::default());
        let grid = layout.grid();
        assert!((2..=Grid::MAX_NETWORKS).contains(&grid.networks.len()), "{grid}");
        for Network { points, .. } in &grid.networks {
            let is_near = |one: &Point| (one.longitude_deg - points[0].longitude_deg).abs() < 20.0;
            assert!(points.len() <= 16 && points.iter().all(is_near), "{grid}");
        }
        let between = point(45.0 + 1.5 * step_deg, west_deg + 3.0 * step_deg);
        assert!(distance_m(grid, between) < within_m);
    }
    let far_apart = stations_m(45.0, 4.0, 4.0, 3);
    assert_eq!(Layout::over(&far_apart, None, Grid::default()).grid(), &Grid::default());
}

#[test]
fn new_stations_add_networks_and_change_none() {
    let mut all_m = stations_m(50.0, 4.0, 0.6, 2);
    let first = Layout::over(&all_m, None, Grid::default()).grid().clone();
    assert_eq!(Layout::over(&all_m, None, first.clone()).grid(), &first);
    all_m.push(point(52.0, 5.0).at_height(0.0).position_m());
    let grown = Layout::over(&all_m, None, first.clone()).grid().clone();
    assert_eq!(grown.networks[..first.networks.len()], first.networks);
    assert!(
        distance_m(&grown, point(52.0, 5.0)) < 40e3 && distance_m(&first, point(52.0, 5.0)) > 80e3
    );
}

#[test]
fn a_given_network_is_split_only_if_it_is_large() {
    let square = |id, side: u8| {
        let row = |north| (0..side).map(move |east| point(f64::from(north), f64::from(east)));
        Network { id, points: (0..side).flat_map(row).collect() }
    };
    let layout = Layout::given(Grid { networks: vec![square(1, 8), square(2, 5)] }).unwrap();
    let sizes: Vec<_> =
        layout.grid().networks.iter().map(|one| (one.id, one.points.len())).collect();
    assert_eq!(sizes, [(1, 16), (2, 25), (3, 16), (4, 16), (5, 16)]);
    assert!(Layout::given(Grid { networks: vec![square(1, 30)] }).unwrap_err().contains("31"));
}

#[test]
fn a_slant_takes_the_finest_field_that_holds_it_or_is_withheld() {
    let points: Vec<_> =
        (0..16).map(|at| point(f64::from(at / 4) * 0.45, f64::from(at % 4) * 0.73)).collect();
    let surface = Surface::new(&points);
    let fitted = |level_tecu: f64, bump_tecu: f64| {
        let smooth = |&Point { latitude_deg: north, longitude_deg: east }: &Point| {
            level_tecu - 3.1 * north + 0.7 * east + 0.2 * north * north
        };
        let mut values_tecu: Vec<f64> = points.iter().map(smooth).collect();
        values_tecu[5] += bump_tecu;
        let slant = surface.fit(&values_tecu)?;
        let misses_tecu = surface.read_tecu(&slant).zip(values_tecu).map(|(a, b)| (a - b).abs());
        Some((slant.residual_scale, misses_tecu.fold(0.0, f64::max)))
    };
    assert!(fitted(40.0, 0.0).is_some_and(|(scale, worst)| scale == 0 && worst <= 0.02));
    assert!(fitted(40.0, 8.0).is_some_and(|(scale, worst)| scale == 3 && worst <= 0.12));
    assert_eq!((fitted(420.0, 0.0), fitted(40.0, 30.0)), (None, None));
}
