//! Mountpoints that follow each client's position.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_ntrip::nmea::Position;
use gratdiff_ntrip::{
    Account, CasterSettings, Mountpoint, Outcome, PersonalSource, StreamEntry, Subscriber,
    hash_password, sourcetable,
};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::mpsc;

use crate::rig::{Rig, head, read_to, soon};

const NTRIP_1: &str = "GET /HERE HTTP/1.0\r\n\r\n";

/// Serves the northern hemisphere, and hands its clients to the test.
struct North(mpsc::UnboundedSender<Subscriber>, Duration);

impl PersonalSource for North {
    fn refusal(&self, position: &Position) -> Option<String> {
        (position.latitude_deg < 0.0).then(|| "Go north.".into())
    }

    fn serve(&self, client: Subscriber) {
        let _ = self.0.send(client);
    }

    fn notice(&self, text: &str) -> Vec<u8> {
        format!("<{text}>").into()
    }

    fn position_wait(&self) -> Duration {
        self.1
    }
}

fn start(wait_s: f64, settings: CasterSettings) -> (Rig, mpsc::UnboundedReceiver<Subscriber>) {
    let (sender, clients) = mpsc::unbounded_channel();
    let source = Arc::new(North(sender, Duration::from_secs_f64(wait_s)));
    (Rig::of(Mountpoint::personal(StreamEntry::named("HERE"), source), settings), clients)
}

fn gga(latitude: &str) -> String {
    format!("$GPGGA,120000,{latitude},00500.0,E,1,9,1.0,10.0,M,45.0,M,,\r\n")
}

fn ntrip_2(latitude: &str) -> String {
    format!("GET /HERE HTTP/1.1\r\nNtrip-Version: Ntrip/2.0\r\nNtrip-GGA: {}\r\n", gga(latitude))
}

#[tokio::test]
async fn each_client_gets_its_own_stream_wherever_it_puts_its_position() {
    let (rig, mut clients) = start(100.0, CasterSettings::default());
    let mut in_header = rig.ask(&ntrip_2("5100.0,N")).await;
    let mut after_head = rig.ask(&(NTRIP_1.to_owned() + &gga("5200.0,N"))).await;
    let mut in_stream = rig.ask(NTRIP_1).await;
    read_to(&mut in_stream, "OK\r\n").await;
    in_stream.write_all((gga("x,y") + &gga("5300.0,N")).as_bytes()).await.unwrap();
    let mut served = Vec::new();
    for _ in 0..3 {
        let client = soon(clients.recv()).await.unwrap();
        client.send(format!("at {};", client.position().latitude_deg));
        served.push(client);
    }
    head(&mut in_header).await;
    assert_eq!(read_to(&mut in_header, ";").await, "6\r\nat 51;");
    assert_eq!(read_to(&mut after_head, ";").await, "ICY 200 OK\r\nat 52;");
    assert_eq!(read_to(&mut in_stream, ";").await, "at 53;");

    let mover = served.iter().find(|client| client.position().latitude_deg == 53.0).unwrap();
    in_stream.write_all(gga("0100.0,S").as_bytes()).await.unwrap();
    soon(async {
        while mover.position().latitude_deg > 0.0 {
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    })
    .await;
    assert_eq!(rig.caster.clients()[2].place_deg(), Some([-1.0, 5.0]));
    mover.refuse("Come back.".into());
    let mut rest = String::new();
    soon(in_stream.read_to_string(&mut rest)).await.unwrap();
    assert!(rest == "<Come back.>" && mover.is_gone(), "{rest}");
}

#[tokio::test]
async fn a_client_that_is_too_far_is_told_so_in_the_answer_or_in_the_stream() {
    let (rig, _clients) = start(100.0, CasterSettings::default());
    let mut accesses = rig.caster.accesses();
    let answer = rig.answer(&ntrip_2("3300.0,S")).await;
    assert!(
        answer.starts_with("HTTP/1.1 422 Too Far") && answer.ends_with("\r\n\r\nGo north.\r\n")
    );
    assert_eq!(accesses.recv().await.unwrap().outcome, Outcome::TooFar);

    let (mut socket, mut rest) = (rig.ask(NTRIP_1).await, String::new());
    read_to(&mut socket, "OK\r\n").await;
    socket.write_all(gga("3300.0,S").as_bytes()).await.unwrap();
    soon(socket.read_to_string(&mut rest)).await.unwrap();
    assert_eq!(rest, "<Go north.>");
    assert!(rig.caster.clients().is_empty());
}

#[tokio::test]
async fn a_client_without_a_position_is_told_what_it_lacks() {
    let (rig, _clients) = start(0.05, CasterSettings::default());
    assert!(rig.answer(NTRIP_1).await.ends_with("set your NTRIP client to send NMEA GGA.>"));
    let answer = rig.answer(&ntrip_2(",")).await;
    assert!(answer.ends_with("the receiver has no position yet.>\r\n0\r\n\r\n"), "{answer}");
}

#[tokio::test]
async fn the_login_comes_before_the_position_and_the_sourcetable_asks_for_both() {
    let accounts = vec![Account::new("ann", &hash_password("secret")).unwrap()];
    let (rig, _clients) = start(100.0, CasterSettings { accounts, ..CasterSettings::default() });
    assert!(rig.answer(&ntrip_2("3300.0,S")).await.starts_with("HTTP/1.1 401"));
    let entries = sourcetable::parse(rig.answer("GET / HTTP/1.0\r\n\r\n").await.as_bytes());
    assert!(entries[0].needs_position && entries[0].needs_login);
}

#[tokio::test]
async fn a_client_that_falls_behind_is_dropped() {
    let (rig, mut clients) = start(100.0, CasterSettings::default());
    let mut accesses = rig.caster.accesses();
    let _socket = rig.ask(&ntrip_2("5100.0,N")).await;
    let client = soon(clients.recv()).await.unwrap();
    (0..=Mountpoint::MAX_BACKLOG).for_each(|_| client.send("x"));
    for outcome in [Outcome::Connected, Outcome::Slow] {
        assert_eq!(soon(accesses.recv()).await.unwrap().outcome, outcome);
    }
}
