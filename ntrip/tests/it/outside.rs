//! RTKLIB's `str2str` and pygnssutils as peers.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use gratdiff_ntrip::{Account, CasterSettings, hash_password};
use gratdiff_rtcm::frame;
use gratdiff_testkit::{python, stdout_of};
use tokio::io::AsyncReadExt;
use tokio::time::sleep;

use crate::rig::{Rig, listener, soon};

/// A message 1005 with all fields zero.
fn message() -> Vec<u8> {
    frame::wrap(&[&[0x3E, 0xD0], &[0; 17][..]].concat()).unwrap()
}

fn rig_with_login() -> Rig {
    let accounts = vec![Account::new("ann", &hash_password("secret")).unwrap()];
    Rig::start(CasterSettings { accounts, ..CasterSettings::default() })
}

fn keep_feeding(rig: &Rig) {
    let stream = rig.stream.clone();
    tokio::spawn(async move {
        loop {
            stream.send(message());
            sleep(Duration::from_millis(20)).await;
        }
    });
}

struct Str2str(Child);

impl Str2str {
    fn start(input: &str, output: &str) -> Self {
        let mut command = Command::new("str2str");
        command.args(["-in", input, "-out", output, "-r", "100"]).stderr(Stdio::null());
        Self(command.spawn().expect("tests/run installs RTKLIB"))
    }
}

impl Drop for Str2str {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// `str2str` relays from our caster to a plain port of ours.
#[tokio::test]
async fn str2str_logs_in_and_gets_the_bytes_alone() {
    let (rig, (listener, address)) = (rig_with_login(), listener().await);
    let _relay = Str2str::start(
        &format!("ntrip://ann:secret@{}/DATA", rig.address),
        &format!("tcpcli://{address}"),
    );
    let (mut socket, _) = soon(listener.accept()).await.unwrap();
    keep_feeding(&rig);
    let mut received = vec![0; 10 * message().len()];
    soon(socket.read_exact(&mut received)).await.unwrap();
    assert_eq!(received, message().repeat(10));
}

#[tokio::test]
async fn pygnssutils_logs_in_with_both_versions() {
    let rig = rig_with_login();
    keep_feeding(&rig);
    for version in ["1.0", "2.0"] {
        let mut command = python();
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/outside_client.py"));
        command.args([&rig.address.port().to_string(), "DATA", version, "ann", "secret", "5"]);
        let printed = tokio::task::spawn_blocking(move || stdout_of(&mut command)).await.unwrap();
        assert_eq!(printed, "1005\n".repeat(5));
    }
}
