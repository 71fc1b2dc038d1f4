//! Works off the step between two orbits of a satellite that cannot be cross-faded, because one
//! ends where the other begins.
//!
//! The step is added to the new orbit, in axes that turn with the satellite, and shrinks to nothing.
//! So the old orbit is needed only up to the step, and the new one only from there.

use nalgebra::Matrix3;

use super::accuracy::projection;
use super::motion::smooth_step;
use super::{Motion, PreciseOrbits};
use crate::{EARTH_ROTATION_RAD_S, GpsTime, Sat, Vec3};

/// The orbits are compared this long before and after a break.
const MARGIN_S: f64 = 0.005;
/// Below this there is no step. Beyond it the old orbit was wrong, and is not worth keeping to.
const SIZES_M: std::ops::Range<f64> = 0.001..50.0;

/// A step that is still being worked off.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub time: GpsTime,
    settling_s: f64,
    /// The old orbit less the new: radial, along and across the track.
    size_m: Vec3,
}

/// The radial, along-track and cross-track axes as columns, and their Earth-fixed rate of turn.
fn axes(motion: &Motion) -> (Matrix3<f64>, Vec3) {
    let (position_m, spin) = (motion.position_m, Vec3::z() * EARTH_ROTATION_RAD_S);
    let momentum = position_m.cross(&(motion.velocity_m_s + spin.cross(&position_m)));
    let (radial, across) = (position_m.normalize(), momentum.normalize());
    let turn_rad_s = momentum / position_m.norm_squared() - spin;
    (Matrix3::from_columns(&[radial, across.cross(&radial), across]), turn_rad_s)
}

impl Step {
    /// The steps that last at `time`. `antenna` gives the motion of the satellite's phase centre
    /// by whichever orbit serves at an instant.
    pub fn lasting(
        orbits: &PreciseOrbits,
        sat: Sat,
        time: GpsTime,
        antenna: impl Fn(GpsTime) -> Option<Motion>,
    ) -> Vec<Self> {
        let lasts = |&(at, settling_s): &(GpsTime, f64)| {
            (-MARGIN_S..settling_s).contains(&time.seconds_since(at))
        };
        let mut breaks: Vec<_> = orbits.breaks(sat).filter(lasts).collect();
        breaks.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        breaks.dedup_by(|next, kept| next.0.seconds_since(kept.0) < MARGIN_S);
        let step = |(at, settling_s): (GpsTime, f64)| {
            let (before, after) = (at.plus_seconds(-MARGIN_S), at.plus_seconds(MARGIN_S).min(time));
            let (old, new) = (antenna(before)?, antenna(after)?);
            let step_m =
                old.position_m + old.velocity_m_s * after.seconds_since(before) - new.position_m;
            let size_m = axes(&new).0.tr_mul(&step_m);
            SIZES_M.contains(&size_m.norm()).then_some(Self { time: at, settling_s, size_m })
        };
        breaks.into_iter().filter_map(step).collect()
    }

    /// Adds what is left of the step at `time`, to the motion and to its uncertainty.
    pub fn add_to(&self, motion: &mut Motion, time: GpsTime) {
        let (done, done_per_s) = smooth_step(time.seconds_since(self.time), self.settling_s);
        let (axes, turn_rad_s) = axes(motion);
        let (step_m, left) = (axes * self.size_m, 1.0 - done);
        motion.position_m += step_m * left;
        motion.velocity_m_s += turn_rad_s.cross(&step_m) * left - step_m * done_per_s;
        // By the root, as the ambiguities must stay loose for as long as the orbit moves.
        let sideways_m = self.size_m.yz().norm() * left.sqrt();
        motion.sigma_m = motion.sigma_m.hypot(sideways_m * projection(&motion.position_m));
    }
}
