//! cssrlib's PPP-RTK at ZEGV, 35 km from the nearest of three stations.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use gratdiff_gnss::file::{FileKind, open_bytes};
use gratdiff_gnss::formats::NavWriter;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::rinex_obs::{ObservationReader, ObservationWriter, WriterHeader};
use gratdiff_gnss::{GpsTime, System, Vec3};
use gratdiff_rover::is_wrong_fix;
use gratdiff_testkit::{data, stdout_of};
use tempfile::{TempDir, tempdir};

use super::cssrlib;
use crate::gratdiff;

const ZEGV_M: Vec3 = Vec3::new(3_908_909.877_2, 330_933.257_1, 5_012_262.959_7);
/// A run starts at half past each hour, and has this many epochs: five minutes.
const RUN: usize = 10;

/// cssrlib reads RINEX 3 and plain ANTEX only.
fn write_inputs(data: &Path, folder: &Path, until: GpsTime) {
    let path = data.join("region-2021-001/rover/zegv0010.21d.gz");
    let mut rover = ObservationReader::open(&path).unwrap();
    let signals = ["1C", "2W"].map(|name| name.parse().unwrap());
    let header = WriterHeader {
        station: rover.header().station.clone(),
        signals: [(System::Gps, signals.into())].into(),
        ..WriterHeader::default()
    };
    let mut out =
        ObservationWriter::new(File::create(folder.join("zegv.rnx")).unwrap(), &header).unwrap();
    let is_in_a_run =
        |epoch: &Epoch| (1800.0..2100.0).contains(&(epoch.time.seconds_of_day() % 3600.0));
    let epochs = std::iter::from_fn(|| rover.next_epoch()).take_while(|epoch| epoch.time <= until);
    for mut epoch in epochs.filter(is_in_a_run) {
        epoch.satellites.retain(|one| one.sat.system == System::Gps);
        epoch
            .satellites
            .iter_mut()
            .for_each(|one| one.signals.retain(|one| signals.contains(&one.signal)));
        out.write(&epoch).unwrap();
    }
    out.finish().unwrap();

    let mut products = Products::default();
    products
        .load(FileKind::Navigation, &data.join("region-2021-001/input/nav/brdc0010.21n.gz"))
        .unwrap();
    let mut out = NavWriter::new(File::create(folder.join("gps.nav")).unwrap()).unwrap();
    products.ephemerides.iter().for_each(|ephemeris| out.write(ephemeris).unwrap());
    out.finish().unwrap();

    let mut antex = Vec::new();
    open_bytes(&data.join("models-2020/igs14-later-gps.atx.gz"))
        .unwrap()
        .read_to_end(&mut antex)
        .unwrap();
    let antex = String::from_utf8_lossy(&antex);
    let own =
        antex.split_inclusive("END OF ANTENNA").find(|one| one.contains("SEPCHOKE_B3E6   SPKE"));
    fs::write(folder.join("zegv.atx"), format!("{}\n", own.unwrap())).unwrap();
}

/// Replays the network from midnight, and writes what cssrlib needs beside the stream.
fn prepared(data: &Path, until: &str) -> TempDir {
    let (folder, until) = (tempdir().unwrap(), format!("2021-01-01T{until}"));
    let inputs = [data.join("region-2021-001/input"), data.join("models-2020")];
    let options = ["--systems", "G", "--out", ".", "--until", &until];
    stdout_of(gratdiff().arg("replay").args(inputs).args(options).current_dir(&folder));
    write_inputs(data, folder.path(), until.parse().unwrap());
    folder
}

/// How many epochs are fixed right, and how many wrong.
fn fixes(folder: &TempDir, ratio: f64) -> [usize; 2] {
    let run = format!(
        "position corrections.compact.rtcm3 grid.def gps.nav zegv.atx zegv.rnx 1800 {ratio}"
    );
    // Without PySolid, cssrlib leaves the permanent tide in its positions (IERS Conventions, 7.14).
    let place = Geodetic::of(&ZEGV_M);
    let (sin, cos) = place.latitude_rad.sin_cos();
    let permanent_m = Vec3::new(0.0, -0.0252 * 2.0 * sin * cos, -0.1206 * (1.5 * sin * sin - 0.5));
    let error_m = |epoch: &serde_json::Value| {
        let position_m: Vec3 = serde_json::from_value(epoch["position_m"].clone()).unwrap();
        (epoch["fixed"] == true).then(|| place.to_enu() * (position_m - ZEGV_M) - permanent_m)
    };
    let fixes_m: Vec<_> =
        cssrlib(folder.path(), &run).as_array().unwrap().iter().map(error_m).collect();
    let (wrong, right): (Vec<&Vec3>, Vec<_>) =
        fixes_m.iter().flatten().partition(|m| is_wrong_fix(m));
    let rms_m =
        (right.iter().map(|m| m.xy().norm_squared()).sum::<f64>() / right.len() as f64).sqrt();
    let mark =
        |fix_m: &Option<Vec3>| fix_m.map_or('.', |m| if is_wrong_fix(&m) { 'x' } else { 'F' });
    let runs: Vec<String> = fixes_m.chunks(RUN).map(|run| run.iter().map(mark).collect()).collect();
    let (epochs, counts) = (fixes_m.len(), [right.len(), wrong.len()]);
    println!(
        "ratio {ratio}: {epochs} epochs, right and wrong {counts:?}, {rms_m:.3} m horizontal\n{}",
        runs.join(" ")
    );
    counts
}

#[test]
fn cssrlib_fixes_right_at_zegv() {
    let [right, wrong] = fixes(&prepared(&data!(""), "03:35:00"), 3.0);
    assert!(right >= 2 * RUN && wrong == 0, "{right} right and {wrong} wrong of {}", 4 * RUN);
}

#[test]
#[ignore = "it takes a minute, and prints the figures of docs/compact-ssr.md"]
fn cssrlib_at_zegv_in_every_hour() {
    let folder = prepared(&data!(""), "23:35:00");
    for ratio in [3.0, 0.0] {
        assert!(fixes(&folder, ratio)[0] > 12 * RUN);
    }
}
