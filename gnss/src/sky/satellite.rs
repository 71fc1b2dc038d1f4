//! One satellite at one epoch, and its antenna's offsets.

use std::sync::Arc;

use crate::physics::attitude::Attitude;
use crate::products::Antenna;
use crate::signal::{frequency_hz, ionosphere_free_weights};
use crate::{Sat, System, Vec3};

/// Why a satellite cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unusable {
    /// No orbit covers the epoch.
    #[error("there is no orbit for it")]
    NoOrbit,
    /// Its ephemeris says so.
    #[error("it is marked unhealthy")]
    Unhealthy,
    /// Its constellation was not asked for.
    #[error("its constellation is not selected")]
    NotSelected,
}

/// Where the first guess of a clock came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockSource {
    /// The broadcast ephemeris.
    Broadcast,
    /// The SP3 file.
    Sp3,
    /// Nowhere: the guess is zero, and may be milliseconds off.
    None,
}

/// One usable satellite.
#[derive(Clone, Debug)]
pub struct SkySat {
    /// The satellite.
    pub sat: Sat,
    /// Its centre of mass; with a broadcast orbit, its ionosphere-free phase centre.
    pub position_m: Vec3,
    /// Its Earth-fixed velocity.
    pub velocity_m_s: Vec3,
    /// Its Earth-fixed acceleration.
    pub acceleration_m_s2: Vec3,
    /// Its body axes.
    pub attitude: Attitude,
    /// Its antenna. Without one, its constellation's nominal offset is used.
    pub antenna: Option<Arc<Antenna>>,
    /// The first guess of its clock, with the sign and the relativity convention of SP3.
    pub clock_m: f64,
    /// The rate of that guess.
    pub drift_m_s: f64,
    /// Where the guess came from.
    pub clock_source: ClockSource,
    /// The bands to which its clock refers.
    pub clock_bands: [u8; 2],
    /// Its GLONASS channel, if an ephemeris states it.
    pub channel: Option<i8>,
    /// The orbit's error along a line of sight, once the clock has absorbed the radial part.
    pub orbit_sigma_m: f64,
    /// Whether the orbit is from an SP3 file.
    pub precise: bool,
}

/// The ratio of GLONASS's two frequencies is the same on every channel.
pub(super) fn weights(system: System, bands: [u8; 2]) -> [f64; 2] {
    let [first_hz, second_hz] = bands.map(|band| frequency_hz(system, band, Some(0)));
    first_hz.zip(second_hz).map_or([1.0, 0.0], |(a, b)| ionosphere_free_weights(a, b))
}

/// A round figure for the offsets that IGS ANTEX files give a constellation's spacecraft.
fn nominal_offset_m(system: System, clock_bands: [u8; 2]) -> Vec3 {
    match system {
        System::Gps => Vec3::new(0.0, 0.0, 1.2),
        System::Glonass => Vec3::new(-0.545, 0.0, 2.35),
        System::Galileo => Vec3::new(0.12, 0.0, 0.8),
        // Clocks refer to B2I for as long as BeiDou-2 flew alone.
        System::Beidou if clock_bands[1] == 7 => Vec3::new(0.6, 0.0, 1.1),
        System::Beidou => Vec3::new(0.0, 0.0, 1.3),
        System::Qzss => Vec3::new(0.0, 0.0, 3.0),
        _ => Vec3::zeros(),
    }
}

impl SkySat {
    /// From the centre of mass to a band's phase centre, Earth-fixed.
    fn antenna_m(&self, band: u8) -> Vec3 {
        let body_m = match &self.antenna {
            Some(antenna) => antenna.offset_m(self.sat.system, band),
            None => nominal_offset_m(self.sat.system, self.clock_bands),
        };
        self.attitude.x * body_m.x + self.attitude.y * body_m.y + self.attitude.z * body_m.z
    }

    /// From the centre of mass to the ionosphere-free phase centre.
    fn ionosphere_free_m(&self) -> Vec3 {
        let [_, second] = weights(self.sat.system, self.clock_bands);
        let [first_m, second_m] = self.clock_bands.map(|band| self.antenna_m(band));
        first_m + (second_m - first_m) * second
    }

    /// From `position_m` to a band's phase centre, Earth-fixed. The bands keep their places relative
    /// to each other whichever orbit serves.
    pub fn offset_m(&self, band: u8) -> Vec3 {
        match self.precise {
            true => self.antenna_m(band),
            false => self.antenna_m(band) - self.ionosphere_free_m(),
        }
    }

    /// The ionosphere-free phase centre, to which SSR corrections refer.
    pub fn phase_centre_m(&self) -> Vec3 {
        if self.precise { self.position_m + self.ionosphere_free_m() } else { self.position_m }
    }

    /// The centre of mass, to which SP3 files refer.
    pub fn centre_of_mass_m(&self) -> Vec3 {
        if self.precise { self.position_m } else { self.position_m - self.ionosphere_free_m() }
    }
}
