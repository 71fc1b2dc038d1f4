//! What becomes of the lock flags when a connection is cut, and when another source takes over.

use gratdiff_gnss::observation::{SatObservation, SignalObservation};
use gratdiff_gnss::{Sat, Signal, System};
use gratdiff_rtcm::StreamEncoder;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;

use super::*;
use crate::config::Config;
use crate::live::Plan;

const PATIENCE: Duration = Duration::from_secs(120);
const SLIPPED: u16 = 3;

fn time(index: usize) -> GpsTime {
    "2016-01-05".parse::<GpsTime>().unwrap().plus_seconds(30.0 * index as f64)
}

/// A receiver's epochs. One satellite loses lock at the twelfth.
fn receiver(ambiguity_cycles: f64) -> Vec<Vec<u8>> {
    let mut encoder = StreamEncoder::new(0);
    let satellite = |index: usize, number: u16| {
        let code_m = 2.1e7 + 1e5 * f64::from(number);
        let signal = SignalObservation {
            code_m: Some(code_m),
            phase_cycles: Some(code_m / 0.190_293_672_8 + ambiguity_cycles),
            lost_lock: (index, number) == (12, SLIPPED),
            ..SignalObservation::empty(Signal::new(1, b'C'))
        };
        SatObservation { sat: Sat::new(System::Gps, number), channel: None, signals: vec![signal] }
    };
    let satellites = |index| (1..=6).map(|number| satellite(index, number)).collect();
    (0..400)
        .map(|at| encoder.epoch(&Epoch { time: time(at), satellites: satellites(at) }))
        .collect()
}

async fn open(count: usize) -> (Stream, Vec<TcpListener>) {
    let (mut ports, mut text) =
        (Vec::new(), "playback.date = 2016-01-05\n[[station]]\nname = 'A'\n".to_owned());
    for key in &["source", "second-source"][..count] {
        let port = TcpListener::bind("127.0.0.1:0").await.unwrap();
        text += &format!("{key} = 'tcp://{}'\n", port.local_addr().unwrap());
        ports.push(port);
    }
    let config: Config = toml::from_str(&text).unwrap();
    let (context, station) =
        (Context::new(Plan::everything(config.clone())).unwrap(), &config.stations[0]);
    let feed = Feed::open(&context, &config, station).unwrap();
    (Stream::new(context, station.name.clone(), feed, None), ports)
}

async fn accept(port: &TcpListener) -> TcpStream {
    timeout(PATIENCE, port.accept()).await.unwrap().unwrap().0
}

/// The next epoch's time, and the satellites whose lock it calls lost.
async fn next(stream: &mut Stream) -> (GpsTime, Vec<Sat>) {
    let (epoch, _) = timeout(PATIENCE, stream.next_epoch()).await.unwrap();
    let lost = epoch.satellites.iter().filter(|satellite| satellite.signals[0].lost_lock);
    (epoch.time, lost.map(|satellite| satellite.sat).collect())
}

#[tokio::test]
async fn across_a_gap_of_five_minutes_only_a_lost_lock_is_flagged() {
    let (epochs, (mut stream, ports)) = (receiver(0.0), open(1).await);
    let cut_frame = &epochs[10][..20];
    accept(&ports[0]).await.write_all(&[&epochs[9], cut_frame].concat()).await.unwrap();
    assert_eq!(next(&mut stream).await.0, time(9));
    accept(&ports[0]).await.write_all(&epochs[19]).await.unwrap();
    assert_eq!(next(&mut stream).await, (time(19), vec![Sat::new(System::Gps, SLIPPED)]));
}

#[tokio::test]
async fn the_same_stream_from_a_second_source_goes_on_without_a_gap_or_a_false_slip() {
    let (epochs, (mut stream, ports)) = (receiver(0.0), open(2).await);
    let (mut first, mut second) = (accept(&ports[0]).await, accept(&ports[1]).await);
    first.write_all(&epochs[..12].concat()).await.unwrap();
    for index in 0..12 {
        assert_eq!(next(&mut stream).await.0, time(index));
    }
    // The switch comes while a frame is half there.
    let (begun, rest) = epochs[13].split_at(20);
    second.write_all(&[&epochs[..13].concat(), begun].concat()).await.unwrap();
    drop((first, ports));
    assert_eq!(next(&mut stream).await, (time(12), vec![Sat::new(System::Gps, SLIPPED)]));
    second.write_all(rest).await.unwrap();
    assert_eq!(next(&mut stream).await, (time(13), vec![]));
}

#[tokio::test]
async fn another_receiver_ends_every_arc_though_its_lock_times_are_long() {
    let (ours, theirs, (mut stream, ports)) = (receiver(0.0), receiver(1.0), open(2).await);
    let (mut first, mut second) = (accept(&ports[0]).await, accept(&ports[1]).await);
    first.write_all(&ours[30]).await.unwrap();
    assert_eq!(next(&mut stream).await, (time(30), vec![]));
    drop((first, ports));
    tokio::spawn(async move {
        for epoch in &theirs[31..] {
            second.write_all(epoch).await.unwrap();
            tokio::time::sleep(Duration::from_millis(250)).await;
        }
    });
    assert_eq!(next(&mut stream).await.1.len(), 6);
    assert_eq!(next(&mut stream).await.1, []);
    let troubles = stream.context.troubles.current();
    assert_eq!(troubles.iter().map(|held| held.0.cause).collect::<Vec<_>>(), ["source_down"]);
}
