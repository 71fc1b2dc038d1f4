//! A network of the first release is upgraded host by host, under that release's NATS permissions.
//!
//! `GRATDIFF_RELEASED` names the release's binary; `docs/hosts.md` has the commands.

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use gratdiff_testkit::{data, stdout_of};

use super::{is_served, listed, settle, simulate};
use crate::live::listener::{Listener, Stations};
use crate::live::process::Process;
use crate::live::{day_config, only, scratch};

/// The deadlines of a network with 5 s epochs, and the time that it has for one.
const DEADLINES: &str = "model-wait-s = 1.5\nround-wait-s = 0.8";
const SLOT: Duration = Duration::from_secs(5);
const LOGIN: &str = "[nats]\nuser = '{name}'\npassword = { file = 'secrets/{name}' }\n";
const HOSTS: usize = 5;
const EPOCHS_BETWEEN_HOSTS: usize = 8;
const MOST_LOST: usize = 2;

fn released() -> Command {
    Command::new(env::var_os("GRATDIFF_RELEASED").expect("GRATDIFF_RELEASED names no binary"))
}

/// `renews_users` runs this release's `nats-users` before the first host.
fn upgrade(folder: &Path, mut stations: Stations, config: &str, renews_users: bool) {
    fs::write(folder.join("gratdiff.toml"), format!("{config}{LOGIN}")).unwrap();
    let mut users = if renews_users { crate::gratdiff() } else { released() };
    users.args(["nats-users", "--broadcaster", "main", "--broadcaster", "spare"]);
    stdout_of(users.current_dir(folder));
    let (_server, nats) = Process::nats(folder, "nats", &["-c", "users.conf"]);
    let names = stations.names.clone();
    let own: Vec<_> = names.chunks(names.len().div_ceil(HOSTS)).collect();
    let mut roles = vec![(vec!["broadcast", "--name", "main"], 1)];
    roles.extend(
        own.iter()
            .map(|own| ([vec!["run", "--roles", "ingest,agent"], only(own)].concat(), own.len())),
    );
    // So that each release's broadcaster serves mixed agents.
    roles.push((vec!["broadcast", "--name", "spare"], 1));
    let start = |program: Command, release: &str, host: usize| {
        let (role, connections) = &roles[host];
        let log = format!("{release}-{host}");
        let mut process = Process::service_of(program, folder, &log, &[role, &["--nats", &nats]]);
        process.until_metric("gratdiff_bus_connected", "", *connections);
        process
    };
    let mut hosts: Vec<_> = (0..roles.len()).map(|host| start(released(), "old", host)).collect();
    stations.until_clients(names.len());
    settle(&mut stations, &mut hosts[0]);
    let listen = |host: usize, process: &mut Process| {
        (roles[host].0[0] == "broadcast").then(|| Listener::client(&process.address("corrections")))
    };
    let mut users: Vec<_> =
        hosts.iter_mut().enumerate().map(|(at, host)| listen(at, host)).collect();
    let lost = |stations: &mut Stations, users: &[Option<Listener>], epochs: usize| {
        let users: Vec<_> = users.iter().flatten().collect();
        (0..epochs).filter(|_| !is_served(stations, &users, SLOT)).count()
    };
    lost(&mut stations, &users, 10);
    let corrected = |host: &mut Process| host.metric("gratdiff_satellites_corrected", "");
    let (before, mut all_lost) = (corrected(&mut hosts[0]), 0);
    for host in 0..roles.len() {
        let mut old = hosts.remove(host);
        assert_undisturbed(&mut old);
        old.stop();
        users[host] = None;
        all_lost += lost(&mut stations, &users, 1);
        hosts.insert(host, start(crate::gratdiff(), "new", host));
        users[host] = listen(host, &mut hosts[host]);
        stations.until_clients(names.len());
        // An epoch is 5 s away, and a new process uses one of them to hear of its peers.
        std::thread::sleep(Duration::from_secs(2));
        all_lost += lost(&mut stations, &users, EPOCHS_BETWEEN_HOSTS);
        let now = [0, roles.len() - 1].map(|host| corrected(&mut hosts[host]));
        eprintln!("host {host}: {all_lost} epochs lost so far; {now:?} of {before} satellites");
        assert!(now.iter().all(|&now| now >= 0.8 * before && before >= 10.0));
    }
    assert!(all_lost <= MOST_LOST, "{all_lost} epochs were lost");
    hosts[0].until_metric("gratdiff_agent_heard_agents", "", names.len() * names.len());
    hosts.iter_mut().for_each(assert_undisturbed);
}

fn assert_undisturbed(process: &mut Process) {
    let log = process.log();
    for sign in ["refused a message", "false_message", "lost continuity", "_twice", "_differ"] {
        assert_eq!(log.lines().find(|line| line.contains(sign)), None);
    }
    assert_eq!(process.metric("gratdiff_messages_refused_total", ""), 0.0);
}

#[test]
#[ignore = "it needs the binary of the first release"]
fn the_real_day_is_upgraded_host_by_host() {
    let data = data!("");
    let stations = Stations::serve(&data);
    let config = day_config(&data, &stations.url, &stations.names, DEADLINES);
    upgrade(&scratch("live-upgrade"), stations, &config, false);
}

#[test]
#[ignore = "it needs the binary of the first release"]
fn a_network_of_several_rounds_is_upgraded_host_by_host() {
    for renews_users in [false, true] {
        let folder = &scratch(&format!("live-upgrade-rounds-{renews_users}"));
        let (stations, config) = simulate(folder, 30, DEADLINES);
        let config = config + &listed(&stations, &stations.names);
        upgrade(folder, stations, &config, renews_users);
    }
}
