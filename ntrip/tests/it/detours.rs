//! Proxies and redirects, with scripted peers on loopback.

use std::net::SocketAddr;

use gratdiff_ntrip::{
    CasterSettings, Client, Proxy, Route, TlsIdentity, TlsRoots, fetch_sourcetable_on,
};
use tokio::net::TcpStream;

use crate::rig::{Rig, listener, remote, respond, soon, until_lost};
use crate::tls::certificate;

/// `Aladdin:open sesame`, the example of RFC 7617.
const LOGIN: &str = "Aladdin:open%20sesame";
const ENCODED: &str = "Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n";

fn through(proxy: SocketAddr, url: &str) -> Route {
    let proxy = Proxy::at(Proxy::address(&format!("{LOGIN}@{proxy}")).unwrap());
    Route::new(remote(url), proxy, None)
}

#[tokio::test]
async fn tls_passes_through_a_tunnel_that_hides_the_casters_login() {
    let (folder, (proxy, address)) = (tempfile::tempdir().unwrap(), listener().await);
    let (chain, key) = certificate(folder.path(), "a");
    let tls = Some(TlsIdentity::from_files(&chain, &key).unwrap());
    let rig = Rig::start(CasterSettings { tls, ..CasterSettings::default() });
    let mut route = through(address, &format!("ntrips://me:secret@{}", rig.address));
    route.remote.roots = TlsRoots::from_file(&chain).unwrap();
    let tunnelling = async {
        let (mut near, request) = respond(&proxy, b"HTTP/1.1 200 Established\r\n\r\n").await;
        let mut far = TcpStream::connect(rig.address).await.unwrap();
        let _ = tokio::io::copy_bidirectional(&mut near, &mut far).await;
        request
    };
    let (table, request) =
        soon(async { tokio::join!(fetch_sourcetable_on(&route), tunnelling) }).await;
    assert_eq!(table.unwrap()[0].mountpoint, "DATA");
    assert!(request.starts_with(&format!("CONNECT {} HTTP/1.1\r\n", rig.address)), "{request}");
    assert!(request.contains(&format!("Proxy-{ENCODED}")) && !request.contains("\nAuthorization"));
}

#[tokio::test]
async fn a_proxy_that_will_not_tunnel_passes_a_plain_request_on() {
    let ((proxy, address), (_unused, caster)) = (listener().await, listener().await);
    let mut client = Client::start_on(through(address, &format!("ntrip://{caster}/DATA")));
    respond(&proxy, b"HTTP/1.1 403 Forbidden\r\n\r\n").await;
    let request = respond(&proxy, b"HTTP/1.1 200 OK\r\n\r\ndata").await.1;
    assert!(request.starts_with(&format!("GET http://{caster}/DATA HTTP/1.1\r\nProxy-{ENCODED}")));
    assert_eq!(until_lost(&mut client).await.0, b"data");
    for status in [407, 401] {
        respond(&proxy, format!("HTTP/1.1 {status} Who?\r\n\r\n").as_bytes()).await;
        let error = until_lost(&mut client).await.1.to_string();
        assert!(error.starts_with(&format!("the proxy {address}: it wants a login")), "{error}");
    }
}

#[tokio::test]
async fn a_plain_port_loses_no_byte_to_the_tunnels_header() {
    let ((proxy, address), (_unused, receiver)) = (listener().await, listener().await);
    let mut client = Client::start_on(through(address, &format!("tcp://{receiver}")));
    respond(&proxy, b"HTTP/1.0 200 OK\r\nVia: x\r\n\r\n\r\nraw").await;
    assert_eq!(until_lost(&mut client).await.0, b"\r\nraw");
}

#[tokio::test]
async fn redirects_are_followed_but_not_for_ever_and_the_login_stays_behind() {
    let ((first, address), (second, elsewhere)) = (listener().await, listener().await);
    let mut client = Client::start(remote(&format!("ntrip://{LOGIN}@{address}/A")));
    let to = |location: &str| format!("HTTP/1.1 307 Moved\r\nLocation: {location}\r\n\r\n");
    for (answer, outcome) in [
        ("ICY 200 OK\r\ndata", "closed the connection"),
        ("HTTP/1.1 401 Who?\r\n\r\n", "a login is sent only to its own host"),
    ] {
        assert!(respond(&first, to("/B?key=1").as_bytes()).await.1.starts_with("GET /A "));
        let request = respond(&first, to(&format!("http://{elsewhere}/C")).as_bytes()).await.1;
        assert!(request.starts_with("GET /B?key=1 ") && request.contains(ENCODED));
        let request = respond(&second, answer.as_bytes()).await.1;
        assert!(request.starts_with("GET /C ") && !request.contains("Authorization"), "{request}");
        let (data, error) = until_lost(&mut client).await;
        assert!(error.to_string().contains(outcome), "{error}");
        assert_eq!(data == b"data", answer.ends_with("data"));
    }
    for _ in 0..6 {
        respond(&first, to("/A").as_bytes()).await;
    }
    assert!(until_lost(&mut client).await.1.to_string().contains("more than 5 times"));
}
