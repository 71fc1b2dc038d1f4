use std::time::Duration;

use gratdiff_ntrip::{
    Account, CasterSettings, Client, Limits, LinkError, Mountpoint, Remote, Version,
    fetch_sourcetable, hash_password,
};
use tokio::io::AsyncReadExt;

use crate::rig::{Rig, remote, soon, until_lost};

const REQUEST: &str = "GET /DATA HTTP/1.0\r\nUser-Agent: NTRIP test\r\n\r\n";

fn limited(limits: Limits) -> Rig {
    Rig::start(CasterSettings { limits, ..CasterSettings::default() })
}

#[tokio::test]
async fn both_versions_get_the_greeting_and_all_that_was_sent_before_a_shutdown() {
    for version in [Version::V1, Version::V2] {
        let rig = Rig::serving("Höfn; 1/a", CasterSettings::default());
        let mut remote = Remote { version, ..remote(&format!("ntrip://{}", rig.address)) };
        remote.url.mountpoint = fetch_sourcetable(&remote).await.unwrap().remove(0).mountpoint;
        rig.stream.send("unheard ");
        rig.stream.set_greeting("hello ");
        let mut client = Client::start(remote);
        soon(rig.stream.wait_for_clients(1)).await;
        ["one ", "", "two"].into_iter().for_each(|text| rig.stream.send(text));
        rig.stop.cancel();
        let (data, error) = until_lost(&mut client).await;
        assert!(data == b"hello one two" && matches!(error, LinkError::Closed), "{error}");
        soon(rig.running).await.unwrap();
        assert_eq!(rig.stream.clients(), 0);
    }
}

#[tokio::test]
async fn refusals_say_why_and_show_no_secret() {
    let hash = hash_password("hunter2");
    let accounts = vec![Account::new("ann", &hash).unwrap()];
    let settings = CasterSettings { accounts, ..CasterSettings::default() };
    assert!(!format!("{settings:?}").contains(hash.rsplit('$').next().unwrap()));
    let rig = Rig::start(settings);
    for version in [Version::V1, Version::V2] {
        for (login, mountpoint, expected) in [
            ("", "DATA", "refused the login"),
            ("ann:hunter22@", "DATA", "refused the login"),
            ("ann:hunter2@", "NONE", "no such mountpoint"),
        ] {
            let url = format!("ntrip://{login}{}/{mountpoint}", rig.address);
            let remote = Remote { version, ..remote(&url) };
            assert!(fetch_sourcetable(&remote).await.unwrap()[0].needs_login);
            let (_, error) = until_lost(&mut Client::start(remote.clone())).await;
            assert!(error.to_string().contains(expected), "{error}");
            assert!(!format!("{error:?} {remote:?}").contains("hunter2"));
        }
    }
    assert_eq!(rig.stream.clients(), 0);
}

#[tokio::test]
async fn requests_are_bounded_in_size_and_time() {
    let rig = limited(Limits { max_request_bytes: 100, ..Limits::default() });
    assert!(rig.answer(&format!("GET /{}", "A".repeat(200))).await.starts_with("HTTP/1.1 431"));
    assert!(rig.answer("SOURCE secret /DATA\r\n\r\n").await.starts_with("HTTP/1.1 501"));
    let rig = limited(Limits { request_timeout: Duration::from_millis(50), ..Limits::default() });
    assert!(rig.answer("GET /DA").await.starts_with("HTTP/1.1 408"));
}

#[tokio::test]
async fn a_full_caster_turns_clients_away_until_one_leaves() {
    for limits in [
        Limits { max_connections: 1, ..Limits::default() },
        Limits { max_connections_per_address: 1, ..Limits::default() },
    ] {
        let rig = limited(limits);
        let first = rig.ask(REQUEST).await;
        soon(rig.stream.wait_for_clients(1)).await;
        assert!(rig.answer(REQUEST).await.starts_with("HTTP/1.1 503"));
        drop(first);
        soon(async { while !rig.answer("GET / HTTP/1.0\r\n\r\n").await.contains("STR;DATA;") {} })
            .await;
    }
}

#[tokio::test]
async fn a_stalled_client_is_dropped_and_the_others_miss_nothing() {
    let rig = limited(Limits { write_timeout: Duration::from_millis(500), ..Limits::default() });
    let (_stalled, mut reader) = (rig.ask(REQUEST).await, rig.ask(REQUEST).await);
    soon(rig.stream.wait_for_clients(2)).await;
    reader.read_exact(&mut [0; "ICY 200 OK\r\n".len()]).await.unwrap();
    let mut sent = 0;
    soon(async {
        while rig.stream.clients() == 2 {
            let (message, mut received) = ([sent as u8; 4096], [0; 4096]);
            rig.stream.send(message);
            reader.read_exact(&mut received).await.unwrap();
            assert_eq!(received, message);
            sent += 1;
            tokio::time::sleep(Duration::from_micros(100)).await;
        }
    })
    .await;
    assert_eq!(rig.stream.clients(), 1);
}

#[tokio::test]
async fn a_client_that_falls_off_the_backlog_gets_an_end_not_a_gap() {
    let rig = limited(Limits::default());
    let mut client = Client::start(remote(&format!("ntrip://{}/DATA", rig.address)));
    soon(rig.stream.wait_for_clients(1)).await;
    // The test's runtime has one thread, so the client's session cannot run meanwhile.
    (0..=Mountpoint::MAX_BACKLOG).for_each(|_| rig.stream.send("x"));
    assert_eq!(until_lost(&mut client).await.0, b"");
}
