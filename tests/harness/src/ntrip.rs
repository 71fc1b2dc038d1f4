//! NTRIP: requests, replies, chunked bodies, sourcetables, URLs and GGA. No socket is opened.

use gratdiff_ntrip::chunked::Dechunker;
use gratdiff_ntrip::nmea::GgaReader;
use gratdiff_ntrip::{StreamUrl, reply, request, sourcetable};

use crate::samples::{excerpt, heads};

const MAX_REQUEST_BYTES: usize = 1024;

/// Reads the bytes as each of these.
pub fn run(data: &[u8]) -> bool {
    [is_request(data), is_reply(data), is_sourcetable(data), is_url(data), is_gga(data)]
        .contains(&true)
}

fn is_request(data: &[u8]) -> bool {
    let parsed = request::parse(data, MAX_REQUEST_BYTES);
    assert!(parsed != Ok(None) || data.len() < MAX_REQUEST_BYTES, "it waits past its limit");
    matches!(parsed, Ok(Some(_)))
}

/// Whatever a client sends, a position is on the Earth.
fn is_gga(data: &[u8]) -> bool {
    let Some(Ok(at)) = GgaReader::default().push(data) else { return false };
    assert!(at.latitude_deg.abs() <= 90.0 && at.longitude_deg.abs() <= 180.0);
    assert!(at.height_m.is_none_or(|height_m| height_m.abs() < 1e4));
    true
}

/// A body must not depend on where the network cuts it.
fn is_reply(data: &[u8]) -> bool {
    let Ok(Some(reply)) = reply::parse(data) else { return false };
    let body = |piece_bytes: usize| {
        let (mut dechunker, mut body) = (Dechunker::default(), Vec::new());
        let mut pieces = data[reply.header_bytes..].chunks(piece_bytes);
        (pieces.try_for_each(|piece| dechunker.push(piece, &mut body)), body)
    };
    assert_eq!(body(3), body(data.len()));
    true
}

/// No text in an entry may add, hide or rename a stream when the table is written again.
fn is_sourcetable(data: &[u8]) -> bool {
    let names = |entries: &[sourcetable::StreamEntry]| {
        entries.iter().map(|entry| entry.mountpoint.clone()).collect::<Vec<_>>()
    };
    let entries = sourcetable::parse(data);
    let again = sourcetable::parse(sourcetable::write(entries.clone()).as_bytes());
    assert_eq!(names(&again), names(&entries));
    !entries.is_empty()
}

/// A URL as logs show it names the same stream, and has no login.
fn is_url(data: &[u8]) -> bool {
    let Ok(url) = String::from_utf8_lossy(data).parse::<StreamUrl>() else { return false };
    assert_eq!(url.to_string().parse(), Ok(StreamUrl { login: None, ..url }));
    true
}

/// One input of each sort, and the beginnings of real sourcetables.
pub fn seeds() -> Vec<Vec<u8>> {
    let made_up = [
        "GET /SSR%201?a=b HTTP/1.1\r\nHost: localhost\r\nNtrip-Version: Ntrip/2.0\r\n\
         User-Agent: NTRIP x\r\nAuthorization: Basic dXNlcjp3b3Jk\r\n\r\n",
        "GET http://localhost/SSR HTTP/1.0\nUser-Agent: NTRIP x\n\n",
        "HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n\r\n\
         3;x=y\r\nabc\r\nA\r\n0123456789\r\n0\r\n\r\n",
        "ICY 200 OK\r\n\r\nabc",
        "ERROR - Bad Password\r\n",
        "SOURCETABLE 200 OK\r\n\r\nSTR;A;B;RTCM 3;1077(1);2;GPS;N;SWE;57.4;11.9;0;0;G;none;B;N;9;\r\n",
        "ntrips://user:w%40rd@[::1]:2101/MOUNT",
        "tcp://localhost:2101",
        "$GNGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,\r\n",
    ];
    let real = heads(&["formats/products/misc"], 8 << 10);
    let tables = real.iter().map(|text| excerpt(text, 1000, |line| line.starts_with("STR;")));
    tables.filter(|table| !table.is_empty()).chain(made_up.map(Vec::from)).collect()
}
