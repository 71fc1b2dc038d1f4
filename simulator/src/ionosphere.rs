//! A thin-layer ionosphere of moderate solar activity.

use std::f64::consts::TAU;

use gratdiff_gnss::physics::ionosphere::SPHERE_RADIUS_M;
use gratdiff_gnss::{GpsTime, Vec3};

use crate::air::{Air, Waves};
use crate::random::Random;

/// The direction of the northern geomagnetic pole: 80.8° north, 72.7° west.
const MAGNETIC_POLE: Vec3 = Vec3::new(0.047_5, -0.152_6, 0.987_1);
const NIGHT_TECU: f64 = 5.0;
const DAY_TECU: f64 = 22.0;
/// The sine of the magnetic latitude of the equatorial anomaly's crests, and their width.
const CREST: f64 = 0.26;
const CREST_WIDTH: f64 = 0.2;
/// A travelling disturbance: its share of the content, its period and its waves round the Earth.
const WAVE_SHARE: f64 = 0.02;
const WAVE_PERIOD_S: f64 = 3600.0;
const WAVE_NUMBER: f64 = 20.0;

/// The ionosphere at one epoch. It is no sum of spherical harmonics, so no such model fits it exactly.
#[derive(Clone, Copy, Debug)]
pub struct Ionosphere {
    /// The direction in which it is 14:00 local time.
    afternoon: Vec3,
    activity: f64,
    wave_rad: f64,
    /// Shorter disturbances, and their RMS.
    travelling: Option<(Waves, f64)>,
}

impl Ionosphere {
    /// The layer's height above the sphere of the SSR model.
    pub const HEIGHT_M: f64 = 450e3;

    pub(crate) fn at(time: GpsTime, sun_m: Vec3, random: Random, air: Air) -> Self {
        let lag = nalgebra::Rotation3::from_axis_angle(&Vec3::z_axis(), 30f64.to_radians());
        Self {
            afternoon: lag * sun_m.normalize(),
            activity: (0.15 * random.wander(time, 86_400.0)).exp(),
            wave_rad: TAU * time.seconds_of_day() / WAVE_PERIOD_S,
            travelling: (air != Air::Smooth).then(|| {
                (Waves::travelling(time, random.named("travelling")), air.disturbance_tecu())
            }),
        }
    }

    /// The vertical content at a geocentric latitude and an Earth-fixed longitude.
    pub fn vtec_tecu(&self, latitude_rad: f64, longitude_rad: f64) -> f64 {
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
            (latitude_rad.sin_cos(), longitude_rad.sin_cos());
        let up = Vec3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat);
        let (daylight, magnetic) = ((1.0 + up.dot(&self.afternoon)) / 2.0, up.dot(&MAGNETIC_POLE));
        let crest = |side: f64| (-((magnetic - side * CREST) / CREST_WIDTH).powi(2)).exp();
        let day_tecu = DAY_TECU * daylight.powi(3) * (1.0 + 0.8 * (crest(1.0) + crest(-1.0)));
        let wave = 1.0 + WAVE_SHARE * (WAVE_NUMBER * magnetic + self.wave_rad).sin();
        let disturbed = |(waves, rms_tecu): &(Waves, f64)| {
            rms_tecu * waves.at(&(up * (SPHERE_RADIUS_M + Self::HEIGHT_M)))
        };
        self.activity * (NIGHT_TECU + day_tecu) * wave
            + self.travelling.as_ref().map_or(0.0, disturbed)
    }
}
