//! The demo, as a newcomer runs it.

use std::fs;

use gratdiff_testkit::stdout_of;
use serde_json::Value;

use crate::gratdiff;

#[test]
fn the_demo_needs_no_files_and_scores_its_clocks_against_the_truth() {
    let folder = tempfile::tempdir().unwrap();
    let printed = stdout_of(gratdiff().arg("demo").current_dir(&folder));
    let out = folder.path().join("out");
    let summary: Value =
        serde_json::from_slice(&fs::read(out.join("summary.json")).unwrap()).unwrap();
    assert!(printed.contains("30 of 30 used") && printed.contains("simulated"), "{printed}");
    for system in ["G", "R", "E", "C"] {
        let score = &summary["comparison"]["systems"][system];
        let std_ns = score["median_std_ns"].as_f64().unwrap();
        assert!(std_ns < 0.1 && score["scored"].as_f64().unwrap() > 0.8, "{system}: {score}");
        assert!(printed.contains(&format!("clock STD {std_ns:.3} ns")), "{printed}");
    }
    for name in ["corrections.rtcm3", "corrections.igs.rtcm3", "clocks.clk", "orbits.sp3"] {
        assert!(fs::metadata(out.join(name)).unwrap().len() > 100_000, "{name}");
    }
    assert!(fs::read_to_string(out.join("report.html")).unwrap().contains("Galileo clock errors"));
    crate::ops::status_page::assert_fits_a_telephone(&out.join("report.html"));
}

#[test]
fn the_regional_demo_writes_a_virtual_base_and_maps_its_error() {
    let folder = tempfile::tempdir().unwrap();
    let options = ["demo", "--regional", "--hours", "0.3"];
    let printed = stdout_of(gratdiff().args(options).current_dir(&folder));
    assert!(printed.contains("20 stations have neighbours"), "{printed}");
    let read = |name: &str| fs::read(folder.path().join("out").join(name)).unwrap();
    assert!(read("VIRTUAL.rtcm3").len() > 10_000 && read("VIRTUAL.rnx").len() > 10_000);
    assert!(String::from_utf8(read("report.html")).unwrap().contains("xpected error"));
}
