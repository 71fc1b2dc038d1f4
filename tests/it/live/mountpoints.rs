//! The mountpoints of corrections: the built-in ones, and an operator's own with its upload.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;

use gratdiff_gnss::{GpsTime, Sat};
use gratdiff_ntrip::sourcetable;
use gratdiff_rtcm::frame::frames;
use gratdiff_rtcm::ssr::{Body, Format, Message};
use gratdiff_testkit::data;

use super::listener::{Listener, Stations};
use super::process::Process;
use super::{day_config, eventually, midnight, scratch};

const STATIONS: usize = 4;
const EPOCHS: usize = 30;
/// Each mountpoint, its format, whether it has phase biases, and whether it is to the centre of mass.
const EXPECTED: [(&str, Format, bool, bool); 6] = [
    ("SSRA00GRD0", Format::Rtcm, true, false),
    ("SSRA00GRD1", Format::Igs, false, false),
    ("SSRC00GRD0", Format::Rtcm, true, true),
    ("SSRC00GRD1", Format::Igs, false, true),
    ("SSRC01OWN0", Format::Rtcm, false, true),
    ("fixing", Format::Igs, true, false),
];

fn ask(caster: &str, mountpoint: &str) -> TcpStream {
    let mut socket = TcpStream::connect(caster).unwrap();
    write!(socket, "GET /{mountpoint} HTTP/1.0\r\n\r\n").unwrap();
    socket
}

fn rest(mut socket: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    socket.read_to_end(&mut bytes).unwrap();
    bytes
}

fn messages(bytes: &[u8]) -> Vec<Message> {
    frames(bytes).map(|frame| Message::decode(frame.payload(), midnight()).unwrap()).collect()
}

fn has_phase_biases(messages: &[Message]) -> bool {
    messages.iter().any(|message| matches!(message.body, Body::PhaseBias(_)))
}

fn radial_m(messages: &[Message]) -> BTreeMap<(GpsTime, Sat), f64> {
    let mut all = BTreeMap::new();
    for Message { header, body, .. } in messages {
        let Body::Combined(sats) = body else { continue };
        all.extend(sats.iter().map(|(sat, (orbit, _))| ((header.time, *sat), orbit.offset_m.x)));
    }
    all
}

#[test]
fn each_mountpoint_has_its_format_its_point_and_its_biases() {
    let (data, folder) = (data!(""), &scratch("live-mountpoints"));
    let (mut stations, (outside, address)) = (Stations::serve(&data), Listener::outside_caster());
    let keys = "systems = 'G'\nmodel-wait-s = 60\nround-wait-s = 60";
    let config = day_config(&data, &stations.url, &stations.names[..STATIONS], keys)
        + &format!(
            "[broadcast]\narchive = 'archive'\nigs-phase-biases = false\n\
             [state]\ncheckpoints = false\n[login.out]\nntrip-version = 1\n\
             [[mountpoint]]\nname = 'SSRC01OWN0'\nformat = 'rtcm-ssr'\n\
             reference-point = 'centre-of-mass'\nphase-biases = false\n\
             [[mountpoint.upload]]\nurl = 'ntrip://{address}/SSRC01OWN0'\nlogin = 'out'\n\
             [[mountpoint]]\nname = 'fixing'\nformat = 'igs-ssr'\nreference-point = 'first-frequency'\n"
        );
    fs::write(folder.join("gratdiff.toml"), config).unwrap();
    let mut service = Process::service(folder, "run", &[&["run"]]);
    let caster = service.address("corrections");
    let sockets = EXPECTED.map(|row| ask(&caster, row.0));
    let readers = sockets.map(|socket| std::thread::spawn(move || rest(socket)));
    service.until_metric("gratdiff_caster_clients", "", EXPECTED.len());
    service.until_metric("gratdiff_upload_connected", "", 1);
    stations.until_clients(STATIONS);
    let mut last = midnight();
    for epoch in 1..=EPOCHS {
        last = stations.send_epoch();
        service.until_metric("gratdiff_broadcast_epochs_total", "", epoch);
    }
    eventually("the upload", || outside.has(last).then_some(()));
    let table = sourcetable::parse(&rest(ask(&caster, "")));
    service.stop();

    let [rtcm, igs] = ["corrections.rtcm3", "corrections.igs.rtcm3"]
        .map(|name| messages(&fs::read(folder.join("archive/2016-01-05").join(name)).unwrap()));
    assert!(has_phase_biases(&rtcm) && !has_phase_biases(&igs));
    let is_empty_clocks = |message: &Message| message.body == Body::Clock(Vec::new());
    assert!(is_empty_clocks(&rtcm[0]) && is_empty_clocks(&igs[0]));
    let archived_m = radial_m(&rtcm);
    for ((name, format, phase_biases, centre_of_mass), reader) in EXPECTED.into_iter().zip(readers)
    {
        let sent = messages(&reader.join().unwrap());
        assert!(sent.iter().all(|one| one.format == format && !is_empty_clocks(one)), "{name}");
        assert_eq!(has_phase_biases(&sent), phase_biases, "{name}");
        let sent_m = radial_m(&sent);
        assert!(sent_m.len() > 100, "{name}");
        // In 2016 a GPS satellite had one phase centre for all bands, up to 2.9 m from its centre of mass.
        let offsets_m = sent_m.iter().map(|(key, sent_m)| archived_m[key] - sent_m);
        let largest_m = offsets_m.fold(0.0, f64::max);
        assert!(if centre_of_mass { largest_m > 1.0 } else { largest_m < 1e-3 }, "{name}");
        let entry = table.iter().find(|entry| entry.mountpoint == name).expect(name);
        assert_eq!(entry.identifier.ends_with("centre of mass"), centre_of_mass, "{name}");
        assert_eq!(entry.format_details.contains("1265"), name.ends_with("GRD0"), "{name}");
    }
}
