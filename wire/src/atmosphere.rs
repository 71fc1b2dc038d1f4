//! What a station knows of the air above it, for its neighbours and for the broadcasters.
//!
//! A delay is observed minus modelled, so it holds the satellite's clock and biases, which are the
//! same at all stations, and the receiver's, which are the same for all satellites. What is left of
//! a phase is the slant troposphere less the slant ionosphere, and whole cycles. A [`Baseline`]
//! says how those cycles differ from a neighbour's.

use bytes::Bytes;
use gratdiff_gnss::signal::frequency_hz;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, StationName, Vec3};
use serde::{Deserialize, Serialize};

use crate::codec::{self, Refusal};

/// Stations further apart than this share too little of their atmosphere to be neighbours.
pub const REACH_M: f64 = 300e3;
/// The topic of atmospheres, and their kind in metrics.
pub const TOPIC: &str = "atmosphere";
/// The topic on which a station says where it is.
pub const SITE_TOPIC: &str = "site";
/// Its number in the header, after those of [`codec::Kind`].
const KIND: u8 = 5;

/// One station's delays at one epoch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Atmosphere {
    /// The station.
    pub station: StationName,
    /// The epoch.
    pub time: GpsTime,
    /// Names the orbits that were used.
    pub orbit_id: u32,
    /// The marker's position.
    pub position_m: Vec3,
    /// The zenith delay beyond the standard atmosphere's. The slants still hold it.
    pub wet_m: f64,
    /// Its standard deviation.
    pub wet_sigma_m: f64,
    /// Sorted by satellite.
    pub slants: Vec<Slant>,
    /// The fixed ambiguities.
    pub baselines: Vec<Baseline>,
}

/// The delays of one satellite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slant {
    /// The satellite.
    pub sat: Sat,
    /// The GLONASS channel; 0 in other systems.
    pub channel: i8,
    /// The sine of its elevation.
    pub sin_elevation: f32,
    /// The wet delay per unit of zenith delay.
    pub wet_mapping: f32,
    /// The standard deviation of one band's phase.
    pub sigma_m: f32,
    /// How far the orbit may be off along the line of sight.
    pub orbit_sigma_m: f32,
    /// Two or more, of which the first two are the best pair.
    pub bands: Vec<Band>,
}

/// The delays on one band.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    /// The band's number.
    pub band: u8,
    /// Since when the phase has held the same whole cycles.
    pub since: GpsTime,
    /// The phase's delay.
    pub phase_m: f64,
    /// Each code's tracking mode, and its delay less the phase's.
    pub codes_m: Vec<(u8, f32)>,
}

/// The ambiguities that a station has fixed against one neighbour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    /// The neighbour.
    pub neighbour: StationName,
    /// The epoch of the fix, which holds while both phases are unbroken since then.
    pub time: GpsTime,
    /// For a satellite and band, the cycles in the station's phase less those in the neighbour's.
    /// They are known but for one number for each constellation and band.
    pub cycles: Vec<(Sat, u8, i32)>,
}

impl Slant {
    /// The delays on a band.
    pub fn band(&self, band: u8) -> Option<&Band> {
        self.bands.iter().find(|one| one.band == band)
    }

    /// A band's wavelength; NaN for one that the constellation lacks.
    pub fn wavelength_m(&self, band: u8) -> f64 {
        LIGHT_M_S / frequency_hz(self.sat.system, band, Some(self.channel)).unwrap_or(f64::NAN)
    }

    /// The ionosphere's delay of a band's code, but for a constant while the best pair is unbroken.
    pub fn ionosphere_m(&self, band: u8) -> f64 {
        let [first, second, ..] = &self.bands[..] else { return 0.0 };
        let square_m2 = |band| self.wavelength_m(band).powi(2);
        (first.phase_m - second.phase_m) * square_m2(band)
            / (square_m2(second.band) - square_m2(first.band))
    }
}

impl Atmosphere {
    /// The delays of a satellite.
    pub fn slant(&self, sat: Sat) -> Option<&Slant> {
        self.slants.binary_search_by_key(&sat, |slant| slant.sat).ok().map(|at| &self.slants[at])
    }

    /// The same without delays, which tells other stations where this one is.
    pub fn site(&self) -> Self {
        Self { station: self.station.clone(), slants: Vec::new(), baselines: Vec::new(), ..*self }
    }

    /// Its bytes.
    pub fn to_bytes(&self) -> Result<Bytes, Refusal> {
        codec::encode_numbered(KIND, self)
    }

    /// The message in `bytes`, if it is well formed and its values can be.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal> {
        let message: Self = codec::decode_numbered(KIND, TOPIC, bytes)?;
        message.validate().map_err(|cause| Refusal::Invalid(cause.into()))?;
        Ok(message)
    }
}
