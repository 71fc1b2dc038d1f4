//! `gratdiff serve`, with our client and decoder as its users.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::{GpsTime, System};
use gratdiff_ingest::inputs::discover;
use gratdiff_ntrip::{Client, Event, Remote, fetch_sourcetable};
use gratdiff_rtcm::{Decoded, Survey};
use gratdiff_testkit::data;

struct Server {
    process: Child,
    url: String,
}

impl Server {
    fn start(command: &mut Command) -> Self {
        command.args(["--listen", "127.0.0.1:0", "--log-level", "error"]);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut url).unwrap();
        Self { process, url: url.trim().to_owned() }
    }

    fn remote(&self, mountpoint: &str) -> Remote {
        Remote::new(format!("{}/{mountpoint}", self.url).parse().unwrap())
    }

    async fn mountpoints(&self) -> Vec<String> {
        let table = fetch_sourcetable(&self.remote("")).await.unwrap();
        table.into_iter().map(|entry| entry.mountpoint).collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// All that a stream brings until it ends, dated by itself.
async fn record(mut client: Client) -> Vec<Decoded> {
    let mut bytes = Vec::new();
    loop {
        match client.next().await {
            Event::Connected => {}
            Event::Data(data) => bytes.extend(data),
            Event::Lost { .. } => break,
        }
    }
    let mut decoder = Survey::of(&bytes, GpsTime::default()).decoder();
    let found = decoder.push(&bytes);
    assert!(decoder.finish().is_empty() && decoder.counts().losses.is_empty());
    found
}

fn epochs(found: &[Decoded]) -> Vec<&Epoch> {
    found
        .iter()
        .filter_map(|one| if let Decoded::Epoch(epoch) = one { Some(epoch) } else { None })
        .collect()
}

/// The constellations whose ephemerides came before the first epoch.
fn announced(found: &[Decoded]) -> BTreeSet<System> {
    let opening = found.iter().take_while(|one| !matches!(one, Decoded::Epoch(_)));
    let system =
        |one: &Decoded| if let Decoded::Ephemeris(one) = one { Some(one.sat.system) } else { None };
    opening.filter_map(system).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn an_archive_arrives_whole_and_no_ephemeris_comes_early() {
    let folder = data!("network-2016-005/input");
    let [from, until] = ["2016-01-05T00:30:00", "2016-01-05T03:00:00"];
    let options = ["--from", from, "--until", until, "--speed", "max", "--wait-for", "1"];
    let mut server = Server::start(crate::gratdiff().arg("serve").arg(&folder).args(options));
    let names = server.mountpoints().await;
    assert_eq!(names.len(), 11);
    let found = record(Client::start(server.remote(&names[0]))).await;
    assert!(server.process.wait().unwrap().success());

    let mut source = discover(&[folder]).unwrap().stations[0].open();
    let archived = std::iter::from_fn(|| source.next_epoch());
    let archived: Vec<_> =
        archived.skip_while(|one| one.time < from.parse().unwrap()).take(301).collect();
    assert_eq!(epochs(&found).len(), archived.len());
    for (ours, theirs) in epochs(&found).into_iter().zip(&archived) {
        assert_eq!((ours.time, ours.satellites.len()), (theirs.time, theirs.satellites.len()));
        let [a, b] = [ours, theirs].map(|epoch| &epoch.satellites[0].signals);
        let same_signal = b.iter().find(|one| one.signal == a[0].signal).unwrap();
        assert!((a[0].code_m.unwrap() - same_signal.code_m.unwrap()).abs() < 1e-3);
    }
    assert_eq!(announced(&found).len(), 5);
    for decoded in &found {
        if let Decoded::Ephemeris(one) = decoded {
            let sent = one.transmitted.unwrap_or(archived[0].time);
            let lead_s = if one.sat.system == System::Gps { 4.0 * 3600.0 } else { 3600.0 };
            assert!(one.reference_time.seconds_since(sent) <= lead_s + 30.0, "{one:?}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_late_client_of_a_simulation_is_greeted_and_a_signal_ends_it_cleanly() {
    let options = ["serve", "--stations", "2", "--speed", "50", "--wait-for", "1"];
    let mut server = Server::start(crate::gratdiff().args(options));
    let names = server.mountpoints().await;
    let mut first = Client::start(server.remote(&names[0]));
    while !matches!(first.next().await, Event::Data(_)) {}
    let late = tokio::spawn(record(Client::start(server.remote(&names[1]))));
    for _ in 0..50 {
        tokio::time::timeout(Duration::from_secs(100), first.next()).await.unwrap();
    }
    let id = server.process.id().to_string();
    assert!(Command::new("kill").args(["-TERM", &id]).status().unwrap().success());
    let found = late.await.unwrap();
    drop(first);
    assert!(server.process.wait().unwrap().success());
    assert!(matches!(&found[0], Decoded::Station(info) if info.approximate_position_m.is_some()));
    assert_eq!(announced(&found).len(), 4);
    let epochs = epochs(&found);
    assert!(epochs.len() > 1);
    assert!(
        epochs
            .windows(2)
            .all(|pair| (pair[1].time.seconds_since(pair[0].time) - 1.0).abs() < 0.002)
    );
}

#[test]
fn a_span_without_epochs_is_refused() {
    let file = data!("formats/rinex/obs/VLNS0010.22O");
    let output =
        crate::gratdiff().arg("serve").arg(file).args(["--from", "2030-01-01"]).output().unwrap();
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("their first is 2022-01-01"));
}
