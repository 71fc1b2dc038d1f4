//! The two ends of a network as a test holds them: the stations, and a user of the corrections.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread;

use gratdiff::serve::{Archive, Source, Streams};
use gratdiff_gnss::GpsTime;
use gratdiff_ingest::inputs::discover;
use gratdiff_ntrip::{Caster, CasterSettings};
use gratdiff_rtcm::frame::Framer;
use gratdiff_rtcm::ssr::{Body, Message};
use tokio::runtime::Runtime;
use tokio_util::sync::CancellationToken;

use super::{eventually, midnight};
use crate::real_day::DAY;

/// Archived stations over NTRIP, an epoch at a time.
pub struct Stations {
    pub url: String,
    pub names: Vec<String>,
    archive: Archive,
    streams: Streams,
    _runtime: Runtime,
}

impl Stations {
    pub fn serve(data: &Path) -> Self {
        Self::of(&[data.join(DAY).join("input")])
    }

    pub fn of(paths: &[PathBuf]) -> Self {
        let inputs = discover(paths).unwrap();
        let archive = Archive::open(inputs, None, None).unwrap();
        let (streams, runtime) = (Streams::new(&archive), Runtime::new().unwrap());
        let bind = async {
            Caster::bind(
                ([127, 0, 0, 1], 0).into(),
                &streams.mountpoints(),
                CasterSettings::default(),
            )
        };
        let caster = runtime.block_on(bind).unwrap();
        let url = format!("ntrip://{}", caster.address());
        runtime.spawn(caster.run(CancellationToken::new()));
        let names = archive.names().iter().map(ToString::to_string).collect();
        Self { url, names, archive, streams, _runtime: runtime }
    }

    pub fn until_clients(&self, count: usize) {
        let clients =
            || self.streams.mountpoints().iter().map(|stream| stream.clients()).sum::<usize>();
        eventually("the stations' clients", || (clients() == count).then_some(()));
    }

    pub fn send_epoch(&mut self) -> GpsTime {
        let tick = self.archive.next_tick().unwrap();
        self.streams.send(&tick, &self.archive);
        tick.time
    }
}

/// Notes the latest epoch for which a stream brought orbit and clock corrections.
#[derive(Clone, Default)]
pub struct Listener {
    latest: Arc<Mutex<Option<GpsTime>>>,
    socket: Arc<Mutex<Option<TcpStream>>>,
}

impl Listener {
    /// An NTRIP 1 client of a caster.
    pub fn client(address: &str) -> Self {
        let (listener, mut socket) = (Self::default(), TcpStream::connect(address).unwrap());
        socket.write_all(b"GET /SSRA00GRD0 HTTP/1.0\r\nUser-Agent: NTRIP test\r\n\r\n").unwrap();
        let mut answer = [0; 10];
        socket.read_exact(&mut answer).unwrap();
        assert_eq!(&answer, b"ICY 200 OK");
        let reader = listener.clone();
        thread::spawn(move || reader.read(socket));
        listener
    }

    /// An outside caster that takes NTRIP 1 uploads, and its address.
    pub fn outside_caster() -> (Self, String) {
        let (listener, port) = (Self::default(), TcpListener::bind("127.0.0.1:0").unwrap());
        let (reader, address) = (listener.clone(), port.local_addr().unwrap().to_string());
        thread::spawn(move || {
            for mut socket in port.incoming().flatten() {
                let _ = socket.write_all(b"ICY 200 OK\r\n");
                reader.read(socket);
            }
        });
        (listener, address)
    }

    fn read(&self, mut socket: TcpStream) {
        *self.socket.lock().unwrap() = socket.try_clone().ok();
        let (mut framer, mut bytes) = (Framer::new(), [0; 4096]);
        while let Ok(length @ 1..) = socket.read(&mut bytes) {
            framer.push(&bytes[..length]);
            while let Some(frame) = framer.next_frame() {
                let message = Message::decode(frame.payload(), midnight()).unwrap();
                if matches!(&message.body, Body::Combined(corrections) if !corrections.is_empty()) {
                    *self.latest.lock().unwrap() = Some(message.header.time);
                }
            }
        }
    }

    pub fn has(&self, time: GpsTime) -> bool {
        *self.latest.lock().unwrap() >= Some(time)
    }

    pub fn hang_up(&self) {
        self.socket.lock().unwrap().take().unwrap().shutdown(Shutdown::Both).unwrap();
    }
}
