use std::io::Write;
use std::sync::Arc;

use gratdiff_gnss::products::Products;
use gratdiff_gnss::vtec::{self, PiercePoint};
use gratdiff_gnss::{LIGHT_M_S, Systems, Vec3};
use gratdiff_testkit::{data, python, stdout_of};
use gratdiff_wire::Solution;
use gratdiff_wire::solution::LocalState;
use serde_json::{Value, json};

mod assumptions;

use super::*;
use crate::fixtures::{agreed, epoch, products, slow, solution};

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// An epoch of eight clocks and no orbits, whose streams are one byte.
fn plain(index: i32) -> (Agreed, Sky, Batch) {
    let (time, clocks) = (epoch(index), solution(0).clocks);
    let agreed =
        Agreed { time, slow: Some(Arc::new(slow(&clocks, time))), clocks, ..Agreed::default() };
    let batch = Batch { rtcm: vec![index as u8], igs: vec![0], ..Batch::default() };
    (agreed, Sky::at(time, &Products::default(), Systems::GREC), batch)
}

fn count(path: PathBuf, start: &str) -> usize {
    fs::read_to_string(path).unwrap().lines().filter(|line| line.starts_with(start)).count()
}

#[test]
fn gnssanalysis_reads_the_values_that_were_written() {
    let (products, folder) = (products(&data!("")), tempfile::tempdir().unwrap());
    let mut files = ProductFiles::create(folder.path(), FileSettings::new(30.0)).unwrap();
    // The epoch at 12:05 is missing, and every phase bias steps at 12:06.
    for index in (0..=20).filter(|&index| index != 10) {
        let (mut agreed, sky) = agreed(epoch(index), products);
        let biases = Arc::make_mut(agreed.slow.as_mut().unwrap()).biases.iter_mut();
        biases.for_each(|set| set.phase[0].bias_m += if index < 12 { 0.0 } else { 0.03 });
        let local = Some(LocalState {
            position_m: Vec3::new(4027881.4, 306998.7, 4919499.0),
            position_sigma_m: None,
            contributing: true,
            zenith_delay_m: 2.375,
            zenith_sigma_m: 0.004,
            residuals: Vec::new(),
        });
        agreed.solutions.push(Arc::new(Solution { time: agreed.time, local, ..solution(0) }));
        files.write(&agreed, &sky, &Batch::default()).unwrap();
    }
    files.finish().unwrap();
    assert_eq!(names(folder.path()), [ATTITUDE, BIASES, CLOCKS, IONOSPHERE, ORBITS, TROPOSPHERE]);
    assert_eq!(count(folder.path().join(ORBITS), "* "), 3);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/read_archive.py");
    let read: Value =
        serde_json::from_str(&stdout_of(python().arg(script).arg(folder.path()))).unwrap();
    let (first, sky) = agreed(epoch(0), products);
    let g12 = sky.get("G12".parse().unwrap()).unwrap();
    let clock_m = first.clocks.iter().find(|clock| clock.sat == g12.sat).unwrap().clock_m;
    let point = PiercePoint {
        latitude_rad: 50f64.to_radians(),
        longitude_rad: 30f64.to_radians(),
        mapping: 1.0,
    };
    let model = first.slow.as_ref().unwrap().vtec.as_ref().unwrap();
    let tecu = vtec::evaluate(1, 1, &model.coefficients_tecu, &point, epoch(0));
    assert!((read["g12_clock_s"].as_f64().unwrap() * LIGHT_M_S - clock_m).abs() < 1e-5, "{read}");
    assert!((read["g12_x_km"].as_f64().unwrap() * 1e3 - g12.position_m.x).abs() < 1e-3, "{read}");
    assert!((read["tecu_at_50n_30e"][0].as_f64().unwrap() - tecu).abs() < 0.051, "{read}");
    let exact = json!({
        "clock_epochs": 20, "orbit_epochs": 3, "g12_svn": "G058", "g12_c1w_ns": vec![5.00346; 11],
        "g12_l1w_ns": ([&[0.20014; 6][..], &[0.30021; 5]].concat()), "g12_l1w_span_s": vec![60; 11],
        "delays_mm": [2375.0, 2375.0],
    });
    exact
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(name, value)| assert_eq!(&read[name], value, "{name}"));
}

#[test]
fn a_run_replaces_earlier_files_only_when_it_finishes() {
    let (folder, settings) = (tempfile::tempdir().unwrap(), FileSettings::new(30.0));
    let start = |with_streams: bool| {
        let mut files = ProductFiles::create(folder.path(), settings).unwrap();
        let (agreed, sky, batch) = plain(1);
        files.write(&agreed, &sky, &if with_streams { batch } else { Batch::default() }).unwrap();
        files.add("summary.json", with_streams.to_string()).unwrap();
        files
    };
    start(true).finish().unwrap();
    let whole = names(folder.path());
    let abandoned = start(false);
    let refusal = ProductFiles::create(folder.path(), settings).err().unwrap();
    assert!(refusal.cause.contains("another gratdiff"), "{refusal}");
    drop(abandoned);
    assert_eq!(names(folder.path()), whole);
    assert_eq!(fs::read_to_string(folder.path().join("summary.json")).unwrap(), "true");
    start(false).finish().unwrap();
    assert_eq!(names(folder.path()), [BIASES, CLOCKS, IONOSPHERE, ORBITS, "summary.json"]);
}

#[test]
fn the_archive_loses_nothing_to_crashes_restarts_or_midnight() {
    let root = tempfile::tempdir().unwrap();
    let (first, second) = (root.path().join("2016-01-05"), root.path().join("2016-01-06"));
    let run = |indices: std::ops::Range<i32>| {
        let mut archive = DailyArchive::open(root.path(), FileSettings::daily(30.0)).unwrap();
        indices
            .map(plain)
            .for_each(|(agreed, sky, batch)| archive.write(&agreed, &sky, &batch).unwrap());
        archive
    };
    run(1430..1433).finish().unwrap();
    assert_eq!(count(first.join(CLOCKS), "AS G01"), 3);
    drop(run(1432..1436));
    let mut journal = fs::File::options().append(true).open(first.join(folder::JOURNAL)).unwrap();
    journal.write_all(&[200, 0, 0, 0, 1, 2, 3, 4, 5]).unwrap();
    drop(run(1436..1438));
    // Midnight passes while nothing runs; then an epoch of the closed day comes again.
    drop(run(1441..1443));
    run(1439..1440).finish().unwrap();
    assert_eq!(count(first.join(CLOCKS), "AS G01"), 8);
    assert_eq!(count(first.join(BIASES), " OSB       G01           C1W"), 4);
    assert_eq!(
        fs::read(first.join(RTCM_STREAM)).unwrap(),
        (1430..1438).map(|i| i as u8).collect::<Vec<_>>()
    );
    assert!(!first.join(folder::JOURNAL).exists());
    drop(run(4319..4321));
    assert_eq!(count(second.join(CLOCKS), "AS G01"), 3);
}

#[test]
fn retention_removes_only_the_archives_own_files_of_old_days() {
    let (root, outside) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let mut archive = DailyArchive::open(root.path(), FileSettings::daily(30.0)).unwrap();
    for (agreed, sky, batch) in (0..5).map(|day| plain(2880 * day)) {
        archive.write(&agreed, &sky, &batch).unwrap();
    }
    let foreign = [
        "2016-01-06/notes.txt",
        "2015-01-01/clocks.clk",
        "2015-01-01/summary.json",
        "2015-01-02T00:00/clocks.clk",
        "old/clocks.clk",
    ];
    for path in foreign.map(|name| root.path().join(name)) {
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, "")).unwrap();
    }
    fs::write(outside.path().join(CLOCKS), "").unwrap();
    std::os::unix::fs::symlink(outside.path(), root.path().join("2015-01-03")).unwrap();
    archive.remove_old_days(epoch(2880 * 4), 2).unwrap();
    assert!(foreign.iter().all(|name| root.path().join(name).exists()));
    assert!(outside.path().join(CLOCKS).exists() && !root.path().join("2016-01-05").exists());
    assert_eq!(names(&root.path().join("2016-01-06")), ["notes.txt"]);
    assert!(root.path().join("2016-01-07").join(CLOCKS).exists());
}

#[test]
fn a_day_that_could_not_be_closed_is_closed_later() {
    let root = tempfile::tempdir().unwrap();
    let mut archive = DailyArchive::open(root.path(), FileSettings::daily(30.0)).unwrap();
    let mut write = |index| {
        let (agreed, sky, batch) = plain(index);
        (archive.write(&agreed, &sky, &batch).is_ok(), archive.is_behind())
    };
    let clocks = root.path().join("2016-01-05").join(CLOCKS);
    assert_eq!(write(1439), (true, false));
    fs::create_dir(&clocks).unwrap();
    assert_eq!([write(1440), write(1441)], [(false, true), (true, true)]);
    fs::remove_dir(&clocks).unwrap();
    assert_eq!(write(1460), (true, false));
    assert_eq!(count(clocks, "AS G01"), 1);
}
