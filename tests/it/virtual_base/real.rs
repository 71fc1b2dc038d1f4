//! ZEGV on the real 2021-001, scored by `score-rtk`.

use std::path::PathBuf;

use gratdiff_testkit::{data, stdout_of};
use serde_json::Value;

use crate::gratdiff;
use crate::real_day::score;

/// 1.7 m from ZEGV.
const BASE: &str = "FARM=3908911,330934,5012262";
/// The shares of right fixes against DELF, the nearest real station.
const REAL_BASE: [(&str, f64); 2] = [("single_epoch", 0.49), ("continuous", 0.70)];

#[test]
fn it_fixes_more_often_than_the_nearest_real_base_and_needs_no_orbit_file() {
    let (data, folder) = (data!(""), tempfile::tempdir().unwrap());
    let scores = |name: &str, parts: &[&str]| -> Value {
        let (input, out) = (data.join("region-2021-001/input"), folder.path().join(name));
        let inputs: Vec<PathBuf> = parts.iter().map(|part| input.join(part)).collect();
        let mut command = gratdiff();
        command.arg("replay").args(inputs).arg(data.join("models-2020")).arg("--out").arg(&out);
        stdout_of(command.args(["--virtual-base", BASE]));
        score(&data, "score-rtk", &[&out.join("FARM.rtcm3")])
    };
    let with = scores("with", &["obs", "nav", "products"]);
    let without = scores("without", &["obs", "nav", "products/ppp-coordinates.snx"]);
    for (mode, real_base) in REAL_BASE {
        let figure = |scores: &Value, name: &str| scores[mode][name].as_f64().unwrap();
        assert!(figure(&with, "right") > real_base, "{mode}");
        assert!(figure(&with, "right") - figure(&without, "right") <= 0.03, "{mode}");
        assert!(figure(&with, "h_m") <= 0.02 && figure(&without, "h_m") <= 0.02, "{mode}");
    }
    assert!(with["single_epoch"]["wrong"].as_f64().unwrap() <= 0.005);
}
