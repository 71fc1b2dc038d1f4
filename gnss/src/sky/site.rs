//! An antenna on the ground, and everything between a satellite's clock and its receiver's.

use std::sync::Arc;

use nalgebra::Matrix3;

use super::{Sky, SkySat};
use crate::Vec3;
use crate::geodesy::{Geodetic, azimuth_rad};
use crate::physics::light_time::Motion;
use crate::physics::mapping::Mapping;
use crate::physics::tidal_arguments::TidalArguments;
use crate::physics::wind_up::wind_up_cycles;
use crate::physics::zenith_delay::ZenithDelay;
use crate::physics::{ocean_loading, pole_tide, relativity, solid_tide};
use crate::products::Antenna;

/// An antenna at one epoch.
pub struct Site {
    /// The antenna reference point, moved by the tides.
    reference_point_m: Vec3,
    to_enu: Matrix3<f64>,
    /// The standard atmosphere's delay.
    pub zenith: ZenithDelay,
    mapping: Mapping,
    antenna: Option<Arc<Antenna>>,
}

/// The way of one satellite's signals to a site.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Path {
    /// The unit vector towards the satellite.
    pub line_of_sight: Vec3,
    pub sin_elevation: f64,
    pub elevation_rad: f64,
    pub range_rate_m_s: f64,
    /// The wet delay per unit of zenith delay.
    pub wet_mapping: f64,
    pub wind_up_cycles: f64,
    /// What all bands share: range, standard troposphere and relativity.
    pub length_m: f64,
}

impl Site {
    /// `eccentricity_m` leads from the marker to the antenna: east, north, up. No antenna is an ideal one.
    pub fn new(
        marker_m: Vec3,
        eccentricity_m: Vec3,
        antenna: Option<Arc<Antenna>>,
        loading: Option<&ocean_loading::Coefficients>,
        sky: &Sky,
    ) -> Self {
        let (place, time) = (Geodetic::of(&marker_m), sky.time);
        let (to_enu, arguments) = (place.to_enu(), TidalArguments::at(time));
        let mut local_m = eccentricity_m;
        if let Some(coefficients) = loading {
            local_m += ocean_loading::displacement_m(coefficients, &arguments);
        }
        if let Some(orientation) = &sky.earth_orientation {
            local_m += pole_tide::displacement_m(&place, orientation, time);
        }
        let tide_m = solid_tide::displacement_m(&marker_m, &sky.sun_m, &sky.moon_m, &arguments);
        Self {
            reference_point_m: marker_m + tide_m + to_enu.tr_mul(&local_m),
            to_enu,
            zenith: ZenithDelay::standard(&place, time),
            mapping: Mapping::niell(&place, time),
            antenna,
        }
    }

    /// The path of the signals that arrived `received_s` past the sky's time; `None` below the mask.
    pub fn path(
        &self,
        sky: &SkySat,
        received_s: f64,
        sin_mask: f64,
        previous_wind_up_cycles: f64,
    ) -> Option<Path> {
        let SkySat { position_m, velocity_m_s, acceleration_m_s2, .. } = *sky;
        let motion = Motion { position_m, velocity_m_s, acceleration_m_s2 };
        let path = motion.path_to(&self.reference_point_m, received_s);
        let line_of_sight = path.line_of_sight;
        let sin_elevation =
            Some((self.to_enu * line_of_sight).z).filter(|&sin| sin >= sin_mask)?.min(1.0);
        let (position_m, velocity_m_s) =
            (motion.position_at(path.sent_s), motion.velocity_at(path.sent_s));
        let wet_mapping = self.mapping.wet(sin_elevation);
        let troposphere_m = self.zenith.hydrostatic_m * self.mapping.hydrostatic(sin_elevation)
            + self.zenith.wet_m * wet_mapping;
        let gravity_m = relativity::path_delay_m(
            position_m.norm(),
            self.reference_point_m.norm(),
            path.range_m,
        );
        // The unknown is the satellite's clock at the sky's time, not at transmission.
        let clock_m =
            relativity::periodic_clock_m(&position_m, &velocity_m_s) + sky.drift_m_s * path.sent_s;
        let [east, north] = [0, 1].map(|axis| self.to_enu.row(axis).transpose());
        Some(Path {
            line_of_sight,
            sin_elevation,
            elevation_rad: sin_elevation.asin(),
            range_rate_m_s: line_of_sight.dot(&velocity_m_s),
            wet_mapping,
            wind_up_cycles: wind_up_cycles(
                &sky.attitude,
                &east,
                &north,
                &line_of_sight,
                previous_wind_up_cycles,
            ),
            length_m: path.range_m + troposphere_m + gravity_m - clock_m,
        })
    }

    /// What the two antennas' offsets and patterns add to the range on a band.
    pub fn antennas_m(&self, sky: &SkySat, path: &Path) -> impl Fn(u8) -> f64 {
        let (system, towards) = (sky.sat.system, path.line_of_sight);
        let local = self.to_enu * towards;
        let zenith_rad = std::f64::consts::FRAC_PI_2 - path.elevation_rad;
        let local_azimuth_rad = azimuth_rad(&local);
        let body = -Vec3::from(
            [sky.attitude.x, sky.attitude.y, sky.attitude.z].map(|axis| axis.dot(&towards)),
        );
        let nadir_rad = body.z.min(1.0).acos();
        let by_azimuth = sky.antenna.as_ref().is_some_and(|one| one.grid.azimuth_step_deg > 0.0);
        let body_azimuth_rad = by_azimuth.then(|| azimuth_rad(&body));
        move |band| {
            let receiving_m = self.antenna.as_ref().map_or(0.0, |antenna| {
                antenna.variation_m(system, band, zenith_rad, Some(local_azimuth_rad))
                    - antenna.offset_m(system, band).dot(&local)
            });
            let sending_m = sky.antenna.as_ref().map_or(0.0, |antenna| {
                antenna.variation_m(system, band, nadir_rad, body_azimuth_rad)
            });
            receiving_m + sending_m + sky.offset_m(band).dot(&towards)
        }
    }
}
