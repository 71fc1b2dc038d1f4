//! BRUX, which is outside the network, on 2016-005.

use gratdiff_testkit::data;

use super::*;

#[test]
fn float_positions_from_igs_ssr_converge_to_centimetres() {
    let score = brux(
        &data!(""),
        "corrections.igs.rtcm3",
        &["--float", "--restart", "2", "--until", "2016-01-05T07:59:30"],
    );
    assert_eq!(score["reference_known"], true);
    assert!(number(&score, "/solved_epochs") > 0.98 * 960.0);
    assert!(number(&score, "/median_convergence_s") <= 1200.0);
    assert!(number(&score, "/float_after_convergence/horizontal_m") < 0.05);
    assert!(number(&score, "/float_after_convergence/vertical_m") < 0.06);
    assert_eq!(number(&score, "/fix_rate"), 0.0);
}

#[test]
fn the_true_position_is_used_for_the_score_alone() {
    let data = data!("");
    let hour = ["--static", "--from", "2016-01-05T12:00:00", "--until", "2016-01-05T13:00:00"];
    let listed = brux(&data, "corrections.rtcm3", &hour);
    let [x, y, z] = [0, 1, 2].map(|axis| number(&listed, &format!("/reference_m/{axis}")));
    let stated = format!("{x},{},{z}", y + 1.0);
    let moved = brux(&data, "corrections.rtcm3", &[&hour[..], &["--position", &stated]].concat());
    let east_m = |score| number(score, "/runs/0/last_error_m/0");
    assert!(east_m(&listed).abs() < 0.05 && (east_m(&listed) - east_m(&moved) - 1.0).abs() < 0.01);
}

/// GLONASS's messages give only the time of day.
#[test]
fn a_recording_serves_from_late_in_its_day() {
    let late = ["--from", "2016-01-05T20:00:00", "--until", "2016-01-05T20:05:00"];
    assert_eq!(brux(&data!(""), "corrections.rtcm3", &late)["solved_epochs"], 11);
}

#[test]
fn a_run_without_solutions_says_why_and_keeps_earlier_results() {
    let (data, out) = (data!(""), tempfile::tempdir().unwrap());
    let (earlier, observations) = (out.path().join("rover.json"), data.join(DAY).join("rover"));
    std::fs::write(&earlier, "earlier").unwrap();
    let corrections = crate::real_day::products(&data).join("corrections.rtcm3");
    for (observations, corrections, cause) in [
        (&observations, &earlier, "no SSR message"),
        (&observations, &corrections, "navigation files"),
        (&observations, &out.path().join("absent"), "absent"),
        (&data.join(DAY).join("input/obs"), &corrections, "--station: BRST, KOUG"),
        (&observations, &out.path().join("corrections.com.rtcm3"), "centre of mass"),
        (&earlier, &corrections, "no observations"),
    ] {
        let mut command = gratdiff();
        command.arg("rover").arg(observations).arg("--corrections").arg(corrections);
        let output = command
            .args(["--until", "2016-01-05T00:20:00", "--out"])
            .arg(out.path())
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(cause), "{said}");
        assert_eq!(std::fs::read(&earlier).unwrap(), b"earlier");
    }
}

/// Four epochs and six satellites, so this is a position from codes.
#[test]
fn another_providers_stream_gives_a_position() {
    let (data, mut command) = (data!(""), gratdiff());
    let captures = data.join("formats/rtcm/ssr");
    let files = [
        "LAMA00POL_S_20261881407_04E_01S_MO.rnx",
        "BRDC00WRD_S_20261880000_01D_MN_GPS_SSR_20261881400.rnx",
    ];
    command.arg("rover").args(files.map(|name| captures.join(name)));
    command.arg(data.join("formats/products/stations/igs22P2223.ssc")).arg(data.join("models"));
    command.arg("--corrections").arg(captures.join("SSRA03IGS0_2026188140760_3epoch.rtcm3"));
    let out = tempfile::tempdir().unwrap();
    let score = score_in(out.path(), &mut command);
    crate::ops::status_page::assert_fits_a_telephone(&out.path().join("rover.html"));
    assert!(score["solved_epochs"] == 4 && score["reference_known"] == true);
    assert!((0..3).all(|axis| number(&score, &format!("/runs/0/last_error_m/{axis}")).abs() < 2.0));
}

#[test]
fn gps_ambiguities_lie_near_integers() {
    let score = brux(&data!(""), "corrections.rtcm3", &["--static", "--float"]);
    let count = |name: &str| number(&score, &format!("/integerness/Gps/{name}"));
    // An arc without flagged biases counts as a miss.
    assert!(count("long_arcs") >= 40.0);
    assert!(count("wide_lanes_near") >= 0.9 * count("long_arcs"));
    assert!(count("narrow_lanes_near") >= 0.8 * count("long_arcs"));
}

#[test]
fn a_kinematic_rover_fixes_and_beats_its_float_solution() {
    let score = brux(&data!(""), "corrections.rtcm3", &["--restart", "2"]);
    let figure = |pointer| number(&score, pointer);
    assert_eq!(score["runs"].as_array().unwrap().len(), 12);
    assert!(figure("/fixed_runs") >= 0.8 * 12.0);
    assert!(figure("/best_after_first_fix/horizontal_m") <= 0.03);
    assert!(
        figure("/best_after_first_fix/horizontal_m")
            < figure("/float_after_first_fix/horizontal_m")
    );
    assert!(figure("/wrong_fixes") == 0.0 && figure("/median_first_fix_s") <= 420.0);
}
