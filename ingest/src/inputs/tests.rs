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
    assert_eq!((inputs.ignored.len(), unrelated, inputs.stations[0].paths().count()), (4, 2, 2));
    fs::remove_file(folder.path().join("gone.24o")).unwrap();
    let mut source = inputs.stations[0].open();
    assert_eq!((epochs(&mut source).len(), source.take_problems().len()), (3, 1));
    assert!(discover(&[folder.path().join("misspelt")]).is_err());
}
