//! Short replays of real data with missing inputs, and with the options that choose among them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use gratdiff_gnss::Vec3;
use gratdiff_rtcm::ssr::Body;
use gratdiff_testkit::{data, stdout_of};
use serde_json::Value;
use tempfile::tempdir;

use crate::gratdiff;
use crate::outside_readers::messages;
use crate::real_day::{DAY, products};
use crate::replay::clocks_m;

const ORBITS: &str = "products/gbm18782.sp3.gz";
const COORDINATES: &str = "products/igs16P18782.ssc.gz";
const NAVIGATION: &str = "nav/brst0050.16n.gz";

/// A replay of GPS in the day's first 20 minutes, run in `folder`.
fn short(data: &Path, folder: &Path, inputs: &[&str], options: &str) -> Command {
    let input = |name: &&str| data.join(DAY).join("input").join(name);
    let mut command = gratdiff();
    command.current_dir(folder).args(["replay", "--systems", "G", "--until", "2016-01-05T00:20"]);
    command.args(["obs", COORDINATES].iter().chain(inputs).map(input));
    command.args(options.split_whitespace());
    command
}

fn refusal(mut command: Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{command:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn summary(out: &Path) -> Value {
    serde_json::from_slice(&fs::read(out.join("summary.json")).unwrap()).unwrap()
}

/// Every URA of GPS that goes with a correction, in rising order.
fn gps_accuracies_m(out: PathBuf) -> Vec<f64> {
    let mut all_m = Vec::new();
    for (_, message) in messages(&out.join("corrections.rtcm3")) {
        if let (Body::Ura(sats), 'G') = (message.body, message.system.letter()) {
            all_m.extend(sats.iter().map(|(_, ura)| ura.sigma_m().unwrap()));
        }
    }
    all_m.retain(|sigma_m| sigma_m.is_finite());
    all_m.sort_by(f64::total_cmp);
    all_m
}

#[test]
fn without_sp3_broadcast_orbits_serve_and_the_ura_says_so() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let output = short(&data, folder.path(), &[NAVIGATION], "").output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && log.contains("no SP3 file"), "{log}");
    assert!(log.contains("no ANTEX file") && !log.contains("unknown_antenna"), "{log}");
    let out = folder.path().join("out");
    assert!(summary(&out)["warnings"].to_string().contains("no SP3 file"));
    let (broadcast_m, precise_m) =
        (gps_accuracies_m(out), gps_accuracies_m(products(&data).into()));
    assert!(broadcast_m.len() > 100 && broadcast_m[0] > 0.1, "{broadcast_m:?}");
    assert!(broadcast_m[broadcast_m.len() / 2] < 0.5, "{broadcast_m:?}");
    assert!(precise_m[precise_m.len() / 2] < 0.1);
}

#[test]
fn a_station_without_coordinates_finds_them_and_joins() {
    let summary = summary(products(&data!("")));
    let mut stations = summary["stations"].as_array().unwrap().iter();
    let myva = stations.find(|station| station["name"] == "MYVA").unwrap();
    let joined = myva["first_used"].as_str().unwrap();
    assert!(("2016-01-05T00:10".."2016-01-05T04").contains(&joined), "{joined}");
    // RTKLIB 2.4.3: static PPP of the day with GPS, on GFZ's final orbits and clocks.
    let rtklib_m = Vec3::new(2_524_224.561, -766_501.956, 5_787_949.740);
    let ours_m: [f64; 3] = serde_json::from_value(myva["position"]["ecef_m"].clone()).unwrap();
    assert!((Vec3::from(ours_m) - rtklib_m).norm() < 0.04, "{myva}");
}

#[test]
fn a_trained_schedule_gives_the_clocks_of_the_overlay() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let folder = folder.path();
    // KOUG is excluded below, so its node only passes messages on. MYVA has no node.
    let ring = "BRST KOUG M0SE NICO OHI3 REUN ROAP THTG YAR2 ZIMJ BRST".split(' ');
    let links = ring.clone().zip(ring.skip(1)).map(|(a, b)| format!("{a},{b}\n"));
    fs::write(folder.join("ring.csv"), format!("a,b\n{}", links.collect::<String>())).unwrap();
    let train = "schedule train --graph ring.csv --window 6 --lazy --iterations 200 --out s.json";
    stdout_of(gratdiff().current_dir(folder).args(train.split(' ')));
    let replay = |options| short(&data, folder, &[ORBITS], options);
    assert!(refusal(replay("--schedule s.json")).contains("no node for station MYVA"));
    stdout_of(&mut replay("--exclude myva,KOUG --out overlay"));
    let said = stdout_of(&mut replay("--exclude myva,KOUG --out ring --schedule s.json"));
    assert!(said.contains("KOUG, MYVA: excluded by --exclude"), "{said}");
    let [overlay, ring] = ["overlay", "ring"].map(|name| folder.join(name));
    let rounds = |out| summary(out)["convergence"]["mean_rounds"].as_f64().unwrap();
    assert!(rounds(&ring) >= 6.0 && rounds(&overlay) < 6.0);
    let (overlay, ring) = (clocks_m(&overlay), clocks_m(&ring));
    assert!(overlay.len() > 300 && overlay.keys().eq(ring.keys()));
    for (key, clock_m) in overlay {
        assert!((clock_m - ring[&key]).abs() < 1e-3, "{key:?}: {clock_m} and {}", ring[&key]);
    }
}

#[test]
fn an_option_leaves_phase_biases_out_of_igs_ssr_alone() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    stdout_of(&mut short(&data, folder.path(), &[ORBITS, NAVIGATION], "--no-igs-phase-biases"));
    let has_phase_biases = |file| {
        let messages = messages(&folder.path().join("out").join(file));
        messages.iter().any(|(_, message)| matches!(message.body, Body::PhaseBias(_)))
    };
    assert!(has_phase_biases("corrections.rtcm3") && !has_phase_biases("corrections.igs.rtcm3"));
}

#[test]
fn an_interval_that_the_stations_cannot_keep_is_pointed_out() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let said = |options| stdout_of(&mut short(&data, folder.path(), &[ORBITS], options));
    let kept = said("--interval 60");
    assert!(kept.contains("of 21 published") && !kept.contains("no multiple"), "{kept}");
    assert!(said("--interval 45").contains("45 s is no multiple of that of BRST (30 s) and 10"));
}

#[test]
fn earlier_products_are_no_inputs_and_inputs_are_not_replaced() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let folder = folder.path();
    let replay = |options| short(&data, folder, &[], options);
    fs::copy(data.join(DAY).join("input").join(ORBITS), folder.join("orbits.sp3")).unwrap();
    stdout_of(&mut replay("."));
    let first = clocks_m(&folder.join("out"));
    let said = stdout_of(&mut replay("."));
    assert!(said.contains("earlier run") && !said.contains("not a kind of file"), "{said}");
    assert!(first == clocks_m(&folder.join("out")));
    for options in [". --out .", "out/orbits.sp3"] {
        assert!(refusal(replay(options)).contains("orbits.sp3 is an input"), "{options}");
    }
    let blocked = refusal(replay(". --out orbits.sp3/out"));
    assert!(blocked.contains("orbits.sp3/out: the products cannot be written here"), "{blocked}");
}
