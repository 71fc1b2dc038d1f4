//! The product files: of one run ([`ProductFiles`]), or of each day ([`DailyArchive`]).
//!
//! Epochs go to disk as they come, so memory stays flat. A text file appears under its name only
//! when it is whole.

mod append;
mod archive;
mod bias_grid;
mod contents;
mod days;
mod folder;
mod journal;
mod sampler;
#[cfg(test)]
mod tests;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::file::FileError;
use gratdiff_gnss::sky::ReferencePoint::{CentreOfMass, IonosphereFree};
use gratdiff_gnss::sky::Sky;
use gratdiff_rtcm::ssr::Format;

pub use self::append::AppendFile;
pub use self::archive::DailyArchive;
pub use self::days::{day_name, remove_old_days};
use self::folder::{Folder, STAGING, move_files};
use crate::{Agreed, Batch, SsrStream};

/// The RTCM SSR stream.
pub const RTCM_STREAM: &str = "corrections.rtcm3";
/// The IGS SSR stream.
pub const IGS_STREAM: &str = "corrections.igs.rtcm3";
/// The RTCM SSR stream to the centre of mass.
pub const RTCM_CENTRE_OF_MASS_STREAM: &str = "corrections.com.rtcm3";
/// The IGS SSR stream to the centre of mass.
pub const IGS_CENTRE_OF_MASS_STREAM: &str = "corrections.com.igs.rtcm3";
/// The satellite clocks, as RINEX clock.
pub const CLOCKS: &str = "clocks.clk";
/// The orbits to which the clocks belong, as SP3.
pub const ORBITS: &str = "orbits.sp3";
/// The code and phase biases, as Bias-SINEX.
pub const BIASES: &str = "biases.bia";
/// The attitude that the clocks and phase biases assume, as ORBEX.
pub const ATTITUDE: &str = "attitude.obx";
/// The ionosphere, as IONEX.
pub const IONOSPHERE: &str = "ionosphere.inx";
/// The stations' zenith delays, as SINEX TRO.
pub const TROPOSPHERE: &str = "troposphere.tro";
/// The product files of the first release.
pub const PRODUCTS: [&str; 7] =
    [RTCM_STREAM, IGS_STREAM, CLOCKS, ORBITS, BIASES, IONOSPHERE, TROPOSPHERE];

/// Every product file.
pub fn products() -> impl Iterator<Item = &'static str> {
    PRODUCTS.into_iter().chain([RTCM_CENTRE_OF_MASS_STREAM, IGS_CENTRE_OF_MASS_STREAM, ATTITUDE])
}

/// How densely the files are sampled. Each interval is rounded up to a whole number of epochs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct FileSettings {
    /// The time between epochs, which lie on its multiples.
    pub interval_s: f64,
    pub clock_interval_s: f64,
    pub orbit_interval_s: f64,
    pub attitude_interval_s: f64,
    /// Between maps of the ionosphere.
    pub map_interval_s: f64,
    /// Between zenith delays.
    pub delay_interval_s: f64,
    /// Whether the streams to the centre of mass are written too.
    pub centre_of_mass_streams: bool,
    /// Whether the streams of IGS SSR keep the batches' phase biases.
    pub igs_phase_biases: bool,
}

impl FileSettings {
    /// Clocks at every epoch, attitudes every 30 s, orbits and zenith delays every five minutes, and
    /// a map every hour.
    pub fn new(interval_s: f64) -> Self {
        Self {
            interval_s,
            clock_interval_s: interval_s,
            orbit_interval_s: 300.0,
            attitude_interval_s: 30.0,
            map_interval_s: 3600.0,
            delay_interval_s: 300.0,
            centre_of_mass_streams: true,
            igs_phase_biases: true,
        }
    }

    /// The same with clocks at most every 5 s, as in the densest IGS products, and with one stream of
    /// each format: at 1 s, the streams are most of an archive.
    pub fn daily(interval_s: f64) -> Self {
        Self { clock_interval_s: 5.0, centre_of_mass_streams: false, ..Self::new(interval_s) }
    }

    /// The files of the streams, and what each holds.
    fn streams(&self) -> impl Iterator<Item = (&'static str, SsrStream)> {
        let rtcm = |point| SsrStream::new(Format::Rtcm, point);
        let igs =
            |point| SsrStream::new(Format::Igs, point).with_phase_biases(self.igs_phase_biases);
        let all = [
            (RTCM_STREAM, rtcm(IonosphereFree)),
            (IGS_STREAM, igs(IonosphereFree)),
            (RTCM_CENTRE_OF_MASS_STREAM, rtcm(CentreOfMass)),
            (IGS_CENTRE_OF_MASS_STREAM, igs(CentreOfMass)),
        ];
        all.into_iter().take(if self.centre_of_mass_streams { 4 } else { 2 })
    }

    fn step_s(&self, wanted_s: f64) -> f64 {
        (wanted_s / self.interval_s - 1e-9).ceil().max(1.0) * self.interval_s
    }

    fn is_due(&self, wanted_s: f64, time: GpsTime) -> bool {
        wanted_s <= self.interval_s || time.rounded_to(self.step_s(wanted_s)) == time
    }
}

/// The files of one run. Until [`ProductFiles::finish`], those of an earlier run stay as they are.
pub struct ProductFiles {
    destination: PathBuf,
    staging: Folder,
}

impl ProductFiles {
    /// Makes the folder if need be, and starts the files in a hidden one inside it.
    pub fn create(folder: &Path, settings: FileSettings) -> Result<Self, FileError> {
        let staging = folder.join(STAGING);
        fs::create_dir_all(&staging).map_err(|cause| {
            FileError::new(folder, format!("the products cannot be written here: {cause}"))
        })?;
        let staging = Folder::open(&staging, settings, false)?;
        Ok(Self { destination: folder.to_owned(), staging })
    }

    /// Adds an epoch. One that is not later than the last is passed over.
    pub fn write(&mut self, agreed: &Agreed, sky: &Sky, batch: &Batch) -> Result<(), FileError> {
        self.staging.write(agreed, sky, batch)
    }

    /// Where the caller may write a file of its own, which appears together with the others.
    pub fn staged(&self, name: &str) -> PathBuf {
        self.staging.path().join(name)
    }

    /// Adds a file of the caller's, such as a summary, which appears together with the others.
    pub fn add(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<(), FileError> {
        let path = self.staged(name);
        fs::write(&path, content).map_err(|cause| FileError::new(&path, cause))
    }

    /// Moves the files into place and gives their paths. An earlier run's product that this run
    /// lacks is removed, since it does not belong with the new clocks.
    pub fn finish(mut self) -> Result<Vec<PathBuf>, FileError> {
        self.staging.flush()?;
        self.staging.write_text()?;
        let written = move_files(self.staging.path(), &self.destination)?;
        for stale in products().map(|name| self.destination.join(name)) {
            if !written.contains(&stale) && stale.is_file() {
                fs::remove_file(&stale).map_err(|cause| FileError::new(&stale, cause))?;
            }
        }
        Ok(written)
    }
}

impl Drop for ProductFiles {
    fn drop(&mut self) {
        // What cannot be removed now is cleared by the next run.
        let _ = fs::remove_dir_all(self.staging.path());
    }
}
