//! No wrong fix at BRUX, whatever the constellations, the restarts and the orbits.

use gratdiff_testkit::data;

use super::*;

/// Runs every choice of constellations with each of `restarts_h`, and gives the number of fixed epochs.
fn fixes_of_every_choice(
    data: &Path,
    restarts_h: impl Fn(usize) -> Vec<&'static str>,
    until: &str,
) -> f64 {
    let (mut fixes, out) = (0.0, tempfile::tempdir().unwrap());
    for choice in 1..16 {
        let letters = "GREC".chars().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1);
        let systems: String = letters.map(|(_, letter)| letter).collect();
        for restart_h in restarts_h(choice) {
            let mut command =
                brux_with(data, &crate::real_day::products(data).join("corrections.rtcm3"));
            command.args(["--systems", &systems, "--restart", restart_h, "--until", until]);
            let output = command.arg("--out").arg(out.path()).output().unwrap();
            if !output.status.success() {
                // In 2016 these two had few satellites.
                let said = String::from_utf8_lossy(&output.stderr);
                assert!(
                    !systems.contains(['G', 'R']) && said.contains("no epoch was solved"),
                    "{said}"
                );
                continue;
            }
            let json = std::fs::read(out.path().join("rover.json")).unwrap();
            let score: Value = serde_json::from_slice(&json).unwrap();
            let (fixed, wrong) =
                (score["fixed"]["epochs"].as_f64().unwrap_or(0.0), &score["wrong_fixes"]);
            let first_s = &score["median_first_fix_s"];
            eprintln!(
                "{systems}, every {restart_h} h: first fix {first_s} s, {fixed} fixed, {wrong} wrong"
            );
            assert_eq!(wrong, 0, "{systems}, restarted every {restart_h} h");
            fixes += fixed;
        }
    }
    fixes
}

/// In these hours the network's biases are still settling.
#[test]
fn no_choice_of_systems_fixes_wrongly() {
    let restart_h = |choice| vec![["0.4", "0.7", "2"][choice % 3]];
    assert!(fixes_of_every_choice(&data!(""), restart_h, "2016-01-05T02:59:30") > 500.0);
}

#[test]
#[ignore = "it takes minutes, and prints the figures of docs/rover.md"]
fn no_choice_of_systems_fixes_wrongly_all_day() {
    let fixes =
        fixes_of_every_choice(&data!(""), |_| vec!["0.25", "0.7", "2"], "2016-01-06T00:00:00");
    eprintln!("{fixes} fixed epochs");
    assert!(fixes > 20_000.0);
}

#[test]
#[ignore = "it replays the day once more, and prints the figures of docs/rover.md"]
fn orbits_with_the_errors_of_a_prediction() {
    let (data, out) = (data!(""), crate::live::scratch("rover-predicted"));
    let inputs = [
        "obs",
        "nav",
        "products/P1C11601.DCB.gz",
        "products/P1P21601.DCB.gz",
        "products/gbm18781.sp3.gz",
        "products/gbm18782.erp.gz",
        "products/igs16P18782.ssc.gz",
    ];
    let mut replay = gratdiff();
    replay.arg("replay").args(inputs.map(|name| data.join(DAY).join("input").join(name)));
    replay.args(["orbits/gbm18782-with-igu-error.sp3.gz", "models"].map(|name| data.join(name)));
    stdout_of(replay.arg("--out").arg(&out));
    for restart_h in ["2", "0.5"] {
        let score = score_of(
            brux_with(&data, &out.join("corrections.rtcm3")).args(["--restart", restart_h]),
        );
        assert!(score["wrong_fixes"] == 0 && number(&score, "/fix_rate") > 0.5);
    }
}
