//! What Compact SSR messages say.

use std::collections::BTreeMap;

use gratdiff_gnss::{GpsTime, Sat, Signal, System, Vec3};

use super::{Atmosphere, Mask};
use crate::ssr::{UpdateInterval, Ura};

/// One message.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Message {
    pub header: Header,
    pub body: Body,
}

/// What all messages begin with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Header {
    /// The epoch, a whole second. All but the mask send it within the mask's hour.
    pub time: GpsTime,
    /// How often this content is sent.
    pub interval: UpdateInterval,
    /// Further messages of this subtype and epoch follow.
    pub more: bool,
    /// Names the mask, 0 to 15.
    pub iod_ssr: u8,
}

/// A message's content. What the mask lists and a map lacks is "not available".
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Body {
    /// Subtype 1.
    Mask(Mask),
    /// Subtype 2.
    Orbits(BTreeMap<Sat, Orbit>),
    /// Subtype 3: precise minus broadcast clock, in metres.
    Clocks(BTreeMap<Sat, f64>),
    /// Subtypes 4 and 5 for one kind that holds everywhere, and otherwise 6.
    Biases(Biases),
    /// Subtype 7.
    Ura(BTreeMap<Sat, Ura>),
    /// Subtype 12.
    Atmosphere(Atmosphere),
}

/// Broadcast minus precise position. It has no rate: the clock takes up its change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orbit {
    /// Names the ephemeris, as `Ephemeris::ssr_iod` does.
    pub iod: u16,
    /// Radial, along-track and cross-track.
    pub offset_m: Vec3,
}

/// What to take off codes and phases. A network's biases add to those that hold everywhere.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Biases {
    /// The network, 1 to 31; `None` for everywhere.
    pub network: Option<u8>,
    /// The codes', if the message has that part.
    pub codes_m: Option<BTreeMap<(Sat, Signal), f64>>,
    /// The phases', likewise.
    pub phases: Option<BTreeMap<(Sat, Signal), PhaseBias>>,
}

/// One phase's bias.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PhaseBias {
    /// The bias.
    pub bias_m: f64,
    /// Counts, modulo 4, the times that it lost continuity.
    pub discontinuities: u8,
}

/// The width of an ephemeris's IOD.
pub(super) fn iod_bits(sat: Sat) -> u32 {
    if sat.system == System::Galileo { 10 } else { 8 }
}

impl Body {
    /// The subtype that carries it.
    pub fn subtype(&self) -> u8 {
        match self {
            Self::Mask(_) => 1,
            Self::Orbits(_) => 2,
            Self::Clocks(_) => 3,
            Self::Biases(Biases { network: None, codes_m: Some(_), phases: None }) => 4,
            Self::Biases(Biases { network: None, codes_m: None, phases: Some(_) }) => 5,
            Self::Biases(_) => 6,
            Self::Ura(_) => 7,
            Self::Atmosphere(_) => 12,
        }
    }
}
