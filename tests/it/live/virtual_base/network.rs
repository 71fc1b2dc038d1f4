//! A simulated region of real processes, stepped an epoch at a time, and clients of its caster.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_rtcm::frame::{self, Frame};
use gratdiff_testkit::stdout_of;
use serde_json::Value;

use crate::gratdiff;
use crate::live::listener::Stations;
use crate::live::process::Process;
use crate::live::{eventually, only, scratch};

/// Its middle station is the rover, and no part of the network.
const SIMULATE: &str = "simulate --out . --stations 8 --region 52,5,60 --systems GRE \
                        --hours 0.8 --interval 30 --slips 0 --from 2025-01-06";
pub const ROVER: &str = "S000";
/// The network has no SP3 file. A process that waits for the CPU is not late.
const CONFIG: &str = r#"
version = 1
network = { interval-s = 30, systems = "GRE", model-wait-s = 10, round-wait-s = 3 }
playback.date = 2025-01-06
products.paths = ["products/antennas.atx", "products/stations.snx"]
state.checkpoints = false
caster = { listen = "127.0.0.1:0", access-log = "access.jsonl" }
virtual-base = { frame = "ETRF2000", gga-wait-s = 3 }
broadcast.archive = "archive"
"#;

pub struct Network {
    pub folder: PathBuf,
    pub time: GpsTime,
    /// Ingest and the broadcaster.
    pub hub: Process,
    pub caster: String,
    /// The station nearest to the rover, and its agent.
    pub nearest: (String, Option<Process>),
    pub stations: Stations,
    truth: Value,
    epochs: usize,
    _others: [Process; 2],
}

fn true_position_m(truth: &Value, name: &str) -> Vec3 {
    serde_json::from_value(truth["stations"][name]["position_m"].clone()).unwrap()
}

impl Network {
    pub fn start() -> Self {
        let folder = scratch("live-virtual");
        stdout_of(gratdiff().args(SIMULATE.split_whitespace()).current_dir(&folder));
        let truth = fs::read(folder.join("truth/truth.json")).unwrap();
        let truth: Value = serde_json::from_slice(&truth).unwrap();
        let stations = Stations::of(&[folder.join("obs"), folder.join("products/broadcast.rnx")]);
        let mut names: Vec<_> =
            stations.names.iter().filter(|name| *name != ROVER).cloned().collect();
        let rover_m = true_position_m(&truth, ROVER);
        names.sort_by_key(|name| (true_position_m(&truth, name) - rover_m).norm() as u64);

        let (server, nats) = Process::nats(&folder, "nats", &[]);
        let station =
            |name| format!("[[station]]\nname = '{name}'\nsource = '{}/{name}'\n", stations.url);
        let listed: String = names.iter().map(station).collect();
        let config = format!("{CONFIG}nats.servers = ['{nats}']\n{listed}");
        fs::write(folder.join("gratdiff.toml"), config).unwrap();
        let [nearest, others] =
            [("nearest", &names[..1]), ("others", &names[1..])].map(|(log, own)| {
                let mut agents = Process::service(&folder, log, &[&["agent"], &only(own)]);
                agents.until_metric("gratdiff_bus_connected", "", own.len());
                agents
            });
        let mut hub = Process::service(&folder, "hub", &[&["run", "--roles", "ingest,broadcast"]]);
        hub.until_metric("gratdiff_bus_connected", "", names.len() + 1);
        stations.until_clients(names.len());
        Self {
            caster: hub.address("corrections"),
            nearest: (names.swap_remove(0), Some(nearest)),
            time: GpsTime::default(),
            epochs: 0,
            _others: [server, others],
            folder,
            hub,
            stations,
            truth,
        }
    }

    pub fn position_m(&self, name: &str) -> Vec3 {
        true_position_m(&self.truth, name)
    }

    /// Sends epochs, each once the bases of the last have gone out.
    pub fn run(&mut self, epochs: usize) {
        for _ in 0..epochs {
            (self.time, self.epochs) = (self.stations.send_epoch(), self.epochs + 1);
            self.hub.until_metric("gratdiff_stage_latency_seconds_count", "bases", self.epochs);
        }
    }

    pub fn status(&mut self) -> Value {
        serde_json::from_str(&self.hub.get("/status.json").1).unwrap()
    }

    /// Runs epochs until `look` finds something.
    #[track_caller]
    pub fn until<T>(&mut self, what: &str, mut look: impl FnMut() -> Option<T>) -> T {
        for _ in 0..8 {
            self.run(1);
            // `NEAREST` looks at its clients once a second.
            for _ in 0..10 {
                std::thread::sleep(Duration::from_millis(40));
                if let Some(found) = look() {
                    return found;
                }
            }
        }
        panic!("gave up waiting for {what}");
    }
}

/// A GGA without a checksum, with the height split as a receiver in the Netherlands would.
pub fn gga(position_m: &Vec3) -> String {
    let Geodetic { latitude_rad, longitude_rad, height_m } = Geodetic::of(position_m);
    let [north, east] = [latitude_rad, longitude_rad].map(|angle_rad| {
        let degrees = angle_rad.to_degrees();
        100.0 * degrees.floor() + 60.0 * degrees.fract()
    });
    format!(
        "$GNGGA,000000,{north:.7},N,{east:013.7},E,1,20,1,{:.3},M,43.5,M,,\r\n",
        height_m - 43.5
    )
}

/// An NTRIP 1 client that keeps all that it gets.
pub struct Client {
    socket: TcpStream,
    received: Arc<Mutex<Vec<u8>>>,
    reader: std::thread::JoinHandle<()>,
}

impl Client {
    /// Sends `with_request` right after its request's head.
    pub fn connect(caster: &str, mountpoint: &str, with_request: &str) -> Self {
        let (mut socket, received) =
            (TcpStream::connect(caster).unwrap(), Arc::<Mutex<Vec<u8>>>::default());
        let request = format!("GET /{mountpoint} HTTP/1.0\r\n\r\n{with_request}");
        socket.write_all(request.as_bytes()).unwrap();
        let (mut input, kept) = (socket.try_clone().unwrap(), received.clone());
        let reader = std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = input.read(&mut buffer) {
                kept.lock().unwrap().extend(&buffer[..count]);
            }
        });
        eventually("an answer", || (!received.lock().unwrap().is_empty()).then_some(()));
        Self { socket, received, reader }
    }

    pub fn say(&mut self, text: &str) {
        self.socket.write_all(text.as_bytes()).unwrap();
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.received.lock().unwrap().clone()
    }

    pub fn frames(&self) -> Vec<Frame> {
        frame::frames(&self.bytes()).collect()
    }

    /// The text of its messages 1029.
    pub fn notices(&self) -> String {
        let texts = self.frames().into_iter().filter(|frame| frame.number() == 1029);
        texts.map(|frame| String::from_utf8_lossy(&frame.payload()[9..]).into_owned()).collect()
    }

    pub fn until_closed(&self) -> &Self {
        eventually("the caster to close", || self.reader.is_finished().then_some(self))
    }
}
