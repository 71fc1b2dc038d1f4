//! What an operator sees of old NATS permissions, and of users' positions.

use std::fs;

use serde_json::Value;

use super::network::Client;
use crate::live::process::Process;
use crate::live::{eventually, scratch};

const OLD_USERS: &str = r#"authorization { users: [{ user: "main", password: "p", permissions: {
  publish: ["gratdiff.main.broadcaster.main.>"]
  subscribe: ["gratdiff.main.*.*.ephemerides", "gratdiff.main.station.*.solution"] } }] }"#;
const CONFIG: &str = "version = 1\nstation = [{ name = 'A', source = 'file:unused' }]\n\
    playback.date = 2016-01-05\ncaster.listen = '127.0.0.1:0'\nstate.checkpoints = false\n";
const LOGIN: &str = "nats = { user = 'main', password = { file = 'password' } }\n";

#[test]
fn old_permissions_are_a_trouble_that_names_the_subject_and_the_remedy() {
    let folder = &scratch("live-old-permissions");
    for (file, text) in
        [("nats.conf", OLD_USERS), ("gratdiff.toml", &[CONFIG, LOGIN].concat()), ("password", "p")]
    {
        fs::write(folder.join(file), text).unwrap();
    }
    let (_server, url) = Process::nats(folder, "nats", &["-c", "nats.conf"]);
    let mut broadcaster = Process::service(folder, "broadcast", &[&["broadcast", "--nats", &url]]);
    let trouble = eventually("the trouble", || {
        let status: Value = serde_json::from_str(&broadcaster.get("/status.json").1).unwrap();
        status["troubles"].as_array()?.iter().find(|one| one["cause"] == "nats_permission").cloned()
    });
    assert!(trouble["what"].as_str().unwrap().contains("gratdiff.main.station.*.atmosphere"));
    assert!(trouble["remedy"].as_str().unwrap().contains("gratdiff nats-users"));
}

#[test]
fn positions_are_shown_when_the_operator_asks_and_the_status_tells_how_to_get_1_hz() {
    let folder = &scratch("live-positions");
    let keys = "caster.access-log = 'access.jsonl'\nvirtual-base.show-positions = true\n";
    fs::write(folder.join("gratdiff.toml"), format!("{CONFIG}{keys}")).unwrap();
    let (_server, url) = Process::nats(folder, "nats", &[]);
    let mut process = Process::service(folder, "broadcast", &[&["broadcast", "--nats", &url]]);
    let caster = process.address("corrections");
    let _client = Client::connect(&caster, "VIRTUAL", "$GPGGA,,5230,N,00515,W,1\n");
    let status: Value = serde_json::from_str(&process.get("/status.json").1).unwrap();
    assert_eq!(status["clients"][0]["place_deg"], serde_json::json!([52.5, -5.25]));
    eventually("the access log", || {
        let log = fs::read_to_string(folder.join("access.jsonl")).ok()?;
        log.contains("\"place_deg\":[52.5,-5.25]").then_some(())
    });
    assert!(process.get("/").1.contains("interval-s under [network]"));
    let table = Client::connect(&caster, "", "").until_closed().bytes();
    assert!(!String::from_utf8_lossy(&table).contains("NEAREST"), "it reads no station");
}
