//! Wrong channels, positions and values are named, and do not reach the tracks.

use gratdiff_gnss::Vec3;
use gratdiff_wire::FaultKind;

use super::*;

const END: usize = 2 * STRIKE;

impl Recording {
    /// A copy whose skies have passed through `change`.
    fn with_sky(&self, sat: Sat, change: impl Fn(&mut gratdiff_gnss::sky::SkySat)) -> Self {
        let mut copy = self.clone();
        for (_, sky) in &mut copy.epochs {
            let mut satellites = sky.satellites().to_vec();
            satellites.iter_mut().filter(|seen| seen.sat == sat).for_each(&change);
            *sky = Sky::of(sky.time, satellites, sky.earth_orientation);
        }
        copy
    }
}

#[test]
fn the_observations_overrule_a_wrong_channel_and_supply_a_missing_one() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    let target = highest(&clean[STRIKE], 'R');
    let right = track(&clean[STRIKE], target).unwrap().channel;
    let wrong = Some(right + 1);
    for (header, broadcast) in [(wrong, Some(right)), (wrong, wrong), (None, wrong), (None, None)] {
        let mut spoiled = recording.with_sky(target, |seen| seen.channel = broadcast);
        let observed = spoiled.epochs.iter_mut().flat_map(|(epoch, _)| &mut epoch.satellites);
        observed.filter(|one| one.sat == target).for_each(|one| one.channel = header);
        let models = spoiled.models();
        assert_same_phases(&clean, &models, Some(target), "channel");
        let found = track(&models[STRIKE], target).unwrap();
        assert!(found.channel == right && found.arc <= models[20].time);
        assert_eq!(
            has_fault(&models[STRIKE], FaultKind::WrongChannel, Some(target)),
            broadcast.is_some()
        );
    }
}

#[test]
fn a_clock_guess_that_is_far_off_bends_no_geometry() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    for size_m in [100.0, 1e6] {
        let models =
            recording.with_sky(highest(&clean[0], 'G'), |seen| seen.clock_m += size_m).models();
        assert_same_phases(&clean, &models, None, "clock guess");
        assert!(models.iter().all(|model| model.position_known));
    }
}

#[test]
fn an_uncertain_attitude_distrusts_the_phase_and_then_ends_the_arc() {
    let Some(mut recording) = Recording::of("BRST") else { return };
    let target = highest(&recording.models()[STRIKE], 'G');
    let turning = recording.with_sky(target, |seen| seen.attitude.trusted = false);
    recording.epochs[STRIKE - 5..STRIKE].clone_from_slice(&turning.epochs[STRIKE - 5..STRIKE]);
    let models = recording.models();
    assert!(has_fault(&models[STRIKE - 1], FaultKind::UncertainAttitude, Some(target)));
    assert_eq!(track(&models[STRIKE - 1], target).unwrap().phase_sigma_m, 1.0);
    let after = track(&models[STRIKE], target).unwrap();
    assert!(after.arc == models[STRIKE].time && after.phase_sigma_m < 0.02);
}

#[test]
fn a_position_far_from_the_codes_is_refused_whatever_the_header_says() {
    let Some(mut recording) = Recording::of("BRST") else { return };
    let truth_m = recording.models()[0].position_m;
    for (header_m, stated_m) in [
        (None, truth_m + Vec3::x() * 400.0),
        (Some(-truth_m), -truth_m),
        (Some(Vec3::zeros()), Vec3::zeros()),
    ] {
        (recording.info.approximate_position_m, recording.settings.position_m) =
            (header_m, Some(stated_m));
        for model in recording.models() {
            assert!(!model.position_known && has_fault(&model, FaultKind::StationPosition, None));
            assert!((model.position_m - truth_m).norm() < 6.0 && model.tracks.len() > 10);
        }
    }
}

#[test]
fn another_stations_data_is_noticed_at_once_and_forgotten_after() {
    let (Some(mut recording), Some(other)) = (Recording::of("BRST"), Recording::of("ROAP")) else {
        return;
    };
    recording.epochs[STRIKE..STRIKE + 10].clone_from_slice(&other.epochs[STRIKE..STRIKE + 10]);
    for (index, model) in recording.models().iter().enumerate() {
        let foreign = (STRIKE..STRIKE + 10).contains(&index);
        assert_eq!(has_fault(model, FaultKind::StationPosition, None), foreign, "{index}");
        assert_eq!(model.position_known, !foreign);
    }
}

#[test]
fn impossible_values_are_dropped_with_a_fault() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    let target = highest(&clean[STRIKE], 'G');
    for bad in [0.0, f64::NAN, f64::NEG_INFINITY, 1e300] {
        let spoil = |_, sat, one: &mut SignalObservation, _| {
            if sat == target {
                (one.code_m, one.phase_cycles) = (Some(bad), Some(bad));
            }
        };
        let models = recording.spoiled(STRIKE..STRIKE + 1, spoil).models();
        assert!(has_fault(&models[STRIKE], FaultKind::BadObservation, Some(target)));
        assert!(track(&models[STRIKE], target).is_none());
        assert_same_phases(&clean, &models, Some(target), "bad value");
    }
}

#[test]
fn nonsense_gives_valid_models_and_is_recovered_from() {
    let Some(recording) = Recording::of("BRST") else { return };
    let mut seed = 1_u64;
    let mut wild = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        10_f64.powf((seed >> 40) as f64 / 1.4e6)
    };
    let mut spoiled = recording.spoiled(20..STRIKE, |index, _, one, _| {
        add(&mut one.phase_cycles, wild());
        add(&mut one.code_m, f64::from(index % 2 == 0) * wild());
    });
    spoiled.epochs[30].0.time = spoiled.epochs[30].0.time.plus_seconds(1e9);
    spoiled.epochs.swap(40, 50);
    spoiled.epochs[60] = spoiled.epochs[59].clone();
    let (models, clean) = (spoiled.models(), recording.models());
    assert!(models[30].tracks.is_empty() && models[60].tracks.is_empty());
    assert!(models[END - 1].position_known);
    let target = highest(&clean[END - 1], 'G');
    assert!(track(&models[END - 1], target).unwrap().arc <= models[STRIKE + 1].time);
}
