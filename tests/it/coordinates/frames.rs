//! The Dutch day, whose RINEX headers are in ETRF2000.

use std::fs;

use gratdiff_gnss::formats::{SurveyedSite, write_survey};
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_testkit::data;
use serde_json::Value;
use tempfile::tempdir;

use super::{REGION, REGION_SINEX, coordinates, json, listed_m, on_region, output_of, vector};
use crate::live::process::Process;
use crate::live::{eventually, scratch};

const ORBITS: &str = "input/products/igs21385.sp3.gz";
const NAVIGATION: &str = "input/nav/brdc0010.21n.gz";
const BIASES: &str = "input/products/P1C12011.DCB.gz";

#[test]
fn headers_in_a_named_frame_serve_as_well_as_sinex() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let (folder, span) = (folder.path(), "--systems G --until 2021-01-01T04:00");
    let run = |options: &str, sinex: &[&str]| {
        let files = [&["input/obs", ORBITS, NAVIGATION, BIASES], sinex].concat();
        let (_, log) =
            output_of(on_region(&data, folder, &format!("replay {options}"), &files), true);
        assert!(!log.contains("no SINEX file"), "{log}");
        let rover = format!("rover {span} --static --float --corrections out/corrections.rtcm3");
        output_of(on_region(&data, folder, &rover, &["rover", NAVIGATION, REGION_SINEX]), true);
        let runs = &json(&folder.join("out/rover.json"))["runs"];
        (json(&folder.join("out/summary.json")), vector(&runs[0]["last_error_m"]).unwrap())
    };
    let (_, from_sinex_m) = run(span, &[REGION_SINEX]);
    let (summary, from_headers_m) = run(&format!("{span} --header-frame ETRF2000"), &[]);
    assert!((from_headers_m - from_sinex_m).norm() < 0.02, "{from_headers_m} {from_sinex_m}");
    let sinex = coordinates(&data.join(REGION).join(REGION_SINEX));
    let stations = summary["stations"].as_array().unwrap();
    assert_eq!(stations.len(), 4);
    for station in stations {
        let listed_m = listed_m(&sinex, station["name"].as_str().unwrap()).unwrap();
        let off_m = (vector(&station["position"]["ecef_m"]).unwrap() - listed_m).norm();
        assert!(off_m < 0.02 && station["epochs_used"].as_u64() > Some(400), "{station}");
    }
}

#[test]
fn a_live_network_takes_streamed_and_configured_positions_and_names_a_conflict() {
    let (data, folder) = (data!(""), &scratch("live-frames"));
    let sinex = coordinates(&data.join(REGION).join(REGION_SINEX));
    let info = StationInfo { eccentricity_m: Vec3::z() * 0.25, ..StationInfo::default() };
    let span = ["2021-01-01".parse::<GpsTime>().unwrap(); 2];
    let wsra_m = listed_m(&sinex, "WSRA").unwrap();
    let site = SurveyedSite::new("WSRA".parse().unwrap(), info, span, wsra_m, Vec3::zeros());
    write_survey(&mut fs::File::create(folder.join("a.snx")).unwrap(), &[site], &[]).unwrap();

    let serve = "serve --until 2021-01-01T00:05 --speed 300 --wait-for 3 --listen 127.0.0.1:0";
    let mut serve = on_region(&data, folder, serve, &["input/obs", NAVIGATION]);
    let mut receivers = Process::start(folder, "serve", &mut serve);
    let caster = receivers.after("ntrip://");
    let products = [data.join(REGION).join(ORBITS), folder.join("a.snx")];
    let mut config = format!(
        "version = 1\nnetwork.interval-s = 30\nplayback.date = 2021-01-01\n\
         products.paths = {products:?}\ncaster.listen = '127.0.0.1:0'\n"
    );
    for (name, keys) in [
        ("DELF", "frame = 'ETRF2000'"),
        ("EIJS", "frame = 'ETRF2000'\nposition-m = [4023086.5325, 400394.8618, 4916655.3315]"),
        ("WSRA", ""),
    ] {
        config +=
            &format!("[[station]]\nname = '{name}'\nsource = 'ntrip://{caster}/{name}'\n{keys}\n");
    }
    fs::write(folder.join("gratdiff.toml"), config).unwrap();
    let mut network = Process::service(folder, "run", &[&["run"]]);

    let status: Value = eventually("three positions", || {
        let status: Value = serde_json::from_str(&network.get("/status.json").1).unwrap();
        let stations = status["stations"].as_array()?.iter();
        let placed = stations.filter_map(|station| vector(&station["position_m"])).count();
        (placed == 3).then_some(status)
    });
    for station in status["stations"].as_array().unwrap() {
        let listed_m = listed_m(&sinex, station["name"].as_str().unwrap()).unwrap();
        assert!((vector(&station["position_m"]).unwrap() - listed_m).norm() < 0.02, "{station}");
    }
    let trouble = network.until_logged("station_metadata");
    assert!(trouble.contains("height of 0.3888 m and SINEX has 0.2500 m"), "{trouble}");
}
