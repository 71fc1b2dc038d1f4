//! What a client and an upload do when they are refused, and what makes a silent caster send.

use std::time::Duration;

use gratdiff_ntrip::{
    Backoff, Client, Event, Gga, Mountpoint, Proxy, Remote, Route, StreamEntry, upload_and_report,
};
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;

use crate::rig::{head, listener, read_to, remote, respond, soon, until_lost};

const TABLE: &[u8] = b"SOURCETABLE 200 OK\r\n\r\n\
    STR;NEAR;;RTCM 3;;2;GPS;;NLD;52.50;4.25;1;0;;none;N;N;0;\r\n\
    STR;NOWHERE;;RTCM 3;;2;GPS;;NLD;0.00;0.00;1;0;;none;N;N;0;\r\nENDSOURCETABLE\r\n";

#[tokio::test]
async fn every_way_of_saying_no_costs_ten_seconds_or_what_the_caster_asks() {
    for (pieces, least_s) in [
        (&["HTTP/1.1 401 Unauthorized\r\n\r\n"][..], 10),
        (&["HTTP/1.1 503 Busy\r\nRetry-After: 1\r\n\r\n"], 10),
        (&["HTTP/1.1 429 Slow down\r\n", "Retry-After: 900\r\n\r\n"], 900),
        (&["SOURCETABLE 200 OK\r\n"], 10),
        (&["ERROR - Bad Password\r\n"], 10),
        (&["ICY 200 OK\r\n"], 10),
        (&["ICY 200 OK\r\n", "\r\nno stream today\r\n"], 10),
        (&[""], 10),
    ] {
        let (listener, address) = listener().await;
        let url = format!("ntrip://{address}/DATA");
        let mut client = Client::start(Remote { backoff: Backoff::default(), ..remote(&url) });
        let (mut socket, _) = respond(&listener, b"").await;
        for piece in pieces {
            socket.write_all(piece.as_bytes()).await.unwrap();
            sleep(Duration::from_millis(10)).await;
        }
        drop(socket);
        let wait_s = loop {
            if let Event::Lost { retry_in, .. } = soon(client.next()).await {
                break retry_in.as_secs();
            }
        };
        assert!((least_s..=least_s + 1).contains(&wait_s), "{pieces:?}: {wait_s} s");
    }
}

#[tokio::test]
async fn an_upload_heeds_retry_after_and_reports_its_refusal() {
    let (listener, address) = listener().await;
    let (reports, mut reported) = tokio::sync::mpsc::channel(9);
    let report = move |outcome: Result<(), &_>| {
        reports.try_send(outcome.map_err(ToString::to_string)).unwrap();
    };
    let (source, stop) = (Mountpoint::new(StreamEntry::default()), CancellationToken::new());
    tokio::spawn(upload_and_report(
        remote(&format!("ntrip://{address}/A")).into(),
        source,
        stop,
        report,
    ));
    let before = Instant::now();
    respond(&listener, b"HTTP/1.1 503 Busy\r\nRetry-After: 1\r\n\r\n").await;
    let _kept = respond(&listener, b"HTTP/1.1 200 OK\r\n\r\n").await;
    assert!(before.elapsed() >= Duration::from_secs(1));
    assert!(soon(reported.recv()).await.unwrap().unwrap_err().contains("503"));
    assert_eq!(soon(reported.recv()).await.unwrap(), Ok(()));
}

#[tokio::test]
async fn an_upload_reports_a_caster_that_never_answers() {
    let (_silent, address) = listener().await;
    let (reports, mut reported) = tokio::sync::mpsc::channel(1);
    let report = move |outcome: Result<(), &_>| {
        let _ = reports.try_send(outcome.map_err(ToString::to_string));
    };
    let (source, stop) = (Mountpoint::new(StreamEntry::default()), CancellationToken::new());
    let mut remote = remote(&format!("ntrip://{address}/A"));
    // Longer than an upload takes to count as working.
    remote.connect_timeout = Duration::from_millis(2100);
    tokio::spawn(upload_and_report(remote.into(), source, stop, report));
    assert!(soon(reported.recv()).await.unwrap().unwrap_err().contains("no answer"));
}

#[tokio::test]
async fn one_stream_probes_for_all_and_all_return_with_it() {
    let (listener, address) = listener().await;
    let start = |number| Client::start(remote(&format!("ntrip://{address}/S{number}")));
    let mut clients: Vec<_> = (0..5).map(start).collect();
    let mut sockets = Vec::new();
    for _ in &clients {
        sockets.push(respond(&listener, b"").await);
    }
    sockets.clear();
    for client in &mut clients {
        until_lost(client).await;
    }
    // The probe is kept waiting for ten times the others' longest wait.
    let (mut probe, _) = respond(&listener, b"").await;
    assert!(tokio::time::timeout(Duration::from_millis(500), listener.accept()).await.is_err());
    probe.write_all(b"ICY 200 OK\r\n").await.unwrap();
    for _ in 1..clients.len() {
        sockets.push(respond(&listener, b"ICY 200 OK\r\n").await);
    }
    for client in &mut clients {
        assert!(matches!(soon(client.next()).await, Event::Connected));
    }
}

#[tokio::test]
async fn a_configured_position_goes_in_the_request_and_after_it() {
    let (listener, address) = listener().await;
    let gga = Some(Gga::always([-0.5, 100.0, 12.0]));
    let _client = Client::start_on(Route::new(
        remote(&format!("ntrip://{address}/DATA")),
        Proxy::default(),
        gga,
    ));
    let (mut socket, request) = respond(&listener, b"ICY 200 OK\r\n").await;
    let place = ",0030.00000,S,10000.00000,E,";
    assert!(request.contains("\r\nNtrip-GGA: $GPGGA,") && request.contains(place), "{request}");
    assert!(read_to(&mut socket, "\r\n").await.contains(place));
}

#[tokio::test]
async fn a_silent_mountpoint_gets_a_position_if_the_sourcetable_says_so() {
    let (listener, address) = listener().await;
    let start = |name| {
        let gga = Some(Gga::where_wanted(None));
        Client::start_on(Route::new(
            remote(&format!("ntrip://{address}/{name}")),
            Proxy::default(),
            gga,
        ))
    };
    let _near = start("NEAR");
    let (mut socket, request) = respond(&listener, b"ICY 200 OK\r\n").await;
    assert!(!request.contains("GGA"));
    assert!(respond(&listener, TABLE).await.1.starts_with("GET / "));
    assert!(read_to(&mut socket, "\r\n").await.contains(",5230.00000,N,00415.00000,E,"));

    // These are refused outright, and the table is not fetched again.
    for (name, sends, explains) in
        [("NEAR", true, false), ("NOWHERE", false, true), ("OTHER", false, false)]
    {
        let mut client = start(name);
        respond(&listener, b"HTTP/1.1 400 Bad Request\r\n\r\n").await;
        until_lost(&mut client).await;
        let (mut socket, _) = soon(listener.accept()).await.unwrap();
        let request = head(&mut socket).await;
        assert!(request.starts_with(&format!("GET /{name} ")), "{request}");
        assert_eq!(request.contains("Ntrip-GGA"), sends, "{name}");
        socket.write_all(b"HTTP/1.1 400 Bad Request\r\nRetry-After: 99\r\n\r\n").await.unwrap();
        let error = until_lost(&mut client).await.1.to_string();
        assert_eq!(error.contains("wants a position"), explains, "{error}");
    }
}
