use gratdiff_ntrip::{Mountpoint, Remote, StreamEntry, Version, upload};
use tokio::io::AsyncReadExt;
use tokio_util::sync::CancellationToken;

use crate::rig::{listener, remote, respond, soon};

#[tokio::test]
async fn it_uploads_again_after_a_refusal_and_after_a_close() {
    for (version, opening, [refusal, welcome], greeting, rest) in [
        (Version::V1, "SOURCE pw /OUT\r\n", ["ERROR - Bad Password\r\n", "OK\r\n"], "hi", "data"),
        (
            Version::V2,
            "POST /OUT HTTP/1.1\r\n",
            ["HTTP/1.1 409 Conflict\r\n\r\n", "HTTP/1.1 200 OK\r\n\r\n"],
            "2\r\nhi\r\n",
            "4\r\ndata\r\n0\r\n\r\n",
        ),
    ] {
        let (listener, address) = listener().await;
        let (source, stop) = (Mountpoint::new(StreamEntry::default()), CancellationToken::new());
        source.set_greeting("hi");
        let remote = Remote { version, ..remote(&format!("ntrip://me:pw@{address}/OUT")) };
        let uploading = tokio::spawn(upload(remote, source.clone(), stop.clone()));
        assert!(respond(&listener, refusal.as_bytes()).await.1.starts_with(opening));
        // Nothing is fed meanwhile: the close must be noticed without a write.
        drop(respond(&listener, welcome.as_bytes()).await);
        let (mut socket, _) = respond(&listener, welcome.as_bytes()).await;
        let mut received = vec![0; greeting.len()];
        soon(socket.read_exact(&mut received)).await.unwrap();
        source.send("data");
        stop.cancel();
        soon(socket.read_to_end(&mut received)).await.unwrap();
        assert_eq!(String::from_utf8(received).unwrap(), format!("{greeting}{rest}"));
        soon(uploading).await.unwrap();
    }
}
