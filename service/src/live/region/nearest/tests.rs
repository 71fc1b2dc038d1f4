use gratdiff_gnss::Systems;
use gratdiff_gnss::station::StationInfo;
use gratdiff_ntrip::nmea::Position;
use gratdiff_ntrip::{Caster, CasterSettings};
use gratdiff_rtcm::StreamEncoder;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::*;
use crate::live::fixtures::{context, epoch, name, solution};
use crate::live::region::mountpoints;

/// A station at 52° N that calls itself 0, and whose receiver has its name.
fn report(context: &Context, station: &str, longitude_deg: f64, contributing: bool) {
    let place = Position { latitude_deg: 52.0, longitude_deg, height_m: None };
    let mut solution = Arc::unwrap_or_clone(solution(station, 0, true));
    let local = solution.local.as_mut().unwrap();
    (local.position_m, local.contributing) = (client::position_m(&place, 0.0), contributing);
    context.status.solution(&Arc::new(solution));
    context.status.stream_log(&name(station), |log| {
        log.note_epoch(&epoch(0, &[1, 2]), Systems::GREC, Instant::now(), None);
    });
    let info = StationInfo { receiver: station.into(), ..StationInfo::default() };
    context.region.relays.push(&name(station), &StreamEncoder::new(0).station(&info));
}

/// The station ID of the next message 1033, and whether that is from B.
async fn next_base(socket: &mut TcpStream, framer: &mut Framer) -> (u16, bool) {
    loop {
        match framer.next_frame() {
            Some(frame) if frame.number() == 1033 => {
                return (frame.station_id().unwrap(), frame.payload().contains(&b'B'));
            }
            Some(_) => {}
            None => framer.push(&[socket.read_u8().await.unwrap()]),
        }
    }
}

#[tokio::test]
async fn a_client_leaves_a_station_that_stays_unsound_and_sees_a_new_id() {
    let (context, start) = (context(|_| {}), Instant::now());
    report(&context, "A", 5.0, true);
    report(&context, "B", 5.5, true);
    context.region.relays.review(&context, start);
    let (address, streams) = ("127.0.0.1:0".parse().unwrap(), mountpoints::all(&context));
    let caster = Caster::bind(address, &streams, CasterSettings::default()).unwrap();
    let mut socket = TcpStream::connect(caster.address()).await.unwrap();
    tokio::spawn(caster.run(Default::default()));
    socket.write_all(b"GET /NEAREST HTTP/1.0\r\n\r\n$GPGGA,,5200,N,00506,E,1\n").await.unwrap();
    let mut framer = Framer::new();
    assert_eq!(next_base(&mut socket, &mut framer).await, (0, false));
    for (after, expected) in [(DOUBT_PATIENCE / 2, (0, false)), (DOUBT_PATIENCE, (1, true))] {
        report(&context, "A", 5.0, false);
        report(&context, "B", 5.5, true);
        context.region.relays.review(&context, start + after);
        assert_eq!(next_base(&mut socket, &mut framer).await, (0, false));
        report(&context, "A", 5.0, false);
        assert_eq!(next_base(&mut socket, &mut framer).await, expected);
    }
}
