//! What an operator sees whose NATS users are those of the first release.

use std::fs;

use serde_json::Value;

use crate::live::process::Process;
use crate::live::{eventually, scratch};

const OLD_USERS: &str = r#"authorization { users: [{ user: "main", password: "p", permissions: {
  publish: ["gratdiff.main.broadcaster.main.>"]
  subscribe: ["gratdiff.main.*.*.ephemerides", "gratdiff.main.station.*.solution"] } }] }"#;
const CONFIG: &str = "version = 1\nstation = [{ name = 'A', source = 'file:unused' }]\n\
    playback.date = 2016-01-05\ncaster.listen = '127.0.0.1:0'\nstate.checkpoints = false\n\
    nats = { user = 'main', password = { file = 'password' } }\n";

#[test]
fn old_permissions_are_a_trouble_that_names_the_subject_and_the_remedy() {
    let folder = &scratch("live-old-permissions");
    for (file, text) in [("nats.conf", OLD_USERS), ("gratdiff.toml", CONFIG), ("password", "p")] {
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
