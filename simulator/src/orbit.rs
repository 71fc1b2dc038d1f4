//! A true orbit: an ellipse under the Earth's flattening, to first order in J2.
//!
//! That motion has just the form of broadcast elements, so it holds for ever, costs little, and
//! gives ephemerides without a fit.

use std::f64::consts::{PI, TAU};

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris, Kepler, NavMessage};
use gratdiff_gnss::geodesy::EARTH_RADIUS_M;
use gratdiff_gnss::orbit::KeplerConstants;
use gratdiff_gnss::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, GpsTime, Sat, Vec3};

const J2: f64 = 1.082_626e-3;

/// An ellipse at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse {
    pub semi_major_m: f64,
    pub eccentricity: f64,
    pub inclination_rad: f64,
    /// The Earth-fixed longitude of the ascending node.
    pub node_rad: f64,
    pub perigee_rad: f64,
    pub mean_anomaly_rad: f64,
}

impl Ellipse {
    /// The ellipse that touches an Earth-fixed position and velocity.
    pub fn osculating(r: Vec3, velocity_m_s: Vec3) -> Self {
        let v = velocity_m_s + Vec3::z().cross(&r) * EARTH_ROTATION_RAD_S;
        let normal = r.cross(&v).normalize();
        let node = Vec3::z().cross(&normal).normalize();
        let semi_major_m = 1.0 / (2.0 / r.norm() - v.norm_squared() / EARTH_GM_M3_S2);
        let e_sin = r.dot(&v) / (EARTH_GM_M3_S2 * semi_major_m).sqrt();
        let e_cos = 1.0 - r.norm() / semi_major_m;
        let e = e_sin.hypot(e_cos);
        let true_anomaly = ((1.0 - e * e).sqrt() * e_sin).atan2(e_cos - e * e);
        Self {
            semi_major_m,
            eccentricity: e,
            inclination_rad: normal.z.acos(),
            node_rad: node.y.atan2(node.x),
            perigee_rad: r.dot(&normal.cross(&node)).atan2(r.dot(&node)) - true_anomaly,
            mean_anomaly_rad: e_sin.atan2(e_cos) - e_sin,
        }
    }
}

/// An angle between −π and π.
fn wrapped(angle_rad: f64) -> f64 {
    (angle_rad + PI).rem_euclid(TAU) - PI
}

/// The path of a satellite's centre of mass.
#[derive(Clone, Debug)]
pub struct Orbit {
    sat: Sat,
    epoch: GpsTime,
    elements: Kepler,
}

impl Orbit {
    pub fn new(sat: Sat, epoch: GpsTime, ellipse: &Ellipse) -> Self {
        let constants = KeplerConstants::of(sat.system);
        let a = ellipse.semi_major_m;
        let rate = (constants.gm_m3_s2 / a.powi(3)).sqrt();
        let flattening = J2 * (EARTH_RADIUS_M / a).powi(2);
        let (sin, cos) = ellipse.inclination_rad.sin_cos();
        let elements = Kepler {
            sqrt_a: a.sqrt(),
            eccentricity: ellipse.eccentricity,
            i0: ellipse.inclination_rad,
            omega0: ellipse.node_rad + constants.spin_rad_s * constants.seconds_of_week(epoch),
            omega_dot: -1.5 * flattening * rate * cos,
            omega: wrapped(ellipse.perigee_rad),
            m0: ellipse.mean_anomaly_rad,
            delta_n: flattening * rate * (0.75 - 1.125 * sin * sin + 1.5 * cos * cos),
            crc: flattening * a * sin * sin / 4.0,
            cus: flattening * sin * sin / 8.0,
            ..Kepler::default()
        };
        Self { sat, epoch, elements }
    }

    pub fn semi_major_m(&self) -> f64 {
        self.elements.sqrt_a.powi(2)
    }

    /// The rate of the mean anomaly.
    pub fn rate_rad_s(&self) -> f64 {
        let gm_m3_s2 = KeplerConstants::of(self.sat.system).gm_m3_s2;
        (gm_m3_s2 / self.semi_major_m().powi(3)).sqrt() + self.elements.delta_n
    }

    /// The Earth-fixed position and velocity.
    pub fn state(&self, time: GpsTime) -> [Vec3; 2] {
        let ephemeris = Ephemeris {
            sat: self.sat,
            message: NavMessage::Primary,
            reference_time: self.epoch,
            transmitted: None,
            health: 0,
            orbit: BroadcastOrbit::Kepler(self.elements.clone()),
        };
        let state = ephemeris.state(time);
        [state.position_m, state.velocity_m_s]
    }

    /// The same orbit, as elements whose reference time is `time`.
    pub fn elements_at(&self, time: GpsTime) -> Kepler {
        let constants = KeplerConstants::of(self.sat.system);
        let since_s = time.seconds_since(self.epoch);
        let weeks_s =
            since_s - constants.seconds_of_week(time) + constants.seconds_of_week(self.epoch);
        let turned_rad = self.elements.omega_dot * since_s - constants.spin_rad_s * weeks_s;
        Kepler {
            m0: wrapped(self.elements.m0 + self.rate_rad_s() * since_s),
            omega0: wrapped(self.elements.omega0 + turned_rad),
            ..self.elements.clone()
        }
    }
}

/// The unit vectors outwards, along the track and across it, at an Earth-fixed state.
pub fn track_axes([position_m, velocity_m_s]: [Vec3; 2]) -> [Vec3; 3] {
    let inertial_m_s = velocity_m_s + Vec3::z().cross(&position_m) * EARTH_ROTATION_RAD_S;
    let (radial, across) = (position_m.normalize(), position_m.cross(&inertial_m_s).normalize());
    [radial, across.cross(&radial), across]
}
