//! QZSS through `serve` and a live process, on loopback.

use std::collections::BTreeSet;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;

use gratdiff_rtcm::frame;
use gratdiff_testkit::data;

use crate::gratdiff;
use crate::live::process::Process;
use crate::live::scratch;

#[test]
fn a_live_network_with_j_sends_qzss_corrections_and_ephemerides() {
    let (data, folder) = (data!("formats/rtcm/obs"), &scratch("live-qzss"));
    let names = ["STR17", "STR24"].map(|name| format!("week-rollover-{name}"));
    let mut serve = gratdiff();
    serve.arg("serve").args(names.each_ref().map(|name| data.join(format!("{name}.rtcm3"))));
    // Both from the same epoch, as the patient network would wait for one that a station lacks.
    serve.args(
        "--from 2018-07-14T23:50:30 --listen 127.0.0.1:0 --speed 100 --wait-for 2".split(' '),
    );
    let mut receivers = Process::start(folder, "serve", &mut serve);
    let address = receivers.after("ntrip://");
    let station = |name: String| {
        let name = name.to_uppercase();
        format!(
            "[[station]]\nname = \"{name}\"\nsource = \"ntrip://{address}/{name}\"\nframe = \"GDA2020\"\n"
        )
    };
    let config = "version = 1\n[network]\nsystems = \"GJ\"\ninterval-s = 10\nmodel-wait-s = 10\n\
        round-wait-s = 20\n[playback]\ndate = 2018-07-14\n[caster]\nlisten = \"127.0.0.1:0\"\n";
    fs::write(folder.join("gratdiff.toml"), config.to_owned() + &names.map(station).concat())
        .unwrap();

    let mut service = Process::service(folder, "run", &[&["run"]]);
    let caster = service.address("corrections");
    let clients = ["SSRA00GRD0", "BCEP00GRD0", ""].map(|mountpoint| {
        let mut client = TcpStream::connect(&caster).unwrap();
        write!(client, "GET /{mountpoint} HTTP/1.0\r\nUser-Agent: NTRIP test\r\n\r\n").unwrap();
        std::thread::spawn(move || {
            let mut bytes = Vec::new();
            let _ = client.read_to_end(&mut bytes);
            bytes
        })
    });
    receivers.finish();
    service.until_metric("gratdiff_broadcast_epochs_total", "agreed", 50);
    service.stop();

    let [corrections, ephemerides, table] = clients.map(|client| client.join().unwrap());
    let numbers = |bytes| BTreeSet::from_iter(frame::frames(bytes).map(|one| one.number()));
    assert!(numbers(&corrections).is_superset(&[1060, 1248, 1249, 1250].into()));
    assert_eq!(numbers(&ephemerides), [1019, 1044].into());
    let table = String::from_utf8(table).unwrap();
    assert!(["GPS+QZS", "1044(", "1249("].iter().all(|words| table.contains(words)), "{table}");
}
