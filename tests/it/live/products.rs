//! A live process's products: the downloads that `init` sets up, and ephemerides across a restart.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::sync::{Arc, Mutex};

use gratdiff_gnss::file::open_bytes;
use gratdiff_rtcm::{StreamEncoder, ephemeris};
use gratdiff_simulator::{Scenario, Simulation};
use gratdiff_testkit::{data, stdout_of};
use serde_json::{Value, json};

use super::process::Process;
use super::{eventually, scratch};

const ORBITS: &str = "IGS0OPSULT_20261811800_02D_15M_ORB.SP3.gz";
const BETTER_ORBITS: &str = "GFZ0OPSULT_20261811800_02D_05M_ORB.SP3.gz";

/// Stands in for every archive, as the first part of a path, and for the proxy before them.
#[derive(Default)]
struct Archives {
    /// By the end of their paths. Until there are any, every archive is out of order.
    files: Vec<(String, Vec<u8>)>,
    /// The heads of the requests.
    requests: Vec<String>,
}

fn answer(archives: &Mutex<Archives>, mut socket: &TcpStream) -> Option<()> {
    let (mut reader, mut head) = (BufReader::new(socket), String::new());
    while !head.ends_with("\r\n\r\n") {
        // A process that stops may leave a connection without a whole request.
        reader.read_line(&mut head).ok().filter(|&bytes| bytes > 0)?;
    }
    archives.lock().unwrap().requests.push(head.clone());
    let (archives, path) = (archives.lock().unwrap(), head.split(' ').nth(1)?);
    let (status, body) = match archives.files.iter().find(|file| path.ends_with(&file.0)) {
        _ if archives.files.is_empty() => (503, &[][..]),
        _ if path.contains("cddis") && !head.contains("Bearer t0ken") => (401, &[][..]),
        Some((_, body)) => (200, &body[..]),
        None => (404, &[][..]),
    };
    let head = format!(
        "HTTP/1.1 {status} -\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    socket.write_all(&[head.as_bytes(), body].concat()).ok()
}

fn until_status(process: &mut Process, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
    eventually(what, || serde_json::from_str(&process.get("/status.json").1).ok().filter(&holds))
}

/// The causes and subjects of the troubles, apart from those of the station's stream.
fn troubles(status: &Value) -> Vec<String> {
    let all = status["troubles"].as_array().unwrap().iter().filter(|one| one["subject"] != "A");
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let named = all.map(|one| format!("{} {}", text(&one["cause"]), text(&one["subject"])));
    // These two come only on a machine so slow that the start takes minutes.
    named.filter(|name| !["no_ephemerides ", "start_overdue "].contains(&name.as_str())).collect()
}

/// What `init` writes, with CDDIS turned on, and with every address and the proxy on loopback.
fn configure(folder: &Path, address: &str) {
    fs::write(folder.join("list"), format!("A tcp://{address}\n")).unwrap();
    stdout_of(crate::gratdiff().args(["init", "list"]).current_dir(folder));
    let text = (fs::read_to_string(folder.join("gratdiff.toml")).unwrap())
        .replace("https://", &format!("http://{address}/"))
        .replace("# { url", "{ url")
        .replace(
            "# [login.cddis]\n# password = { env = \"EARTHDATA_TOKEN\" }",
            "[login.cddis]\npassword = { file = \"token\" }",
        )
        .replace("[products]", "[products]\nwatch-interval-s = 0.1\norbit-poll-interval-s = 1")
        .replace(&format!("tcp://{address}"), "file:list");
    let rest = format!(
        "[playback]\ndate = 2026-07-02T00:00:00\n[proxy]\nurl = \"http://{address}\"\nlogin = \"proxy\"\n\
         [login.proxy]\nuser = \"me\"\npassword = {{ file = \"password\" }}\n"
    );
    fs::write(folder.join("gratdiff.toml"), text + &rest).unwrap();
    fs::write(folder.join("password"), "p@ss:w").unwrap();
    fs::write(folder.join("token"), "t0ken\n").unwrap();
}

#[test]
fn the_mirrors_that_init_writes_are_tried_in_turn_and_their_failure_is_shown() {
    let (samples, folder) = (data!("formats/products"), &scratch("live-mirrors"));
    let (port, archives) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Mutex<Archives>>::default());
    configure(folder, &port.local_addr().unwrap().to_string());
    let served = archives.clone();
    std::thread::spawn(move || port.incoming().flatten().for_each(|to| _ = answer(&served, &to)));

    let mut process = Process::service(folder, "run", &[&["run", "--caster", "127.0.0.1:0"]]);
    let failing =
        ["antennas", "coordinates", "orbits"].map(|kind| format!("mirrors_failing {kind}"));
    let expected = [&["broadcast_orbits ".into()], &failing[..], &["no_antex ".into()]].concat();
    let status = until_status(&mut process, "every lack", |status| troubles(status) == expected);
    assert!(status.to_string().contains("HTTP 503") && status["orbits"][0]["file"].is_null());

    let sample = |name: &str| {
        let mut bytes = Vec::new();
        open_bytes(&samples.join(name)).unwrap().read_to_end(&mut bytes).unwrap();
        bytes
    };
    let (orbits, antennas) =
        (sample(&format!("ultra/{ORBITS}")), sample("antex/igs20-small.atx.gz"));
    let sites =
        "cddis.nasa.gov/archive/gnss/products/2423/IGS0OPSSNX_20261650000_07D_07D_CRD.SNX.gz";
    archives.lock().unwrap().files = vec![
        (BETTER_ORBITS.into(), orbits[..orbits.len() / 2].to_vec()),
        ("ESA0OPSULT_20261811800_02D_05M_ORB.SP3.gz".into(), b"<html>Log in</html>".into()),
        (format!("igs.bkg.bund.de/root_ftp/IGS/products/2425/{ORBITS}"), orbits.clone()),
        ("igs20.atx.gz".into(), antennas[..antennas.len() - 500].to_vec()),
        ("igs.bkg.bund.de/root_ftp/IGS/station/general/igs20.atx".into(), antennas),
        (sites.into(), sample("stations/igs22P2223.ssc")),
    ];
    let status = until_status(&mut process, "no lack", |status| troubles(status).is_empty());
    let [gps, glonass] = [0, 1].map(|place| &status["orbits"][place]);
    assert!(gps["file"].as_str().unwrap().ends_with(ORBITS) && glonass["file"].is_null());
    assert_eq!(
        (&gps["expires"], &gps["remaining_s"]),
        (&json!("2026-07-02T17:45:00"), &json!(63_900.0))
    );
    assert_eq!(process.metric("gratdiff_orbit_file_remaining_seconds", ORBITS), 63_900.0);
    let terminal =
        crate::gratdiff().args(["status", &process.address("metrics")]).output().unwrap();
    for view in [process.get("/").1, String::from_utf8(terminal.stdout).unwrap()] {
        assert!(
            [ORBITS, "2026-07-02T17:45", "broadcast orbits"].iter().all(|one| view.contains(one))
        );
    }

    // The first mirror's upload ends, and its file takes the other's place.
    archives.lock().unwrap().files[0].1 = orbits;
    eventually("the better file alone", || {
        let held: Vec<_> = fs::read_dir(folder.join("state/orbits")).unwrap().flatten().collect();
        (held.len() == 1 && held[0].path().to_str()?.ends_with(BETTER_ORBITS)).then_some(())
    });
    for kind in ["antenna", "coordinate"] {
        assert_eq!(process.metric(&format!("gratdiff_{kind}_downloads_total"), "downloaded"), 1.0);
    }
    assert!(!process.stop().contains("t0ken"));
    let requests = &archives.lock().unwrap().requests;
    // A proxy is asked for the whole address, and gets its own login.
    let is_to_proxy =
        |head: &String| head.starts_with("GET http://") && head.contains("Basic bWU6cEBzczp3");
    assert!(requests.iter().all(is_to_proxy), "{requests:?}");
    assert!(requests.iter().all(|head| head.contains("t0ken") == head.contains("cddis")));
}

#[test]
fn ephemerides_survive_a_restart_and_a_damaged_file_of_them_stops_nothing() {
    let folder = &scratch("live-ephemerides");
    let mut simulation = Simulation::new(Scenario { stations: 3, ..Scenario::default() }).unwrap();
    let (start, station) = (simulation.next_time(), simulation.stations()[0].clone());
    let config = format!(
        "version = 1\nstation = [{{ name = \"A\", source = \"file:a.rtcm3\" }}]\n\
         playback = {{ date = \"{start}\", speed = 300 }}\ncaster.listen = \"127.0.0.1:0\"\n"
    );
    fs::write(folder.join("gratdiff.toml"), config).unwrap();
    // Only the first recording has ephemerides, and there is no other orbit.
    let mut run = |name: &str| {
        let mut encoder = StreamEncoder::new(0);
        let mut bytes = encoder.station(&station.info);
        for step in (0..8).map(|_| simulation.next_epoch()) {
            let sent = step.ephemerides.iter().filter(|_| name == "first");
            bytes.extend(sent.flat_map(|one| ephemeris::encode(one).unwrap()));
            bytes.extend(encoder.epoch(&step.epochs[0]));
        }
        fs::write(folder.join("a.rtcm3"), bytes).unwrap();
        Process::service(folder, name, &[&["run"]])
    };
    for name in ["first", "second"] {
        let mut process = run(name);
        process.until_metric("gratdiff_station_satellites", "", 10);
        process.stop();
    }
    let file = folder.join("state/ephemerides");
    fs::write(&file, &fs::read(&file).unwrap()[..100]).unwrap();
    assert!(run("third").stop().contains("the stored ephemerides are not used"));
}
