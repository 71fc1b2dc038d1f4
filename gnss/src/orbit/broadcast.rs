//! Evaluates broadcast ephemerides as their interface documents prescribe.

use nalgebra::Rotation3;

use super::dynamics::propagate;
use crate::ephemeris::{BroadcastOrbit, Ephemeris, Kepler};
use crate::time::GPS_MINUS_BDT_S;
use crate::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, GpsTime, System, Vec3};

/// What an ephemeris says of one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BroadcastState {
    /// The antenna's phase centre, Earth-fixed.
    pub position_m: Vec3,
    /// Its Earth-fixed velocity.
    pub velocity_m_s: Vec3,
    /// The bare polynomial. GLONASS's holds the periodic relativistic term; the others' do not.
    pub clock_s: f64,
}

/// What a constellation's interface document prescribes for evaluating its elements.
#[derive(Clone, Copy, Debug)]
pub struct KeplerConstants {
    /// The Earth's gravitational parameter.
    pub gm_m3_s2: f64,
    /// Its rate of rotation.
    pub spin_rad_s: f64,
    /// How far the constellation's time is behind GPS time.
    pub behind_s: f64,
}

impl KeplerConstants {
    /// The constants of `system`.
    pub fn of(system: System) -> Self {
        let (gm_m3_s2, spin_rad_s, behind_s) = match system {
            System::Gps | System::Qzss => (3.986_005e14, EARTH_ROTATION_RAD_S, 0.0),
            System::Beidou => (EARTH_GM_M3_S2, 7.292_115e-5, GPS_MINUS_BDT_S),
            _ => (EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, 0.0),
        };
        Self { gm_m3_s2, spin_rad_s, behind_s }
    }

    /// Seconds since the start of the constellation's own week.
    pub fn seconds_of_week(&self, time: GpsTime) -> f64 {
        time.plus_seconds(-self.behind_s).seconds_of_week()
    }
}

impl Ephemeris {
    /// The position, velocity and clock at `time`.
    pub fn state(&self, time: GpsTime) -> BroadcastState {
        let since_s = time.seconds_since(self.reference_time);
        let [position_m, velocity_m_s] = match &self.orbit {
            BroadcastOrbit::Kepler(kepler) => self.kepler_motion(kepler, since_s),
            BroadcastOrbit::Glonass(glonass) => {
                let start = [glonass.position_m, glonass.velocity_m_s];
                propagate(start, &glonass.acceleration_m_s2, since_s)
            }
        };
        BroadcastState { position_m, velocity_m_s, clock_s: self.clock(time).0 }
    }

    /// The clock polynomial in seconds, and its rate.
    pub fn clock(&self, time: GpsTime) -> (f64, f64) {
        let (since, [offset, rate, ageing]) = match &self.orbit {
            BroadcastOrbit::Kepler(kepler) => (kepler.clock_time, kepler.clock),
            BroadcastOrbit::Glonass(g) => (self.reference_time, [g.clock_s, g.clock_rate, 0.0]),
        };
        let t = time.seconds_since(since);
        (offset + (rate + ageing * t) * t, rate + 2.0 * ageing * t)
    }

    /// IS-GPS-200, table 20-IV; the Galileo and BeiDou documents differ in their constants.
    fn kepler_motion(&self, k: &Kepler, t: f64) -> [Vec3; 2] {
        let constants = KeplerConstants::of(self.sat.system);
        let KeplerConstants { gm_m3_s2, spin_rad_s, .. } = constants;
        let toe_s = constants.seconds_of_week(self.reference_time);
        let node_rad = k.omega0 + k.omega_dot * t - spin_rad_s * toe_s;
        let about = |axis, angle_rad| Rotation3::from_axis_angle(&axis, angle_rad);
        let [from_node_m, from_node_m_s] = motion_from_node(k, gm_m3_s2, t);
        let mut to_fixed = about(Vec3::z_axis(), node_rad);
        // BeiDou's geostationary elements refer to a plane tilted by 5°, to keep the node defined.
        if self.sat.system == System::Beidou && self.is_geostationary() {
            to_fixed = about(Vec3::x_axis(), 5f64.to_radians()) * to_fixed;
        }
        to_fixed = about(Vec3::z_axis(), -spin_rad_s * t) * to_fixed;
        let position_m = to_fixed * from_node_m;
        let inertial_m_s = to_fixed * (from_node_m_s + Vec3::z().cross(&from_node_m) * k.omega_dot);
        [position_m, inertial_m_s - Vec3::z().cross(&position_m) * spin_rad_s]
    }
}

/// The position and velocity in axes whose x points to the ascending node.
fn motion_from_node(k: &Kepler, gm: f64, t: f64) -> [Vec3; 2] {
    let (a, e) = (k.sqrt_a * k.sqrt_a, k.eccentricity);
    let mean_rate = (gm / (a * a * a)).sqrt() + k.delta_n;
    let mean = k.m0 + mean_rate * t;
    let mut eccentric = mean;
    for _ in 0..20 {
        let step = (eccentric - e * eccentric.sin() - mean) / (1.0 - e * eccentric.cos());
        eccentric -= step;
        if step.abs() < 1e-9 {
            break;
        }
    }
    let (sin_e, cos_e) = eccentric.sin_cos();
    let (root, nearness) = ((1.0 - e * e).sqrt(), 1.0 - e * cos_e);
    let latitude = (root * sin_e).atan2(cos_e - e) + k.omega;
    let latitude_rate = root * mean_rate / (nearness * nearness);
    let (sin2, cos2) = (2.0 * latitude).sin_cos();
    let term = |s: f64, c: f64| (s * sin2 + c * cos2, 2.0 * latitude_rate * (s * cos2 - c * sin2));
    let [(du, du_rate), (dr, dr_rate), (di, di_rate)] =
        [term(k.cus, k.cuc), term(k.crs, k.crc), term(k.cis, k.cic)];
    let (radius, radius_rate) = (a * nearness + dr, a * e * sin_e * mean_rate / nearness + dr_rate);
    let (sin_u, cos_u) = (latitude + du).sin_cos();
    let (sin_i, cos_i) = (k.i0 + k.i_dot * t + di).sin_cos();
    let radial = Vec3::new(cos_u, sin_u * cos_i, sin_u * sin_i);
    let along = Vec3::new(-sin_u, cos_u * cos_i, cos_u * sin_i);
    let normal = Vec3::new(0.0, -sin_i, cos_i);
    let turning = along * (latitude_rate + du_rate) + normal * (sin_u * (k.i_dot + di_rate));
    [radial * radius, radial * radius_rate + turning * radius]
}
