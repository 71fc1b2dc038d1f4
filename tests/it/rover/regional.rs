//! The rover with Compact SSR: at ZEGV, 35 km from the nearest real station, and in a simulated region.

use std::fs;
use std::path::PathBuf;
use std::sync::OnceLock;

use gratdiff_gnss::GpsTime;
use gratdiff_rtcm::frame::{Frame, frames};
use gratdiff_rtcm::{compact, ssr};
use gratdiff_testkit::data;

use super::*;
use crate::live::scratch;

const REGION: &str = "region-2021-001";
const MORNING: [&str; 2] = ["--until", "2021-01-01T03:59:30"];
const HALF_HOUR: [&str; 4] = ["--from", "2021-01-01T02:00:00", "--until", "2021-01-01T02:29:30"];

fn replay(data: &Path, name: &str, options: &[&str]) -> PathBuf {
    let (inputs, out) =
        ([data.join(REGION).join("input"), data.join("models-2020")], scratch(name));
    stdout_of(gratdiff().arg("replay").args(inputs).arg("--out").arg(&out).args(options));
    out
}

fn morning(data: &Path) -> &'static Path {
    static OUT: OnceLock<PathBuf> = OnceLock::new();
    OUT.get_or_init(|| replay(data, "rover-region", &MORNING))
}

/// `gratdiff rover` for a station of the region, restarted every 15 minutes.
fn user(data: &Path, observations: &str, corrections: &Path) -> Command {
    let mut command = gratdiff();
    let files =
        [observations, "input/nav", "input/products"].map(|name| data.join(REGION).join(name));
    command.arg("rover").args(files).arg(data.join("models-2020"));
    command.args(["--restart", "0.25", "--corrections"]).arg(corrections);
    command
}

fn with_compact(data: &Path, observations: &str, out: &Path, options: &[&str]) -> Value {
    let mut command = user(data, observations, &out.join("corrections.compact.rtcm3"));
    score_of(command.arg("--grid").arg(out.join("grid.def")).args(options))
}

fn assert_fixes_at_once(score: &Value) {
    assert!(score["reference_known"] == true && number(score, "/median_first_fix_s") <= 60.0);
    assert!(share_fixed_within(score, 300.0) >= 0.9);
    assert!(number(score, "/wrong_fixes") <= 0.003 * number(score, "/solved_epochs"));
    assert!(number(score, "/fixed/horizontal_m") <= 0.02);
}

#[test]
fn zegv_fixes_at_once() {
    let data = data!("");
    let score = with_compact(&data, "rover", morning(&data), &MORNING);
    assert_eq!(score["runs"].as_array().unwrap().len(), 16);
    assert_fixes_at_once(&score);
}

#[test]
#[ignore = "it replays the day twice, and prints the figures of docs/rover.md"]
fn the_whole_day_near_the_stations_and_far_from_them() {
    let data = data!("");
    assert_fixes_at_once(&with_compact(
        &data,
        "rover",
        &replay(&data, "rover-region-day", &[]),
        &[],
    ));
    let far = replay(&data, "rover-region-far", &["--exclude", "DELF"]);
    for observations in ["rover", "input/obs/delf0010.21d.gz"] {
        let score = with_compact(&data, observations, &far, &[]);
        share_fixed_within(&score, 300.0);
        assert!(number(&score, "/wrong_fixes") <= 0.003 * number(&score, "/solved_epochs"));
    }
}

#[test]
fn a_missing_or_foreign_grid_is_named_as_the_cause() {
    let (data, folder) = (data!(""), tempfile::tempdir().unwrap());
    let out = morning(&data);
    let grid = fs::read_to_string(out.join("grid.def")).unwrap();
    let mut lines: Vec<_> = grid.lines().collect();
    lines[2..].iter_mut().for_each(|line| *line = "");
    let (short, absent) = (folder.path().join("short.def"), folder.path().join("absent.def"));
    fs::write(&short, lines.join("\n")).unwrap();
    for (grid, cause) in
        [(None, "--grid"), (Some(&short), "grid file"), (Some(&absent), "absent.def")]
    {
        let mut command = user(&data, "rover", &out.join("corrections.compact.rtcm3"));
        command.args(grid.map(|path| format!("--grid={}", path.display())));
        let output = command.args(HALF_HOUR).arg("--out").arg(folder.path()).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(cause), "{said}");
    }
}

#[test]
fn of_a_stream_with_both_kinds_compact_ssr_serves_while_it_lasts() {
    let (data, folder) = (data!(""), tempfile::tempdir().unwrap());
    let (out, lapse) = (morning(&data), "2021-01-01T02:10:00".parse::<GpsTime>().unwrap());
    let mut decoder = compact::Decoder::default();
    let dated = |frame: Frame| match frame.number() {
        compact::NUMBER => {
            let time = decoder.decode(frame.payload(), lapse).unwrap().header.time;
            (time < lapse).then_some((time, frame))
        }
        _ => Some((ssr::Message::decode(frame.payload(), lapse).ok()?.header.time, frame)),
    };
    let bytes = ["corrections.rtcm3", "corrections.compact.rtcm3"]
        .map(|name| fs::read(out.join(name)).unwrap());
    let mut all: Vec<_> = frames(&bytes.concat()).filter_map(dated).collect();
    all.sort_by_key(|(time, _)| *time);
    let both = folder.path().join("both.rtcm3");
    fs::write(&both, all.iter().flat_map(|(_, frame)| frame.bytes().to_vec()).collect::<Vec<_>>())
        .unwrap();
    let mut command = user(&data, "rover", &both);
    let score = score_of(command.arg("--grid").arg(out.join("grid.def")).args(HALF_HOUR));
    assert!(score["solved_epochs"] == 60 && score["wrong_fixes"] == 0);
    assert!(number(&score, "/runs/0/first_fix_s") <= 60.0);
    assert!(score["runs"][1]["first_fix_s"].as_f64().is_none_or(|seconds| seconds > 60.0));
}

/// The user is the middle one of nine stations that are 70 km apart.
#[test]
fn four_systems_at_1_hz_fix_within_ten_seconds() {
    const LINES: [&str; 2] = [
        "simulate --out . --stations 9 --region 49,13,118 --interval 1 --hours 0.15 --atmosphere quiet",
        "replay obs products --exclude S000",
    ];
    const ROVER: &str = "rover obs/S000.rnx products --corrections out/corrections.compact.rtcm3 \
                         --grid out/grid.def --restart 0.003 --from 2025-01-06T00:05:24";
    let folder = scratch("rover-simulated-region");
    for line in LINES {
        stdout_of(gratdiff().args(line.split(' ')).current_dir(&folder));
    }
    let score = score_of(gratdiff().args(ROVER.split_whitespace()).current_dir(&folder));
    assert!(score["runs"].as_array().unwrap().len() >= 20 && score["reference_known"] == true);
    assert!(share_fixed_within(&score, 10.0) >= 0.95 && score["wrong_fixes"] == 0);
}
