//! A release was killed after the first hour of a real day. This code takes over its folder.

use std::fs;
use std::mem::discriminant;
use std::path::Path;
use std::process::Command;

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::formats::rinex_clock;
use gratdiff_testkit::{data, stdout_of};
use serde_json::Value;

use super::{recorded, rows, stored, text_of};
use crate::gratdiff;
use crate::live::process::Process;
use crate::live::{eventually, scratch};

const INPUT: &str = "region-2021-001/input";
const DAY: &str = "archive/2021-01-01";
const KILLED: &str = "2021-01-01T01:00:00";
const FROM: &str = "2021-01-01T01:00:30";
/// The streams begin with a loss of lock, so satellites are withheld for five minutes, then corrected.
const UNTIL: &str = "2021-01-01T01:08:00";
const EPOCHS: f64 = 16.0;
const STATIONS: usize = 4;
/// Where the released configuration has its stations.
const CASTER: &str = "127.0.0.1:24002";

#[test]
fn a_killed_release_is_carried_on_and_serves_what_it_served() {
    let data = data!("");
    for (stored, recorded) in stored(&data).zip(recorded()) {
        let folder = &scratch("released-upgrade");
        stdout_of(Command::new("cp").args(["-rT", "--no-preserve=mode"]).args([&stored, folder]));
        let mut serve = gratdiff();
        serve.arg("serve").arg(data.join(INPUT)).args(["--listen", "127.0.0.1:0", "--speed", "60"]);
        serve.args(["--from", FROM, "--until", UNTIL, "--wait-for", &STATIONS.to_string()]);
        let mut receivers = Process::start(folder, "serve", &mut serve);
        let products = [data.join(INPUT).join("products"), data.join("models-2020")];
        // A process that waits for the CPU is not late.
        let config = text_of(&stored.join("gratdiff.toml"))
            .replace(CASTER, &receivers.after("ntrip://"))
            .replace("[\"products\"]", &format!("{products:?}"))
            .replace("[network]", "[network]\nmodel-wait-s = 60\nround-wait-s = 60");
        fs::write(folder.join("gratdiff.toml"), config).unwrap();

        let mut service = Process::service(folder, "run", &[&["run", "--caster", "127.0.0.1:0"]]);
        // A gauge vanishes with what it measures, so all that were seen on the way count.
        let mut metrics = String::new();
        eventually("the last epoch", || {
            let is_over = service.metric("gratdiff_archive_epochs_total", "written") >= EPOCHS
                && service.metric("gratdiff_stream_disconnects_total", "") > 0.0;
            metrics += &service.get("/metrics").1;
            is_over.then_some(())
        });
        has_the_metrics(&metrics, &stored, &recorded);
        for role in ["agent", "ingest", "station"] {
            let restored = format!("role=\"{role}\",outcome=\"restored\"");
            assert_eq!(
                service.metric("gratdiff_checkpoints_total", &restored),
                STATIONS as f64,
                "{role}"
            );
        }
        for (route, _) in rows(&recorded.join("routes.txt")) {
            assert_eq!(service.get(&route).0, 200, "{route}");
        }
        let [was, is] = [text_of(&stored.join("status.json")), service.get("/status.json").1]
            .map(|json| serde_json::from_str::<Value>(&json).unwrap());
        assert_eq!(is["version"], was["version"]);
        has_the_keys(&is, &was, "status.json");
        service.stop();
        continues_the_archive(&folder.join(DAY), &stored.join(DAY), was["corrected"].as_u64());
    }
}

fn has_the_metrics(text: &str, stored: &Path, recorded: &Path) {
    let series = |name: &str| {
        let names = [name.to_owned(), format!("{name}_count")];
        text.lines()
            .find(|line| names.iter().any(|name| line.split(['{', ' ']).next() == Some(name)))
    };
    for (name, _) in rows(&stored.join("metrics.txt")) {
        assert!(series(&name).is_some(), "{name} is gone");
    }
    for (name, labels) in rows(&recorded.join("metrics.tsv")) {
        let Some(line) = series(&name) else { continue };
        assert!(
            labels.iter().all(|label| line.contains(&format!("{label}=\""))),
            "{line} had {labels:?}"
        );
    }
}

/// Keys may have been added. `null` stands for any value that is unknown.
fn has_the_keys(is: &Value, was: &Value, path: &str) {
    match (is, was) {
        (Value::Object(is), Value::Object(was)) => {
            for (key, was) in was {
                let path = &format!("{path}/{key}");
                has_the_keys(is.get(key).unwrap_or_else(|| panic!("{path} is gone")), was, path);
            }
        }
        (Value::Array(is), Value::Array(was)) => {
            assert!(was.is_empty() || !is.is_empty(), "{path} is empty");
            is.iter().zip(was).for_each(|(is, was)| has_the_keys(is, was, path));
        }
        (Value::Null, _) | (_, Value::Null) => {}
        _ => assert!(discriminant(is) == discriminant(was), "{path} was like {was}, and is {is}"),
    }
}

fn continues_the_archive(day: &Path, stored: &Path, corrected: Option<u64>) {
    for stream in ["corrections.rtcm3", "corrections.igs.rtcm3"] {
        let [was, is] = [stored, day].map(|folder| fs::read(folder.join(stream)).unwrap());
        assert!(is.starts_with(&was) && is.len() > was.len(), "{stream} does not go on");
    }
    let clocks = rinex_clock::read(&mut TextFile::open(&day.join("clocks.clk")).unwrap()).unwrap();
    let [killed, until] = [KILLED, UNTIL].map(|time| {
        let time: GpsTime = time.parse().unwrap();
        clocks.content.values().filter(|series| series.iter().any(|clock| clock.0 == time)).count()
    });
    assert_eq!(Some(killed as u64), corrected, "the clocks of the journal's last epoch");
    assert!(until > 0, "the day does not go on");
}
