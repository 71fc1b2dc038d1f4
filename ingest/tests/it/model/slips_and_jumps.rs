//! Cycle slips end arcs; code outliers, clock jumps and restarts do not.

use gratdiff_gnss::{LIGHT_M_S, Signal, System};
use gratdiff_ingest::model::{CheckpointError, Modeller};
use gratdiff_wire::FaultKind;

use super::*;

const END: usize = 2 * STRIKE;

/// The share of unflagged slips of `cycles`, one satellite at a time, that end the arc within
/// `late` further epochs.
fn share_found(recording: &Recording, cycles: [f64; 2], late: usize) -> f64 {
    let clean = recording.models();
    let (mut modeller, mut done) = (recording.modeller(), 0);
    let (mut injected, mut found) = (0, 0);
    for strike in (20..END - 2).step_by(20) {
        recording.model_with(&mut modeller, &recording.epochs[done..strike]);
        done = strike;
        let epochs = recording.epochs[strike..=strike + late].to_vec();
        let window = Recording {
            epochs,
            info: recording.info.clone(),
            settings: recording.settings.clone(),
            ..*recording
        };
        for target in clean[strike + late].tracks.iter().filter(|one| one.arc < clean[strike].time)
        {
            let bands =
                target.phase_pair.map(|place| target.signals[usize::from(place)].signal.band);
            let spoiled = window.spoiled(0..late + 1, |_, sat, one, _| {
                if let Some(band) =
                    bands.iter().position(|&band| band == one.signal.band && sat == target.sat)
                {
                    add(&mut one.phase_cycles, cycles[band]);
                }
            });
            let models = spoiled.model_with(&mut modeller.clone(), &spoiled.epochs);
            injected += 1;
            found += i32::from(track(&models[late], target.sat).unwrap().arc != target.arc);
        }
    }
    assert!(injected > 100);
    println!("{}: {found} of {injected} slips of {cycles:?}", recording.station.name());
    f64::from(found) / f64::from(injected)
}

#[test]
fn unflagged_slips_are_found() {
    for code in ["BRST", "YAR2", "MYVA"] {
        let Some(recording) = Recording::of(code) else { return };
        assert!(share_found(&recording, [1.0, 1.0], 0) > 0.9);
        assert!(share_found(&recording, [0.0, -1.0], 0) > 0.99);
        assert!(share_found(&recording, [9.0, 7.0], 1) > 0.95);
    }
}

#[test]
fn slips_are_found_on_a_moving_antenna() {
    let Some(mut recording) = Recording::of("BRST") else { return };
    recording.settings.moving = true;
    assert!(share_found(&recording, [1.0, 1.0], 0) > 0.9);
}

#[test]
fn a_lost_lock_ends_the_arc_even_at_an_epoch_without_a_track() {
    let Some(recording) = Recording::of("BRST") else { return };
    let target = highest(&recording.models()[STRIKE], 'G');
    let spoil = |_, sat, one: &mut SignalObservation, _| {
        if sat == target {
            (one.lost_lock, one.code_m) = (true, None);
        }
    };
    let models = recording.spoiled(STRIKE..STRIKE + 1, spoil).models();
    assert!(has_fault(&models[STRIKE], FaultKind::MissingSignal, Some(target)));
    assert!(has_fault(&models[STRIKE + 1], FaultKind::CycleSlip, Some(target)));
    assert_eq!(track(&models[STRIKE + 1], target).unwrap().arc, models[STRIKE + 1].time);
}

#[test]
fn a_slip_on_a_third_frequency_ends_only_its_own_run() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    let third = |one: Signal| one.band == 5;
    let slip = |_, sat: Sat, one: &mut SignalObservation, _| {
        add(&mut one.phase_cycles, f64::from(sat.system == System::Gps && third(one.signal)));
    };
    let models = recording.spoiled(STRIKE..END, slip).models();
    assert_same_phases(&clean, &models, None, "L5");
    let gps = models[STRIKE].tracks.iter().filter(|track| track.sat.system == System::Gps);
    let signals: Vec<_> = gps.flat_map(|track| &track.signals).collect();
    assert!(signals.iter().any(|one| third(one.signal)));
    assert!(signals.iter().all(|one| third(one.signal) == (one.arc == models[STRIKE].time)));
}

#[test]
fn code_outliers_and_satellite_clock_jumps_are_no_slips_and_bend_no_geometry() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    let target = highest(&clean[STRIKE], 'G');
    for (size_m, end, phase_too) in
        [(4.0, STRIKE + 1, false), (3e5, STRIKE + 1, false), (1.7, END, true), (3e5, END, true)]
    {
        let spoil = |_, sat, one: &mut SignalObservation, hz: f64| {
            let size_m = size_m * f64::from(sat == target);
            add(&mut one.code_m, size_m);
            add(&mut one.phase_cycles, f64::from(phase_too) * size_m * hz / LIGHT_M_S);
        };
        let models = recording.spoiled(STRIKE..end, spoil).models();
        assert_same_phases(&clean, &models, phase_too.then_some(target), &format!("{size_m} m"));
        assert_eq!(
            track(&models[END - 1], target).unwrap().arc,
            track(&clean[END - 1], target).unwrap().arc
        );
    }
}

#[test]
fn arcs_and_geometry_survive_every_kind_of_millisecond_jump() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    let range_rate_m_s = |index: usize, sat| {
        let seen = recording.epochs[index].1.get(sat).ok()?;
        Some((seen.position_m - clean[index].position_m).normalize().dot(&seen.velocity_m_s))
    };
    // The jumps of the codes, the phases and the time tags, and how much earlier it samples, in ms.
    for case @ [code, phase, tag, earlier] in [
        [1.0, 1.0, 0.0, 1.0],
        [1.0, 0.0, 0.0, 1.0],
        [0.0, 1.0, 0.0, 1.0],
        [1.0, 1.0, 0.0, 0.0],
        [-1.0, 0.0, 0.0, 0.0],
        [0.0, -2.0, 0.0, 0.0],
        [5.0, 5.0, 5.0, 0.0],
        [0.0, 0.0, 1.0, 0.0],
    ] {
        let mut spoiled = recording.spoiled(STRIKE..END, |index, sat, one, hz| {
            let nearer_m = 1e-3 * earlier * range_rate_m_s(index, sat).unwrap_or(0.0);
            add(&mut one.code_m, 1e-3 * code * LIGHT_M_S - nearer_m);
            add(&mut one.phase_cycles, (1e-3 * phase - nearer_m / LIGHT_M_S) * hz);
        });
        for (epoch, _) in &mut spoiled.epochs[STRIKE..] {
            epoch.time = epoch.time.plus_seconds(1e-3 * tag);
        }
        let models = spoiled.models();
        assert_same_phases(&clean, &models, None, &format!("{case:?}"));
        let named = |model| has_fault(model, FaultKind::ReceiverClockJump, None);
        assert_eq!(models.iter().position(named), Some(STRIKE), "{case:?}");
        assert!(
            models[END - 1].tracks.iter().all(|track| (track.phase_m - track.code_m).abs() < 30.0)
        );
    }
}

#[test]
fn a_missed_epoch_is_bridged_and_a_long_gap_is_not() {
    let Some(recording) = Recording::of("BRST") else { return };
    let target = highest(&recording.models()[STRIKE], 'G');
    for (missed, bridged) in [(1, true), (20, false)] {
        let mut gappy = recording.clone();
        gappy.epochs.drain(STRIKE..STRIKE + missed);
        let after = &gappy.models()[STRIKE];
        assert!(has_fault(after, FaultKind::DataGap, None));
        assert_eq!(track(after, target).unwrap().arc < after.time, bridged);
    }
}

#[test]
fn a_restored_modeller_goes_on_as_if_nothing_had_happened() {
    let Some(recording) = Recording::of("MYVA") else { return };
    let mut first = recording.modeller();
    recording.model_with(&mut first, &recording.epochs[..STRIKE]);
    let (mut bytes, mut second) = (first.checkpoint(), recording.modeller());
    second.restore(&bytes).unwrap();
    assert!(
        recording.model_with(&mut second, &recording.epochs[STRIKE..])
            == recording.models()[STRIKE..]
    );

    let mut stranger = Modeller::new("ELSE".parse().unwrap(), recording.settings.clone());
    assert!(matches!(stranger.restore(&bytes), Err(CheckpointError::OtherStation(_))));
    assert_eq!(second.restore(&bytes[..3]), Err(CheckpointError::Damaged));
    bytes[100] ^= 1;
    assert_eq!(second.restore(&bytes), Err(CheckpointError::Damaged));
}
