//! Faults in a replay's inputs, as its operator learns of them. The node agent's tests hold the full list.

use std::fs;
use std::io::Read;
use std::path::Path;

use gratdiff_gnss::file::open_bytes;
use gratdiff_testkit::data;
use serde_json::Value;

use crate::gratdiff;
use crate::real_day::{DAY, products};

fn text(path: &Path) -> String {
    let mut bytes = Vec::new();
    open_bytes(path).unwrap().read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The kind and the station of each notable finding.
fn notable(out: &Path) -> Vec<(String, Option<String>)> {
    let summary: Value = serde_json::from_str(&text(&out.join("summary.json"))).unwrap();
    let findings = summary["findings"].as_array().unwrap().iter();
    let name = |value: &Value| value.as_str().map(String::from);
    let named = |one: &Value| (name(&one["kind"]).unwrap(), name(&one["station"]));
    findings.filter(|one| one["notable"] == true).map(named).collect()
}

#[test]
fn the_clean_day_raises_no_alarm() {
    assert_eq!(notable(products(&data!(""))), []);
}

#[test]
fn wrong_coordinates_and_a_short_orbit_file_are_named_everywhere() {
    let (data, folder) = (data!(""), tempfile::tempdir().unwrap());
    let (input, out) = (data.join(DAY).join("input"), folder.path().join("out"));
    // BRST's X, half a metre larger.
    let sites =
        text(&input.join("products/igs16P18782.ssc.gz")).replace("4.23116244", "4.23116294");
    let orbits = text(&input.join("products/gbm18782.sp3.gz"));
    let orbits = format!("{}EOF\n", &orbits[..orbits.find("*  2016  1  5  1  5").unwrap()]);
    let spoiled = [("sites.ssc", sites), ("orbits.sp3", orbits)].map(|(name, text)| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    });
    let mut replay = gratdiff();
    replay.arg("replay").args(spoiled).args([input.join("obs"), data.join("models")]);
    let output = replay.args(["--until", "2016-01-05T01:30", "--out"]).arg(&out).output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    assert!(log.contains("BRST: the observations do not fit the station's coordinates"), "{log}");
    assert!(log.contains("the orbit files do not cover this time"), "{log}");
    let expected =
        [("station_position".into(), Some("BRST".into())), ("orbits_expired".into(), None)];
    assert_eq!(notable(&out), expected);
    let report = text(&out.join("report.html"));
    assert!(report.contains("station_position") && report.contains("orbits_expired"));
}
