//! Six real hours as RTCM over NTRIP, through separate processes and NATS, to outside clients.

use std::fs;
use std::process::Command;

use gratdiff_testkit::{data, python};
use serde_json::Value;

use super::process::Process;
use super::{day_config, eventually, only, scratch};
use crate::gratdiff;
use crate::real_day::{DAY, clock_scores, replay, score};

const UNTIL: &str = "2016-01-05T06:00:00";
const EPOCHS: usize = 721;
/// Deadlines are for a real-time network. Here a process that waits for the CPU is not late.
const PATIENT: &str = "model-wait-s = 60\nround-wait-s = 60";

/// `live` may be worse than `replayed` by a tenth, and by `floor` where figures are small.
#[track_caller]
fn no_worse(live: &Value, replayed: &Value, name: &str, floor: f64) {
    let [live, replayed] = [live, replayed].map(|scores| scores[name].as_f64().unwrap());
    assert!(
        live <= replayed + floor.max(0.1 * replayed),
        "{name}: {live} live, {replayed} replayed"
    );
}

#[track_caller]
fn no_less(live: &Value, replayed: &Value, name: &str) {
    let [live, replayed] = [live, replayed].map(|scores| scores[name].as_f64().unwrap());
    assert!(live > 0.0 && live >= 0.98 * replayed, "{name}: {live} live, {replayed} replayed");
}

#[test]
fn a_streamed_day_is_as_good_as_its_replay() {
    let (data, folder) = (data!(""), &scratch("live-day"));
    let input = data.join(DAY).join("input");
    let inputs = gratdiff_ingest::inputs::discover(std::slice::from_ref(&input)).unwrap();
    let names: Vec<_> = inputs.stations.iter().map(|station| station.name().to_string()).collect();
    let pace = ["--until", UNTIL, "--speed", "1200", "--wait-for", &names.len().to_string()];
    let mut serve = gratdiff();
    let mut receivers = Process::start(
        folder,
        "serve",
        serve.arg("serve").arg(input).args(pace).args(["--listen", "127.0.0.1:0"]),
    );
    let url = format!("ntrip://{}", receivers.after("ntrip://"));
    let (_server, nats) = Process::nats(folder, "nats", &[]);
    let config =
        day_config(&data, &url, &names, PATIENT) + &format!("[nats]\nservers = [\"{nats}\"]\n");
    fs::write(folder.join("gratdiff.toml"), config).unwrap();

    let mut broadcaster =
        Process::service(folder, "broadcast", &[&["broadcast", "--archive", "archive"]]);
    let caster = broadcaster.address("corrections");
    let source = format!("ntrip://{caster}/SSRA00GRD0");
    let recorder = Process::start(
        folder,
        "str2str",
        Command::new("str2str").args(["-in", &source, "-out", "file://recorded.rtcm3"]),
    );
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/live/ntrip2_client.py");
    let client =
        Process::start(folder, "pygnssutils", python().args([script, &caster, "SSRA00GRD1"]));
    broadcaster.until_metric("gratdiff_caster_clients", "", 2);
    broadcaster.until_metric("gratdiff_bus_connected", "", 1);
    let agents = [("agents-a", &names[..6]), ("agents-b", &names[6..])].map(|(name, stations)| {
        let mut agents = Process::service(folder, name, &[&["agent"], &only(stations)]);
        agents.until_metric("gratdiff_bus_connected", "", stations.len());
        agents
    });
    let ingest = Process::service(folder, "ingest", &[&["ingest"]]);

    receivers.finish();
    broadcaster.until_metric("gratdiff_broadcast_epochs_total", "agreed", EPOCHS);
    assert!(client.finish().contains("4076"));
    let (recorded, sent) = (
        folder.join("recorded.rtcm3"),
        broadcaster.metric("gratdiff_caster_sent_bytes_total", "GRD0"),
    );
    eventually("str2str", || {
        (recorded.metadata().ok()?.len() as f64 >= sent - 4096.0).then_some(())
    });
    recorder.stop();
    for process in agents.into_iter().chain([ingest, broadcaster]) {
        assert!(process.stop().contains("\"stopped\""));
    }

    let replayed = replay(&data, DAY, "live-day-replay", &["--until", UNTIL]);
    let [live, file] = [recorded, replayed.join("corrections.rtcm3")]
        .map(|ssr| score(&data, "score-ppp", &[&ssr]));
    no_less(&live, &file, "solved");
    for name in ["kinematic_h_m", "kinematic_v_m", "static_h_m", "static_v_m"] {
        no_worse(&live, &file, name, 0.005);
    }
    let [live, file] = [folder.join("archive/2016-01-05"), replayed]
        .map(|products| clock_scores(&data, &products));
    for system in ["G", "R", "E"] {
        no_worse(&live[system], &file[system], "median_std_ns", 0.003);
        no_less(&live[system], &file[system], "availability");
    }
}
