//! Stations as their operators have them: in a national frame, in no SINEX file, or ill described.

mod frames;
mod init;
mod survey;

use std::path::Path;
use std::process::Command;

use gratdiff_gnss::Vec3;
use gratdiff_gnss::file::FileKind;
use gratdiff_gnss::products::{Coordinates, Products};
use serde_json::Value;

const REGION: &str = "region-2021-001";
const REGION_SINEX: &str = "input/products/ppp-coordinates.snx";

/// A command in `folder` on the Dutch day's antennas and on those of its files that are named.
fn on_region(data: &Path, folder: &Path, arguments: &str, files: &[&str]) -> Command {
    let mut command = crate::gratdiff();
    command.current_dir(folder).args(arguments.split(' ')).arg(data.join("models-2020"));
    command.args(files.iter().map(|file| data.join(REGION).join(file)));
    command
}

/// The standard output and the log of a command that must end with this success.
#[track_caller]
fn output_of(mut command: Command, succeeds: bool) -> (String, String) {
    let output = command.output().unwrap();
    let [out, log] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.success(), succeeds, "{command:?}\n{out}{log}");
    (out, log)
}

fn coordinates(path: &Path) -> Coordinates {
    let mut products = Products::default();
    assert_eq!(products.load(FileKind::Sinex, path).unwrap(), []);
    products.coordinates
}

fn listed_m(coordinates: &Coordinates, code: &str) -> Option<Vec3> {
    Some(coordinates.solution(&code.parse().unwrap(), None, Default::default())?.position_m)
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn vector(value: &Value) -> Option<Vec3> {
    serde_json::from_value::<[f64; 3]>(value.clone()).ok().map(Vec3::from)
}
