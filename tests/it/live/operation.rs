//! What an operator does with a running network: watch it, change it, and feed it orbits.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;

use gratdiff_rtcm::{StreamEncoder, ephemeris, frame};
use gratdiff_simulator::{Scenario, Simulation};
use gratdiff_testkit::{data, stdout_of};

use super::listener::Stations;
use super::process::Process;
use super::{day_config, eventually, scratch};
use crate::real_day::DAY;

#[test]
fn the_live_demo_serves_corrections_ephemerides_and_metrics() {
    let folder = &scratch("live-demo");
    let (_server, nats) = Process::nats(folder, "nats", &[]);
    let options =
        ["demo", "--live", "--stations", "16", "--caster", "127.0.0.1:0", "--nats", &nats];
    let mut demo = Process::service(folder, "demo", &[&options]);
    demo.until_metric("gratdiff_satellites_corrected", "", 40);
    demo.until_metric("gratdiff_monitor_epochs_total", "float", 1);
    assert_eq!((demo.get("/healthz").0, demo.get("/readyz").0), (200, 200));

    for (mountpoint, number) in [("SSRA00GRD0", 1060), ("SSRA00GRD1", 4076), ("BCEP00GRD0", 1019)] {
        let source = format!("ntrip://{}/{mountpoint}", demo.address("corrections"));
        let _client = Process::start(
            folder,
            mountpoint,
            Command::new("str2str").args(["-in", &source, "-out", &format!("file://{mountpoint}")]),
        );
        eventually(mountpoint, || {
            frame::frames(&fs::read(folder.join(mountpoint)).ok()?)
                .find(|frame| frame.number() == number)
                .map(drop)
        });
    }

    fs::write(folder.join("metrics"), demo.get("/metrics").1).unwrap();
    stdout_of(
        Command::new("promtool")
            .args(["check", "metrics"])
            .stdin(File::open(folder.join("metrics")).unwrap()),
    );
    demo.signal("INT");
    assert!(!demo.finish().contains("\"ERROR\""));
}

#[test]
fn stations_join_and_leave_when_the_file_changes() {
    let (data, folder) = (data!(""), &scratch("live-reload"));
    let mut stations = Stations::serve(&data);
    let (url, names) = (stations.url.clone(), stations.names.clone());
    let config = |names| day_config(&data, &url, names, "model-wait-s = 2\nround-wait-s = 2");
    let write = |text: &str| fs::write(folder.join("gratdiff.toml"), text).unwrap();
    write(&config(&names[..4]));
    let mut network = Process::service(folder, "run", &[&["run"]]);
    assert_eq!(network.get("/readyz").0, 503);
    let mut epochs = 0;
    let mut all_hear = |network: &mut Process, count: usize| {
        stations.until_clients(count);
        for _ in 0..12 {
            stations.send_epoch();
            epochs += 1;
            network.until_metric("gratdiff_broadcast_epochs_total", "", epochs);
        }
        network.until_metric("gratdiff_agent_heard_agents", "", count * count);
    };
    all_hear(&mut network, 4);

    write("version = 1\n[[station]]\nname = 4");
    assert!(network.until_logged("the stations stay as they were").contains("line 3"));
    write(&config(&names[1..7]));
    network.signal("HUP");
    all_hear(&mut network, 6);
    let contributing = |name: &String| network.metric("gratdiff_station_contributing", name);
    assert_eq!([&names[0], &names[1], &names[4]].map(contributing), [0.0, 1.0, 1.0]);
    assert_eq!(network.get("/readyz").0, 200);
    assert_eq!(network.metric("gratdiff_broadcast_missed_epochs_total", ""), 0.0);
    assert!(!network.stop().contains("lost continuity"));
}

#[test]
fn a_misplaced_station_is_named_in_the_log_and_in_a_metric() {
    let (data, folder) = (data!(""), &scratch("live-misplaced"));
    let mut stations = Stations::serve(&data);
    assert_eq!(stations.names.last().unwrap(), "ZIMJ");
    let config =
        day_config(&data, &stations.url, &stations.names, "model-wait-s = 60\nround-wait-s = 60");
    // About 15 m from its marker.
    fs::write(folder.join("gratdiff.toml"), config + "position-m = [4331305, 567552, 4633136]\n")
        .unwrap();
    let mut network = Process::service(folder, "run", &[&["run"]]);
    stations.until_clients(stations.names.len());
    for epoch in 1..=30 {
        stations.send_epoch();
        network.until_metric("gratdiff_broadcast_epochs_total", "", epoch);
    }
    let kind = r#"kind="station_position""#;
    network.until_metric("gratdiff_faults_total", &format!(r#"{kind},station="ZIMJ""#), 1);
    assert!(network.until_logged("station_position").contains("ZIMJ"));
}

/// Serves a login page in place of the newest orbits, and the real ones for midnight.
fn orbit_archive(orbits: Vec<u8>) -> String {
    let port = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = port.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut socket in port.incoming().flatten() {
            let lines = BufReader::new(&socket).lines().map_while(Result::ok);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = match request[0].split(' ').nth(1) {
                Some("/1878/18781_06") => (200, &b"<html>Log in</html>"[..]),
                Some("/1878/18781_00") => (200, &orbits[..]),
                _ => (404, &[][..]),
            };
            let head = format!(
                "HTTP/1.1 {status} -\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            let _ = socket.write_all(&[head.as_bytes(), body].concat());
        }
    });
    format!("http://{address}/{{week}}/{{week}}{{dow}}_{{hh}}")
}

#[test]
fn orbits_arrive_from_an_address_and_in_a_watched_folder() {
    let (data, folder) = (data!(""), &scratch("live-orbits"));
    let orbits = |day: &str| {
        let files = fs::read_dir(data.join(DAY).join("input/products")).unwrap().flatten();
        let is_it =
            |path: &std::path::PathBuf| path.to_string_lossy().contains(&format!("{day}.sp3"));
        fs::read(files.map(|file| file.path()).find(is_it).unwrap()).unwrap()
    };
    let config = format!(
        "version = 1\nstation = [{{ name = \"A\", source = \"file:unused\" }}]\n\
         playback.date = 2016-01-04T07:00:00\ncaster.listen = \"127.0.0.1:0\"\n\
         [products]\npaths = [\"products\"]\nwatch-interval-s = 0.1\norbit-url = \"{}\"",
        orbit_archive(orbits("18781"))
    );
    fs::write(folder.join("gratdiff.toml"), config).unwrap();
    let (_server, nats) = Process::nats(folder, "nats", &[]);
    let mut process = Process::service(folder, "broadcast", &[&["broadcast", "--nats", &nats]]);
    process.until_logged("not a whole SP3 file");
    process.until_metric("gratdiff_orbit_remaining_seconds", "", 16 * 3600);
    assert_eq!(fs::read_dir(folder.join("state/orbits")).unwrap().count(), 1);

    fs::create_dir(folder.join("products")).unwrap();
    fs::write(folder.join("products/next"), orbits("18782")).unwrap();
    process.until_metric("gratdiff_orbit_remaining_seconds", "", 40 * 3600);
    process.stop();
}

#[test]
fn recordings_are_played_and_a_restart_sets_only_a_damaged_checkpoint_aside() {
    let folder = &scratch("live-recordings");
    let mut simulation = Simulation::new(Scenario { stations: 3, ..Scenario::default() }).unwrap();
    let (start, stations) = (simulation.next_time(), simulation.stations().to_vec());
    let steps: Vec<_> = (0..20).map(|_| simulation.next_epoch()).collect();
    let mut list = String::new();
    for (place, station) in stations.iter().enumerate() {
        let mut encoder = StreamEncoder::new(0);
        let mut bytes = encoder.station(&station.info);
        for step in &steps {
            bytes.extend(step.ephemerides.iter().flat_map(|one| ephemeris::encode(one).unwrap()));
            bytes.extend(encoder.epoch(&step.epochs[place]));
        }
        fs::write(folder.join(format!("{place}.rtcm3")), bytes).unwrap();
        list += &format!("{} {place}.rtcm3\n", station.name);
    }
    fs::write(folder.join("list"), list).unwrap();
    stdout_of(
        crate::gratdiff().args(["init", "list", "--date", &start.to_string()]).current_dir(folder),
    );
    let config = fs::read_to_string(folder.join("gratdiff.toml")).unwrap();
    fs::write(
        folder.join("gratdiff.toml"),
        config.replace("[playback]", "[playback]\nspeed = 300"),
    )
    .unwrap();

    let run = |log| Process::service(folder, log, &[&["run", "--caster", "127.0.0.1:0"]]);
    let mut first = run("first");
    first.until_metric("gratdiff_ingest_epochs_total", "modelled", 60);
    first.until_metric("gratdiff_station_satellites", "", 30);
    first.stop();
    fs::write(folder.join("state/S001.agent"), "cut").unwrap();
    let mut second = run("second");
    assert!(second.until_logged("set a damaged checkpoint aside").contains("S001.agent"));
    assert_eq!(second.metric("gratdiff_checkpoints_total", "restored"), 8.0);
    second.stop();
}
