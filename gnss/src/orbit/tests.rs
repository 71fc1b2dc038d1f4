//! Orbits against real files and RTKLIB.

mod broadcast;
mod choice;
mod odd_copies;
mod precise;

use std::path::Path;

use crate::GpsTime;
use crate::file::TextFile;
use crate::formats::sp3::{self, Sp3};

const DAY: &str = "formats/products/day_2020_177";
const CODE_SP3: &str = "COD0MGXFIN_20201770000_01D_05M_ORB.SP3.gz";

fn sp3_at(path: &Path) -> Sp3 {
    sp3::read(&mut TextFile::open(path).unwrap()).unwrap().content
}

fn at(text: &str) -> GpsTime {
    text.parse().unwrap()
}

/// The value that this share of the values does not exceed.
fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share) as usize]
}

/// The most that a position moves in a second beyond what its velocity explains.
fn largest_jump_m(from: GpsTime, seconds: u32, motion: impl Fn(GpsTime) -> super::Motion) -> f64 {
    let motions: Vec<_> =
        (0..seconds).map(|second| motion(from.plus_seconds(second.into()))).collect();
    let jump = |pair: &[super::Motion]| {
        let mean_m_s = (pair[0].velocity_m_s + pair[1].velocity_m_s) / 2.0;
        (pair[1].position_m - pair[0].position_m - mean_m_s).norm()
    };
    motions.windows(2).map(jump).fold(0.0, f64::max)
}
