//! The point of a satellite that a position describes.

use std::fmt;

use super::SkySat;
use crate::Vec3;

/// The point of a satellite to which orbit corrections lead. No field of SSR says which it is.
///
/// The clocks and biases are the same for all: a user goes from the point to each band's phase centre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReferencePoint {
    /// The centre of mass, as in SP3 files.
    #[serde(alias = "center-of-mass")]
    CentreOfMass,
    /// The phase centre of the clocks' ionosphere-free combination, as RTKLIB expects.
    #[default]
    IonosphereFree,
    /// The phase centre of L1, G1, E1 or B1I, as the IGS's `SSRA` streams have it.
    FirstFrequency,
}

impl fmt::Display for ReferencePoint {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::CentreOfMass => "centre of mass",
            Self::IonosphereFree => "ionosphere-free phase centre",
            Self::FirstFrequency => "first frequency's phase centre",
        })
    }
}

impl SkySat {
    /// Where that point is, Earth-fixed.
    pub fn point_m(&self, point: ReferencePoint) -> Vec3 {
        match point {
            ReferencePoint::CentreOfMass => self.centre_of_mass_m(),
            ReferencePoint::IonosphereFree => self.phase_centre_m(),
            ReferencePoint::FirstFrequency => self.position_m + self.offset_m(self.clock_bands[0]),
        }
    }
}
