//! One antenna's phase centre offsets and variations.

use super::AntexRelease;
use crate::signal::frequency_hz;
use crate::{GpsTime, Sat, System, Vec3};

/// The angles at which variations are tabulated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Grid {
    /// The first zenith or nadir angle.
    pub first_deg: f64,
    /// The step to the next.
    pub step_deg: f64,
    /// How many there are.
    pub columns: usize,
    /// The step in azimuth; zero if the variations do not depend on it.
    pub azimuth_step_deg: f64,
}

/// The calibration of one frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    /// The constellation.
    pub system: System,
    /// The band.
    pub band: u8,
    /// East, north and up for a receiver; the body's x, y and z for a satellite.
    pub offset_m: Vec3,
    /// The variation by zenith or nadir angle, averaged over azimuth.
    pub mean_m: Vec<f32>,
    /// One such row for each azimuth from 0 to 360 degrees, or none.
    pub by_azimuth_m: Vec<f32>,
}

impl Calibration {
    /// An offset without variations.
    pub fn flat(system: System, band: u8, offset_m: Vec3) -> Self {
        Self { system, band, offset_m, mean_m: Vec::new(), by_azimuth_m: Vec::new() }
    }

    /// How ill this calibration serves a band. The IGS lets GPS's stand in for other systems'.
    fn mismatch_hz(&self, system: System, band: u8) -> f64 {
        let hz = |system, band| frequency_hz(system, band, Some(0)).unwrap_or(0.0);
        let foreign_hz = match self.system {
            own if own == system => 0.0,
            System::Gps => 30e6,
            System::Glonass => 100e6,
            _ => 40e6,
        };
        (hz(self.system, self.band) - hz(system, band)).abs() + foreign_hz
    }
}

/// A receiver's or a satellite's antenna. A band without a calibration takes the nearest one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Antenna {
    /// A satellite's block, such as `BLOCK IIF`, or a receiver antenna's type.
    pub block: String,
    /// A receiver antenna's radome.
    pub radome: String,
    /// A spacecraft's SVN, or the serial number of a receiver antenna that was calibrated singly.
    pub serial: String,
    /// The satellite that carries it.
    pub sat: Option<Sat>,
    /// When the satellite took that number.
    pub valid_from: Option<GpsTime>,
    /// When it gave it up.
    pub valid_until: Option<GpsTime>,
    /// The IGS's release that it was taken from.
    pub release: Option<AntexRelease>,
    /// The name of the file that it was loaded from, without a compressor's ending.
    pub file_name: Option<std::sync::Arc<str>>,
    /// The angles of the variations.
    pub grid: Grid,
    calibrations: Vec<Calibration>,
    /// The calibration that serves each system and band.
    serving: [[u8; 10]; System::ALL.len()],
}

fn along_row(row: &[f32], column: f64) -> f64 {
    let Some(last) = row.len().checked_sub(1) else { return 0.0 };
    let column = column.clamp(0.0, last as f64);
    let below = column as usize;
    let (low, high) = (f64::from(row[below]), f64::from(row[last.min(below + 1)]));
    low + (high - low) * (column - below as f64)
}

impl Antenna {
    /// This antenna with its calibrations, or why they do not fit its grid.
    pub fn with_calibrations(mut self, calibrations: Vec<Calibration>) -> Result<Self, String> {
        let rows = (360.0 / self.grid.azimuth_step_deg).round() + 1.0;
        let fits = |calibration: &Calibration| {
            let by_azimuth = calibration.by_azimuth_m.len() as f64;
            by_azimuth == 0.0 || (rows > 1.0 && by_azimuth == rows * self.grid.columns as f64)
        };
        if !(1..256).contains(&calibrations.len()) || !calibrations.iter().all(fits) {
            return Err(format!("{} lacks frequencies or rows, and is left out", self.block));
        }
        for (system, bands) in System::ALL.into_iter().zip(&mut self.serving) {
            for (band, serving) in (0..).zip(bands) {
                let mismatch =
                    |index: &usize| calibrations[*index].mismatch_hz(system, band) as u64;
                *serving = (0..calibrations.len()).min_by_key(mismatch).unwrap_or(0) as u8;
            }
        }
        Ok(Self { calibrations, ..self })
    }

    /// The calibrations, as the file gave them.
    pub fn calibrations(&self) -> &[Calibration] {
        &self.calibrations
    }

    fn calibration(&self, system: System, band: u8) -> Option<&Calibration> {
        self.calibrations.get(usize::from(*self.serving[system as usize].get(usize::from(band))?))
    }

    /// The mean phase centre: east, north and up for a receiver; x, y and z for a satellite.
    pub fn offset_m(&self, system: System, band: u8) -> Vec3 {
        self.calibration(system, band).map_or(Vec3::zeros(), |calibration| calibration.offset_m)
    }

    /// What the antenna adds to the range, at a zenith angle (receiver) or nadir angle (satellite).
    ///
    /// Beyond the table, its edge holds.
    pub fn variation_m(
        &self,
        system: System,
        band: u8,
        angle_rad: f64,
        azimuth_rad: Option<f64>,
    ) -> f64 {
        let Some(calibration) = self.calibration(system, band) else { return 0.0 };
        let Grid { first_deg, step_deg, columns, azimuth_step_deg } = self.grid;
        let column = (angle_rad.to_degrees() - first_deg) / step_deg;
        let Some(azimuth_rad) = azimuth_rad.filter(|_| !calibration.by_azimuth_m.is_empty()) else {
            return along_row(&calibration.mean_m, column);
        };
        let azimuth_deg = azimuth_rad.to_degrees();
        // `rem_euclid` is a slow call, and the angle is nearly always in range.
        let in_range = (0.0..360.0).contains(&azimuth_deg);
        let row =
            if in_range { azimuth_deg } else { azimuth_deg.rem_euclid(360.0) } / azimuth_step_deg;
        let below = (row as usize).min(calibration.by_azimuth_m.len() / columns - 2);
        let at =
            |row: usize| along_row(&calibration.by_azimuth_m[row * columns..][..columns], column);
        let low = at(below);
        low + (at(below + 1) - low) * (row - below as f64)
    }
}
