//! `gratdiff survey` on the real days, and the use of what it writes.

use std::fs;
use std::io::Read;
use std::path::Path;

use gratdiff_gnss::Vec3;
use gratdiff_gnss::file::{TextFile, open_bytes};
use gratdiff_gnss::formats::{ClockWriter, sp3};
use gratdiff_gnss::products::Coordinates;
use gratdiff_testkit::data;
use tempfile::tempdir;

use super::{REGION, REGION_SINEX, coordinates, json, listed_m, on_region, output_of};
use crate::real_day::DAY;
use crate::replay::clocks_m;

const WSRA: &str = "input/obs/wsra0010.21d.gz";
const FINAL: &str = "truth/igs21385.sp3.gz";

fn text_of(path: &Path) -> String {
    let mut text = String::new();
    open_bytes(path).unwrap().read_to_string(&mut text).unwrap();
    text
}

/// For each station that `known` has: its code, its error, and the file's sigmas of X, Y and Z.
fn errors_m(survey: &Path, known: &Coordinates) -> Vec<(String, Vec3, Vec3)> {
    let (text, found) = (text_of(survey), coordinates(survey));
    let error = |code: &str| {
        let lines =
            text.lines().filter(|line| line.contains(" STA") && line.get(14..18) == Some(code));
        let sigma_m = Vec3::from_iterator(lines.map(|line| line[69..].parse().unwrap()));
        Some((code.into(), listed_m(&found, code)? - listed_m(known, code)?, sigma_m))
    };
    found.codes().filter_map(error).collect()
}

/// The RMS of the errors over their sigmas, which is 1 where those are honest.
fn normalised(errors_m: &[(String, Vec3, Vec3)]) -> f64 {
    let squares =
        errors_m.iter().map(|(_, error, sigma)| error.component_div(sigma).norm_squared());
    (squares.sum::<f64>() / (3 * errors_m.len()) as f64).sqrt()
}

#[test]
fn a_day_agrees_with_the_igs_and_two_hours_know_their_error() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let (day, out) = (data.join(DAY), folder.path().join("survey.snx"));
    let igs = coordinates(&day.join("input/products/igs16P18782.ssc.gz"));
    let survey = |options: &str| {
        let mut command = crate::gratdiff();
        command
            .arg("survey")
            .args([&day, &day.join("truth"), &data.join("models")])
            .arg("--out")
            .arg(&out);
        command.args(options.split_whitespace());
        (output_of(command, true).0, errors_m(&out, &igs))
    };
    let (report, errors) = survey("");
    assert!(report.contains("Wrote 12 of 12 stations"), "{report}");
    assert!(report.contains("gbm18782.sp3.gz: not used: its clocks are smooth"), "{report}");
    assert!(report.contains("igs18782.sp3.gz: not used"), "{report}");
    assert_eq!(errors.len(), 11);
    assert!(errors.iter().all(|(_, error_m, _)| error_m.norm() < 0.02), "{report}");
    assert!((0.5..1.5).contains(&normalised(&errors)), "{report}");

    let (report, errors) = survey("--until 2016-01-05T02:00 --max-sigma 1");
    assert!(errors.len() == 11 && (0.5..1.5).contains(&normalised(&errors)), "{report}");
}

#[test]
fn a_surveyed_region_agrees_with_rtklib_and_gives_the_heights_that_headers_lack() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let folder = folder.path();
    let files = ["input/obs", "rover", FINAL];
    let (report, _) = output_of(on_region(&data, folder, "survey --plate EURA", &files), true);
    let rtklib = coordinates(&data.join(REGION).join(REGION_SINEX));
    let errors = errors_m(&folder.join("survey.snx"), &rtklib);
    assert!(errors.len() == 5 && errors.iter().all(|one| one.1.norm() < 0.02), "{report}");

    let whole = text_of(&data.join(REGION).join(WSRA));
    let bare = whole.replace("ANTENNA: DELTA H/E/N", "COMMENT").replace("ANT # / TYPE", "COMMENT");
    let others = ["input/obs/delf0010.21d.gz", "input/obs/eijs0010.21d.gz"];
    let products = ["input/nav/brdc0010.21n.gz", "input/products/igs21385.sp3.gz"];
    let [whole, bare] = [whole, bare].map(|text| {
        fs::write(folder.join("wsra0010.21d"), text).unwrap();
        let inputs = "--systems G --until 2021-01-01T00:30 survey.snx wsra0010.21d";
        let files = [others, products].concat();
        let (_, replay) =
            output_of(on_region(&data, folder, &format!("replay {inputs}"), &files), true);
        let rover = format!("rover --corrections out/corrections.rtcm3 {inputs}");
        let (_, rover) = output_of(on_region(&data, folder, &rover, &products), true);
        let results = (clocks_m(&folder.join("out")), json(&folder.join("out/rover.json")));
        (results, [replay, rover])
    });
    assert!(whole.0.0.len() > 100 && whole.0 == bare.0);
    for (whole, bare) in whole.1.iter().zip(&bare.1) {
        assert!(!whole.contains("from SINEX"), "{whole}");
        assert!(bare.contains("AOAD/M_T DUTD from SINEX") && bare.contains("0.3888 m from SINEX"));
    }
}

#[test]
fn a_clock_file_serves_and_what_cannot_be_done_is_said() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let (folder, orbits) = (folder.path(), data.join(REGION).join(FINAL));
    let survey = |options: &str, files: &[&str], succeeds| {
        let arguments = format!("survey --until 2021-01-01T01:30{options}");
        let (report, log) = output_of(on_region(&data, folder, &arguments, files), succeeds);
        report + &log
    };
    let predicted = "input/products/igs21385.sp3.gz";
    assert!(survey("", &[WSRA, predicted], false).contains("predicted and not estimated"));
    assert!(survey("", &[WSRA, FINAL], false).contains("WSRA: its 7 epochs give it to"));
    assert!(!folder.join("survey.snx").exists());

    let mut clocks = ClockWriter::new(Vec::new(), &[], "").unwrap();
    for (time, records) in sp3::read(&mut TextFile::open(&orbits).unwrap()).unwrap().content.epochs
    {
        for (sat, clock_s) in records.iter().filter_map(|one| Some((one.sat, one.clock_s?))) {
            clocks.write(time, sat, clock_s, None).unwrap();
        }
    }
    fs::write(folder.join("final.clk"), clocks.finish().unwrap()).unwrap();
    survey(" --max-sigma 1 --out a.snx", &[WSRA, FINAL], true);
    survey(" --max-sigma 1 final.clk", &[WSRA, predicted], true);
    let errors = errors_m(&folder.join("survey.snx"), &coordinates(&folder.join("a.snx")));
    assert!(errors[0].1.norm() < 1e-4, "{errors:?}");
    assert!(survey(" --out final.clk", &[WSRA, FINAL], false).contains("exists and is no survey"));
}

#[test]
fn clocks_are_taken_with_the_orbits_of_their_own_centre() {
    let (data, folder) = (data!(""), tempdir().unwrap());
    let products = data.join("formats/products/day_2020_177");
    let survey = |files: &[&str]| {
        let mut command = on_region(&data, folder.path(), "survey --until 2020-06-25T01:00", &[]);
        command.args(["--max-sigma", "1"]).arg(data.join("network-2020-177/input/obs"));
        command.args(files.iter().map(|file| products.join(file)));
        output_of(command, true).0
    };
    let clocks = "GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz";
    let [own, foreign] =
        ["GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz", "COD0MGXFIN_20201770000_01D_05M_ORB.SP3.gz"];
    let report = survey(&[clocks, own]);
    assert!(!report.contains("not used") && report.contains("  13 GRE"), "{report}");
    let report = survey(&[clocks, foreign]);
    assert!(report.contains("CLK.gz: not used: no SP3 file of the same"), "{report}");
}
