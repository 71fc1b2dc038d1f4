//! One receiver's odd copy of an ephemeris, in every system, from files and from streams.

use super::broadcast::{NAVIGATION, loaded};
use super::*;
use crate::System;
use crate::ephemeris::{BroadcastOrbit, Ephemeris};
use crate::file::FileKind;
use crate::orbit::{Ephemerides, Voter};

/// One real ephemeris of each system, and a time at which it is current.
fn real() -> Option<(Vec<Ephemeris>, GpsTime)> {
    let path = gratdiff_testkit::data_dir()?.join(DAY).join(NAVIGATION);
    let (all, time) = (loaded(FileKind::Navigation, &path).ephemerides, at("2020-06-25T12:25"));
    let first = |system| {
        let own = all.satellites().filter(|sat| sat.system == system);
        own.filter_map(|sat| all.current(sat, time)).max_by_key(|one| one.reference_time).cloned()
    };
    let systems = [System::Gps, System::Glonass, System::Galileo, System::Beidou, System::Qzss];
    Some((systems.map(|system| first(system).unwrap()).into(), time))
}

fn later(good: &Ephemeris, seconds: f64) -> Ephemeris {
    Ephemeris { reference_time: good.reference_time.plus_seconds(seconds), ..good.clone() }
}

/// What receivers make of an ephemeris.
fn odd_copies(good: &Ephemeris) -> Vec<Ephemeris> {
    let changed = |iod: bool, clock: bool| {
        let mut copy = good.clone();
        let step_s = if clock { 1e-8 } else { 0.0 };
        match &mut copy.orbit {
            BroadcastOrbit::Kepler(k) => {
                (k.iode, k.clock[0]) = (k.iode ^ u16::from(iod), k.clock[0] + step_s);
            }
            BroadcastOrbit::Glonass(g) => g.clock_s += step_s,
        }
        copy
    };
    // Another time scale, and a later time that a satellite could have sent.
    let times = [14.0, 18.0, if good.sat.system == System::Glonass { 900.0 } else { 240.0 }];
    let mut copies = Vec::from(times.map(|seconds| later(good, seconds)));
    copies.push(changed(false, true));
    // The others' IOD follows from the reference time.
    if !matches!(good.sat.system, System::Glonass | System::Beidou) {
        copies.extend([changed(true, false), changed(true, true)]);
    }
    copies
}

#[test]
fn two_receivers_outvote_one_however_often_it_repeats_itself() {
    let Some((all, time)) = real() else { return };
    for good in &all {
        for (odd, place) in odd_copies(good).iter().flat_map(|odd| [(odd, 0), (odd, 2)]) {
            let mut receivers = vec![("a", vec![good.clone()]), ("b", vec![good.clone()])];
            receivers.insert(place, ("odd", vec![odd.clone(); 5]));
            let (mut filed, mut streamed) = (Ephemerides::default(), Ephemerides::default());
            for (name, copies) in receivers {
                filed.add_logged(copies.clone());
                for copy in copies {
                    streamed.insert_from(Voter::Station(name.parse().unwrap()), copy);
                }
            }
            for kept in [filed, streamed] {
                assert_eq!(kept.current(good.sat, time), Some(good), "{odd:?}");
                assert!(kept.is_confirmed(good) && !kept.is_confirmed(odd), "{odd:?}");
            }
        }
    }
}

#[test]
fn a_reference_time_that_no_satellite_can_send_needs_no_rival() {
    let Some((all, time)) = real() else { return };
    for good in &all {
        let current = |copy: Ephemeris| {
            let mut kept = Ephemerides::default();
            kept.add_logged([copy]);
            kept.current(good.sat, time).is_some()
        };
        assert!(current(good.clone()) && !current(later(good, -14.0)), "{}", good.sat);
    }
}
