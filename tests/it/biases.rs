//! The biases, zenith delays and ionosphere of the real 2016-005, against outside products.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use gratdiff_testkit::{data, python, stdout_of};
use serde_json::Value;

use crate::gratdiff;
use crate::real_day::{DAY, products};

/// The products of the whole day, made without its DCB files.
fn unaided(data: &Path) -> &'static Path {
    static OUT: OnceLock<PathBuf> = OnceLock::new();
    OUT.get_or_init(|| {
        let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("2016-005-without-dcb");
        let input = data.join(DAY).join("input");
        let files = fs::read_dir(input.join("products")).unwrap().map(|file| file.unwrap().path());
        let files = files.filter(|path| !path.to_string_lossy().ends_with(".DCB.gz"));
        let folders = [input.join("obs"), input.join("nav"), data.join("models")];
        stdout_of(gratdiff().arg("replay").args(folders).args(files).arg("--out").arg(&out));
        out
    })
}

fn score(what: &str, paths: &[&Path]) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/biases.py");
    let scores = stdout_of(python().arg(script).arg(what).args(paths));
    eprintln!("{what}: {scores}");
    serde_json::from_str(&scores).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn code_biases_agree_with_code_without_its_files() {
    let data = data!("");
    let scores = score("codes", &[unaided(&data), &data.join(DAY)]);
    for (name, most_ns) in [("P1C1", 0.4), ("P1P2", 1.0)] {
        assert!(number(&scores[name]["satellites"]) >= 30.0);
        assert!(number(&scores[name]["rms_ns"]) <= most_ns, "{name}");
    }
}

#[test]
fn an_outside_stations_ambiguities_are_whole_numbers() {
    let (data, out) = (data!(""), tempfile::tempdir().unwrap());
    let day = data.join(DAY);
    let inputs = ["rover", "input/nav", "input/products"].map(|folder| day.join(folder));
    let mut rover = gratdiff();
    rover.args(["rover", "--static"]).args(inputs).arg(data.join("models"));
    rover.arg("--corrections").arg(unaided(&data).join("corrections.rtcm3"));
    stdout_of(rover.arg("--out").arg(out.path()));
    let score: Value =
        serde_json::from_slice(&fs::read(out.path().join("rover.json")).unwrap()).unwrap();
    eprintln!("{}", score["integerness"]);
    // Of all long arcs, so that a bias that is not flagged counts as a miss.
    let gps = &score["integerness"]["Gps"];
    let arcs = number(&gps["long_arcs"]);
    assert!(arcs >= 40.0);
    assert!(number(&gps["wide_lanes_near"]) >= 0.9 * arcs);
    assert!(number(&gps["narrow_lanes_near"]) >= 0.8 * arcs);
}

#[test]
fn clocks_with_their_code_biases_agree_with_gfz_without_an_offset_per_arc() {
    let data = data!("");
    let mut compare = gratdiff();
    compare.current_dir(products(&data)).args(["compare", "--json", "--biases", "biases.bia"]);
    compare.arg("clocks.clk").arg(data.join(DAY).join("truth/gbm18782.sp3.gz"));
    let scores: Value = serde_json::from_str(&stdout_of(&mut compare)).unwrap();
    eprintln!("{}", scores["systems"]);
    assert!(number(&scores["with_biases"]) > 0.99);
    for (system, most_ns, bare_ns) in [("G", 0.27, 0.6), ("E", 0.27, 0.6), ("R", 1.6, 2.5)] {
        let score = &scores["systems"][system];
        assert!(number(&score["median_abs_with_biases_ns"]) <= most_ns, "{system}");
        assert!(number(&score["median_abs_ns"]) <= bare_ns, "{system}");
    }
}

#[test]
fn rtklib_rejects_no_epochs_for_the_glonass_clocks() {
    let data = data!("");
    let scores = score("glonass", &[products(&data), &data.join(DAY)]);
    assert!(number(&scores["solved"]) >= 0.99);
    // GPS alone gives about nine.
    assert!(number(&scores["satellites"]) >= 14.0);
}

#[test]
fn the_phase_biases_follow_l5_as_an_outside_station_sees_it() {
    let data = data!("");
    let scores = score("l5", &[products(&data), &data.join(DAY)]);
    assert!(number(&scores["bare"]["arcs"]) >= 10.0);
    for name in ["alone_mm", "between_mm"] {
        assert!(
            number(&scores["bare"][name]) >= 20.0 && number(&scores["with_biases"][name]) <= 10.0
        );
    }
}

#[test]
fn zenith_delays_agree_with_rtklib_on_final_products() {
    let data = data!("");
    let scores = score("zenith", &[products(&data), &data.join(DAY)]);
    assert_eq!(scores["stations"].as_object().unwrap().len(), 11);
    assert!(number(&scores["values"]) >= 2000.0);
    assert!(number(&scores["rms_mm"]) <= 15.0);
}

#[test]
fn eleven_stations_give_a_map_that_is_tame_everywhere() {
    let scores = score("map", &[unaided(&data!(""))]);
    assert!(number(&scores["maps"]) >= 23.0);
    assert!(number(&scores["highest_tecu"]) < 100.0);
    assert!((8.0..30.0).contains(&number(&scores["mean_tecu"])));
    assert!(number(&scores["share_at_zero"]) < 0.05);
}
