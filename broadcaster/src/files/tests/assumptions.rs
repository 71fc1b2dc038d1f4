//! What PRIDE PPP-AR needs of the files: a regular grid, the antennas' name and the attitude.

use std::collections::BTreeMap;

use gratdiff_gnss::Sat;
use gratdiff_gnss::file::FileKind;
use nalgebra::{Quaternion, UnitQuaternion};

use super::*;

/// The text files of these seconds after noon, in which each phase bias grows by 1 mm a second.
fn written(
    products: &Products,
    interval_s: f64,
    seconds: &[i32],
) -> impl Fn(&str) -> String + use<> {
    let folder = tempfile::tempdir().unwrap();
    let mut files = ProductFiles::create(folder.path(), FileSettings::new(interval_s)).unwrap();
    for second in seconds.iter().copied().map(f64::from) {
        let (mut agreed, sky) = agreed(epoch(0).plus_seconds(second), products);
        let biases = Arc::make_mut(agreed.slow.as_mut().unwrap()).biases.iter_mut();
        biases.for_each(|set| set.phase[0].bias_m = 1e-3 * second);
        files.write(&agreed, &sky, &Batch::default()).unwrap();
    }
    files.finish().unwrap();
    move |name: &str| fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn every_bias_record_is_one_cell_with_the_value_of_its_first_epoch() {
    let products = products(&data!(""));
    let records = |interval_s, seconds: &[i32]| {
        let text = written(products, interval_s, seconds)(BIASES);
        let all = text.lines().filter(|line| line.starts_with(" OSB"));
        assert_eq!(text.lines().next().unwrap()[66..].parse(), Ok(all.clone().count()));
        let own = all.filter(|line| line.contains("G12           L1W")).map(|line| {
            let [from, until, ns] =
                [44..49, 59..64, 70..91].map(|at| line[at].trim().parse::<f64>());
            let mm = (ns.unwrap() * 1e-6 * LIGHT_M_S).round();
            [from.unwrap() - 43_200.0, until.unwrap() - 43_200.0, mm].map(|value| value as i32)
        });
        let spacing = text.lines().find_map(|line| line.strip_prefix(" PARAMETER_SPACING"));
        (spacing.unwrap().trim().parse::<i32>().unwrap(), own.collect::<Vec<_>>())
    };
    // A start inside a cell, a cell without its first epoch, an outage, and an end inside a cell.
    let cells = vec![[0, 60, 35], [60, 120, 60], [120, 180, 125], [600, 660, 600]];
    assert_eq!(records(5.0, &[35, 55, 60, 65, 115, 125, 600, 605]), (60, cells));
    let cells = vec![[0, 120, 0], [120, 240, 180], [240, 360, 270]];
    assert_eq!(records(90.0, &[0, 90, 180, 270]), (120, cells));
}

#[test]
fn the_clocks_and_the_biases_name_their_antennas() {
    let (data, real) = (data!(""), products(&data!("")));
    let named = |products: &Products| {
        let read = written(products, 30.0, &[0]);
        let (clocks, biases) = (read(CLOCKS), read(BIASES));
        let applied = clocks.lines().filter(|line| line.get(60..) == Some("SYS / PCVS APPLIED"));
        let files = applied.map(|line| format!("{} {}", &line[..1], line[20..60].trim_end()));
        let model = biases.lines().find_map(|line| line.strip_prefix(" APC_MODEL")).unwrap();
        (files.collect::<Vec<_>>().join(","), model.trim().to_owned())
    };
    let files = ["G", "R", "E", "C"].map(|system| format!("{system} igs14_1958.atx")).join(",");
    assert_eq!(named(real), (files, "IGS14_1958".into()));
    let mut other = Products { antennas: Default::default(), ..real.clone() };
    assert_eq!(named(&other), (String::new(), "NONE".into()));
    other.load(FileKind::Antex, &data.join("models-2020/galileo.atx.gz")).unwrap();
    assert_eq!(named(&other), ("E galileo.atx".into(), "GALILEO".into()));
}

#[test]
fn the_quaternions_turn_earth_fixed_vectors_into_the_body_axes() {
    let products = products(&data!(""));
    let seconds: Vec<_> = (0..24).flat_map(|step| [900 * step, 900 * step + 10]).collect();
    let text = written(products, 10.0, &seconds)(ATTITUDE);
    assert!(text.starts_with("%=ORBEX  0.09\n") && text.ends_with("-EPHEMERIS/DATA\n%END_ORBEX\n"));
    assert!(text.contains(" END_TIME            2016  1  5 17 45  0.000000000000\n"));
    let (epochs, mut before) = (text.split("\n## ").skip(1), BTreeMap::new());
    assert_eq!(epochs.clone().count(), 24);
    for (step, records) in (0..).zip(epochs) {
        let sky = Sky::at(epoch(30 * step), products, Systems::GREC);
        let lines = || records.lines().filter(|line| line.starts_with(" ATT "));
        assert_eq!(records[33..36].trim().parse(), Ok(sky.satellites().len()));
        assert_eq!(lines().count(), sky.satellites().len());
        for line in lines() {
            let sat: Sat = line[5..8].parse().unwrap();
            let [w, i, j, k]: [f64; 4] =
                [24, 44, 64, 84].map(|at| line[at..at + 19].trim().parse().unwrap());
            let (q, satellite) = (Quaternion::new(w, i, j, k), sky.get(sat).unwrap());
            assert!((q.norm() - 1.0).abs() < 1e-13 && &line[22..23] == "4", "{line}");
            assert!(before.insert(sat, q).is_none_or(|before| before.dot(&q) >= 0.0), "{line}");
            let to_body = UnitQuaternion::new_normalize(q);
            assert!((to_body * -satellite.position_m.normalize() - Vec3::z()).norm() < 1e-6);
            assert!((to_body * satellite.attitude.x - Vec3::x()).norm() < 1e-6, "{line}");
        }
    }
}
