//! Replay through a real server, and logins.

use std::fs;
use std::process::Command;

use gratdiff_testkit::{data, stdout_of};

use super::process::Process;
use super::scratch;
use crate::real_day::{DAY, replay};

#[test]
fn a_replay_through_nats_gives_the_same_bytes() {
    let (data, folder) = (data!(""), scratch("replay-nats"));
    let (_server, url) = Process::nats(&folder, "nats", &[]);
    let curvature = ["--until", "2016-01-05T01:00:00"];
    let scalar = ["--until", "2016-01-05T00:08:00", "--solver", "scalar", "--rounds", "20"];
    for options in [&curvature[..], &scalar] {
        let inside = replay(&data, DAY, "replay-nats/inside", options);
        let through =
            replay(&data, DAY, "replay-nats/through", &[options, &["--nats", &url]].concat());
        let [inside, through] =
            [inside, through].map(|out| fs::read(out.join("corrections.rtcm3")).unwrap());
        assert!(inside.len() > 1000 && inside == through, "{options:?}");
    }
}

const SERVER: &str = r#"
tls { cert_file: "certificate.pem", key_file: "key.pem" }
authorization { users = [{ user: "A%2EB", password: "right-secret" }, { user: "C", password: "other" }] }
"#;

const CLIENT: &str = r#"
version = 1
station = [{ name = "A.B", source = "file:unused" }, { name = "C", source = "file:unused" }]
playback.date = 2016-01-05
[nats]
user = "{name}"
password = { file = "{name}.password" }
ca-file = "certificate.pem"
"#;

#[test]
fn each_station_logs_in_as_itself_over_tls_and_no_password_is_logged() {
    let folder = &scratch("live-login");
    let self_signed = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE \
        -keyout key.pem -out certificate.pem";
    stdout_of(Command::new("openssl").args(self_signed.split_whitespace()).current_dir(folder));
    for (file, text) in [
        ("nats.conf", SERVER),
        ("gratdiff.toml", CLIENT),
        ("A%2EB.password", "right-secret\r\n"),
        ("C.password", "wrong-secret"),
    ] {
        fs::write(folder.join(file), text).unwrap();
    }
    let (_server, url) = Process::nats(folder, "nats", &["-c", "nats.conf"]);
    let mut agents =
        Process::service(folder, "agents", &[&["agent", "--nats", &url, "--log-level", "debug"]]);
    agents.until_metric("gratdiff_bus_connected", "A.B", 1);
    let complaint = agents.until_logged("cannot connect");
    assert!(complaint.contains("authorization") && complaint.contains("\"C\""), "{complaint}");
    assert_eq!(agents.metric("gratdiff_bus_connected", ""), 1.0);
    assert!(!agents.stop().contains("-secret"));
}
