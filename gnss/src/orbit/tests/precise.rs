use gratdiff_testkit::data;

use super::*;
use crate::orbit::{Handover, PreciseOrbits};
use crate::{Sat, System, Systems, Vec3};

const G05: Sat = Sat::new(System::Gps, 5);

fn orbits_of(files: &[&Sp3]) -> PreciseOrbits {
    let mut orbits = PreciseOrbits::default();
    for sp3 in files {
        orbits.insert(sp3).unwrap();
    }
    orbits
}

pub fn part(sp3: &Sp3, epochs: std::ops::Range<usize>, step: usize) -> Sp3 {
    Sp3 { epochs: sp3.epochs[epochs].iter().step_by(step).cloned().collect(), ..sp3.clone() }
}

#[test]
fn thinned_orbits_give_the_records_left_out_even_past_their_end() {
    let full = sp3_at(&data!(DAY).join(CODE_SP3));
    for step in [1, 3] {
        let orbits = orbits_of(&[&part(&full, 30..211, step)]);
        let errors_m = |epochs: &[usize]| -> Vec<f64> {
            let records = epochs
                .iter()
                .flat_map(|&index| full.epochs[index].1.iter().map(move |record| (index, record)));
            let error_m = |(index, record): (usize, &sp3::Sp3Record)| {
                let motion = orbits.motion(record.sat, full.epochs[index].0).unwrap();
                (motion.position_m - record.position_m).norm()
            };
            records.map(error_m).collect()
        };
        let inside = errors_m(&(30..211).filter(|index| index % 3 > 0).collect::<Vec<_>>());
        let (ends, beyond) = (errors_m(&[31, 32, 208, 209]), errors_m(&[27, 213]));
        let figures = [inside, ends, beyond].map(|errors_m| quantile(errors_m, 0.95));
        assert!(figures[0] < 0.003 && figures[1] < 0.004 && figures[2] < 0.1, "{figures:?}");
        assert_eq!(orbits.motion(G05, full.epochs[214].0), None);
    }
}

#[test]
fn gaps_and_manoeuvres_are_never_bridged() {
    let mut sp3 = sp3_at(&data!(DAY).join(CODE_SP3));
    let clean = orbits_of(&[&sp3]);
    for (index, (_, records)) in sp3.epochs.iter_mut().enumerate() {
        let record = records.iter_mut().find(|record| record.sat == G05).unwrap();
        record.manoeuvre = index == 100;
        record.clock_s = record.clock_s.filter(|_| !(20..30).contains(&index));
        record.position_m = match index {
            50 | 280.. => Vec3::zeros(),
            100.. => record.position_m * 1.0001,
            _ => record.position_m,
        };
    }
    let orbits = orbits_of(&[&sp3]);
    let time = |epoch: f64| sp3.epochs[0].0.plus_seconds(300.0 * epoch);
    for epoch in [49.1, 50.9, 99.5, 279.1] {
        assert_eq!(orbits.motion(G05, time(epoch)), None, "{epoch}");
    }
    for epoch in [48.5, 51.5, 98.5] {
        let [ours, true_m] =
            [&orbits, &clean].map(|of| of.motion(G05, time(epoch)).unwrap().position_m);
        assert!((ours - true_m).norm() < 0.005, "{epoch}");
    }
    assert_eq!(orbits.clock(G05, time(25.0)), None);
    let [ours, true_s] = [&orbits, &clean].map(|of| of.clock(G05, time(19.5)).unwrap().0);
    assert!((ours - true_s).abs() < 1e-9);
}

#[test]
fn a_day_boundary_has_no_jump_and_the_new_day_needs_no_old_one() {
    let folder = data!("network-2015-121/input/products");
    let [old, new] = ["igs18424.sp3.gz", "igs18425.sp3.gz"].map(|name| sp3_at(&folder.join(name)));
    let (mut both, alone) = (orbits_of(&[&new, &old, &new]), orbits_of(&[&new]));
    let midnight = at("2015-05-01");
    let motion = |time| both.motion(G05, time).unwrap();
    assert!(largest_jump_m(midnight.plus_seconds(-1000.0), 1100, motion) < 1e-4);
    assert_eq!(both.motion(G05, midnight), alone.motion(G05, midnight));
    let id = |of: &PreciseOrbits, time| of.orbit_id(time, Systems::GREC);
    assert_eq!(id(&both, midnight), id(&alone, midnight));
    assert_ne!(id(&both, midnight), id(&both, at("2015-04-30T12:00")));
    both.drop_before(at("2015-05-01T01:00"));
    assert_eq!(both.span(), alone.span());
}

#[test]
fn an_ultra_rapid_file_takes_over_smoothly_after_its_delay() {
    let old = sp3_at(&data!("formats/products/ultra/IGS0OPSULT_20261811800_02D_15M_ORB.SP3.gz"));
    let mut new = part(&old, 24..192, 1);
    for (index, (_, records)) in new.epochs.iter_mut().enumerate() {
        for record in records {
            record.predicted = index >= 96;
            record.position_m.z += 0.2;
        }
    }
    let mut both = orbits_of(&[&new, &old]);
    both.set_handover(Handover { delay_s: 3.5 * 3600.0, fade_s: 600.0 });
    let (start, only_old, only_new) =
        (at("2026-07-02T03:30"), orbits_of(&[&old]), orbits_of(&[&new]));
    for (after_s, same) in [(-1.0, &only_old), (600.0, &only_new)] {
        let time = start.plus_seconds(after_s);
        assert_eq!(both.motion(G05, time), same.motion(G05, time));
        assert_eq!(both.orbit_id(time, Systems::GREC), same.orbit_id(time, Systems::GREC));
    }
    let motion = |time| both.motion(G05, time).unwrap();
    assert!(largest_jump_m(start.plus_seconds(-50.0), 700, motion) < 1e-4);
    assert!(motion(start).sigma_m > 2.0 * motion(at("2026-07-01")).sigma_m);
}

#[test]
fn files_of_different_constellations_add_up() {
    let full = sp3_at(&data!(DAY).join(CODE_SP3));
    let only = |system| {
        let mut sp3 = part(&full, 0..20, 1);
        sp3.epochs.iter_mut().for_each(|(_, all)| all.retain(|record| record.sat.system == system));
        sp3
    };
    let orbits = orbits_of(&[&only(System::Gps), &only(System::Glonass)]);
    for sat in [G05, Sat::new(System::Glonass, 5)] {
        assert!(orbits.motion(sat, full.epochs[10].0).is_some());
    }
    assert!(PreciseOrbits::default().insert(&part(&full, 0..5, 1)).is_err());
}
