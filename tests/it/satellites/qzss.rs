//! QZSS from the stations to the users: simulated over Japan, and real at Mount Stromlo.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use gratdiff_gnss::{System, Vec3};
use gratdiff_rtcm::frame;
use gratdiff_rtcm::ssr::{Body, Message};
use gratdiff_testkit::{data, stdout_of};

use super::{Replay, json};
use crate::gratdiff;

const USER: &str = "S003";
/// GPS and QZSS.
const RTKLIB: &str = "pos1-navsys=17\npos1-frequency=2\npos1-elmask=10\nout-solformat=xyz\n\
    out-outstat=residual\nant1-anttype=*\nfile-rcvantfile=products/antennas.atx\n";
const PPP: &str = "pos1-posmode=ppp-static\npos1-tidecorr=on\npos1-ionoopt=dual-freq\n\
    pos1-tropopt=est-ztd\npos1-sateph=brdc+ssrapc\npos1-posopt2=on\npos1-posopt3=on\n\
    pos2-armode=off\n";
const RTK: &str = "pos1-posmode=kinematic\npos1-tropopt=saas\npos2-armode=continuous\n\
    ant2-postype=rinexhead\nant2-anttype=*\n";

/// RTKLIB's last solution: its position, its quality, and the QZSS satellites whose phase it used.
fn rtklib(folder: &Path, mode: &str, service: &Path) -> (Vec3, u8, usize) {
    fs::write(folder.join("user.conf"), [RTKLIB, mode].concat()).unwrap();
    let mut command = Command::new("rnx2rtkp");
    command.args(["-k", "user.conf", "-o", "user.pos", &format!("obs/{USER}.rnx")]).arg(service);
    stdout_of(command.arg("products/broadcast.rnx").current_dir(folder));
    let [solutions, residuals] =
        ["user.pos", "user.pos.stat"].map(|name| fs::read_to_string(folder.join(name)).unwrap());
    let last: Vec<&str> = solutions.lines().last().unwrap().split_whitespace().collect();
    let rows = residuals.lines().rev().take_while(|line| line.starts_with("$SAT"));
    let rows = rows.map(|line| line.split(',').collect::<Vec<_>>());
    let used = rows.filter(|row| row[3].starts_with('J') && row[4] == "1" && row[9] == "1").count();
    (Vec3::from_fn(|axis, _| last[2 + axis].parse().unwrap()), last[5].parse().unwrap(), used)
}

/// The kinds of SSR message that a stream has for QZSS.
fn qzss_bodies(stream: &Path, near: &str) -> BTreeSet<&'static str> {
    let frames = frame::frames(&fs::read(stream).unwrap());
    let messages =
        frames.filter_map(|one| Message::decode(one.payload(), near.parse().unwrap()).ok());
    let kind = |message: Message| match message.body {
        Body::Combined(_) => "orbits and clocks",
        Body::CodeBias(_) => "code biases",
        Body::PhaseBias(_) => "phase biases",
        Body::Ura(_) => "URA",
        _ => "other",
    };
    messages.filter(|message| message.system == System::Qzss).map(kind).collect()
}

#[test]
fn a_simulated_network_serves_qzss_to_our_rover_and_to_rtklib() {
    let folder = tempfile::tempdir().unwrap();
    let scene = "simulate --stations 7 --region 35,137,100 --systems GJ --hours 1.5 --out";
    stdout_of(gratdiff().args(scene.split(' ')).arg(folder.path()));
    let (folder, truth) = (folder.path(), json(&folder.path().join("truth/truth.json")));
    let true_m: Vec3 =
        serde_json::from_value(truth["stations"][USER]["position_m"].clone()).unwrap();
    let base = format!("--virtual-base BASE={},{},{}", true_m.x, true_m.y, true_m.z);
    let run = Replay::of([folder], &format!("--systems GJ --exclude {USER} {base}"));
    assert!(run.clock_stds_ns(&folder.join("truth/clocks.clk"))("J") < 0.05);
    for (name, words) in
        [("orbits.sp3", "PJ03"), ("biases.bia", "J  C1C  C2L"), ("biases.bia", " J03 ")]
    {
        assert!(fs::read_to_string(run.file(name)).unwrap().contains(words), "{name}");
    }
    for name in ["corrections.rtcm3", "corrections.igs.rtcm3"] {
        let kinds = Vec::from_iter(qzss_bodies(&run.file(name), "2025-01-06"));
        assert_eq!(kinds, ["URA", "code biases", "orbits and clocks", "phase biases"]);
        let inputs = [
            &format!("obs/{USER}.rnx"),
            "products/broadcast.rnx",
            "products/antennas.atx",
            "products/stations.snx",
        ];
        let mut rover = gratdiff();
        rover.current_dir(folder).arg("rover").args(inputs).args([
            "--systems",
            "GJ",
            "--out",
            "user",
        ]);
        let printed = stdout_of(rover.arg("--corrections").arg(run.file(name)));
        eprintln!("{printed}");
        let mut lines = printed.lines();
        assert!(lines.any(|line| line.starts_with("QZSS") && line.contains("2 of 2 narrow")));
        assert!(printed.contains(" 0 wrong"));
    }
    let base = frame::frames(&fs::read(run.file("BASE.rtcm3")).unwrap());
    assert!(base.filter(|one| one.number() == 1117).count() > 150);
    // The nearest station is 65 km away, and each has weather of its own: RTK is good to 7 cm.
    for (mode, file, quality) in [(PPP, "corrections.rtcm3", 6), (RTK, "BASE.rnx", 1)] {
        let (position_m, found, qzss) = rtklib(folder, mode, &run.file(file));
        let error_m = (position_m - true_m).norm();
        eprintln!("RTKLIB with {file}: {error_m:.3} m");
        assert!((found, qzss) == (quality, 2) && error_m < 0.15, "{found} {qzss}");
    }
}

/// Nineteen minutes of a Septentrio and a Trimble receiver, whose streams bring the ephemerides.
#[test]
fn real_streams_give_qzss_corrections_only_where_it_is_asked_for() {
    let data = data!("");
    let captures =
        ["STR17", "STR24"].map(|name| format!("formats/rtcm/obs/week-rollover-{name}.rtcm3"));
    let inputs = || {
        captures
            .iter()
            .map(String::as_str)
            .chain(["models/igs14.atx.gz"])
            .map(|name| data.join(name))
    };
    // The streams do not name their frame. This one is near enough for so short a baseline.
    let options = "--interval 10 --header-frame GDA2020";
    let run = Replay::of(inputs(), &format!("{options} --systems GJ"));
    let qzss = run.entries("systems").find(|one| one["system"] == "J").unwrap();
    assert!(run.epochs_of("J01") > 60 && qzss["phase_residual_m"].as_f64().unwrap() < 0.004);
    for name in ["corrections.rtcm3", "corrections.igs.rtcm3"] {
        assert!(qzss_bodies(&run.file(name), "2018-07-15").contains("orbits and clocks"));
    }
    let by_default = Replay::of(inputs(), options);
    assert!(qzss_bodies(&by_default.file("corrections.rtcm3"), "2018-07-15").is_empty());
}
