use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use gratdiff_gnss::formats::ClockWriter;
use gratdiff_monitor::compare::read_clocks;
use gratdiff_testkit::{data, python, stdout_of};
use serde_json::Value;

use crate::gratdiff;
use crate::real_day::{DAY, products};

/// CNES's clocks, with gaps cut into them, against CODE's.
#[test]
fn scores_are_those_of_the_outside_scorer() {
    let day = data!("formats/products/day_2020_177");
    let reference = day.join("COD0MGXFIN_20201770000_01D_05M_ORB.SP3.gz");
    let folder = tempfile::tempdir().unwrap();
    let estimate = folder.path().join("estimate.clk");
    let output = BufWriter::new(File::create(&estimate).unwrap());
    let mut writer = ClockWriter::new(output, &[], "").unwrap();
    let clocks = read_clocks(&day.join("GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz")).unwrap();
    for (sat, series) in clocks.content.into_iter().filter(|(sat, _)| sat.prn < 10) {
        for (index, (time, clock_s)) in series.into_iter().enumerate() {
            if (index + 1) % (95 * usize::from(sat.prn)) > 0 {
                writer.write(time, sat, clock_s, None).unwrap();
            }
        }
    }
    writer.finish().unwrap();
    let [ours, theirs] =
        [gratdiff().args(["compare", "--json"]), python().arg(data!("../tools/score-clocks"))]
            .map(|command| stdout_of(command.args([&estimate, &reference])))
            .map(|text| serde_json::from_str::<Value>(&text).unwrap());
    assert_eq!(theirs.as_object().unwrap().len(), 3);
    for (system, figures) in theirs.as_object().unwrap() {
        for (name, figure) in figures.as_object().unwrap() {
            let found = ours["systems"][system][name].as_f64().unwrap();
            assert!((found - figure.as_f64().unwrap()).abs() < 1e-4, "{system} {name}: {found}");
        }
    }
}

#[test]
fn two_sp3_files_give_a_table_and_other_files_a_reason() {
    let [gfz, igs] = ["gbm18782.sp3.gz", "igs18782.sp3.gz"];
    let truth = data!("network-2016-005/truth");
    let table = stdout_of(gratdiff().current_dir(&truth).args(["compare", gfz, igs]));
    assert!(table.contains("\nG05  ") && table.contains("\nGPS  ") && !table.contains("GLONASS"));
    for (other, reason) in [
        ("../../models/igs14.atx.gz", "neither a RINEX clock file nor an SP3 file"),
        ("../../network-2015-121/truth/igs18425.sp3.gz", "no common epoch"),
    ] {
        let output = gratdiff().current_dir(&truth).args(["compare", gfz, other]).output().unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(reason)
        );
    }
}

#[test]
fn a_bias_file_adds_a_column_and_one_of_another_kind_or_day_is_refused() {
    let data = data!("");
    let compare = |biases: &Path| {
        let truth = data.join(DAY).join("truth");
        let mut command = gratdiff();
        command.current_dir(truth).args(["compare", "gbm18782.sp3.gz", "igs18782.sp3.gz"]);
        command.arg("--biases").arg(biases).output().unwrap()
    };
    let table = compare(&products(&data).join("biases.bia")).stdout;
    assert!(String::from_utf8_lossy(&table).contains("median |error|  with code biases\nGPS"));
    for (other, reason) in [
        ("network-2016-005/input/products/P1C11601.DCB.gz", "not a Bias-SINEX file"),
        ("formats/products/bias/COD0OPSFIN_20261330000_01D_01D_OSB.BIA.gz", "has no biases of"),
    ] {
        let output = compare(&data.join(other));
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(reason)
        );
    }
}
