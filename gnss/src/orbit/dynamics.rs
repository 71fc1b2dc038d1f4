//! Motion about the flattened, rotating Earth, in Earth-fixed axes (GLONASS ICD 5.1, A.3.1.2).

use crate::{EARTH_GM_M3_S2, Vec3};

/// PZ-90's constants, with which GLONASS ephemerides are fitted.
const J2: f64 = 1.082_625_75e-3;
const RADIUS_M: f64 = 6_378_136.0;
const ROTATION_RAD_S: f64 = 7.292_115e-5;
/// The angle that a satellite may travel in one step of the integration: a minute for GLONASS.
const STEP_RAD: f64 = 0.0095;
const MAX_STEPS: f64 = 2000.0;

/// The Earth-fixed acceleration from the central field, J2 and the frame's rotation.
///
/// The Sun and the Moon add 5e-6 m/s² to it at a navigation satellite.
pub fn acceleration_m_s2(position_m: &Vec3, velocity_m_s: &Vec3) -> Vec3 {
    let r2 = position_m.norm_squared();
    let central = EARTH_GM_M3_S2 / (r2 * r2.sqrt());
    let flattening = 1.5 * J2 * central * RADIUS_M * RADIUS_M / r2;
    let pull = -central - flattening * (1.0 - 5.0 * position_m.z * position_m.z / r2);
    let in_plane = pull + ROTATION_RAD_S * ROTATION_RAD_S;
    Vec3::new(
        in_plane * position_m.x + 2.0 * ROTATION_RAD_S * velocity_m_s.y,
        in_plane * position_m.y - 2.0 * ROTATION_RAD_S * velocity_m_s.x,
        (pull - 2.0 * flattening) * position_m.z,
    )
}

/// A position and velocity `span_s` later, under a further constant acceleration (Runge-Kutta 4).
pub fn propagate([mut r, mut v]: [Vec3; 2], further_m_s2: &Vec3, span_s: f64) -> [Vec3; 2] {
    let rate_rad_s = (EARTH_GM_M3_S2 / r.norm().powi(3)).sqrt();
    let steps = (span_s.abs() * rate_rad_s / STEP_RAD).ceil().clamp(1.0, MAX_STEPS);
    let h = span_s / steps;
    let force = |r: Vec3, v: Vec3| acceleration_m_s2(&r, &v) + further_m_s2;
    for _ in 0..steps as u32 {
        let a1 = force(r, v);
        let v2 = v + a1 * (h / 2.0);
        let a2 = force(r + v * (h / 2.0), v2);
        let v3 = v + a2 * (h / 2.0);
        let a3 = force(r + v2 * (h / 2.0), v3);
        let v4 = v + a3 * h;
        let a4 = force(r + v3 * h, v4);
        r += (v + (v2 + v3) * 2.0 + v4) * (h / 6.0);
        v += (a1 + (a2 + a3) * 2.0 + a4) * (h / 6.0);
    }
    [r, v]
}
