//! Settles a station's position, antenna and eccentricity from the three sources that state them.
//!
//! | | First | Then | Last |
//! |---|---|---|---|
//! | Position | the settings | SINEX | the station, if the settings name its frame |
//! | Antenna, eccentricity | the settings | the station | SINEX |

use gratdiff_gnss::frame::is_rounded;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::products::{Products, PublishedSite};
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, StationName, Vec3};

use super::ModelSettings;

/// Eccentricities this close are of one set-up.
pub(super) const SAME_SET_UP_M: f64 = 0.005;

/// What the settings, the station's header or stream, and the SINEX files say at one time.
#[derive(Clone, Copy)]
pub struct Metadata<'a> {
    pub(super) name: &'a StationName,
    pub(super) settings: &'a ModelSettings,
    pub(super) said: &'a StationInfo,
    pub(super) products: &'a Products,
    pub(super) time: GpsTime,
    pub(super) site: Option<&'a PublishedSite>,
}

impl<'a> Metadata<'a> {
    /// `near_m` tells sites with the same code apart; without it, the station's own position does.
    pub fn new(
        name: &'a StationName,
        settings: &'a ModelSettings,
        said: &'a StationInfo,
        products: &'a Products,
        near_m: Option<Vec3>,
        time: GpsTime,
    ) -> Self {
        let near_m = near_m.or(settings.position_m).or(said.approximate_position_m);
        let site = products.coordinates.site(name, near_m, time);
        Self { name, settings, said, products, time, site }
    }

    /// The marker in the frame of the orbits, if it is known.
    pub fn position_m(&self) -> Option<Vec3> {
        self.configured_m().or_else(|| self.published_m()).or_else(|| self.stated_m())
    }

    pub(super) fn configured_m(&self) -> Option<Vec3> {
        let given_m = self.settings.position_m?;
        Some(
            self.settings.datum.map_or(given_m, |datum| datum.to_orbit_frame_m(given_m, self.time)),
        )
    }

    pub(super) fn published_m(&self) -> Option<Vec3> {
        self.site.map(|site| site.solution.position_at_m(self.time))
    }

    pub(super) fn stated_m(&self) -> Option<Vec3> {
        let datum = self.settings.datum?;
        let marker_m = self.said.approximate_position_m.filter(|at_m| !is_rounded(at_m))?;
        // A stream states where the antenna is, so another eccentricity means another marker.
        let said_m = self.said.eccentricity_m;
        let local_m = said_m - self.settings.eccentricity_m.unwrap_or(said_m);
        let marker_m = marker_m + Geodetic::of(&marker_m).to_enu().tr_mul(&local_m);
        Some(datum.to_orbit_frame_m(marker_m, self.time))
    }

    /// The antenna's type and radome. They are empty where nothing names them.
    pub fn antenna(&self) -> (&'a str, &'a str) {
        if let Some((kind, radome)) = &self.settings.antenna {
            return (kind, radome);
        }
        let said = (self.said.antenna.as_str(), self.said.radome.as_str());
        let Some(listed) = self.site.and_then(|site| site.antenna(self.time)) else { return said };
        let is_calibrated =
            |(kind, radome)| self.products.antennas.receiver(kind, radome).is_some();
        let says_less = said.0.is_empty() || (said.1.is_empty() && said.0 == listed.0);
        // A null antenna says that the observations are already reduced to the reference point.
        let is_misnamed = || {
            said != listed
                && !said.0.contains("NULLANT")
                && !is_calibrated(said)
                && is_calibrated(listed)
        };
        if says_less || is_misnamed() { listed } else { said }
    }

    /// From the marker to the antenna: east, north, up.
    ///
    /// Receivers and converters write 0 for what they do not know, so SINEX fills in the zeros of a
    /// station whose other values agree with it.
    pub fn eccentricity_m(&self) -> Vec3 {
        let said_m = self.said.eccentricity_m;
        let fill = |listed_m: Vec3| {
            let filled_m = said_m.zip_map(&listed_m, |own, listed| {
                if own == 0.0 && listed.abs() >= SAME_SET_UP_M { listed } else { own }
            });
            ((filled_m - listed_m).amax() < SAME_SET_UP_M).then_some(filled_m)
        };
        let completed_m = || self.site?.eccentricity_m(self.time).and_then(fill);
        self.settings.eccentricity_m.or_else(completed_m).unwrap_or(said_m)
    }
}
