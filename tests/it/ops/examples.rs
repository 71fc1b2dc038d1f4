//! Every shipped example passes its own tool's check. The NATS hubs run in `hubs`.

use std::fs;
use std::process::Command;

use clap::Parser;
use gratdiff::cli::Cli;
use gratdiff_testkit::{python, stdout_of};

use super::{adapted, shipped};
use crate::gratdiff;

#[test]
fn the_configurations_are_valid() {
    for file in ["deploy/nats/gratdiff.toml", "deploy/compose/gratdiff.toml"] {
        assert!(stdout_of(gratdiff().arg("validate").arg(shipped(file))).contains("over NATS"));
    }
    let prometheus = shipped("dashboards/prometheus/prometheus.yml");
    stdout_of(Command::new("promtool").args(["check", "config"]).arg(prometheus));
}

#[test]
fn the_servers_of_the_compose_file_accept_their_configuration() {
    let folder = tempfile::tempdir().unwrap();
    for (from, file) in [
        ("deploy/compose", "gratdiff.toml"),
        ("deploy/compose", "nats.conf"),
        ("deploy/compose", "targets.yml"),
        ("dashboards/prometheus", "prometheus.yml"),
        ("dashboards/prometheus", "alerts.yml"),
    ] {
        fs::copy(shipped(from).join(file), folder.path().join(file)).unwrap();
    }
    stdout_of(gratdiff().arg("nats-users").current_dir(&folder));
    stdout_of(Command::new("nats-server").args(["-t", "-c", "nats.conf"]).current_dir(&folder));
    stdout_of(
        Command::new("promtool").args(["check", "config", "prometheus.yml"]).current_dir(&folder),
    );
}

#[test]
fn the_containers_are_given_commands_that_exist() {
    let compose = shipped("deploy/compose/compose.yaml");
    stdout_of(
        python()
            .args(["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"])
            .arg(compose),
    );
    let in_compose = stdout_of(python().arg(shipped("tests/it/ops/compose.py")).arg(shipped("")));
    let dockerfile = adapted("deploy/Dockerfile", &[]);
    assert!(dockerfile.contains(concat!("FROM rust:", env!("CARGO_PKG_RUST_VERSION"))));
    let in_image = dockerfile.lines().filter_map(|line| Some(line.split_once("CMD ")?.1));
    let commands: Vec<Vec<String>> = in_compose
        .lines()
        .chain(in_image)
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(commands.len(), 5);
    for words in commands {
        let arguments = words.iter().map(String::as_str).skip_while(|&word| word == "gratdiff");
        Cli::try_parse_from(["gratdiff"].into_iter().chain(arguments)).unwrap();
    }
}
