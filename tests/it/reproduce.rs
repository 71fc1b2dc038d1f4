use std::fs;

use gratdiff_testkit::stdout_of;
use serde_json::Value;

use crate::gratdiff;

#[test]
fn a_small_network_gives_results_and_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let row = |n: i32| format!("<i>{n},{},{}\n", 40 + n % 3 * 8, n * 4);
    fs::write(folder.path().join("sites.csv"), (0..8).map(row).collect::<String>()).unwrap();
    let arguments =
        "reproduce --coordinates sites.csv --epochs 2 --window 5 --rounds 100 --out paper";
    let printed = stdout_of(gratdiff().current_dir(&folder).args(arguments.split(' ')));
    assert!(printed.contains("Largest difference from C-BLUE"));
    let read = |name| fs::read_to_string(folder.path().join("paper").join(name)).unwrap();
    let results: Value = serde_json::from_str(&read("results.json")).unwrap();
    assert_eq!(results["stations"], 8);
    assert!(results["epochs"][1]["overlay"]["bias_difference_m"].as_f64().unwrap() <= 5e-9);
    assert!(printed.contains("Curvature: lean rounds: 0.00"), "{printed}");
    assert!(results["lean_on_service_model"]["warm"]["error_m"].as_f64().unwrap() < 1e-3);
    let report = read("report.html");
    assert!(report.contains("&lt;i&gt;7") && !report.contains("<i>") && !report.contains("NaN"));
}

#[test]
fn a_station_without_coordinates_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sites.csv"), "ONSA00SWE,57.4,11.9\n").unwrap();
    fs::write(folder.path().join("edges.csv"), "onsa,WTZR\n").unwrap();
    let arguments = "reproduce --graph edges.csv --coordinates sites.csv --out paper".split(' ');
    let output = gratdiff().current_dir(&folder).args(arguments).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("1 of the stations: WTZR"));
    assert!(!output.status.success() && !folder.path().join("paper").exists());
}
