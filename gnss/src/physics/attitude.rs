//! Which way a satellite faces.
//!
//! The antenna (z) points at the Earth, and the satellite yaws about it to keep x on the Sun's
//! side. These are the IGS's axes, which ANTEX uses for every block (Montenbruck et al. 2015).
//! With the Sun near the orbit's plane that would take a half turn in an instant, at orbit noon
//! and midnight, and each block has its own way around it.

use std::f64::consts::{PI, TAU};

use super::yaw_law::{SunAngles, YawLaw};
use crate::orbit::OrbitKind;
use crate::{EARTH_ROTATION_RAD_S, Sat, Vec3};

/// A satellite's body axes, as Earth-fixed unit vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attitude {
    /// Towards the Sun's side, in nominal attitude.
    pub x: Vec3,
    /// Along the solar panels.
    pub y: Vec3,
    /// Towards the Earth.
    pub z: Vec3,
    /// The angle about z from the direction of flight to x, as SSR sends it; −π to π.
    pub yaw_rad: f64,
    /// Its rate.
    pub yaw_rate_rad_s: f64,
    /// False while the yaw may be far off, and the turn may have gone the other way round.
    pub trusted: bool,
}

/// The orbit's axes, and how fast the satellite goes round it.
struct OrbitFrame {
    radial: Vec3,
    along: Vec3,
    normal: Vec3,
    rate_rad_s: f64,
}

/// The same angle, from −π to π.
fn wrapped(angle_rad: f64) -> f64 {
    if angle_rad.abs() <= PI { angle_rad } else { (angle_rad + PI).rem_euclid(TAU) - PI }
}

impl OrbitFrame {
    fn of(position_m: Vec3, velocity_m_s: Vec3) -> Self {
        let inertial_m_s = velocity_m_s + EARTH_ROTATION_RAD_S * Vec3::z().cross(&position_m);
        let momentum = position_m.cross(&inertial_m_s);
        let (radial, normal) = (position_m.normalize(), momentum.normalize());
        let rate_rad_s = momentum.norm() / position_m.norm_squared();
        Self { radial, along: normal.cross(&radial), normal, rate_rad_s }
    }

    fn yawed(&self, yaw_rad: f64, yaw_rate_rad_s: f64, trusted: bool) -> Attitude {
        let (sin, cos) = yaw_rad.sin_cos();
        let (x, z) = (cos * self.along - sin * self.normal, -self.radial);
        Attitude { x, y: z.cross(&x), z, yaw_rad: wrapped(yaw_rad), yaw_rate_rad_s, trusted }
    }
}

impl Attitude {
    /// The attitude with a stated yaw, at an Earth-fixed position and velocity.
    pub fn from_yaw(position_m: Vec3, velocity_m_s: Vec3, yaw_rad: f64, rate_rad_s: f64) -> Self {
        OrbitFrame::of(position_m, velocity_m_s).yawed(yaw_rad, rate_rad_s, true)
    }

    /// A vector given in body axes, in Earth-fixed ones.
    pub fn to_earth_fixed(&self, body: &Vec3) -> Vec3 {
        self.x * body.x + self.y * body.y + self.z * body.z
    }
}

/// The attitude of a satellite of the ANTEX block `block`, which is empty if it is not known.
pub fn attitude(
    sat: Sat,
    block: &str,
    position_m: Vec3,
    velocity_m_s: Vec3,
    sun_m: Vec3,
) -> Attitude {
    let orbit = OrbitFrame::of(position_m, velocity_m_s);
    let sun = sun_m.normalize();
    let now = SunAngles {
        beta_rad: sun.dot(&orbit.normal).clamp(-1.0, 1.0).asin(),
        orbit_rad: sun.dot(&orbit.along).atan2(-sun.dot(&orbit.radial)),
        rate_rad_s: orbit.rate_rad_s,
    };
    let law = YawLaw::of(sat, block.trim(), OrbitKind::of(&position_m, &velocity_m_s));
    let yaw_rad = law.yaw_rad(&now);
    let next_second = SunAngles { orbit_rad: now.orbit_rad + now.rate_rad_s, ..now };
    orbit.yawed(yaw_rad, wrapped(law.yaw_rad(&next_second) - yaw_rad), law.is_trusted(&now))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The definition in Montenbruck et al. 2015: y is perpendicular to the Sun, and x on its side.
    #[test]
    fn nominal_axes_follow_the_igs_definition() {
        let (position_m, sun_m) = (Vec3::new(15e6, -12e6, 18e6), Vec3::new(1.3e11, 3e9, -5.6e10));
        let velocity_m_s = Vec3::new(-1000.0, 2000.0, 2166.0);
        let found =
            attitude("G05".parse().unwrap(), "BLOCK IIR-M", position_m, velocity_m_s, sun_m);
        let y = (sun_m - position_m).cross(&position_m).normalize();
        assert!(found.trusted && (found.y - y).norm() < 1e-9 && found.x.dot(&sun_m) > 0.0);
        assert!((found.z + position_m.normalize()).norm() < 1e-12);
        let told = Attitude::from_yaw(position_m, velocity_m_s, found.yaw_rad, 0.0);
        assert!((told.x - found.x).norm() < 1e-12);
    }

    #[test]
    fn a_geostationary_satellite_faces_east() {
        let (position_m, sun_m) = (Vec3::new(42_164e3, 0.0, 0.0), Vec3::new(1e11, -1e11, 5e10));
        let found = attitude("C33".parse().unwrap(), "", position_m, Vec3::zeros(), sun_m);
        assert!(found.trusted && (found.x - Vec3::y()).norm() < 1e-12);
    }
}
