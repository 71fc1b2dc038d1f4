//! Made-up antennas, with offsets and patterns of the size that real ones have.

use gratdiff_gnss::products::{Antenna, Calibration, Grid};
use gratdiff_gnss::{Sat, System, Vec3};

use crate::ScenarioError;

/// The type of every station's antenna.
pub const RECEIVER_TYPE: &str = "GRD_SIMULATED";

/// A calibration whose variation is a sine over the grid, in the whole hundredths of a millimetre
/// that ANTEX holds.
fn calibration(system: System, band: u8, offset_m: Vec3, size_mm: f64, grid: &Grid) -> Calibration {
    let variation_m = |column: usize| {
        let mm = -size_mm * (4.0 * column as f64 / grid.columns as f64).sin();
        ((mm * 100.0).round() / 1e5) as f32
    };
    let mean_m = (0..grid.columns).map(variation_m).collect();
    Calibration { mean_m, ..Calibration::flat(system, band, offset_m) }
}

/// The stations' antenna: a choke ring, calibrated on GPS's two bands.
pub fn receiver() -> Result<Antenna, ScenarioError> {
    let mut antenna = Antenna::default();
    (antenna.block, antenna.radome) = (RECEIVER_TYPE.into(), "NONE".into());
    antenna.grid = Grid { first_deg: 0.0, step_deg: 5.0, columns: 19, azimuth_step_deg: 0.0 };
    let calibrations = vec![
        calibration(System::Gps, 1, Vec3::new(0.0005, 0.001, 0.09), 9.0, &antenna.grid),
        calibration(System::Gps, 2, Vec3::new(0.0, -0.0005, 0.12), 6.0, &antenna.grid),
    ];
    antenna.with_calibrations(calibrations).map_err(ScenarioError)
}

/// A satellite's antenna. Its block decides its attitude law and, for GPS, whether it sends L5.
pub fn satellite(sat: Sat, is_synchronous: bool) -> Result<Antenna, ScenarioError> {
    let (block, [x_m, z_m], bands): (_, _, &[u8]) = match sat.system {
        System::Gps if sat.prn % 5 < 2 => ("BLOCK IIR-M", [0.0, 0.85], &[1, 2]),
        System::Gps if sat.prn % 5 < 4 => ("BLOCK IIF", [0.394, 1.5], &[1, 2, 5]),
        System::Gps => ("BLOCK IIIA", [0.0, 1.2], &[1, 2, 5]),
        System::Glonass => ("GLONASS-M", [-0.545, 2.4], &[1, 2]),
        System::Galileo => ("GALILEO-2", [0.12, 0.75], &[1, 5, 7]),
        System::Beidou if is_synchronous => ("BEIDOU-3I", [-0.05, 2.0], &[2, 6, 7, 5]),
        System::Beidou => ("BEIDOU-3M-CAST", [-0.2, 1.45], &[2, 6, 7, 5]),
        System::Qzss => ("QZSS-2I", [0.0, 2.4], &[1, 2, 5]),
        _ => ("LEO", [0.0, 0.3], &[1, 5]),
    };
    let mut antenna = Antenna::default();
    (antenna.block, antenna.sat) = (block.into(), Some(sat));
    antenna.grid = Grid { first_deg: 0.0, step_deg: 1.0, columns: 18, azimuth_step_deg: 0.0 };
    // As in igs20.atx, the other bands of these blocks lie well short of the first.
    let shorter_m = match block {
        "BLOCK IIIA" => 0.5,
        "BEIDOU-3I" => 0.375,
        "GALILEO-2" => 0.125,
        _ => 0.0,
    };
    let on_band = |&band: &u8| {
        let lower_m = if band == bands[0] { 0.0 } else { shorter_m };
        calibration(sat.system, band, Vec3::new(x_m, 0.0, z_m - lower_m), 3.0, &antenna.grid)
    };
    let calibrations = bands.iter().map(on_band).collect();
    antenna.with_calibrations(calibrations).map_err(ScenarioError)
}
