//! A stream is out for five minutes, while its receiver keeps lock.

use super::*;

/// With these the step between epochs is 330 s.
const MISSED: usize = 10;
const STATIONS: [&str; 4] = ["BRST", "YAR2", "MYVA", "KOUG"];

/// Over outages all through the recording: how many arcs that would have gone on were tried, one at
/// a time, with an unflagged slip of `cycles`, and how many of them ended.
fn ended(recording: &Recording, cycles: [f64; 2]) -> (u32, u32) {
    let clean = recording.models();
    let (mut modeller, mut done, mut counts) = (recording.modeller(), 0, (0, 0));
    for cut in (30..2 * STRIKE - MISSED).step_by(25) {
        recording.model_with(&mut modeller, &recording.epochs[done..cut]);
        done = cut;
        let back = cut + MISSED;
        let (info, settings) = (recording.info.clone(), recording.settings.clone());
        let epochs = recording.epochs[back..=back].to_vec();
        let window = Recording { epochs, info, settings, ..*recording };
        for target in clean[back].tracks.iter().filter(|one| one.arc < clean[cut - 1].time) {
            let band = |place: u8| target.signals[usize::from(place)].signal.band;
            let spoiled = window.spoiled(0..1, |_, sat, one, _| {
                for (place, cycles) in target.phase_pair.into_iter().zip(cycles) {
                    let is_hit = sat == target.sat && one.signal.band == band(place);
                    add(&mut one.phase_cycles, f64::from(is_hit) * cycles);
                }
            });
            let after = &spoiled.model_with(&mut modeller.clone(), &spoiled.epochs)[0];
            counts.0 += 1;
            counts.1 += u32::from(track(after, target.sat).unwrap().arc != target.arc);
        }
    }
    counts
}

#[test]
fn arcs_survive_and_slips_in_the_gap_are_found() {
    let Some(recordings) = STATIONS.map(Recording::of).into_iter().collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let share = |cycles: [f64; 2]| {
        let counts: Vec<_> = recordings.iter().map(|one| ended(one, cycles)).collect();
        let (tried, ended) = counts.iter().fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        println!("{cycles:?}: {ended} of {tried} arcs ended, {counts:?}");
        assert!(tried > 400);
        f64::from(ended) / f64::from(tried)
    };
    let slips = [[1.0, 0.0], [0.0, 1.0], [4.0, 3.0], [9.0, 7.0], [5.0, 5.0]].map(share);
    assert!(share([0.0; 2]) < 0.05);
    assert!(slips.iter().all(|&found| found > 0.95), "{slips:?}");
}

#[test]
fn a_satellite_that_is_missing_alone_for_as_long_begins_a_new_arc() {
    let Some(mut recording) = Recording::of("BRST") else { return };
    let target = highest(&recording.models()[STRIKE], 'G');
    for (epoch, _) in &mut recording.epochs[STRIKE..STRIKE + MISSED] {
        epoch.satellites.retain(|one| one.sat != target);
    }
    let after = &recording.models()[STRIKE + MISSED];
    assert_eq!(track(after, target).unwrap().arc, after.time);
}
