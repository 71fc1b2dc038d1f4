//! Replays of real data with orbit files that lack a constellation or the clocks, or were joined.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use gratdiff_testkit::{data, python, stdout_of};
use serde_json::Value;
use tempfile::tempdir;

use crate::gratdiff;
use crate::real_day::score;
use crate::replay::clocks_m;

fn replay(inputs: &[PathBuf], out: &Path, options: &[&str]) -> Value {
    stdout_of(gratdiff().arg("replay").args(inputs).arg("--out").arg(out).args(options));
    serde_json::from_slice(&fs::read(out.join("summary.json")).unwrap()).unwrap()
}

fn notable(summary: &Value) -> Vec<&Value> {
    summary["findings"].as_array().unwrap().iter().filter(|one| one["notable"] == true).collect()
}

#[test]
fn with_an_sp3_file_of_gps_alone_glonass_is_corrected_too_and_gps_loses_under_a_millimetre() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let inputs = [data.join("region-2021-001/input"), data.join("models-2020")];
    let truth = data.join("region-2021-001/truth/igs21385.sp3.gz");
    let [(all, with), (_, without)] = ["GREC", "G"].map(|systems| {
        let out = folder.path().join(systems);
        let summary = replay(&inputs, &out, &["--systems", systems]);
        (summary, score(&data, "score-clocks", &[&out.join("clocks.clk"), &truth]))
    });
    assert!(all["warnings"].to_string().contains("no SP3 file has GLONASS"));
    assert!(notable(&all).is_empty(), "{:?}", notable(&all));
    let satellites = all["satellites"].as_array().unwrap().iter();
    let glonass = satellites.filter(|one| one["sat"].as_str().unwrap().starts_with('R'));
    let corrected: u64 = glonass.map(|one| one["epochs_corrected"].as_u64().unwrap()).sum();
    assert!(corrected > 5 * 2880, "{corrected}");
    let growth = |name| with["G"][name].as_f64().unwrap() - without["G"][name].as_f64().unwrap();
    let millimetre_ns = 1e6 / gratdiff_gnss::LIGHT_M_S;
    assert!(growth("median_std_ns") < millimetre_ns && growth("p90_std_ns") < millimetre_ns);
    assert!(growth("scored") >= 0.0);
}

#[test]
fn joined_orbit_files_and_those_without_clocks_give_the_clean_clocks() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    stdout_of(python().arg(data.join("../tools/make-case")).arg("clean").arg(folder.path()));
    let (input, out) = (folder.path().join("input"), folder.path().join("out"));
    let run = || (replay(std::slice::from_ref(&input), &out, &[]), clocks_m(&out));
    let (_, clean_m) = run();
    let files = ["gbm18781.sp3", "gbm18782.sp3"].map(|name| input.join(name));
    let joined = files.each_ref().map(|file| fs::read_to_string(file).unwrap()).concat();
    fs::remove_file(&files[1]).unwrap();

    fs::write(&files[0], joined.trim_end().strip_suffix("EOF").unwrap()).unwrap();
    assert!(run().1 == clean_m);
    let said = stdout_of(gratdiff().arg("inspect").arg(&files[0]));
    assert!(said.contains("2016-01-05T23:55") && said.contains("EOF line is missing"), "{said}");

    let blanked = |line: &str| match line.starts_with('P') {
        true => format!("{} 999999.999999\n", &line[..46]),
        false => format!("{line}\n"),
    };
    fs::write(&files[0], joined.lines().map(blanked).collect::<String>()).unwrap();
    let (summary, ours_m) = run();
    assert!(notable(&summary).is_empty(), "{:?}", notable(&summary));
    assert!(ours_m.keys().eq(clean_m.keys()));
    let mut epochs = BTreeMap::<_, BTreeMap<_, f64>>::new();
    for (((time, sat), ours_m), clean_m) in ours_m.iter().zip(clean_m.values()) {
        epochs.entry(time).or_default().insert(sat, ours_m - clean_m);
    }
    // A receiver has a code bias for each constellation and each GLONASS channel, so the first
    // guesses set those levels. Users' receivers take them up in the same way.
    for (time, all_m) in &epochs {
        for (system, limit_m) in [('G', 0.15), ('E', 0.15), ('C', 0.15), ('R', 0.75)] {
            let own = all_m.iter().filter(|(sat, _)| sat.to_string().starts_with(system));
            let mut own_m: Vec<f64> = own.map(|one| *one.1).collect();
            own_m.sort_by(f64::total_cmp);
            let is_near = |one_m: &f64| (one_m - own_m[own_m.len() / 2]).abs() < limit_m;
            assert!(own_m.iter().all(is_near), "{system} {time}: {own_m:.2?}");
        }
    }
    for (before, (time, now)) in epochs.values().zip(epochs.iter().skip(1)) {
        let step_m = |(sat, off_m): (_, &f64)| Some(off_m - before.get(sat)?);
        let steps_m: Vec<f64> = now.iter().filter_map(step_m).collect();
        assert!(steps_m.iter().all(|one_m| (one_m - steps_m[0]).abs() < 0.005), "{time}");
    }
}
