//! What an operator can choose about a station's model.

use gratdiff_gnss::frame::Datum;
use gratdiff_gnss::{System, Systems, Vec3};

/// The settings of a [`Modeller`](super::Modeller).
#[derive(Clone, Debug, PartialEq)]
pub struct ModelSettings {
    /// The constellations to use.
    pub systems: Systems,
    /// Satellites below this are left out. The mapping functions set a floor of 3°.
    pub elevation_mask_rad: f64,
    /// The marker's position. It overrides a published one.
    pub position_m: Option<Vec3>,
    /// The frame of `position_m`. Without that position, it is the frame of the one that the station
    /// states, which then counts as known.
    pub datum: Option<Datum>,
    /// Whether the position counts as unknown, whatever gives one.
    pub estimate_position: bool,
    /// The antenna's type and radome, in place of what the station says.
    pub antenna: Option<(String, String)>,
    /// From the marker to the antenna (east, north, up), in place of what the station says.
    pub eccentricity_m: Option<Vec3>,
    /// Whether the antenna may move between epochs.
    pub moving: bool,
    /// The ionosphere-free phase's standard deviation is this times √(1 + 1/sin² elevation).
    pub phase_sigma_m: f64,
    /// The code's standard deviation over the phase's.
    pub code_ratio: f64,
    /// The same for GLONASS, whose codes have a bias for each channel.
    pub glonass_code_ratio: f64,
    /// The phase's standard deviation while it is distrusted.
    pub distrusted_sigma_m: f64,
    /// Whether to use geostationary satellites, whose orbits err by metres.
    pub geostationary: bool,
    /// No arc outlasts a longer gap, unless the station's interval itself is longer. A satellite that
    /// is missing while others are observed gets two minutes at most, as does a moving antenna.
    pub max_gap_s: f64,
}

impl Default for ModelSettings {
    fn default() -> Self {
        Self {
            systems: Systems::default(),
            elevation_mask_rad: 10_f64.to_radians(),
            position_m: None,
            datum: None,
            estimate_position: false,
            antenna: None,
            eccentricity_m: None,
            moving: false,
            phase_sigma_m: 0.008,
            code_ratio: 100.0,
            glonass_code_ratio: 400.0,
            distrusted_sigma_m: 1.0,
            geostationary: false,
            max_gap_s: 360.0,
        }
    }
}

impl ModelSettings {
    pub(super) fn code_ratio(&self, system: System) -> f64 {
        if system == System::Glonass { self.glonass_code_ratio } else { self.code_ratio }
    }

    pub(super) fn sin_mask(&self) -> f64 {
        self.elevation_mask_rad.max(3_f64.to_radians()).sin()
    }
}
