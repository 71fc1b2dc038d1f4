//! Each satellite's choice among real files and ephemerides, and its changes between them.

use std::ops::Range;

use gratdiff_testkit::data;

use super::broadcast::{NAVIGATION, loaded};
use super::precise::part;
use super::*;
use crate::file::FileKind;
use crate::orbit::Motion;
use crate::products::Products;
use crate::sky::{Sky, SkySat};
use crate::{System, Systems};

/// The day's ephemerides and antennas, and its orbit file, which has an epoch every 5 minutes.
fn day(data: &Path) -> (Products, Sp3) {
    let mut products = loaded(FileKind::Navigation, &data.join(DAY).join(NAVIGATION));
    products.load(FileKind::Antex, &data.join("models-2020/igs14-later-gps.atx.gz")).unwrap();
    (products, sp3_at(&data.join(DAY).join(CODE_SP3)))
}

fn with(products: &Products, files: &[&Sp3]) -> Products {
    let mut products = products.clone();
    files.iter().for_each(|sp3| _ = products.orbits.insert(sp3).unwrap());
    products
}

/// An ultra-rapid file of these epochs, whose predictions begin at its first and are `off_m` wrong.
fn predicted(full: &Sp3, epochs: Range<usize>, off_m: f64) -> Sp3 {
    let mut sp3 = part(full, epochs, 1);
    for record in sp3.epochs.iter_mut().flat_map(|epoch| &mut epoch.1) {
        record.predicted = true;
        record.position_m.z += off_m;
    }
    sp3
}

fn sky(time: &str, products: &Products) -> Sky {
    Sky::at(at(&format!("2020-06-25T{time}")), products, Systems::GREC)
}

fn precise(sky: &Sky) -> usize {
    sky.satellites().iter().filter(|one| one.precise).count()
}

/// The most that any band's phase centre moves in a second beyond its velocity, in over an hour.
/// G18 is a GPS III, whose bands' centres lie half a metre apart.
fn largest_step_m(from: &str, products: &Products) -> f64 {
    let (from, systems) = (at(&format!("2020-06-25T{from}")), "GR".parse().unwrap());
    let (mut products, ephemerides) = (products.clone(), &products.ephemerides);
    products.ephemerides = Default::default();
    let watched = [("G18", 1), ("G18", 2), ("G27", 1), ("R18", 2)];
    for (name, _) in watched {
        products.ephemerides.add_logged(ephemerides.of(name.parse().unwrap()).cloned());
    }
    let locate = |second: u32| Sky::at(from.plus_seconds(second.into()), &products, systems);
    let skies: Vec<_> = (0..3900).map(locate).collect();
    let step_m = |(name, band): (&str, u8)| {
        largest_jump_m(from, 3900, |time| {
            let one = skies[time.seconds_since(from) as usize].get(name.parse().unwrap()).unwrap();
            let position_m = one.position_m + one.offset_m(band);
            Motion { position_m, velocity_m_s: one.velocity_m_s, sigma_m: 0.0 }
        })
    };
    watched.map(step_m).into_iter().fold(0.0, f64::max)
}

fn same_orbits(a: &Sky, b: &Sky) -> bool {
    let orbit = |one: &SkySat| (one.sat, one.position_m, one.orbit_sigma_m);
    a.orbit_id == b.orbit_id
        && a.satellites().iter().map(orbit).eq(b.satellites().iter().map(orbit))
}

#[test]
fn a_file_of_gps_alone_leaves_the_others_their_broadcast_orbits() {
    let (broadcast, mut sp3) = day(&data!(""));
    sp3.epochs.iter_mut().for_each(|(_, all)| all.retain(|one| one.sat.system == System::Gps));
    let mixed = with(&broadcast, &[&sp3]);
    // Also at the file's first epoch, before which there are ephemerides.
    for time in ["00:00", "12:25"] {
        let (sky, plain) = (sky(time, &mixed), sky(time, &broadcast));
        for expected in plain.satellites() {
            let one = sky.get(expected.sat).unwrap();
            let filed = mixed.orbits.motion(one.sat, sky.time).map(|motion| motion.position_m);
            assert_eq!(one.position_m, filed.unwrap_or(expected.position_m), "{}", one.sat);
            assert_eq!(one.orbit_sigma_m > 0.05, filed.is_none(), "{}", one.sat);
        }
        assert!(precise(&sky) >= 30 && sky.satellites().len() > 55);
    }
}

#[test]
fn a_cut_newer_file_displaces_no_whole_older_one() {
    let (broadcast, full) = day(&data!(""));
    let (old, mut cut) = (predicted(&full, 0..288, 0.1), predicted(&full, 72..146, 0.0));
    cut.epochs.last_mut().unwrap().1.truncate(8);
    let (both, only_old) = (with(&broadcast, &[&cut, &old]), with(&broadcast, &[&old]));
    for time in ["11:00", "12:03", "12:15", "12:25"] {
        let (ours, older) = (sky(time, &both), sky(time, &only_old));
        assert!(precise(&ours) == precise(&older) && ours.orbit_id != older.orbit_id, "{time}");
    }
    assert!(largest_step_m("11:55", &both) < 1e-3);
    assert!(same_orbits(&sky("13:10", &both), &sky("13:10", &only_old)));
}

#[test]
fn observed_orbits_hold_against_newer_predictions() {
    let (broadcast, full) = day(&data!(""));
    let both = with(&broadcast, &[&full, &predicted(&full, 72..288, 0.5)]);
    assert!(same_orbits(&sky("12:25", &both), &sky("12:25", &with(&broadcast, &[&full]))));
}

#[test]
fn an_expired_file_gives_way_to_the_broadcast_orbits_without_a_step() {
    let (broadcast, full) = day(&data!(""));
    let mut short = with(&broadcast, &[&part(&full, 0..142, 1)]);
    assert!(precise(&sky("12:00", &short)) > 80 && precise(&sky("12:01", &short)) == 0);
    assert!(largest_step_m("11:50", &short) < 1e-3);
    let (settling, plain) = (sky("12:20", &short), sky("12:20", &broadcast));
    assert_ne!(settling.orbit_id, plain.orbit_id);
    for one in plain.satellites() {
        assert!(settling.get(one.sat).unwrap().orbit_sigma_m >= one.orbit_sigma_m);
    }
    short.drop_before(settling.time);
    assert!(same_orbits(&sky("12:20", &short), &settling));
    assert!(same_orbits(&sky("12:46", &short), &sky("12:46", &broadcast)));
}

#[test]
fn a_file_that_comes_late_or_goes_makes_no_step() {
    let (broadcast, full) = day(&data!(""));
    let (old, new) = (predicted(&full, 0..288, 0.5), predicted(&full, 72..288, 0.0));
    let changes: [(&[&Sp3], &[&Sp3]); 4] =
        [(&[], &[&new]), (&[&old], &[&old, &new]), (&[&old], &[&new]), (&[&new], &[])];
    for (before, after) in changes {
        let (before, timely) = (with(&broadcast, before), with(&broadcast, after));
        let seen_at = |time: &str, before: &Products| {
            let mut late = timely.clone();
            late.orbits.follow_on(&before.orbits, at(&format!("2020-06-25T{time}")));
            late
        };
        let ours = seen_at("11:50", &before);
        assert!(same_orbits(&sky("11:59:59", &ours), &sky("11:59:59", &before)));
        assert!(largest_step_m("11:50", &ours) < 1e-3);
        assert!(same_orbits(&sky("12:46", &ours), &sky("12:46", &timely)));
        // Another process, and another reload.
        for same in [seen_at("11:58", &before), seen_at("12:05", &ours)] {
            assert!(same_orbits(&sky("12:12", &ours), &sky("12:12", &same)));
        }
        assert_ne!(sky("12:12", &ours).orbit_id, sky("12:12", &seen_at("12:01", &before)).orbit_id);
    }
}
