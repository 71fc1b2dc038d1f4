//! Three hosts and two broadcasters on the real day, whose files differ and change.

use std::fs;
use std::time::Duration;

use gratdiff_testkit::data;

use super::{is_served, settle, trouble, until_named};
use crate::live::listener::{Listener, Stations};
use crate::live::process::Process;
use crate::live::{day_config, eventually, only, scratch};

/// A process that waits for the CPU is not late.
const KEYS: &str = "systems = 'G'\nmodel-wait-s = 10\nround-wait-s = 5";
const SLOT: Duration = Duration::from_secs(60);
const HEARD: &str = "gratdiff_agent_heard_agents";

#[test]
fn what_differs_is_named_and_a_changed_roster_spreads_without_a_gap() {
    let (data, folder) = (data!(""), &scratch("live-hosts"));
    let mut stations = Stations::serve(&data);
    let (url, names) = (stations.url.clone(), stations.names.clone());
    let (_server, nats) = Process::nats(folder, "nats", &[]);
    let file = |host: &str, listed: &[String]| {
        let mask = if host == "third" { "elevation-mask-deg = 12" } else { "" };
        let mut text = day_config(&data, &url, listed, &format!("{KEYS}\n{mask}"));
        if host == "spare" {
            text = text.replace("input/products", "input/none");
        }
        let text = format!("{text}[state]\ndir = '{host}'\n");
        fs::write(folder.join(format!("{host}.toml")), text).unwrap();
    };
    let start = |host: &str, listed: &[String], own: &[String]| {
        file(host, listed);
        let path = format!("{host}.toml");
        let role = match own {
            [] => vec!["broadcast", &path, "--name", host],
            _ => [vec!["run", &path, "--roles", "ingest,agent"], only(own)].concat(),
        };
        Process::service(folder, host, &[&role, &["--nats", &nats]])
    };
    let (old, new) = (&names[..10], &names[1..]);
    let mut main = start("main", old, &[]);
    let mut first = start("first", old, &names[..4]);
    let mut second = start("second", old, &names[4..7]);
    let mut third = start("third", &old[2..], &names[7..10]);
    let spare = start("spare", old, &[]);
    for process in [&mut main, &mut first, &mut third] {
        let what = until_named(process, "roster_differs");
        let lacks = format!("lacks {}, {}.", names[0], names[1]);
        assert!(what.contains(&names[7]) && what.ends_with(&lacks), "{what}");
        let what = until_named(process, "setting_differs");
        assert!(what.starts_with(&format!("elevation-mask-deg is 12 for {}", names[7])), "{what}");
    }
    stations.until_clients(10);
    settle(&mut stations, &mut main);
    let user = Listener::client(&main.address("corrections"));
    let serve = |stations: &mut Stations, epochs: usize| {
        (0..epochs).for_each(|epoch| assert!(is_served(stations, &[&user], SLOT), "epoch {epoch}"));
    };
    serve(&mut stations, 2);
    third.until_metric(HEARD, "", 3 * 10);

    let mut twin = start("twin", old, &names[4..5]);
    let standing_by = format!("[{}], which stands by", twin.id());
    for process in [&mut twin, &mut second, &mut main] {
        let what = until_named(process, "station_twice");
        assert!(what.contains(&standing_by), "{what}");
    }
    stations.until_clients(11);
    serve(&mut stations, 6);
    for kind in ["round", "solution", "atmosphere"] {
        let sent = format!("direction=\"sent\",kind=\"{kind}\"");
        assert_eq!(twin.metric("gratdiff_link_messages_total", &sent), 0.0);
        assert!(kind != "solution" || second.metric("gratdiff_link_messages_total", &sent) > 0.0);
    }
    drop(twin);
    eventually("the twin's end", || trouble(&mut main, "station_twice").is_none().then_some(()));
    let what = until_named(&mut first, "orbits_differ");
    assert!(what.starts_with("The orbits are from no file for spare"), "{what}");
    spare.stop();

    // One station leaves and one joins. The third host's file and the broadcaster's never learn of it.
    let mut joining = start("joining", new, &names[10..]);
    let edit = |host: &str, process: &mut Process| {
        file(host, new);
        process.signal("HUP");
        process.until_logged("reloaded the configuration");
    };
    edit("second", &mut second);
    serve(&mut stations, 5);
    assert!(!main.log().contains("most hosts list another roster"), "three of ten are no majority");
    edit("first", &mut first);
    for process in [&mut main, &mut first, &mut second, &mut third, &mut joining] {
        process.until_logged("most hosts list another roster");
    }
    serve(&mut stations, 8);
    for (process, agents) in [(&mut joining, 1), (&mut third, 3)] {
        process.until_logged("another roster is in force");
        process.until_metric(HEARD, "", agents * 10);
    }
    main.until_metric(HEARD, &names[10], 10);
    eventually("the leaver's end", || (first.metric(HEARD, &names[0]) == 0.0).then_some(()));
    assert_eq!(main.metric("gratdiff_broadcast_missed_epochs_total", ""), 0.0);
    for process in [main, first, second, third] {
        let log = process.stop();
        assert!(!log.contains("satellite_clock_jump") && !log.contains("lost continuity"));
    }
}
