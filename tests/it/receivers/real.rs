//! The first two hours of 2016-005, with signals taken out. BRUX is the user.

use std::fs;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use gratdiff::replay::timeline::{Grid, Timeline};
use gratdiff_gnss::products::Products;
use gratdiff_ingest::inputs::discover;
use gratdiff_monitor::compare::read_clocks;
use gratdiff_testkit::{data, python, stdout_of};
use serde_json::{Value, json};
use tempfile::tempdir;

use super::{DATUM_NOISE_NS, Scene, User};
use crate::gratdiff;
use crate::real_day::DAY;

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
    let served = scene.with(is_chosen, "G1C G5 E").serve("GE");
    assert!(served.assert_improves_on(&alone, 'G') < DATUM_NOISE_NS);
}

#[test]
fn beidou_on_b1i_and_b2i_alone_is_corrected_and_used() {
    let Some(scene) = scene() else { return };
    const SIGNALS: &str = "G C2 C7";
    let [clean_ns, _, clean_share] = scene.serve("GC").score("unedited", 'C');
    let scene = scene.with(|_| true, SIGNALS);
    let served = scene.serve("GC");
    let [std_ns, _, share] = served.score("B1I and B2I", 'C');
    assert!(std_ns < 1.5 * clean_ns && share > 0.95 * clean_share);
    let (score, _) = scene.position(&served, SIGNALS);
    assert!(score.wrong_fixes == 0 && score.arcs.iter().any(|arc| arc.sat.system.letter() == 'C'));
}

/// The rover's score in the case `low-cost`, with default settings.
fn low_cost_score(data: &Path) -> Value {
    let folder = tempdir().unwrap();
    stdout_of(python().arg(data.join("../tools/make-case")).arg("low-cost").arg(folder.path()));
    let run = |words: &str, result: &str| -> Value {
        stdout_of(gratdiff().current_dir(&folder).args(words.split(' ')));
        serde_json::from_slice(&fs::read(folder.path().join(result)).unwrap()).unwrap()
    };
    let brst = &run("replay input --out out", "out/summary.json")["stations"][0];
    assert!(brst["name"] == "BRST" && brst["lacking"] == json!({}), "{brst}");
    let user = "rover rover input --station BRUX --corrections out/corrections.rtcm3 --out user";
    run(user, "user/rover.json")
}

#[test]
#[ignore = "misses its aim: see the limits in docs/rover.md"]
fn the_low_cost_case_fixes_half_of_its_epochs() {
    let score = low_cost_score(&data!(""));
    assert!(score["fix_rate"].as_f64() > Some(0.5), "{}", score["fix_rate"]);
}

#[test]
fn the_low_cost_case_fixes_with_galileo_on_the_default_settings() {
    let score = low_cost_score(&data!(""));
    assert!(score["fixed_runs"] == 1 && score["wrong_fixes"] == 0, "{score}");
    assert!(score["integerness"]["Galileo"]["wide_lanes_near"].as_u64() >= Some(3), "{score}");
}
