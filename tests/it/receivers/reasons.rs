//! What `replay` makes of stations that are late or lack something, and what it says of them.

use std::fs;

use gratdiff_gnss::LIGHT_M_S;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_rtcm::StreamEncoder;
use gratdiff_testkit::{data, stdout_of};
use serde_json::Value;

use super::keep;
use super::real::scene;
use crate::gratdiff;
use crate::real_day::DAY;

/// Sets the receiver's clock ahead: its tags, codes and phases together.
fn set_ahead(epoch: &mut Epoch, ahead_s: f64) {
    epoch.time = epoch.time.plus_seconds(ahead_s);
    for observed in &mut epoch.satellites {
        for one in &mut observed.signals {
            let hz = frequency_hz(observed.sat.system, one.signal.band, observed.channel);
            one.code_m = one.code_m.map(|code_m| code_m + ahead_s * LIGHT_M_S);
            one.phase_cycles = one.phase_cycles.zip(hz).map(|(cycles, hz)| cycles + ahead_s * hz);
        }
    }
}

fn spoil(station: &str, epoch: &mut Epoch) {
    match station {
        "BRST" => set_ahead(epoch, 0.03),
        "M0SE" => keep(epoch, "G1 E1"),
        "NICO" => epoch.time = epoch.time.plus_seconds(12.0),
        "ROAP" => keep(epoch, "G E5 E7"),
        "ZIMJ" => keep(epoch, "G"),
        "KOUG" => keep(epoch, "R"),
        _ => {}
    }
}

#[test]
fn a_late_station_is_used_and_every_other_gets_its_true_reason() {
    let (Some(scene), data, folder) = (scene(), data!(""), tempfile::tempdir().unwrap()) else {
        return;
    };
    let (captures, out) = (folder.path().join("captures"), folder.path().join("out"));
    fs::create_dir(&captures).unwrap();
    for (place, name) in scene.names.iter().enumerate() {
        let (mut encoder, first) = (StreamEncoder::new(0), &scene.epochs[0]);
        let mut bytes =
            [encoder.date(first.time), encoder.station(&first.stations[place].info)].concat();
        for mut epoch in
            scene.epochs[..30].iter().filter_map(|one| one.stations[place].epoch.clone())
        {
            spoil(name.as_str(), &mut epoch);
            bytes.extend(encoder.epoch(&epoch));
        }
        fs::write(captures.join(format!("{name}.rtcm3")), bytes).unwrap();
    }
    let mut replay = gratdiff();
    replay.args(["replay", "--systems", "GE", "--out"]).arg(&out).arg(&captures);
    let said = stdout_of(replay.arg(data.join(DAY).join("input/products")));
    eprintln!("{said}");

    let summary: Value =
        serde_json::from_slice(&fs::read(out.join("summary.json")).unwrap()).unwrap();
    let stations = summary["stations"].as_array().unwrap();
    let station = |name: &str| stations.iter().find(|station| station["name"] == name).unwrap();
    assert_eq!(station("BRST")["epochs_used"], 30);
    assert!(station("BRST")["phase_residual_m"].as_f64().unwrap() < 0.02);
    let report = fs::read_to_string(out.join("report.html")).unwrap();
    for (name, pointer, part) in [
        ("M0SE", "/left_out", "only on GPS L1, Galileo E1,"),
        ("NICO", "/left_out", "by 12.000 s"),
        ("KOUG", "/left_out", "none of the selected constellations"),
        ("MYVA", "/left_out", "position did not settle"),
        ("ROAP", "/lacking/E", "only on Galileo E5a, Galileo E5b,"),
        ("ZIMJ", "/lacking/E", "not in the observations"),
    ] {
        let reason = station(name).pointer(pointer).and_then(Value::as_str).unwrap_or_default();
        assert!(reason.contains(part) && report.contains(part), "{name}: {reason}");
        assert!(said.lines().any(|line| line.contains(name) && line.ends_with(reason)), "{name}");
    }
}
