//! The real days of 2020 and 2026, and ANTEX files from years before.

use gratdiff_gnss::Vec3;
use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::formats::{antex, write_antex};
use gratdiff_gnss::products::{Antenna, Calibration};
use gratdiff_testkit::{data, stdout_of};

use super::Replay;

const ORBITS_2026: &str = "IGS0OPSFIN_20261200945_02H30M_15M_ORB.SP3.gz";

#[test]
fn three_stations_of_2020_give_clocks_of_both_beidou_generations() {
    let (data, day) = (data!(""), data!("network-2020-177"));
    let run = Replay::of([day.join("input"), data.join("models-2020")], "--until 2020-06-25T01:00");
    let std_ns = run.clock_stds_ns(&day.join("truth/GBM0MGXRAP_20201770000_02H_05M_ORB.SP3.gz"));
    for system in ["G", "R", "E", "C"] {
        assert!(std_ns(system) < 0.05, "{system}");
    }
    // GPS III, BeiDou-2 and BeiDou-3.
    for sat in ["G18", "C07", "C10", "C19", "C20", "C32"] {
        assert!(run.epochs_of(sat) > 60, "{sat}");
    }
    assert!(run.satellite("C05")["left_out"].as_str().unwrap().contains("geostationary"));
    assert!(run.blame().is_empty() && run.printed.contains("older than C40 (not listed), whose"));
}

#[test]
fn two_stations_of_2026_give_clocks_and_doubt_nothing_of_a_current_antex_file() {
    let day = data!("pair-2026-120");
    let run = Replay::of([&day], "");
    // Neither station has coordinates, and that bends the clocks.
    assert!(run.clock_stds_ns(&day.join(ORBITS_2026))("G") < 0.2);
    assert!(run.epochs_of("G23") > 180 && run.summary["epochs_published"].as_u64() > Some(200));
    assert!(run.blame().is_empty() && !run.printed.contains("ANTEX"));
}

#[test]
fn an_antex_file_of_2017_is_noticed_in_2026_from_the_header_and_from_the_signals() {
    let (data, day) = (data!(""), data!("pair-2026-120"));
    let stations =
        ["PASA00ESP", "SCOA00FRA"].map(|name| format!("{name}_R_20261201000_02H_30S_MO.crx.gz"));
    let inputs =
        stations.iter().map(String::as_str).chain([ORBITS_2026]).map(|name| day.join(name));
    let run = Replay::of(inputs.chain([data.join("models/igs14.atx.gz")]), "");
    for words in [
        "is IGS14_1958, but the orbits were made with the later IGS20_2415",
        "older than G01 (no longer BLOCK IIF), G18 (no longer BLOCK IIR-A), G23 (no longer BLOCK IIR-B), whose",
        "igs20.atx",
    ] {
        assert!(run.printed.contains(words), "{words}");
    }
    assert!(run.blame().is_empty() && run.epochs_of("G23") > 180);
}

/// The entry that the satellite's predecessor might have had.
fn earlier(mut antenna: Antenna) -> Antenna {
    let (block, offset_m) = match antenna.block.as_str() {
        "BLOCK IIIA" => ("BLOCK IIA", Vec3::new(0.279, 0.0, 2.5)),
        "BEIDOU-3M-CAST" if antenna.sat.unwrap().prn.is_multiple_of(4) => {
            ("BEIDOU-2M", Vec3::new(0.6, 0.0, 1.1))
        }
        _ => return antenna,
    };
    antenna.block = block.into();
    let moved = antenna.calibrations().iter().map(|one| Calibration { offset_m, ..one.clone() });
    antenna.clone().with_calibrations(moved.collect()).unwrap()
}

/// Taken at its word, this file gets four of the stations blamed.
#[test]
fn no_simulated_station_is_blamed_for_twelve_outdated_entries() {
    let folder = tempfile::tempdir().unwrap();
    let scene = "simulate --stations 14 --systems GC --hours 6 --interval 60 --out";
    stdout_of(crate::gratdiff().args(scene.split(' ')).arg(folder.path()));
    let path = folder.path().join("products/antennas.atx");
    let current = antex::read(&mut TextFile::open(&path).unwrap()).unwrap().content;
    let mut text = Vec::new();
    write_antex(&mut text, &Vec::from_iter(current.into_iter().map(earlier))).unwrap();
    std::fs::write(path, text).unwrap();
    let run = Replay::of([folder.path()], "--systems GC --interval 60");
    assert_eq!(run.printed.matches("(no longer BLOCK IIA)").count(), 6);
    assert_eq!(run.printed.matches("(no longer BEIDOU-2M)").count(), 6);
    assert!(run.blame().is_empty() && run.epochs_of("G04") > 300);
    assert!(run.clock_stds_ns(&folder.path().join("truth/clocks.clk"))("G") < 0.04);
}
