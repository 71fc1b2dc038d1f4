use std::fs;
use std::path::Path;
use std::process::Command;

use gratdiff_gnss::Vec3;
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_ingest::inputs::discover;
use gratdiff_simulator::{Scenario, Simulation};
use gratdiff_testkit::{data, stdout_of};
use serde_json::Value;

use crate::gratdiff;

/// Static PPP with RTKLIB's own models of everything between the orbits and the marker.
const PPP_OPTIONS: &str = "\
pos1-posmode=ppp-static
pos1-elmask=10
pos1-tidecorr=on
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztdgrad
pos1-sateph=precise
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos1-frequency=2
pos2-armode=off
out-solformat=xyz
ant1-anttype=*
file-satantfile=products/antennas.atx
file-rcvantfile=products/antennas.atx
";
const PPP_QUALITY: &str = "6";

fn simulate(folder: &Path, options: &str) -> Command {
    let mut command = gratdiff();
    command.arg("simulate").args(options.split(' ')).arg("--out").arg(folder);
    command
}

/// The last position that RTKLIB finds for a station, with the systems of its bit mask.
fn rtklib_position_m(folder: &Path, station: &str, systems: u8) -> Vec3 {
    fs::write(folder.join("ppp.conf"), format!("{PPP_OPTIONS}pos1-navsys={systems}\n")).unwrap();
    let files =
        format!("obs/{station}.rnx products/broadcast.rnx truth/orbits-*.sp3 truth/clocks.clk");
    let mut command = Command::new("rnx2rtkp");
    let solutions =
        stdout_of(command.args(["-k", "ppp.conf"]).args(files.split(' ')).current_dir(folder));
    let last: Vec<&str> = solutions.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(last[5], PPP_QUALITY, "{last:?}");
    Vec3::from_fn(|axis, _| last[2 + axis].parse().unwrap())
}

#[test]
fn rtklib_finds_the_true_position_within_2_cm() {
    let folder = tempfile::tempdir().unwrap();
    stdout_of(&mut simulate(folder.path(), "--stations 3 --hours 8 --interval 60"));
    let truth = fs::read(folder.path().join("truth/truth.json")).unwrap();
    let truth: Value = serde_json::from_slice(&truth).unwrap();
    // GPS, then GLONASS and Galileo too. RTKLIB 2.4.3 needs B2I, which BeiDou-3 does not send.
    let runs = ["S000", "S001", "S002"]
        .map(|station| [1, 1 | 4, 1 | 4 | 8].map(|systems| (station, systems)));
    for (station, systems) in runs.concat() {
        let true_m: Vec3 =
            serde_json::from_value(truth["stations"][station]["position_m"].clone()).unwrap();
        let error_m = (rtklib_position_m(folder.path(), station, systems) - true_m).norm();
        println!("{station}, systems {systems}: {error_m:.4} m");
        assert!(error_m < 0.02, "{station}: {error_m} m");
    }
}

#[test]
fn the_folder_holds_what_the_library_gives_and_hides_the_truth() {
    let folder = tempfile::tempdir().unwrap();
    stdout_of(&mut simulate(folder.path(), "--stations 2 --hours 0.05"));
    let inputs = discover(&[folder.path().to_owned()]).unwrap();
    let mut products = Products::default();
    for (kind, path) in &inputs.product_files {
        assert!(*kind != FileKind::Clock && !path.starts_with(folder.path().join("truth")));
        assert_eq!(products.load(*kind, path), Ok(Vec::new()));
    }
    let mut simulation = Simulation::new(Scenario { stations: 2, ..Scenario::default() }).unwrap();
    let (step, mut source) = (simulation.next_epoch(), inputs.stations[1].open());
    let (read, station) = (source.next_epoch().unwrap(), &simulation.stations()[1]);
    assert_eq!(
        (source.info(), read.satellites.len()),
        (&station.info, step.epochs[1].satellites.len())
    );
    let published_m = products.coordinates.position_m(&station.name, None, step.time).unwrap();
    assert!((published_m - station.position_m).norm() < 1e-6);
    let [filed, held] =
        [&products, simulation.products()].map(|of| Sky::at(step.time, of, simulation.systems()));
    assert_eq!(filed.satellites().len(), 105);
    for (filed, held) in filed.satellites().iter().zip(held.satellites()) {
        assert!((filed.phase_centre_m() - held.phase_centre_m()).norm() < 2e-3);
        assert!((filed.clock_m - held.clock_m).abs() < 1e-4 && filed.channel == held.channel);
    }
}

#[test]
fn real_sites_and_satellites_can_be_simulated() {
    let (products, folder) = (data!("formats/products"), tempfile::tempdir().unwrap());
    let files =
        "--sites stations/igs22P2223.ssc --navigation nav/BRD400DLR_S_20260680000_01D_MN.rnx.gz";
    let options = format!("--stations 3 --hours 0.02 {files}");
    let summary = stdout_of(simulate(folder.path(), &options).current_dir(products));
    assert!(summary.contains("from 2026-03-09T00:00:00"), "{summary}");
    assert!(folder.path().join("obs/AB01.rnx").exists());
}

#[test]
fn only_an_earlier_simulation_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let stations = || fs::read_dir(folder.path().join("obs")).unwrap().count();
    let succeeds = |options| simulate(folder.path(), options).output().unwrap().status.success();
    assert!(
        succeeds("--stations 3 --hours 0.01")
            && succeeds("--stations 2 --hours 0.01 --region -25,134,500")
    );
    assert!(!succeeds("--stations 1001") && !succeeds("--hours NaN") && stations() == 2);
    fs::remove_dir_all(folder.path().join("truth")).unwrap();
    assert!(!succeeds("--stations 1 --hours 0.01") && stations() == 2);
}
