use std::time::Duration;

use gratdiff_ntrip::{Client, LinkError, Remote, fetch_sourcetable};
use gratdiff_rtcm::frame;
use gratdiff_testkit::data;
use tokio::io::AsyncWriteExt;

use crate::rig::{listener, remote, respond, soon, until_lost};

#[tokio::test]
async fn a_real_chunked_answer_gives_whole_frames() {
    let answer = std::fs::read(data!("formats/rtcm/eph/RTCM3EPH01_ntrip2_chunked.dat")).unwrap();
    let (listener, address) = listener().await;
    let mut client = Client::start(remote(&format!("ntrip://Aladdin:open%20sesame@{address}/EPH")));
    let (_, request) = respond(&listener, &answer).await;
    assert!(request.starts_with("GET /EPH HTTP/1.1\r\n") && request.contains("Ntrip/2.0\r\n"));
    assert!(request.contains("Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n"));
    let (data, _) = until_lost(&mut client).await;
    // Only the recording's ends may cut a frame.
    let framed: Vec<u8> = frame::frames(&data).flat_map(|frame| frame.bytes().to_vec()).collect();
    assert!(framed.len() > 25_000 && data.windows(framed.len()).any(|part| part == framed));
}

#[tokio::test]
async fn it_tells_of_each_cut_and_reconnects_in_either_version() {
    let (listener, address) = listener().await;
    let mut client = Client::start(remote(&format!("ntrip://{address}/DATA")));
    for answer in [
        "ICY 200 OK\r\ndata",
        "ICY 200 OK\r\n\r\ndata",
        "HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\n\r\ndata",
        "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n9\r\ndata",
    ] {
        respond(&listener, answer.as_bytes()).await;
        let (data, error) = until_lost(&mut client).await;
        assert!(data == b"data" && matches!(error, LinkError::Closed), "{answer}: {error}");
    }
}

#[tokio::test]
async fn silence_ends_a_connection() {
    let (listener, address) = listener().await;
    let short = Duration::from_millis(50);
    let mut client =
        Client::start(Remote { idle_timeout: short, ..remote(&format!("tcp://{address}")) });
    let (mut socket, _) = soon(listener.accept()).await.unwrap();
    socket.write_all(b"\r\nraw").await.unwrap();
    let (data, error) = until_lost(&mut client).await;
    assert!(data == b"\r\nraw" && matches!(error, LinkError::Idle(_)), "{error}");
    let mute = Remote { connect_timeout: short, ..remote(&format!("ntrip://{address}/DATA")) };
    assert!(matches!(until_lost(&mut Client::start(mute)).await.1, LinkError::NoAnswer(_)));
}

#[tokio::test]
async fn a_cut_sourcetable_is_an_error() {
    let (listener, address) = listener().await;
    let remote = remote(&format!("ntrip://{address}"));
    let answering = async { drop(respond(&listener, b"SOURCETABLE 200 OK\r\n\r\nSTR;A;").await) };
    let (fetched, ()) = tokio::join!(fetch_sourcetable(&remote), answering);
    assert!(matches!(fetched, Err(LinkError::NoSourcetable)));
}
