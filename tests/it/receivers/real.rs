//! The first two hours of 2016-005, with signals taken out. BRUX is the user.

use std::sync::{Arc, OnceLock};

use gratdiff::replay::timeline::{Grid, Timeline};
use gratdiff_gnss::products::Products;
use gratdiff_ingest::inputs::discover;
use gratdiff_monitor::compare::read_clocks;

use super::{Scene, User};
use crate::real_day::DAY;

/// By how much the median error of the clocks, each set by five minutes of code, varies by chance.
const DATUM_NOISE_NS: f64 = 0.15;
const NAVIGATION: [&str; 2] = ["nav/tlsg0050.16p.gz", "nav/wuh20050.16p.gz"];

pub(super) fn scene() -> Option<&'static Scene> {
    static SCENE: OnceLock<Scene> = OnceLock::new();
    let data = gratdiff_testkit::data_dir()?;
    Some(SCENE.get_or_init(|| {
        let day = data.join(DAY);
        let inputs = ["obs", "products"].iter().chain(&NAVIGATION);
        let paths = inputs.map(|name| day.join("input").join(name)).chain([data.join("models")]);
        let inputs = discover(&paths.collect::<Vec<_>>()).unwrap();
        let mut products = Products::default();
        for (kind, path) in &inputs.product_files {
            products.load(*kind, path).unwrap();
        }
        let grid = Grid { interval_s: 30.0, from: None, until: None };
        let epochs: Vec<_> =
            Timeline::new(&inputs.stations, products.clone(), grid).take(240).collect();
        let brux = discover(&[day.join("rover")]).unwrap().stations.remove(0);
        let mut source = brux.open();
        let user = User {
            name: brux.name().clone(),
            info: brux.info().clone(),
            position_m: products.coordinates.position_m(brux.name(), None, epochs[0].time).unwrap(),
            epochs: std::iter::from_fn(|| source.next_epoch()).take(epochs.len()).collect(),
        };
        let truth = read_clocks(&day.join("truth/gbm18782.sp3.gz")).unwrap().content;
        let names = inputs.stations.iter().map(|station| station.name().clone()).collect();
        Scene { names, epochs, user, truth: Arc::new(truth) }
    }))
}

fn without_bias_files(mut scene: Scene) -> Scene {
    let products = Products::clone(&scene.epochs[0].products);
    let products = Arc::new(Products { code_biases: Default::default(), ..products });
    scene.epochs.iter_mut().for_each(|observed| observed.products = products.clone());
    scene
}

#[test]
fn bias_files_that_lack_l2c_do_no_harm_where_some_or_all_track_only_that() {
    let Some(scene) = scene() else { return };
    const CIVIL: &str = "G1C G2S G2L G2X";
    for (case, every) in [("all on L2C", 1), ("half on L2C", 2)] {
        let scene = scene.with(|place| place % every == 0, CIVIL);
        let [with, without] = [scene.clone(), without_bias_files(scene.clone())].map(|scene| {
            let served = scene.serve("G");
            let (score, _) = scene.position(&served, CIVIL);
            (served.score(case, 'G')[1], score.runs[0].last_error_m.norm())
        });
        assert!(with.0 < without.0 + DATUM_NOISE_NS && with.0 < 1.0, "{case}");
        // With about five satellites the user does not converge, but a wrong bias costs it metres.
        assert!(with.1.max(without.1) < 1.0, "{case}");
    }
}

#[test]
fn galileo_on_e5b_gives_the_clocks_of_e5a_in_part_of_a_network_or_in_all() {
    let Some(scene) = scene() else { return };
    let [clean_ns, clean_datum_ns, clean_share] = scene.serve("GE").score("unedited", 'E');
    for (case, every) in [("half on E5b", 2), ("all on E5b", 1)] {
        let scene = scene.with(|place| place % every == 0, "G E1 E7");
        let served = scene.serve("GE");
        let [std_ns, datum_ns, share] = served.score(case, 'E');
        assert!(std_ns < 1.5 * clean_ns && share > 0.95 * clean_share, "{case}");
        assert!(datum_ns < clean_datum_ns + 0.5, "{case}");
        let (score, _) = scene.position(&served, "G E1 E7");
        assert!(score.fix_rate > 0.5 && score.wrong_fixes == 0, "{case}");
        assert!(score.arcs.iter().any(|arc| arc.sat.system.letter() == 'E'), "{case}");
    }
}

#[test]
fn stations_on_l5_add_to_the_gps_clocks_and_do_not_bend_them() {
    let Some(scene) = scene() else { return };
    let is_chosen = |place| place % 3 == 0;
    let alone = scene.with(is_chosen, "E").serve("GE");
    scene.with(is_chosen, "G1C G5 E").serve("GE").assert_improves_on(&alone, 'G');
}
