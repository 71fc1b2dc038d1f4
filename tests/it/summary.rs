//! What a replay says about itself, and what a failed one leaves behind.

use std::fs;

use gratdiff_testkit::data;
use serde_json::Value;

use crate::gratdiff;
use crate::real_day::{DAY, products};
use crate::replay::clocks_m;

#[test]
fn the_summary_of_the_real_day_matches_its_files() {
    let out = products(&data!(""));
    let summary: Value =
        serde_json::from_slice(&fs::read(out.join("summary.json")).unwrap()).unwrap();
    let entries = |list: &str| summary[list].as_array().unwrap().iter();
    let station = |name: &str| entries("stations").find(|station| station["name"] == name).unwrap();
    let estimated =
        entries("stations").filter(|one| one["position"]["estimated_sigma_m"].is_number());
    assert_eq!(estimated.collect::<Vec<_>>(), [station("MYVA")]);
    assert!(station("KOUG")["last_used"].as_str().unwrap().starts_with("2016-01-05T07:"));
    let published: u64 =
        entries("satellites").map(|one| one["epochs_published"].as_u64().unwrap()).sum();
    assert_eq!(published, clocks_m(out).len() as u64);
    let c05 = entries("satellites").find(|one| one["sat"] == "C05").unwrap();
    assert!(c05["left_out"].as_str().unwrap().contains("geostationary"), "{c05}");
    assert!(fs::read_to_string(out.join("report.html")).unwrap().contains("MYVA"));
}

#[test]
fn a_replay_that_publishes_nothing_says_why_and_keeps_earlier_files() {
    let (data, out) = (data!(""), tempfile::tempdir().unwrap());
    fs::write(out.path().join("clocks.clk"), "earlier").unwrap();
    for (input, until, reason) in [
        ("input/obs", "2016-01-05T00:10", "there is no orbit for the satellite"),
        ("input", "2016-01-04", "no station has an observation in this span"),
        ("input/obs", "2016-01-04", "the observations begin at 2016-01-05T00:00:00"),
    ] {
        let mut replay = gratdiff();
        replay.arg("replay").arg(data.join(DAY).join(input)).args(["--until", until, "--out"]);
        let output = replay.arg(out.path()).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && errors.contains(reason), "{errors}");
        assert_eq!(fs::read_dir(&out).unwrap().count(), 1);
        assert_eq!(fs::read_to_string(out.path().join("clocks.clk")).unwrap(), "earlier");
    }
}
