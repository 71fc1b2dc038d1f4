//! Today's satellites: real days with GPS III and BeiDou-3, ANTEX files that are too old, and QZSS.

mod days;
mod live;
mod qzss;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use gratdiff_testkit::stdout_of;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::gratdiff;

/// A finished replay.
struct Replay {
    folder: TempDir,
    printed: String,
    summary: Value,
}

impl Replay {
    fn of(inputs: impl IntoIterator<Item: AsRef<OsStr>>, options: &str) -> Self {
        let (folder, mut command) = (tempdir().unwrap(), gratdiff());
        command.arg("replay").args(inputs).args(options.split_whitespace());
        let printed = stdout_of(command.arg("--out").arg(folder.path()));
        eprintln!("{printed}");
        let summary = json(&folder.path().join("summary.json"));
        Self { folder, printed, summary }
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn entries(&self, list: &str) -> impl Iterator<Item = &Value> + use<'_> {
        self.summary[list].as_array().unwrap().iter()
    }

    fn satellite(&self, name: &str) -> &Value {
        self.entries("satellites").find(|one| one["sat"] == name).unwrap()
    }

    fn epochs_of(&self, sat: &str) -> u64 {
        self.satellite(sat)["epochs_published"].as_u64().unwrap()
    }

    /// The findings that call for a look at a station.
    fn blame(&self) -> Vec<&Value> {
        let findings = self.entries("findings");
        findings.filter(|one| one["notable"] == true && !one["station"].is_null()).collect()
    }

    /// The median STD of each constellation's clocks against a reference.
    fn clock_stds_ns(&self, reference: &Path) -> impl Fn(&str) -> f64 + use<> {
        let mut command = gratdiff();
        command.args(["compare", "--json"]).arg(self.file("clocks.clk")).arg(reference);
        let scores: Value = serde_json::from_str(&stdout_of(&mut command)).unwrap();
        eprintln!("{}", scores["systems"]);
        move |system| scores["systems"][system]["median_std_ns"].as_f64().unwrap()
    }
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}
