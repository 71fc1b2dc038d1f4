//! A receiver whose clock is far off the whole second gives the same model.

use gratdiff_gnss::LIGHT_M_S;

use super::*;

#[test]
fn a_clock_up_to_a_second_off_changes_no_phase() {
    let Some(recording) = Recording::of("BRST") else { return };
    let clean = recording.models();
    for ahead_s in [0.03, -0.2, 0.9] {
        let mut spoiled = recording.spoiled(0..2 * STRIKE, |_, _, one, hz| {
            add(&mut one.code_m, ahead_s * LIGHT_M_S);
            add(&mut one.phase_cycles, ahead_s * hz);
        });
        spoiled
            .epochs
            .iter_mut()
            .for_each(|(epoch, _)| epoch.time = epoch.time.plus_seconds(ahead_s));
        // Whole cycles are taken off anew, so each arc may have another constant.
        let change_m = |models: &[StationModel], sat| {
            let [before, now] = [STRIKE - 20, STRIKE].map(|at| track(&models[at], sat));
            before.zip(now).filter(|(a, b)| a.arc == b.arc).map(|(a, b)| b.phase_m - a.phase_m)
        };
        let models = spoiled.models();
        let held = clean[STRIKE]
            .tracks
            .iter()
            .filter_map(|one| Some((one.sat, change_m(&clean, one.sat)?)));
        let errors_m: Vec<f64> = held.map(|(sat, m)| change_m(&models, sat).unwrap() - m).collect();
        assert!(
            errors_m.len() > 10 && errors_m.iter().all(|m| m.abs() < 1e-3),
            "{ahead_s}: {errors_m:?}"
        );
    }
}
