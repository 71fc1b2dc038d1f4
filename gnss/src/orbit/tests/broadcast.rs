use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Read;
use std::process::Command;

use gratdiff_testkit::{data, stdout_of};

use super::*;
use crate::ephemeris::{BroadcastOrbit, Ephemeris, Kepler};
use crate::file::{FileKind, open_bytes};
use crate::orbit::Ephemerides;
use crate::orbit::{HealthPoll, Voter};
use crate::products::Products;
use crate::sky::{ClockSource, Sky, Unusable};
use crate::{LIGHT_M_S, Sat, StationName, System, Systems, Vec3};

pub const NAVIGATION: &str = "ESBC00DNK_R_20201770000_01D_MN.rnx.gz";

pub fn loaded(kind: FileKind, path: &Path) -> Products {
    let mut products = Products::default();
    products.load(kind, path).unwrap();
    products
}

/// The lines on which RTKLIB traces the positions of these satellites, in their order.
fn rtklib_trace(navigation: &Path, satellites: &[Sat]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut plain = Vec::new();
    open_bytes(navigation).unwrap().read_to_end(&mut plain).unwrap();
    fs::write(folder.path().join("day.nav"), plain).unwrap();
    let mut text =
        format!("{:60}RINEX VERSION / TYPE\n", "     3.04           OBSERVATION DATA    M");
    for types in ["G    1 C1C", "R    1 C1C", "E    1 C1C", "C    1 C2I"] {
        text += &format!("{types:60}SYS / # / OBS TYPES\n");
    }
    text += &format!(
        "{:60}END OF HEADER\n> 2020 06 25 12 25  0.0000000  0{:3}\n",
        "",
        satellites.len()
    );
    text.extend(satellites.iter().map(|sat| format!("{sat}  22000000.000\n")));
    fs::write(folder.path().join("day.obs"), text).unwrap();
    let options = "-p 0 -sys G,R,E,C -x 4 -o out day.obs day.nav".split(' ');
    stdout_of(Command::new("rnx2rtkp").args(options).current_dir(folder.path()));
    let trace = fs::read_to_string(folder.path().join("out.trace")).unwrap();
    trace
        .lines()
        .filter(|line| line.contains(" dts=") && line.contains(" svh="))
        .map(String::from)
        .collect()
}

#[test]
fn positions_are_those_of_rtklib() {
    let path = data!(DAY).join(NAVIGATION);
    let ephemerides = loaded(FileKind::Navigation, &path).ephemerides;
    let seen = |sat: &Sat| ephemerides.current(*sat, at("2020-06-25T12:25")).is_some();
    let satellites: Vec<Sat> = ephemerides
        .satellites()
        .filter(|sat| Systems::GREC.contains(sat.system))
        .filter(seen)
        .collect();
    let trace = rtklib_trace(&path, &satellites);
    assert!(trace.len() == satellites.len() && satellites.contains(&Sat::new(System::Beidou, 5)));
    for (sat, line) in satellites.iter().zip(trace) {
        let time = at(&line[2..28].replace('/', "-"));
        let mut numbers = line.split_once("rs=").unwrap().1.split_whitespace().flat_map(str::parse);
        let theirs_m = Vec3::from_fn(|_, _| numbers.next().unwrap());
        // The trace has microseconds, in which a satellite moves 4 mm.
        let same = |one: &Ephemeris| (one.state(time).position_m - theirs_m).norm() < 0.004;
        assert!(ephemerides.of(*sat).any(same), "{sat}: {line}");
    }
}

#[test]
fn broadcast_orbits_are_continuous_and_as_good_as_they_say() {
    let broadcast = loaded(FileKind::Navigation, &data!(DAY).join(NAVIGATION));
    let precise = loaded(FileKind::Sp3, &data!(DAY).join(CODE_SP3));
    let mut errors: BTreeMap<System, Vec<f64>> = BTreeMap::new();
    for hour in 0..24 {
        let time = at("2020-06-25T00:20").plus_seconds(f64::from(hour) * 3600.0);
        let truth = Sky::at(time, &precise, Systems::GREC);
        for ours in Sky::at(time, &broadcast, Systems::GREC).satellites() {
            let Ok(truth) = truth.get(ours.sat) else { continue };
            let sideways_m = (ours.position_m - truth.position_m).cross(&truth.attitude.z).norm();
            let in_range_m = sideways_m * 0.57 * 6.378e6 / truth.position_m.norm();
            errors.entry(ours.sat.system).or_default().push(in_range_m / ours.orbit_sigma_m);
            assert_eq!(ours.phase_centre_m(), ours.position_m);
        }
    }
    assert_eq!(errors.len(), 4);
    for (system, in_sigmas) in errors {
        let typical = quantile(in_sigmas, 0.68);
        assert!((0.4..2.0).contains(&typical), "{system}: {typical}");
    }
    for sat in ["G27", "R18", "E13", "C05"].map(|name| name.parse().unwrap()) {
        let motion = |time| broadcast.ephemerides.motion(sat, time).unwrap();
        assert!(largest_jump_m(at("2020-06-25T11:50"), 2700, motion) < 1e-3, "{sat}");
    }
}

#[test]
fn the_first_guess_has_the_convention_of_sp3() {
    let precise = loaded(FileKind::Sp3, &data!(DAY).join(CODE_SP3));
    let mut both = precise.clone();
    both.load(FileKind::Navigation, &data!(DAY).join(NAVIGATION)).unwrap();
    let time = at("2020-06-25T12:25");
    let [guessed, truth] = [&both, &precise].map(|products| Sky::at(time, products, Systems::GREC));
    for (system, limit_m) in
        [(System::Gps, 0.6), (System::Glonass, 3.0), (System::Galileo, 0.3), (System::Beidou, 2.0)]
    {
        let broadcast =
            guessed.satellites().iter().filter(|one| one.clock_source == ClockSource::Broadcast);
        let errors_m: Vec<f64> = (broadcast.filter(|one| one.precise && one.sat.system == system))
            .map(|one| one.clock_m - truth.get(one.sat).unwrap().clock_m)
            .collect();
        let centre_m = quantile(errors_m.clone(), 0.5);
        let spread_m = quantile(errors_m.iter().map(|m| (m - centre_m).abs()).collect(), 0.7);
        assert!(spread_m < limit_m, "{system}: {errors_m:?}");
    }
    let r18 = guessed.get("R18".parse().unwrap()).unwrap();
    let as_sent_m = both.ephemerides.current(r18.sat, time).unwrap().clock(time).0 * LIGHT_M_S;
    let periodic_m =
        crate::physics::relativity::periodic_clock_m(&r18.position_m, &r18.velocity_m_s);
    assert!((r18.clock_m + periodic_m - as_sent_m).abs() < 1e-6);
    let c05 = "C05".parse().unwrap();
    assert_eq!(truth.get(c05).unwrap_err(), Unusable::NoOrbit);
    assert!(!guessed.get(c05).unwrap().precise);
}

#[test]
fn the_logs_of_many_stations_lose_no_good_satellite() {
    let folder = data!("network-2016-005/input");
    let mut products = loaded(FileKind::Sp3, &folder.join("products/gbm18782.sp3.gz"));
    for entry in fs::read_dir(folder.join("nav")).unwrap() {
        products.load(FileKind::Navigation, &entry.unwrap().path()).unwrap();
    }
    let (mut lost, mut true_zeros) = (BTreeSet::new(), 0);
    for step in 0..288 {
        let time = at("2016-01-05T00:04:30").plus_seconds(f64::from(step) * 300.0);
        let sky = Sky::at(time, &products, Systems::GREC);
        for sat in products.orbits.satellites() {
            match sky.get(sat) {
                Err(Unusable::Unhealthy) => lost.extend([sat.to_string()]),
                Ok(precise) => {
                    // The satellites' IOD counts the ten minutes of the week; only at 16:00 is it 0.
                    let named = products.ephemerides.current(sat, time);
                    if let Some(one) = named.filter(|_| sat.system == System::Galileo) {
                        let is_true = one.reference_time == at("2016-01-05T16:00");
                        assert!(one.ssr_iod() != 0 || is_true, "{sat} at {time}");
                        true_zeros += usize::from(one.ssr_iod() == 0);
                    }
                    let Some(current) = products.ephemerides.current(sat, time) else { continue };
                    assert!(current.available_from() <= time);
                    assert!(sat.system != System::Galileo || current.reference_time <= time);
                    let off_m = (current.state(time).position_m - precise.position_m).norm();
                    assert!(off_m < 30.0, "{sat} at {time}: {off_m} m");
                }
                Err(_) => {}
            }
        }
    }
    // Every record of R26 says that it is unhealthy. Three of Galileo send data without guarantee.
    assert_eq!(Vec::from_iter(lost), ["R26"]);
    assert!(true_zeros >= 6, "{true_zeros}");
}

#[test]
fn the_majority_decides_between_copies_and_a_stream_brings_news() {
    let all = loaded(FileKind::Navigation, &data!(DAY).join(NAVIGATION)).ephemerides;
    let time = at("2020-06-25T12:25");
    let good = all.current("G27".parse().unwrap(), time).unwrap();
    let (mut bad, sick) = (good.clone(), Ephemeris { health: 63, ..good.clone() });
    let BroadcastOrbit::Kepler(kepler) = &mut bad.orbit else { panic!() };
    kepler.crs += 1.0;
    let mut ephemerides = Ephemerides::default();
    ephemerides.add_logged([bad, sick.clone(), good.clone(), good.clone()]);
    assert_eq!(ephemerides.iter().collect::<Vec<_>>(), [good]);
    assert_eq!(ephemerides.with_iod(good.sat, good.ssr_iod(), time), Some(good));
    assert_eq!(ephemerides.current(good.sat, good.available_from().plus_seconds(-1.0)), None);
    assert_eq!(ephemerides.current(good.sat, good.expires().plus_seconds(1.0)), None);
    assert!(ephemerides.insert(sick));
    assert!(ephemerides.current(good.sat, time).unwrap().is_unhealthy());
}

#[test]
fn a_station_can_change_its_vote_on_health_and_the_ruling_stream_has_the_last_word() {
    let all = loaded(FileKind::Navigation, &data!(DAY).join(NAVIGATION)).ephemerides;
    let good = all.current("G27".parse().unwrap(), at("2020-06-25T12:25")).unwrap();
    let (mut poll, mut kept) = (HealthPoll::default(), Ephemerides::default());
    // No number of files outvotes a stream.
    kept.add_logged(vec![Ephemeris { health: 1, ..good.clone() }; 9]);
    let mut vote = |voter: Voter<StationName>, health| {
        let mut copy = Ephemeris { health, ..good.clone() };
        kept.insert_from(voter.clone(), copy.clone());
        assert!(!kept.insert_from(voter.clone(), copy.clone()));
        let changed = poll.settle(voter, &mut copy);
        assert_eq!(kept.iter().collect::<Vec<_>>(), [&copy]);
        (changed, copy.health)
    };
    let stations = |vote: &mut dyn FnMut(_, _) -> _, health| {
        ["a", "b", "c"].map(|name| vote(Voter::Station(name.parse().unwrap()), health))
    };
    assert_eq!(stations(&mut vote, 0), [(true, 0), (false, 0), (false, 0)]);
    assert_eq!(stations(&mut vote, 63), [(false, 0), (true, 63), (false, 63)]);
    assert_eq!(stations(&mut vote, 0), [(false, 63), (true, 0), (false, 0)]);
    assert_eq!(vote(Voter::Ruling("x".parse().unwrap()), 63), (true, 63));
    assert_eq!(vote(Voter::Ruling("y".parse().unwrap()), 0), (false, 63));
    assert_eq!(stations(&mut vote, 0), [(false, 63); 3]);
}

#[test]
fn dropping_old_ephemerides_changes_nothing_from_then_on() {
    let all = loaded(FileKind::Navigation, &data!(DAY).join(NAVIGATION)).ephemerides;
    let (mut kept, time) = (all.clone(), at("2020-06-25T22:03"));
    kept.drop_before(time);
    assert!(4 * kept.iter().count() < all.iter().count());
    for sat in all.satellites() {
        assert_eq!(kept.motion(sat, time), all.motion(sat, time));
        assert_eq!(kept.glonass_channel(sat, time), all.glonass_channel(sat, time));
    }
}

#[test]
fn one_streams_odd_iod_is_never_current() {
    let all = loaded(FileKind::Navigation, &data!(DAY).join(NAVIGATION)).ephemerides;
    let time = at("2020-06-25T12:25");
    let with_iod = |one: &Ephemeris, iode| {
        let BroadcastOrbit::Kepler(kepler) = one.orbit.clone() else { panic!() };
        Ephemeris { orbit: BroadcastOrbit::Kepler(Kepler { iode, ..kepler }), ..one.clone() }
    };
    let station = |name: &str| Voter::Station(name.parse().unwrap());
    for sat in ["G27", "E13"].map(|name| name.parse().unwrap()) {
        let good = all.current(sat, time).unwrap();
        // However often it comes, and whether it sorts before the true one or after it.
        for iod in [0, 255] {
            let mut kept = Ephemerides::default();
            for name in ["odd", "odd", "odd", "a", "b"] {
                let copy = if name == "odd" { with_iod(good, iod) } else { good.clone() };
                kept.insert_from(station(name), copy);
            }
            assert_eq!(kept.current(sat, time), Some(good));
        }
        // A receiver that gives every ephemeris one IOD needs no other to contradict it.
        let mut kept = Ephemerides::default();
        kept.add_logged(all.of(sat).map(|one| with_iod(one, 0)));
        assert_eq!(kept.current(sat, time), None);
        assert_eq!(kept.motion(sat, time), all.motion(sat, time));
    }
}
