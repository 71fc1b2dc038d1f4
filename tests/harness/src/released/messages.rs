//! A network is upgraded host by host, so a release and this code must understand each other's messages.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use gratdiff_gnss::StationName;
use gratdiff_testkit::RELEASES;
use gratdiff_wire::bus::Bus;
use gratdiff_wire::codec::Kind;
use gratdiff_wire::port::Port;
use gratdiff_wire::subject::{Sender, Subjects};
use gratdiff_wire::{EphemerisNews, Message, Round, Solution, StationModel};
use serde::Serialize;
use serde_json::Value;

/// A release's messages of one kind.
fn stored(release: &str, kind: Kind) -> Vec<PathBuf> {
    let folder = fs::read_dir(super::recorded().join(release).join("messages")).unwrap();
    let is_wanted = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with(kind.label()) && name.ends_with(".bin")
    };
    let found: Vec<_> = folder.map(|entry| entry.unwrap().path()).filter(is_wanted).collect();
    assert!(!found.is_empty(), "{release} has no {kind:?}");
    found
}

/// Each stored message is read with the values that the release put into it, and is sent again as
/// the same bytes on the same subject.
async fn is_understood<M: Message + Serialize>(topic: &str) {
    for path in RELEASES.iter().flat_map(|release| stored(release, M::KIND)) {
        let (bytes, file) = (fs::read(&path).unwrap(), path.display());
        let message = M::from_bytes(&bytes).unwrap_or_else(|cause| panic!("{file}: {cause}"));
        // Postcard names no fields, so two of one type that changed places would show only here.
        let json =
            [serde_json::to_vec(&message).unwrap(), fs::read(path.with_extension("json")).unwrap()];
        let [read, meant] = json.map(|text| serde_json::from_slice::<Value>(&text).unwrap());
        assert!(read == meant, "{file} is read as {read}");

        let (bus, sender) = (Bus::in_process(), message.sender().clone());
        let subject = format!("gratdiff.main.station.{sender}.{topic}");
        let mut listener = bus.subscribe(&subject).await.unwrap();
        let mut port = Port::new(bus, Subjects::new("main"), Sender::Station(sender));
        let receiver: StationName = "Ny Å".parse().unwrap();
        match M::KIND {
            Kind::Round => port.send(&[receiver], &message).unwrap(),
            _ => port.publish(&message).unwrap(),
        }
        let sent = tokio::time::timeout(Duration::from_secs(60), listener.next()).await;
        let sent = sent.ok().flatten().unwrap_or_else(|| panic!("nothing came on {subject}"));
        assert!(sent.payload == bytes, "{file} is sent as other bytes");
    }
}

#[tokio::test]
async fn released_messages_are_read_and_sent_as_they_were() {
    is_understood::<StationModel>("model").await;
    is_understood::<Round>("round.Ny%20%C3%85").await;
    is_understood::<Solution>("solution").await;
    is_understood::<EphemerisNews>("ephemerides").await;
}
