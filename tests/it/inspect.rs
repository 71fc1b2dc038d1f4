use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use gratdiff_testkit::{data, python, stdout_of};
use serde_json::{Value, json};

use crate::gratdiff;

const DAMAGED: &str = "hubu00DEU_R_20230931500_01H_30S_MO.crx";

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

fn inspect(option: &str, path: &Path) -> Output {
    gratdiff().args(["inspect", option]).arg(path).output().unwrap()
}

fn report(path: &Path) -> Value {
    serde_json::from_slice(&inspect("--json", path).stdout).unwrap()
}

#[test]
fn every_observation_file_gives_the_values_of_outside_readers() {
    let mut files =
        [files_in(&data!("formats/rinex/obs")), files_in(&data!("formats/rinex/edited"))].concat();
    files.retain(|path| !path.ends_with(DAMAGED));
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/rinex_values.py");
    let counts = stdout_of(python().args([script, env!("CARGO_BIN_EXE_gratdiff")]).args(&files));
    assert_eq!(counts.lines().filter(|line| !line.ends_with(" 0")).count(), files.len());
}

#[test]
fn a_damaged_file_gives_what_is_sound_and_an_error_with_its_line() {
    let path = data!("formats/rinex/obs").join(DAMAGED);
    let output = inspect("--csv", &path);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && errors.contains(&format!("{DAMAGED}, line 1263: ")),
        "{errors}"
    );
    // crx2rnx, too, expands 25 epochs before it stops.
    assert_eq!(report(&path)["observations"]["epochs"], 25);
}

#[test]
fn a_file_saved_another_way_gives_the_same_values() {
    let folder = tempfile::tempdir().unwrap();
    for name in
        ["AJAC3550.21O", "AJAC3550.21D", "VLNS0010.22O", "KMS300DNK_R_20221591000_01H_30S_MO.crx"]
    {
        let path = data!("formats/rinex/obs").join(name);
        let (text, expected) = (fs::read_to_string(&path).unwrap(), inspect("--csv", &path).stdout);
        let comment = format!("COMMENT\n{:60}", "");
        let commented = text.replacen(
            &format!("{:60}END", ""),
            &format!("{:60}{comment}END", "H\u{f6}fn\0"),
            1,
        );
        for saved in [
            format!("\u{feff}{}\r\n\r\n\u{1a}", text.replace('\n', "\r\n")).into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            // A compact file's last number has no fixed width, so only its line ending vouches for it.
            (if name.ends_with('O') { text.trim_end() } else { &text }).into(),
            text.replace('\n', "   \n").into_bytes(),
            commented.chars().map(|letter| letter as u8).collect(),
            commented.into_bytes(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ] {
            let copy = folder.path().join("no extension");
            fs::write(&copy, saved).unwrap();
            assert!(
                stdout_of(gratdiff().args(["inspect", "--csv"]).arg(copy)).as_bytes() == expected,
                "{name}"
            );
        }
    }
}

#[test]
fn every_other_sample_is_described_or_refused_by_name() {
    let (mut damaged, mut unknown) = (Vec::new(), Vec::new());
    for folder in ["formats/rinex/nav", "formats/products", "formats/rtcm/eph", "formats/rtcm/ssr"]
    {
        for path in files_in(&data!(folder)) {
            let (output, name) =
                (inspect("--json", &path), path.file_name().unwrap().to_str().unwrap().to_owned());
            assert!(
                output.status.success() || String::from_utf8_lossy(&output.stderr).contains(&name)
            );
            let Ok(report) = serde_json::from_slice::<Value>(&output.stdout) else {
                unknown.push(name);
                continue;
            };
            let counts = ["/product/records", "/observations/values", "/rtcm/ephemerides/count"];
            let has_content =
                counts.iter().any(|count| report.pointer(count).and_then(Value::as_u64) > Some(0));
            assert!(
                has_content
                    || report["rtcm"]["corrections"].as_object().is_some_and(|all| !all.is_empty()),
                "{name}"
            );
            damaged.extend((!output.status.success()).then_some(name));
        }
    }
    unknown.sort();
    // A station list, a site log and two sourcetables.
    assert_eq!(unknown.len(), 4, "{unknown:?}");
    // Its GLONASS records have x = y = z, and its BeiDou records times past the end of the week.
    assert_eq!(damaged, ["alby233h_rnx.nav"]);
}

#[test]
fn a_capture_is_described_as_its_publisher_describes_it() {
    let report = report(&data!("formats/rtcm/obs/GMSD7_20121014.rtcm3"));
    assert_eq!(report["rtcm"]["messages"]["1077"], 257);
    assert_eq!(report["station"]["receiver"], "TRIMBLE NETR9");
    assert_eq!(report["fault_counts"]["stray_byte"], 302);
    let observations = &report["observations"];
    assert_eq!(observations["epochs"], 257);
    assert!(
        observations["first"].as_str() < Some("2012-10-14")
            && observations["last"].as_str() > Some("2012-10-14")
    );
    assert_eq!((&observations["gaps"], &report["damage"]), (&json!(0), &Value::Null));
}

#[test]
fn a_capture_without_a_date_takes_the_one_given() {
    let path = data!("formats/rtcm/ssr/SSRA03IGS0_2026188140760_3epoch.rtcm3");
    let named = stdout_of(gratdiff().arg("inspect").arg(&path));
    assert!(named.contains("messages of orbits and clocks, 2026-07-07T14:0"), "{named}");
    let given = stdout_of(gratdiff().args(["inspect", "--date", "2026-07-15"]).arg(&path));
    assert!(given.contains("messages of orbits and clocks, 2026-07-14T14:0"), "{given}");
}
