//! Satellites that leave their orbit or whose signals go wrong, and products that run out.

use std::collections::BTreeMap;
use std::path::Path;

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris};
use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::formats::sp3;
use gratdiff_gnss::products::{Ephemerides, PreciseOrbits, Products};
use gratdiff_gnss::signal::ionosphere_free_weights;
use gratdiff_gnss::sky::{Sky, SkySat};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat};
use gratdiff_testkit::data;
use gratdiff_wire::FaultKind::{
    OrbitsExpired, SatelliteClockJump, SatelliteMisfit, StaleEphemeris, WrongChannel,
};

use super::day::Day;
use super::outcome::Outcome;

/// In view of the European stations, and of no other, throughout.
fn g21() -> Sat {
    "G21".parse().unwrap()
}

/// The largest change of a user's range error, where the truth has moved by `moved_m` and the
/// user's ambiguity holds the error of the first epoch.
fn range_error_m(outcome: &Outcome, day: &'static Day, moved_m: impl Fn(GpsTime) -> f64) -> f64 {
    let clean = &day.clean().clocks;
    let change_m = |sat: &Sat, time: GpsTime| {
        let at =
            |clocks: &[(GpsTime, f64)]| clocks.iter().find(|one| one.0 == time).map(|one| one.1);
        Some((at(&outcome.clocks[sat])? - at(clean.get(sat)?)?) * LIGHT_M_S)
    };
    let error_m = |&(time, _): &(GpsTime, f64)| {
        let mut all_m: Vec<f64> =
            outcome.clocks.keys().filter_map(|sat| change_m(sat, time)).collect();
        all_m.sort_by(f64::total_cmp);
        Some((change_m(&g21(), time)? - all_m[all_m.len() / 2] + moved_m(time)).abs())
    };
    outcome.clocks[&g21()].iter().filter_map(error_m).fold(0.0, f64::max)
}

#[test]
fn a_manoeuvre_that_the_orbit_file_lacks() {
    let day = Day::real(&data!(""));
    let user_m = day.infos[day.place("ZIMJ")].approximate_position_m.unwrap();
    for (speed_m_s, within_minutes) in [(0.1, 0.5), (0.003, 15.0)] {
        let along_m = |minutes: f64| speed_m_s * 60.0 * (minutes - 60.0).max(0.0);
        let outcome = day.run(|scene| scene.move_satellite(g21(), along_m(scene.minutes)));
        let found = outcome.accuses_only(SatelliteMisfit, "G21");
        assert!(found <= 60.0 + within_minutes && outcome.published(g21()).last() < Some(&found));
        let moved_m = |time: GpsTime| {
            let motion = day.moments[0].products.orbits.motion(g21(), time).unwrap();
            let towards = (motion.position_m - user_m).normalize();
            along_m(day.minutes(time)) * towards.dot(&motion.velocity_m_s.normalize())
        };
        let (error_m, harm) =
            (range_error_m(&outcome, day, moved_m), outcome.harm_to_others(g21()));
        eprintln!("{speed_m_s} m/s: found at {found}, {error_m:.3} m, {harm:?}");
        assert!(error_m < 0.10 && harm.worst.0 < 0.10 && harm.growth.0 < 0.20);
    }
}

#[test]
fn a_drift_in_one_phase_is_withheld_until_it_ends() {
    let day = Day::real(&data!(""));
    let drift_m = |minutes: f64| 0.25 * (minutes.clamp(60.0, 120.0) - 60.0) / 60.0;
    let mut outcome = day.run(|scene| {
        let drift_m = drift_m(scene.minutes);
        scene.lengthen(|_, seen, _, band| {
            (0.0, f64::from(seen.sat == g21() && band == 1) * drift_m)
        });
    });
    let found = outcome.accuses_only(SatelliteMisfit, "G21");
    assert!(found < 85.0 && outcome.published(g21()).contains(&170.0));
    let harm = outcome.harm_to_others(g21());
    // The gap ends users' ambiguities, so what follows it starts afresh.
    outcome.clocks.get_mut(&g21()).unwrap().retain(|clock| day.minutes(clock.0) < found);
    let gain = ionosphere_free_weights(1575.42e6, 1227.6e6)[0];
    let phase_m = range_error_m(&outcome, day, |time| gain * drift_m(day.minutes(time)));
    let clock_m = range_error_m(&outcome, day, |_| 0.0);
    eprintln!("a user's phase {phase_m:.3} m, the clock {clock_m:.3} m, {harm:?}");
    assert!(phase_m < 0.10 && harm.worst.0 < 0.10 && harm.growth.0 < 0.20);
}

#[test]
fn a_drift_in_one_code() {
    let outcome = Day::real(&data!("")).run(|scene| {
        let drift_m = 2.0 * (scene.minutes.clamp(60.0, 120.0) - 60.0) / 60.0;
        scene.lengthen(|_, seen, _, band| {
            (f64::from(seen.sat == g21() && band == 2) * drift_m, 0.0)
        });
    });
    assert!(outcome.accuses_only(SatelliteMisfit, "G21") < 85.0);
    assert!(outcome.published(g21()).contains(&170.0));
    outcome.is_harmless(Some(g21()));
}

#[test]
fn a_clock_jump_is_followed_without_a_gap() {
    let day = Day::real(&data!(""));
    let jump_m =
        |minutes: f64| 3.0 * f64::from(minutes >= 60.0) - 0.7 * f64::from(minutes >= 100.0);
    let outcome = day.run(|scene| {
        let by_m = jump_m(scene.minutes);
        scene.lengthen(|_, seen, _, _| if seen.sat == g21() { (by_m, by_m) } else { (0.0, 0.0) });
    });
    assert_eq!(outcome.named(SatelliteClockJump, "G21"), [60.0, 100.0]);
    assert_eq!(
        (outcome.accused(), outcome.published(g21())),
        ([].into(), day.clean().published(g21()))
    );
    let error_m = range_error_m(&outcome, day, |time| jump_m(day.minutes(time)));
    let harm = outcome.harm_to_others(g21());
    eprintln!("{error_m:.3} m, {harm:?}");
    assert!(error_m < 0.03 && harm.growth.0 < 0.20);
}

#[test]
fn a_wrong_glonass_channel() {
    let (day, sat) = (Day::real(&data!("")), "R05".parse::<Sat>().unwrap());
    let outcome = day.run(|scene| {
        let channel = scene.sky.get(sat).unwrap().channel.unwrap();
        let satellites = scene.epochs.iter_mut().flatten().flat_map(|epoch| &mut epoch.satellites);
        satellites.filter(|one| one.sat == sat).for_each(|one| one.channel = Some(channel + 1));
    });
    let accused = outcome.accused();
    assert!(accused.len() >= 2, "{accused:?}");
    assert!(
        accused.iter().all(|(kind, name)| *kind == WrongChannel && name.ends_with("R05")),
        "{accused:?}"
    );
    assert!(outcome.is_harmless(None).availability > 0.995);
}

#[test]
fn stale_ephemerides() {
    let day = Day::real(&data!(""));
    let (start, g26) = (day.moments[0].time, "G26".parse::<Sat>().unwrap());
    // G21's upload stops. G26's later ephemerides carry the elements of two hours before.
    let stale = |ephemeris: &Ephemeris| {
        let (mut ephemeris, late) =
            (ephemeris.clone(), ephemeris.reference_time > start.plus_seconds(600.0));
        if let BroadcastOrbit::Kepler(elements) = &mut ephemeris.orbit {
            elements.m0 -= f64::from(late && ephemeris.sat == g26) * 1.05;
        }
        (!late || ephemeris.sat != g21()).then_some(ephemeris)
    };
    let mut ephemerides = Ephemerides::default();
    ephemerides.add_logged(day.moments[0].products.ephemerides.iter().filter_map(stale));
    let outcome =
        day.run(|scene| (scene.products.ephemerides, scene.new_sky) = (ephemerides.clone(), true));
    for sat in [g21(), g26] {
        let named = |run: &Outcome| run.named(StaleEphemeris, &sat.to_string()).len();
        assert!(named(&outcome) > named(day.clean()) + 100, "{sat}");
        assert!(outcome.corrected.get(&sat).is_none_or(|last| *last <= 120.0), "{sat}");
        assert!(day.clean().corrected[&sat] > 170.0, "{sat}");
    }
    assert_eq!(outcome.accused(), [].into());
    outcome.is_harmless(None);
}

/// The day's orbits up to its 90th minute.
fn short_orbits(day: &Day, data: &Path) -> PreciseOrbits {
    let mut short = PreciseOrbits::default();
    for name in ["gbm18781.sp3.gz", "gbm18782.sp3.gz"] {
        let path = data.join("network-2016-005/input/products").join(name);
        let mut file = sp3::read(&mut TextFile::open(&path).unwrap()).unwrap().content;
        file.epochs.retain(|(time, _)| day.minutes(*time) <= 90.0);
        short.insert(&file).unwrap();
    }
    short
}

#[test]
fn an_orbit_file_that_runs_out_where_there_are_no_ephemerides() {
    let day = Day::real(&data!(""));
    let short = short_orbits(day, &data!(""));
    let mut worst_m = 0_f64;
    let mut outcome = day.run(|scene| {
        if scene.minutes < 150.0 {
            (scene.products.orbits, scene.new_sky) = (short.clone(), true);
            scene.products.ephemerides = Ephemerides::default();
            // The clock absorbs the radial part, and users look at most 15° off the nadir.
            let error_m = |seen: &SkySat| {
                let off_m = short.motion(seen.sat, scene.sky.time)?.position_m - seen.position_m;
                Some(0.26 * off_m.cross(&seen.position_m.normalize()).norm())
            };
            worst_m = scene.sky.satellites().iter().filter_map(error_m).fold(worst_m, f64::max);
        }
    });
    let found = outcome.accuses_only(OrbitsExpired, "");
    eprintln!("expired at {found}, orbits {worst_m:.3} m");
    assert!((90.0..=106.0).contains(&found) && worst_m < 0.10);
    let back = outcome.published(g21()).into_iter().find(|&minutes| minutes >= found);
    assert!(back.is_some_and(|minutes| (150.0..=156.0).contains(&minutes)), "{back:?}");
    // A user gets the extrapolated orbit along with the clock that absorbed its radial error.
    for (&sat, clocks) in &mut outcome.clocks {
        for (time, clock_s) in clocks.iter_mut().filter(|one| day.minutes(one.0) < found) {
            let [used_m, whole_m] = [&short, &day.moments[0].products.orbits]
                .map(|orbits| orbits.motion(sat, *time).unwrap().position_m.norm());
            *clock_s -= (used_m - whole_m) / LIGHT_M_S;
        }
    }
    let harm = outcome.harm(day.clean(), None);
    eprintln!("{harm:?}");
    assert!(harm.worst.0 < 0.10 && harm.growth.0 < 0.20);
}

#[test]
fn an_orbit_file_that_runs_out_and_a_late_one_make_no_step_in_a_users_ranges() {
    let day = Day::real(&data!(""));
    let (whole, short) = (&day.moments[0].products, short_orbits(day, &data!("")));
    let (mut orbits, path) =
        (short.clone(), data!("network-2016-005/input/products/gbm18782.sp3.gz"));
    orbits.insert(&sp3::read(&mut TextFile::open(&path).unwrap()).unwrap().content).unwrap();
    orbits.follow_on(&short, day.moments[0].time.plus_seconds(195.0 * 60.0));
    let spoiled = Products { orbits, ..whole.clone() };
    let outcome = day.run(|scene| (scene.products, scene.new_sky) = (spoiled.clone(), true));
    // Across continents a broadcast orbit can be too poor to pass, as R21's is without any SP3 file.
    let accused = [(SatelliteMisfit, "R21".into()), (OrbitsExpired, String::new())];
    assert!(outcome.accused().is_subset(&accused.into()), "{:?}", outcome.accused());
    assert!(!outcome.named(OrbitsExpired, "").is_empty());

    // How the ranges of a user in Europe differ from the clean run's.
    let user_m = day.infos[day.place("ZIMJ")].approximate_position_m.unwrap();
    let errors_m = |time: GpsTime| {
        let skies = [&spoiled, whole].map(|products| Sky::at(time, products, day.systems));
        let range_m = |sat: Sat, sky: &Sky, run: &Outcome| {
            let path_m = sky.get(sat).ok()?.phase_centre_m() - user_m;
            let clock = run.clocks.get(&sat)?.iter().find(|clock| clock.0 == time)?;
            (path_m.normalize().dot(&user_m.normalize()) > 0.26)
                .then(|| path_m.norm() - clock.1 * LIGHT_M_S)
        };
        let error_m = |&sat: &Sat| {
            Some((sat, range_m(sat, &skies[0], &outcome)? - range_m(sat, &skies[1], day.clean())?))
        };
        outcome.clocks.keys().filter_map(error_m).collect::<BTreeMap<_, _>>()
    };
    let series: Vec<_> = day.moments[160..560].iter().map(|one| errors_m(one.time)).collect();
    let (mut worst_m, mut fewest) = (0_f64, usize::MAX);
    for pair in series.windows(2) {
        let step_m = |(sat, after_m): (&Sat, &f64)| Some(after_m - pair[0].get(sat)?);
        let steps_m: Vec<f64> = pair[1].iter().filter_map(step_m).collect();
        let clock_m = gratdiff_algebra::median::median(steps_m.iter().copied()).unwrap();
        worst_m = steps_m.iter().map(|step_m| (step_m - clock_m).abs()).fold(worst_m, f64::max);
        fewest = fewest.min(steps_m.len());
    }
    eprintln!("largest step in 30 s: {worst_m:.3} m; fewest satellites: {fewest}");
    assert!(worst_m < 0.05 && fewest >= 10);
}
