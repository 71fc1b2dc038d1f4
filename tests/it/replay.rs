//! Replays of real days, scored against final products and by RTKLIB.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use gratdiff_testkit::data;
use serde_json::Value;

use crate::real_day::{DAY, clock_scores, products, replay, score};

#[track_caller]
fn at_most(scores: &Value, name: &str, limit: f64) {
    assert!(scores[name].as_f64().unwrap() <= limit, "{name} is above {limit}: {scores}");
}

#[track_caller]
fn at_least(scores: &Value, name: &str, limit: f64) {
    assert!(scores[name].as_f64().unwrap() >= limit, "{name} is below {limit}: {scores}");
}

/// The clocks of a folder of products in metres, by epoch and satellite.
pub fn clocks_m(folder: &Path) -> BTreeMap<(String, String), f64> {
    let text = fs::read_to_string(folder.join("clocks.clk")).unwrap();
    let record = |line: &str| {
        let seconds: f64 = line[37..].split_whitespace().next().unwrap().parse().unwrap();
        ((line[8..34].to_owned(), line[3..6].to_owned()), seconds * gratdiff_gnss::LIGHT_M_S)
    };
    text.lines().filter(|line| line.starts_with("AS ")).map(record).collect()
}

#[test]
fn clocks_of_2016_agree_with_gfz() {
    let data = data!("");
    let scores = clock_scores(&data, products(&data));
    for (system, share) in [("G", 0.65), ("R", 0.60), ("E", 0.55)] {
        at_most(&scores[system], "median_std_ns", 0.045);
        at_most(&scores[system], "p90_std_ns", 0.09);
        at_least(&scores[system], "scored", share);
    }
    at_most(&scores["G"], "median_abs_ns", 1.0);
    at_most(&scores["C"], "median_std_ns", 0.15);
}

#[test]
fn beidou_does_no_harm() {
    let data = data!("");
    let without = clock_scores(&data, &replay(&data, DAY, "no-beidou", &["--systems", "GRE"]));
    let with = clock_scores(&data, products(&data));
    assert!(without["C"].is_null());
    for system in ["G", "R", "E"] {
        at_most(
            &with[system],
            "median_std_ns",
            1.1 * without[system]["median_std_ns"].as_f64().unwrap(),
        );
    }
}

#[test]
fn clocks_of_2015_agree_with_the_igs_without_navigation_files() {
    let data = data!("");
    let out = replay(&data, "network-2015-121", "2015-121", &[]);
    let truth = data.join("network-2015-121/truth/igs18425.sp3.gz");
    let scores = score(&data, "score-clocks", &[&out.join("clocks.clk"), &truth]);
    at_most(&scores["G"], "median_std_ns", 0.045);
    at_least(&scores["G"], "scored", 0.48);
    assert!(out.join("orbits.sp3").exists() && !out.join("corrections.rtcm3").exists());
}

fn rtklib_positions_with(file: &str) {
    let data = data!("");
    let scores = score(&data, "score-ppp", &[&products(&data).join(file)]);
    at_least(&scores, "solved", 0.98);
    at_most(&scores, "kinematic_h_m", 0.08);
    at_most(&scores, "kinematic_v_m", 0.10);
    at_most(&scores, "static_h_m", 0.04);
    at_most(&scores, "static_v_m", 0.04);
}

#[test]
fn rtklib_positions_with_rtcm_ssr() {
    rtklib_positions_with("corrections.rtcm3");
}

#[test]
fn rtklib_positions_with_igs_ssr() {
    rtklib_positions_with("corrections.igs.rtcm3");
}

#[test]
fn the_agents_reach_the_central_solution() {
    let data = data!("");
    let central = clocks_m(&replay(&data, DAY, "central", &["--solver", "central"]));
    let agents = clocks_m(products(&data));
    assert!(central.len() > 100_000 && central.keys().eq(agents.keys()));
    for (key, clock_m) in &central {
        assert!((clock_m - agents[key]).abs() < 1e-3, "{key:?}: {clock_m} and {}", agents[key]);
    }
}

#[test]
fn no_epoch_uses_later_observations() {
    let data = data!("");
    let morning = clocks_m(&replay(&data, DAY, "morning", &["--until", "2016-01-05T12:00:00"]));
    let mut day = clocks_m(products(&data));
    day.retain(|(time, _), _| {
        time.split_whitespace()
            .skip(3)
            .map(|part| part.parse::<f64>().unwrap())
            .fold(0.0, |sum, part| 60.0 * sum + part)
            <= 43_200.0
    });
    assert!(morning.len() > 50_000 && morning == day);
}
