//! Folders as they really come.

use std::fs;
use std::path::Path;

use gratdiff_gnss::observation::Epoch;
use gratdiff_testkit::data;

use super::*;

/// A RINEX file with an epoch at each of `minutes`. Its one code tells the files apart.
fn rinex(marker: &str, x_m: f64, minutes: impl IntoIterator<Item = u32>, code_m: f64) -> String {
    let header = [
        ("     3.04           OBSERVATION DATA    G", "RINEX VERSION / TYPE"),
        (marker, "MARKER NAME"),
        (&format!("{x_m:14.4}{:14.4}{:14.4}", 0.0, 6e6), "APPROX POSITION XYZ"),
        ("G    1 C1C", "SYS / # / OBS TYPES"),
        ("", "END OF HEADER"),
    ];
    let epoch =
        |minute| format!("> 2024 01 02 00 {minute:02}  0.0000000  0  1\nG01{code_m:14.3}\n");
    let lines = header.iter().map(|(content, label)| format!("{content:60}{label}\n"));
    lines.chain(minutes.into_iter().map(epoch)).collect()
}

fn folder_of(files: &[(&str, String)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    folder
}

fn discovered(path: &Path) -> Inputs {
    discover(&[path.to_owned()]).unwrap()
}

fn names(inputs: &Inputs) -> Vec<&str> {
    inputs.stations.iter().map(|station| station.name().as_str()).collect()
}

fn epochs(source: &mut StationSource) -> Vec<Epoch> {
    std::iter::from_fn(|| source.next_epoch()).collect()
}

#[test]
fn finds_the_stations_of_a_real_day() {
    let inputs = discovered(&data!("network-2015-121"));
    let expected = ["BOGT", "BREW", "BSHM", "CEBR", "CHAN", "CHUR", "CLAR", "CRAO", "CRAR"];
    assert_eq!(names(&inputs), expected);
    assert_eq!((inputs.product_files.len(), inputs.ignored.len()), (7, 1), "truth/ is left out");
    assert_eq!(inputs.stations[6].interval_s(), Some(15.0));
}

#[test]
fn overlapping_files_give_each_epoch_once_without_taking_turns() {
    let folder = folder_of(&[
        ("late/SITE00DEU_R_20240020000_01H_01M_MO.RNX", rinex("SITE00DEU", 1e6, 8..10, 3.0)),
        ("site002a.24o", rinex("site", 1e6, [0, 1, 2, 4, 5], 1.0)),
        ("middle", rinex("SITE", 1e6 + 30.0, 1..7, 2.0)),
        ("z-copy", rinex("SITE", 1e6, 8..10, 3.0)),
    ]);
    let inputs = discovered(folder.path());
    assert_eq!(names(&inputs), ["SITE"]);
    let mut source = inputs.stations[0].open();
    let summary = |epoch: &Epoch| {
        (epoch.time.calendar().minute, epoch.satellites[0].signals[0].code_m.unwrap() as u32)
    };
    let found: Vec<_> = epochs(&mut source).iter().map(summary).collect();
    assert_eq!(found, [(0, 1), (1, 1), (2, 1), (3, 2), (4, 2), (5, 2), (6, 2), (8, 3), (9, 3)]);
    assert_eq!(source.fault_counts()["duplicate epochs"], 6);
    assert_eq!(source.take_problems().len(), 3);
}

#[test]
fn two_stations_with_one_marker_stay_apart() {
    let folder = folder_of(&[
        ("a.obs", rinex("BASE", 1e6, 0..2, 1.0)),
        ("b.obs", rinex("BASE", 2e6, 0..2, 1.0)),
        ("aaaa0020.24o", rinex("BASE", 3e6, 0..2, 1.0)),
    ]);
    let inputs = discovered(folder.path());
    assert_eq!(names(&inputs), ["AAAA", "BASE", "BASE-2"]);
    assert!(inputs.stations[2].open().take_problems()[0].cause.contains("different position"));
}

#[test]
fn what_is_not_used_has_a_reason_and_stops_nothing() {
    let good = rinex("GOOD", 1e6, 0..3, 1.0);
    let folder = folder_of(&[
        ("notes.txt", "remember the milk".into()),
        ("empty", String::new()),
        ("cut.24o", good[..200].into()),
        ("gone.24o", rinex("GOOD", 1e6, 3..5, 1.0)),
        ("sub/good.24o", good),
    ]);
    std::os::unix::fs::symlink(folder.path(), folder.path().join("sub/loop")).unwrap();
    std::os::unix::fs::symlink("nowhere", folder.path().join("dangling")).unwrap();
    let inputs = discover(&[folder.path().to_owned(), folder.path().join("sub/good.24o")]).unwrap();
    let unrelated = inputs.ignored.iter().filter(|error| error.cause == UNRELATED).count();
    assert_eq!((inputs.ignored.len(), unrelated, inputs.stations[0].paths().count()), (4, 1, 2));
    fs::remove_file(folder.path().join("gone.24o")).unwrap();
    let mut source = inputs.stations[0].open();
    assert_eq!((epochs(&mut source).len(), source.take_problems().len()), (3, 1));
    assert!(discover(&[folder.path().join("misspelt")]).is_err());
}

#[test]
fn captures_are_stations_dated_by_whatever_is_at_hand() {
    let captures = data!("formats/rtcm");
    let folder = folder_of(&[]);
    let copy =
        |from: &str, to: &str| fs::copy(captures.join(from), folder.path().join(to)).unwrap();
    let start =
        |inputs: &Inputs, index: usize| inputs.stations[index].span().0.unwrap().to_string();
    // Its messages give the time of week alone: a Friday.
    copy("obs/ROMAMSG.rtcm3", "roma00ita0.rtcm3");
    let alone = discovered(folder.path());
    let mut source = alone.stations[0].open();
    assert!(source.next_epoch().is_some() && source.take_problems()[0].cause.contains("--date"));
    let given = discover_near(&[folder.path().to_owned()], "2026-02-04".parse().ok()).unwrap();
    assert!(start(&given, 0).starts_with("2026-02-06"));

    copy("obs/testglo.rtcm3", "base_20091218_00.rtcm3");
    copy("obs/testglo.rtcm3", "base_20091218_01.rtcm3");
    copy("ssr/EUREF01.rtcm3", "corrections.rtcm3");
    let inputs = discovered(folder.path());
    assert_eq!((names(&inputs), inputs.ignored.len()), (vec!["BASE", "ROMA"], 1));
    assert!(
        start(&inputs, 0).starts_with("2009-12-18") && start(&inputs, 1).starts_with("2009-12-18")
    );
    let mut source = inputs.stations[0].open();
    assert_eq!((epochs(&mut source).len(), inputs.stations[0].interval_s()), (186, Some(1.0)));
    assert!(
        !source.take_ephemerides().is_empty() && source.info().approximate_position_m.is_some()
    );
}

#[test]
fn a_capture_with_its_http_chunks_gives_all_its_ephemerides() {
    let inputs = discovered(&data!("formats/rtcm/eph/RTCM3EPH01_ntrip2_chunked.dat"));
    assert!(inputs.stations.is_empty() && inputs.ephemerides.len() > 100);
    assert!(
        !inputs.ignored.iter().any(|error| error.cause.contains("CRC")),
        "{:?}",
        inputs.ignored
    );
}
