//! A network's atmosphere, read at one place.

use gratdiff_gnss::GpsTime;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::physics::zenith_delay::ZenithDelay;

use super::{Network, Point, Troposphere, Zenith};
use crate::ssr::Ura;

/// Beyond this distance from a grid point, the delays are taken to err by a further millionth of it.
const INSIDE_M: f64 = 40e3;
/// What stands for an accuracy that the stream leaves unknown.
pub(super) const UNKNOWN_M: f64 = 0.1;

pub(super) struct Reading {
    /// North and east of the network's first point.
    pub offset_deg: [f64; 2],
    weights: Vec<(usize, f64)>,
    outside_m: f64,
}

impl Reading {
    pub fn new(network: &Network, place: Point) -> Self {
        Self {
            offset_deg: network.points.first().map_or([0.0; 2], |&first| place.offset_deg(first)),
            weights: network.weights(place),
            outside_m: (network.distance_m(place) - INSIDE_M).max(0.0),
        }
    }

    /// `None` if a point that counts has no value.
    pub fn between(&self, values: &[Option<f64>]) -> Option<f64> {
        self.weights.iter().map(|&(at, weight)| Some(weight * (*values.get(at)?)?)).sum()
    }

    /// `None` for the worst quality, which means "do not use".
    pub fn sigma_m(&self, quality: Ura) -> Option<f64> {
        let sigma_m = quality.sigma_m().unwrap_or(UNKNOWN_M).hypot(1e-6 * self.outside_m);
        sigma_m.is_finite().then_some(sigma_m)
    }

    /// Each part falls with height as the standard atmosphere's does.
    pub fn zenith(&self, sent: &Troposphere, place: &Geodetic, time: GpsTime) -> Option<Zenith> {
        let here = ZenithDelay::standard(place, time);
        let below = ZenithDelay::standard(&Geodetic { height_m: 0.0, ..*place }, time);
        let hydrostatic_m =
            sent.hydrostatic_at_m(self.offset_deg) * here.hydrostatic_m / below.hydrostatic_m;
        let wet_m = self.between(&sent.wet_m)? * here.wet_m / below.wet_m;
        let beyond_standard_m = hydrostatic_m + wet_m - here.total_m();
        Some(Zenith {
            hydrostatic_m,
            wet_m,
            beyond_standard_m,
            sigma_m: self.sigma_m(sent.quality)?,
        })
    }
}
