//! Kills the parts of a running network one by one.
//!
//! The test sends an epoch of the real day, and the next as soon as every listener has its
//! corrections, or else after five seconds: the network has the deadlines of one with 5 s epochs.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use gratdiff_gnss::GpsTime;
use gratdiff_testkit::data;

use super::listener::{Listener, Stations};
use super::process::Process;
use super::{day_config, only, scratch};
use crate::real_day::{DAY, replay};
use crate::replay::clocks_m;

const SLOT: Duration = Duration::from_secs(5);
const DEADLINES: &str = "model-wait-s = 1.5\nround-wait-s = 0.8";
/// Corrections begin once ambiguities have settled, after ten epochs.
const SETTLING_EPOCHS: usize = 10;
const EPOCHS_BETWEEN_FAULTS: usize = 8;
const MAX_STEP_M: f64 = 0.02;

struct Run {
    stations: Stations,
    listeners: Vec<Listener>,
    time: GpsTime,
}

impl Run {
    /// Whether every listener had the epoch's corrections within its slot.
    fn epoch(&mut self) -> bool {
        let sent = Instant::now();
        self.time = self.stations.send_epoch();
        while !self.listeners.iter().all(|listener| listener.has(self.time)) {
            if sent.elapsed() > SLOT {
                return false;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        true
    }

    #[track_caller]
    fn recovers_from(&mut self, fault: &str) {
        let served: Vec<bool> = (0..EPOCHS_BETWEEN_FAULTS).map(|_| self.epoch()).collect();
        eprintln!("{fault}, until {}: {served:?}", self.time);
        assert!(served[2..].iter().all(|&served| served), "after {fault}: {served:?}");
    }
}

fn cluster(folder: &Path) -> [(Process, String); 3] {
    let clustered = ["--cluster_name", "test", "--cluster", "nats://127.0.0.1:-1"];
    let mut seed = Process::nats(folder, "nats-0", &clustered);
    let route = format!("nats://{}", seed.0.after("Listening for route connections on "));
    let join =
        |name| Process::nats(folder, name, &[&clustered[..], &["--routes", &route]].concat());
    let mut servers = [seed, join("nats-1"), join("nats-2")];
    for (server, _) in &mut servers {
        super::eventually("a full mesh", || {
            (server.log().matches("Route connection created").count() >= 2).then_some(())
        });
    }
    servers
}

/// The largest change from one epoch to the next of a clock's departure from the undisturbed
/// solution, less the median change, which a user's receiver clock absorbs. Also how many it judged.
fn largest_step_m(live: &Path, undisturbed: &Path) -> (f64, usize) {
    let undisturbed = clocks_m(undisturbed);
    let mut epochs: BTreeMap<String, BTreeMap<String, f64>> = BTreeMap::new();
    for (key, clock_m) in clocks_m(live) {
        if let Some(reference_m) = undisturbed.get(&key) {
            epochs.entry(key.0).or_default().insert(key.1, clock_m - reference_m);
        }
    }
    let (mut largest_m, mut judged) = (0.0_f64, 0);
    for (before, (time, after)) in epochs.values().zip(epochs.iter().skip(1)) {
        let step = |(sat, after_m)| Some((after_m - before.get(sat)?, sat));
        let mut steps: Vec<(f64, &String)> = after.iter().filter_map(step).collect();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (step_m, sat) in &steps {
            let against_others_m = (step_m - steps[steps.len() / 2].0).abs();
            if against_others_m > MAX_STEP_M {
                eprintln!("{sat} steps by {against_others_m:.3} m at {time}");
            }
            (largest_m, judged) = (largest_m.max(against_others_m), judged + 1);
        }
    }
    (largest_m, judged)
}

#[test]
fn corrections_resume_within_two_epochs_and_no_clock_steps() {
    let (data, folder) = (data!(""), &scratch("live-failures"));
    let stations = Stations::serve(&data);
    let names = stations.names.clone();
    let (upload, outside) = Listener::outside_caster();
    let config = day_config(&data, &stations.url, &names, DEADLINES)
        + "[state]\ncheckpoint-interval-s = 0.1\n";
    let uploading = format!(
        "{config}[[upload]]\nurl = \"ntrip://{outside}/SSR\"\nlogin = \"out\"\n\
         [login.out]\nntrip-version = 1\npassword = {{ file = \"password\" }}\n"
    );
    for (file, text) in [("gratdiff.toml", &*config), ("spare.toml", &uploading), ("password", "x")]
    {
        fs::write(folder.join(file), text).unwrap();
    }

    // Each process is told of one server, and learns of the others from it.
    let [(doomed, first), (_second, second), (_third, third)] = cluster(folder);
    let start = |name: &str, arguments: &[&[&str]], server: &str, connections| {
        let mut process =
            Process::service(folder, name, &[&arguments.concat(), &["--nats", server]]);
        process.until_metric("gratdiff_bus_connected", "", connections);
        process
    };
    let start_main = |log| start(log, &[&["broadcast", "--archive", "main"]], &second, 1);
    let start_lone = |log| start(log, &[&["agent"], &only(&names[..1])], &third, 1);
    let (mut main, lone) = (start_main("main"), start_lone("lone"));
    let mut spare = start(
        "spare",
        &[&["broadcast", "spare.toml", "--name", "spare", "--archive", "spare"]],
        &first,
        1,
    );
    let _sites =
        start("sites", &[&["run", "--roles", "ingest,agent"], &only(&names[1..6])], &first, 5);
    let _agents = start("agents", &[&["agent"], &only(&names[6..])], &second, 5);
    let _ingest =
        start("ingest", &[&["ingest"], &only(&names[..1]), &only(&names[6..])], &first, 6);
    stations.until_clients(names.len());

    let client = |broadcaster: &mut Process| Listener::client(&broadcaster.address("corrections"));
    let listeners = vec![upload.clone(), client(&mut spare), client(&mut main)];
    let mut run = Run { stations, listeners, time: GpsTime::default() };
    for epoch in 1..=SETTLING_EPOCHS {
        run.stations.send_epoch();
        spare.until_metric("gratdiff_broadcast_epochs_total", "", epoch);
    }
    (0..60).for_each(|_| _ = run.epoch());

    drop(lone);
    run.recovers_from("killing an agent");
    let mut lone = start_lone("lone-again");
    lone.until_logged("restored the checkpoint");
    run.recovers_from("its return");
    lone.until_metric("gratdiff_station_contributing", &names[0], 1);
    assert_eq!(spare.metric("gratdiff_station_contributing", &names[0]), 1.0);

    drop((main, run.listeners.pop()));
    run.recovers_from("killing a broadcaster");
    let mut main = start_main("main-again");
    run.listeners.push(client(&mut main));
    run.recovers_from("its return");

    drop(doomed);
    run.recovers_from("killing a NATS server");
    assert!(spare.metric("gratdiff_bus_disconnects_total", "") >= 1.0);
    upload.hang_up();
    run.recovers_from("closing the upload");

    for broadcaster in [main, spare] {
        assert!(!broadcaster.stop().contains("lost continuity"));
    }
    let undisturbed =
        replay(&data, DAY, "live-failures-replay", &["--until", &run.time.to_string()]);
    for archive in ["main", "spare"] {
        let (step_m, judged) =
            largest_step_m(&folder.join(archive).join("2016-01-05"), &undisturbed);
        eprintln!("{archive}: the largest of {judged} steps is {step_m:.4} m");
        assert!(judged > 2000 && step_m <= MAX_STEP_M, "{archive}: {step_m} m in {judged} steps");
    }
}
