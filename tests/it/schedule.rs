use std::fs;
use std::path::Path;
use std::process::Command;

use gratdiff_testkit::{data, python, stdout_of};
use serde_json::Value;

fn schedule(folder: &Path, arguments: &str) -> Command {
    let mut command = crate::gratdiff();
    command.current_dir(folder).arg("schedule").args(arguments.split(' '));
    command
}

fn refusal(folder: &Path, arguments: &str) -> String {
    let output = schedule(folder, arguments).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{arguments}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn numpy_agrees_with_the_check_of_every_kind_of_schedule() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let row = |n: i32| format!("S{n};{},5;{}\r\n", n * 37 % 120 - 60, n * 11);
    let rows: String = (0..31).map(row).collect();
    fs::write(folder.join("stations.csv"), format!("\u{feff}Name;Lat;Lon\r\n{rows};;\r\n"))
        .unwrap();
    stdout_of(&mut schedule(folder, "graph --stations stations.csv --out edges.csv"));
    let eps = [
        "metropolis --graph edges.csv",
        "fmmc --graph edges.csv --non-negative",
        "fmmc --graph edges.csv",
        "train --graph edges.csv --window 15 --lazy --iterations 200",
        "train --graph edges.csv --window 15 --iterations 200",
        "overlay --stations stations.csv",
    ]
    .map(|make| {
        stdout_of(&mut schedule(folder, &format!("{make} --out new/s.json")));
        let graph = if make.contains("--graph") { " --graph edges.csv" } else { "" };
        let check = stdout_of(&mut schedule(folder, &format!("check new/s.json --json{graph}")));
        let eps = serde_json::from_str::<Value>(&check).unwrap()["eps"].as_f64().unwrap();
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/schedule_eps.py");
        let numpy = stdout_of(python().arg(script).arg(folder.join("new/s.json")));
        assert!((numpy.trim().parse::<f64>().unwrap() - eps).abs() < 1e-9, "{make}");
        eps
    });
    assert!(eps.is_sorted_by(|slower, faster| slower > faster), "{eps:?}");
    assert!(refusal(folder, "check new/s.json --graph edges.csv").contains("no such link"));
}

#[test]
fn a_hopeless_request_says_why_and_keeps_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("apart.csv"), "a,b\nP,Q\nR,S\n").unwrap();
    fs::write(folder.join("bridge.csv"), "a,b\nQ,R\n").unwrap();
    let masks = "train --graph apart.csv --graph bridge.csv --out s.json";
    stdout_of(&mut schedule(folder, &format!("{masks} --window 3")));
    let earlier = fs::read(folder.join("s.json")).unwrap();
    assert!(refusal(folder, &format!("{masks} --window 2")).contains("too short"));
    assert!(refusal(folder, "train --graph apart.csv --out s.json").contains("disconnected"));
    assert!(refusal(folder, "check apart.csv").contains("apart.csv: not a schedule"));
    assert_eq!(fs::read(folder.join("s.json")).unwrap(), earlier);
}

#[test]
fn a_graph_is_built_from_sinex_coordinates() {
    let sinex = data!("formats/products/stations/igs22P2223.ssc");
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("only.txt"), "ONSA\nWTZR\nMATE\nNYA1\n").unwrap();
    let arguments = "graph --only only.txt --neighbours 1 --out edges.csv --stations";
    stdout_of(schedule(folder.path(), arguments).arg(sinex));
    let edges = fs::read_to_string(folder.path().join("edges.csv")).unwrap();
    assert_eq!(edges, "a,b\nONSA,WTZR\nONSA,NYA1\nWTZR,MATE\n");
}
