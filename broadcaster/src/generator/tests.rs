use std::fs;
use std::process::Command;

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris};
use gratdiff_gnss::{LIGHT_M_S, System, Systems, Vec3};
use gratdiff_rtcm::frame::frames;
use gratdiff_rtcm::ssr::{Body, Clock, Message, Orbit, orbit_axes};
use gratdiff_testkit::{data, stdout_of};

use super::*;
use crate::fixtures::{NAVIGATION, agreed, epoch, products};

const G12: Sat = Sat::new(System::Gps, 12);

fn generator() -> SsrGenerator {
    SsrGenerator::new(SsrSettings::new(30.0))
}

fn batch(generator: &mut SsrGenerator, time: GpsTime, products: &Products) -> Batch {
    let (agreed, sky) = agreed(time, products);
    generator.batch(&agreed, &sky, products)
}

fn messages(bytes: &[u8]) -> Vec<Message> {
    frames(bytes).map(|frame| Message::decode(frame.payload(), epoch(0)).unwrap()).collect()
}

fn corrections(bytes: &[u8]) -> BTreeMap<Sat, (Orbit, Clock)> {
    let combined = messages(bytes).into_iter().flat_map(|message| match message.body {
        Body::Combined(sats) => sats,
        _ => Vec::new(),
    });
    combined.collect()
}

/// The position and clock of a line of RTKLIB's trace, if the line has them.
pub(super) fn traced(line: &str) -> Option<(GpsTime, Sat, Vec3, f64)> {
    let line = line.contains(" rs=").then(|| line.replace('=', " ").replace('/', "-"))?;
    let words: Vec<&str> = line.split_whitespace().collect();
    let ["4", date, time, "sat", number, "rs", x, y, z, "dts", clock_ns, ..] = words[..] else {
        return None;
    };
    let sat = match number.parse().ok()? {
        number @ ..=32 => Sat::new(System::Gps, number),
        number @ ..=59 => Sat::new(System::Glonass, number - 32),
        number => Sat::new(System::Galileo, number - 59),
    };
    let position_m = Vec3::new(x.parse().ok()?, y.parse().ok()?, z.parse().ok()?);
    let clock_m = clock_ns.parse::<f64>().ok()? * 1e-9 * LIGHT_M_S;
    (position_m.norm() > 0.0).then_some((
        format!("{date}T{time}").parse().ok()?,
        sat,
        position_m,
        clock_m,
    ))
}

#[test]
fn rtklib_rebuilds_the_precise_orbits_and_clocks_from_both_streams() {
    let (data, folder) = (data!(""), tempfile::tempdir().unwrap());
    let (products, day) = (products(&data), data.join("network-2016-005"));
    let navigation = NAVIGATION.map(|name| (name, format!("input/nav/{name}.gz")));
    for (name, source) in
        navigation.into_iter().chain([("brux.16o", "rover/brux0050.16o.Z".into())])
    {
        let text = stdout_of(Command::new("gzip").arg("-dc").arg(day.join(source)));
        fs::write(folder.path().join(name), text).unwrap();
    }
    fs::write(folder.path().join("ssr.conf"), "pos1-sateph=brdc+ssrapc\npos1-navsys=13\n").unwrap();
    let mut generator = generator();
    // The span holds changes of ephemeris in all three systems.
    let batches: Vec<_> =
        (-4..32).map(|index| batch(&mut generator, epoch(index), products)).collect();
    for stream in [|batch: &Batch| batch.rtcm.clone(), |batch: &Batch| batch.igs.clone()] {
        fs::write(
            folder.path().join("ssr.rtcm3"),
            batches.iter().flat_map(stream).collect::<Vec<_>>(),
        )
        .unwrap();
        let arguments =
            "-k ssr.conf -x 4 -ts 2016/01/05 11:58:00 -te 2016/01/05 12:15:30 -o out brux.16o";
        let mut rtklib = Command::new("rnx2rtkp");
        stdout_of(
            rtklib
                .args(arguments.split(' '))
                .args(NAVIGATION)
                .arg("ssr.rtcm3")
                .current_dir(&folder),
        );
        let mut counts = BTreeMap::<System, usize>::new();
        for (time, sat, position_m, clock_m) in
            fs::read_to_string(folder.path().join("out.trace")).unwrap().lines().filter_map(traced)
        {
            let sky = Sky::at(time, products, Systems::GREC);
            let truth = sky.get(sat).unwrap();
            let relativity_m = -2.0 * truth.position_m.dot(&truth.velocity_m_s) / LIGHT_M_S;
            let true_clock_m =
                products.orbits.clock(sat, time).unwrap().0 * LIGHT_M_S + relativity_m;
            // The trace gives the time to a microsecond, which is 2 mm of orbit.
            assert!((position_m - truth.phase_centre_m()).norm() < 0.004, "{sat} {time}");
            assert!(
                (clock_m - true_clock_m).abs() < 0.003,
                "{sat} {time} {}",
                clock_m - true_clock_m
            );
            *counts.entry(sat.system).or_default() += 1;
        }
        assert!(counts.len() == 3 && counts.values().all(|&count| count >= 36), "{counts:?}");
    }
}

#[test]
fn the_rates_carry_the_orbit_over_the_interval() {
    let products = products(&data!(""));
    let (batch, later) = (batch(&mut generator(), epoch(10), products), epoch(11));
    let sky = Sky::at(later, products, Systems::GREC);
    for (format, bytes) in FORMATS.into_iter().zip([&batch.rtcm, &batch.igs]) {
        let all = corrections(bytes);
        assert!(Systems::GREC.iter().all(|system| all.keys().any(|sat| sat.system == system)));
        for (sat, (orbit, _)) in all {
            let state =
                products.ephemerides.with_iod(sat, orbit.iod as u16, later).unwrap().state(later);
            let axes = orbit_axes(format, sat, &state.position_m, &state.velocity_m_s);
            let offset_m = orbit.offset_m + orbit.rate_m_s * 15.0;
            let position_m = state.position_m - (0..3).map(|i| axes[i] * offset_m[i]).sum::<Vec3>();
            let error_m = position_m - sky.get(sat).unwrap().phase_centre_m();
            assert!(
                error_m.norm() < 0.02 && error_m.dot(&axes[0]).abs() < 0.003,
                "{sat} {error_m}"
            );
        }
    }
}

#[test]
fn the_old_ephemeris_is_corrected_for_a_minute_after_the_new_one_is_sent() {
    let products = products(&data!(""));
    let sent = products.ephemerides.current(G12, epoch(20)).unwrap();
    let iod = |after_s: f64| {
        let time = sent.available_from().plus_seconds(after_s);
        corrections(&batch(&mut generator(), time, products).rtcm)[&G12].0.iod as u16
    };
    assert_eq!([59.0, 60.0].map(|after_s| iod(after_s) == sent.ssr_iod()), [false, true]);
}

#[test]
fn beidous_iod_is_the_one_that_clients_compute_from_message_1042() {
    let products = products(&data!(""));
    let batch = batch(&mut generator(), epoch(10), products);
    for stream in [&batch.rtcm, &batch.igs] {
        let mut beidou = corrections(stream);
        beidou.retain(|sat, _| sat.system == System::Beidou);
        assert!(beidou.len() >= 2);
        for (sat, (orbit, _)) in beidou {
            let named = products.ephemerides.with_iod(sat, orbit.iod as u16, epoch(10)).unwrap();
            let frame = gratdiff_rtcm::ephemeris::encode(named).unwrap();
            // RTKLIB-EX and BNC take toc, in the payload's bits 54 to 70 and in steps of 8 s.
            let word = u32::from_be_bytes(frame[9..13].try_into().unwrap());
            assert_eq!(orbit.iod, (word >> 9 & 0x1ffff) * 8 / 720 % 240, "{sat}");
        }
    }
}

#[test]
fn a_broadcaster_that_starts_later_sends_the_same_bytes() {
    let products = products(&data!(""));
    let (mut first, mut second) = (generator(), generator());
    (0..4).for_each(|index| drop(batch(&mut first, epoch(index), products)));
    batch(&mut second, epoch(3), products);
    for time in (4..8).map(epoch) {
        assert_eq!(batch(&mut first, time, products), batch(&mut second, time, products));
    }
    assert!(
        [30.0, 3600.0, 86_400.0]
            .iter()
            .all(|&s| iod_ssr(epoch(0)) != iod_ssr(epoch(0).plus_seconds(s)))
    );
}

#[test]
fn biases_go_out_negated_at_their_interval_and_at_a_discontinuity() {
    let products = products(&data!(""));
    let mut generator = generator();
    let numbers =
        |batch: &Batch| frames(&batch.rtcm).map(|frame| frame.number()).take(6).collect::<Vec<_>>();
    let first = batch(&mut generator, epoch(0), products);
    assert_eq!(numbers(&first), [1058, 1264, 1059, 1265, 1061, 1060]);
    let (rtcm, igs) = (messages(&first.rtcm), messages(&first.igs));
    let (Body::CodeBias(code), Body::PhaseBias(phase)) = (&rtcm[2].body, &rtcm[3].body) else {
        panic!()
    };
    assert!(
        (code[0].1[0].bias_m + 1.5).abs() < 1e-9
            && (phase[0].1.biases[0].bias_m + 0.06).abs() < 1e-9
    );
    assert!(igs.iter().any(|message| matches!(message.body, Body::PhaseBias(_))));
    assert_eq!(numbers(&batch(&mut generator, epoch(1), products))[..3], [1058, 1061, 1060]);
    let (mut agreed, sky) = agreed(epoch(2), products);
    let slow = agreed.slow.take();
    assert_eq!(numbers(&generator.batch(&agreed, &sky, products)), numbers(&first));
    let (mut agreed, sky) = crate::fixtures::agreed(epoch(3), products);
    agreed.slow = slow;
    std::sync::Arc::make_mut(agreed.slow.as_mut().unwrap()).biases[0].phase[0].discontinuities += 1;
    assert_eq!(numbers(&generator.batch(&agreed, &sky, products))[..3], [1058, 1059, 1265]);
}

#[test]
fn the_flags_and_groups_are_those_of_a_real_provider() {
    let real = fs::read(data!("formats/rtcm/ssr/cnes_style_bds8.rtcm3")).unwrap();
    let ours = batch(&mut generator(), epoch(0), products(&data!("")));
    // Of each kind of message, every field that is no estimate, time or name.
    let flags =
        |bytes: &[u8]| {
            let mut found = std::collections::BTreeSet::new();
            for Message { system, header, body, .. } in messages(bytes) {
                let Header { regional_datum, dispersive_consistent, wide_lane_consistent, .. } =
                    header;
                match body {
                    Body::Combined(_) => found.extend([format!("{system} {regional_datum}")]),
                    Body::PhaseBias(sats) if matches!(system, System::Gps | System::Galileo) => {
                        let consistent = (dispersive_consistent, wide_lane_consistent);
                        found.extend(sats.iter().flat_map(|(_, set)| &set.biases).map(|bias| {
                            format!(
                                "{system} {consistent:?} {} {}",
                                bias.integer, bias.wide_lane_groups
                            )
                        }));
                    }
                    Body::Vtec(model) => found.extend(model.layers.iter().map(|layer| {
                        format!("{} {}", layer.height_m, layer.degree == layer.order)
                    })),
                    _ => {}
                }
            }
            found
        };
    let expected = flags(&real);
    assert_eq!(expected.len(), 4 + 2 + 1, "{expected:?}");
    assert_eq!([flags(&ours.rtcm), flags(&ours.igs)], [expected.clone(), expected]);
}

#[test]
fn a_clock_out_of_range_withholds_its_satellite_and_disowns_the_last_correction() {
    let products = products(&data!(""));
    let mut generator = generator();
    let before = batch(&mut generator, epoch(10), products);
    let (mut agreed, sky) = agreed(epoch(11), products);
    agreed
        .clocks
        .iter_mut()
        .filter(|clock| clock.sat == G12)
        .for_each(|clock| clock.clock_m += 300.0);
    let batch = generator.batch(&agreed, &sky, products);
    assert!(batch.withheld.contains(&(G12, Withheld::OutOfRange)));
    assert!(before.corrected.iter().all(|sat| batch.corrected.contains(sat) != (*sat == G12)));
    assert!(corrections(&batch.igs).keys().eq(&batch.corrected));
    let is_ura = |message: &Message| matches!(message.body, Body::Ura(_));
    let Body::Ura(accuracies) = messages(&batch.rtcm).into_iter().find(is_ura).unwrap().body else {
        panic!()
    };
    assert!(accuracies.iter().all(|&(sat, ura)| (ura == Ura::WORST) == (sat == G12)));
    assert!(accuracies.contains(&(G12, Ura::WORST)));
}

#[test]
fn between_the_slower_stations_epochs_only_a_fault_disowns_a_satellite() {
    let products = products(&data!(""));
    let disowns = |after_s: f64, reason| {
        let mut generator = SsrGenerator::new(SsrSettings::new(5.0));
        batch(&mut generator, epoch(10), products);
        let (mut agreed, sky) = agreed(epoch(10).plus_seconds(after_s), products);
        let clock = agreed.clocks.iter_mut().find(|clock| clock.sat == G12).unwrap();
        (clock.stations, clock.withheld) = (1, Some(reason));
        let sent = messages(&generator.batch(&agreed, &sky, products).rtcm);
        sent.iter()
            .any(|one| matches!(&one.body, Body::Ura(all) if all.contains(&(G12, Ura::WORST))))
    };
    assert!(!disowns(5.0, Withheld::TooFewStations));
    assert!(disowns(5.0, Withheld::Misfit) && disowns(30.0, Withheld::TooFewStations));
}

#[test]
fn a_bad_ephemeris_is_named_and_an_older_one_serves_if_there_is_one() {
    let real = products(&data!(""));
    let good = real.ephemerides.current(G12, epoch(20)).unwrap().clone();
    let mut bad = Ephemeris { transmitted: Some(epoch(10)), ..good.clone() };
    let BroadcastOrbit::Kepler(kepler) = &mut bad.orbit else { panic!() };
    (kepler.iode, kepler.m0) = (kepler.iode + 1, kepler.m0 + 3e-6);
    let outcome = |ephemerides: &[&Ephemeris], time| {
        let mut products = Products { ephemerides: Default::default(), ..real.clone() };
        products.ephemerides.add_logged(ephemerides.iter().map(|&ephemeris| ephemeris.clone()));
        let batch = batch(&mut generator(), time, &products);
        let named: Vec<_> = batch.faults.iter().map(|fault| (fault.kind, fault.sat)).collect();
        assert_eq!(named, [(FaultKind::StaleEphemeris, Some(G12))]);
        corrections(&batch.rtcm).get(&G12).map(|(orbit, _)| orbit.iod as u16)
    };
    assert_eq!(outcome(&[&good, &bad], epoch(20)), Some(good.ssr_iod()));
    assert_eq!(outcome(&[&bad], epoch(20)), None);
    assert_eq!(outcome(&[&good], good.expires().plus_seconds(30.0)), None);
}

#[test]
fn clocks_of_other_orbits_are_not_sent() {
    let products = products(&data!(""));
    let (agreed, sky) = agreed(epoch(0), products);
    let batch = generator().batch(&Agreed { orbit_id: !sky.orbit_id, ..agreed }, &sky, products);
    assert!(batch.corrected.is_empty() && batch.faults[0].kind == FaultKind::OrbitMismatch);
}
