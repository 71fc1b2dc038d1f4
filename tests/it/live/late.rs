//! Streams with different latencies, in real time, over NATS and with the default waits.

use std::fs;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::process::Process;
use super::{eventually, only, scratch};

const LATENCIES_S: [f64; 5] = [0.1, 0.1, 2.0, 3.0, 10.0];

/// A way to the caster on which all that it sends after its answer comes this much later.
fn delayed(caster: &str, latency_s: f64) -> String {
    let (port, caster) = (TcpListener::bind("127.0.0.1:0").unwrap(), caster.to_owned());
    let address = port.local_addr().unwrap().to_string();
    thread::spawn(move || -> io::Result<()> {
        let (mut client, mut server) = (port.accept()?.0, TcpStream::connect(caster)?);
        let (mut from, mut to) = (client.try_clone()?, server.try_clone()?);
        thread::spawn(move || io::copy(&mut from, &mut to));
        let (queue, queued) = mpsc::sync_channel(1024);
        thread::spawn(move || {
            let (mut bytes, mut delay) = ([0; 8192], Duration::ZERO);
            while let Ok(length @ 1..) = server.read(&mut bytes) {
                let _ = queue.send((Instant::now() + delay, bytes[..length].to_vec()));
                delay = Duration::from_secs_f64(latency_s);
            }
        });
        queued.into_iter().try_for_each(|(due, bytes): (Instant, Vec<u8>)| {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            client.write_all(&bytes)
        })
    });
    address
}

#[test]
fn slow_streams_count_and_one_beyond_the_limit_is_named() {
    let folder = &scratch("live-late");
    let serve = "serve --stations 5 --wait-for 5 --listen 127.0.0.1:0".split(' ');
    let mut caster = Process::start(folder, "serve", crate::gratdiff().args(serve));
    let caster_address = caster.after("ntrip://");
    let names: Vec<String> = (0..5).map(|index| format!("S{index:03}")).collect();
    let mut config = "version = 1\n[network]\ninterval-s = 1\nsystems = 'G'\n".to_owned();
    for (name, latency_s) in names.iter().zip(LATENCIES_S) {
        let address = delayed(caster_address.trim_end_matches('/'), latency_s);
        config += &format!("[[station]]\nname = '{name}'\nsource = 'ntrip://{address}/{name}'\n");
    }
    fs::write(folder.join("gratdiff.toml"), config).unwrap();
    let (_server, nats) = Process::nats(folder, "nats", &[]);
    let start = |log, names| {
        let roles = ["run", "--roles", "ingest,agent", "--nats", &nats];
        Process::service(folder, log, &[&roles, &only(names)])
    };
    let (_fast, mut slow) = (start("fast", &names[..2]), start("slow", &names[2..]));

    slow.until_metric("gratdiff_trouble", "late_stream", 1);
    let mut observed = |name: &String| {
        let status: serde_json::Value = serde_json::from_str(&slow.get("/status.json").1).unwrap();
        let mut stations = status["stations"].as_array().unwrap().iter();
        let state = &stations.find(|station| station["name"] == **name).unwrap()["state"];
        state.as_str().unwrap().ends_with("contributing")
    };
    let counted = [true, true, false];
    eventually("all but the last to count", || {
        names[2..].iter().map(&mut observed).eq(counted).then_some(())
    });
    let said = slow.until_logged("late_stream");
    assert!(said.contains("S004") && said.contains("max-latency-s"), "{said}");
}
