//! Scripts and dashboards written for a release find its flags and metrics, and its files are read.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;

use clap::CommandFactory;
use gratdiff::cli::Cli;
use gratdiff_schedules::Schedule;
use gratdiff_testkit::{data, stdout_of};
use serde_json::Value;

use super::{recorded, rows, stored, text_of};
use crate::gratdiff;

#[test]
fn every_released_command_takes_its_flags() {
    let (data, mut root) = (data!(""), Cli::command());
    root.build();
    for (name, flags) in stored(&data).flat_map(|release| rows(&release.join("flags.tsv"))) {
        let command = name.split(' ').try_fold(&root, |parent, word| parent.find_subcommand(word));
        let command = command.unwrap_or_else(|| panic!("`gratdiff {name}` is gone"));
        let known: Vec<_> = (command.get_arguments())
            .flat_map(|one| one.get_all_aliases().into_iter().flatten().chain(one.get_long()))
            .collect();
        for flag in flags {
            assert!(known.contains(&&flag[2..]), "`gratdiff {name} {flag}` is gone");
        }
    }
}

/// Some metrics need a monitor, an upload or NATS. The upgrade test looks at those that its run has.
#[test]
fn the_manual_keeps_every_released_metric_with_its_labels() {
    let manual = text_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/metrics.md"));
    for (name, labels) in recorded().flat_map(|release| rows(&release.join("metrics.tsv"))) {
        let row = manual.lines().find(|line| line.starts_with(&format!("| `{name}` |")));
        let listed = row.and_then(|row| row.split('|').nth(2));
        let listed: Vec<_> =
            listed.unwrap_or_else(|| panic!("{name} is gone")).split([',', ' ']).collect();
        assert!(
            labels.iter().all(|label| listed.contains(&label.as_str())),
            "{name} had {labels:?}"
        );
    }
}

#[test]
fn a_released_schedule_loses_nothing() {
    for path in stored(&data!("")).map(|release| release.join("schedule.json")) {
        let schedule = Schedule::load(&path).unwrap();
        let [stored, read] = [text_of(&path), schedule.to_json()]
            .map(|text| serde_json::from_str::<Value>(&text).unwrap());
        assert_eq!((&read["nodes"], &read["layers"]), (&stored["nodes"], &stored["layers"]));
    }
}

#[test]
fn status_shows_a_process_that_still_runs_a_release() {
    for json in stored(&data!("")).map(|release| text_of(&release.join("status.json"))) {
        let report: Value = serde_json::from_str(&json).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        std::thread::spawn(move || {
            let (mut socket, _) = listener.accept().unwrap();
            BufReader::new(&socket).lines().map(Result::unwrap).find(String::is_empty);
            write!(socket, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{json}", json.len())
                .unwrap();
        });
        let shown = stdout_of(
            gratdiff().args(["status", &address, "--check"]).env("NO_PROXY", "127.0.0.1"),
        );
        for station in report["stations"].as_array().unwrap() {
            let [name, state] = ["name", "state"].map(|key| station[key].as_str().unwrap());
            assert!(
                shown.lines().any(|line| line.contains(name) && line.contains(state)),
                "{shown}"
            );
        }
    }
}
