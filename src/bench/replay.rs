//! A real day's replay beside RTKLIB's PPP of one station.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use gratdiff_gnss::file::{FileKind, open_bytes};
use gratdiff_gnss::formats::NavWriter;
use gratdiff_gnss::products::Products;
use gratdiff_ingest::inputs::{Inputs, discover};

use super::process::timed;

const RUNS: usize = 3;
/// Kinematic PPP with GPS, GLONASS and Galileo.
const OPTIONS: &str = "pos1-posmode=ppp-kine
pos1-frequency=l1+l2
pos1-elmask=10
pos1-navsys=13
pos1-sateph=precise
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztd
pos1-tidecorr=on
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos2-armode=off
ant1-anttype=*
file-satantfile=antennas.atx
file-rcvantfile=antennas.atx
";

fn expand(from: &Path, to: &Path) -> anyhow::Result<()> {
    std::io::copy(&mut open_bytes(from)?, &mut File::create(to)?)?;
    Ok(())
}

/// RTKLIB gets its files expanded and the navigation merged, which is not counted against it.
fn rtklib(inputs: &Inputs, folder: &Path) -> anyhow::Result<Command> {
    let station = inputs.stations.first().and_then(|station| station.paths().next());
    expand(station.context("there are no observations")?, &folder.join("station.obs"))?;
    fs::write(folder.join("ppp.conf"), OPTIONS)?;
    let mut command = Command::new("rnx2rtkp");
    command.current_dir(folder).args(["-k", "ppp.conf", "-o", "out.pos", "station.obs", "all.nav"]);
    let mut products = Products::default();
    for (index, (kind, path)) in inputs.product_files.iter().enumerate() {
        match kind {
            FileKind::Navigation => _ = products.load(*kind, path),
            FileKind::Antex => expand(path, &folder.join("antennas.atx"))?,
            FileKind::Sp3 => {
                let name = format!("orbits{index}.sp3");
                expand(path, &folder.join(&name))?;
                command.arg(name);
            }
            _ => {}
        }
    }
    let mut navigation = NavWriter::new(BufWriter::new(File::create(folder.join("all.nav"))?))?;
    products.ephemerides.iter().try_for_each(|ephemeris| navigation.write(ephemeris))?;
    navigation.finish()?;
    Ok(command)
}

pub fn measure(paths: &[PathBuf]) -> anyhow::Result<String> {
    ensure!(!paths.is_empty(), "give the day's files and folders with --replay");
    let (inputs, scratch) = (discover(paths)?, tempfile::tempdir()?);
    let mut theirs = rtklib(&inputs, scratch.path())?;
    let mut ours = Command::new(std::env::current_exe()?);
    ours.arg("replay").args(paths).arg("--out").arg(scratch.path().join("out"));
    let (mut our_times, mut their_times, mut megabytes) = (Vec::new(), Vec::new(), 0.0_f64);
    for _ in 0..RUNS {
        let (time, peak) = timed(&mut ours)?;
        megabytes = megabytes.max(peak);
        our_times.push(time);
        their_times.push(timed(&mut theirs)?.0);
    }
    let positions = fs::read_to_string(scratch.path().join("out.pos"))?;
    Ok(format!(
        "{} stations in {:.1?} and {megabytes:.0} MB; RTKLIB took {:.1?} for {} positions of {} (medians of {RUNS} runs)",
        inputs.stations.len(),
        super::percentile(&mut our_times, 0.5),
        super::percentile(&mut their_times, 0.5),
        positions.lines().filter(|line| !line.starts_with('%')).count(),
        inputs.stations[0].name(),
    ))
}
