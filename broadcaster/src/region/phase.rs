//! Gives phases that are interpolated anew the whole cycles of those that were carried on.

use std::f64::consts::TAU;

use gratdiff_gnss::{Sat, System};

/// The sine of 5°. The stations' own mask usually ends a satellite before that.
pub(super) const SIN_MASK: f64 = 0.087;
/// A phase that has to move further than this loses lock.
const MAX_STEP_CYCLES: f64 = 0.3;

/// One band's delay at a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Phase {
    pub delay_m: f64,
    pub wavelength_m: f64,
    pub channel: i8,
    pub sigma_m: f64,
    pub lost_lock: bool,
}

/// `phases` are one band's new ones, each with how far the carried one lies above it.
pub(super) fn join(
    system: System,
    phases: &[(Sat, Phase, Option<f64>)],
) -> impl Iterator<Item = (Sat, Phase)> {
    let offset_m = receiver_offset_m(system, phases);
    phases.iter().map(move |&(sat, anew, apart_m)| {
        let cycles = apart_m.map(|apart_m| (apart_m - offset_m) / anew.wavelength_m);
        let kept =
            cycles.map(|cycles| if system == System::Glonass { cycles } else { cycles.round() });
        let lost_lock =
            cycles.zip(kept).is_none_or(|(cycles, kept)| (cycles - kept).abs() > MAX_STEP_CYCLES);
        let delay_m = anew.delay_m + offset_m + kept.unwrap_or(0.0) * anew.wavelength_m;
        (sat, Phase { delay_m, lost_lock, ..anew })
    })
}

/// The fraction of a cycle by which all carried phases lie off the new ones. It is the difference
/// between the base's own phase bias and that of the cluster's centre.
fn receiver_offset_m(system: System, phases: &[(Sat, Phase, Option<f64>)]) -> f64 {
    let (mut sin, mut cos) = (0.0, 0.0);
    for (_, phase, apart_m) in phases {
        if let Some(apart_m) = apart_m {
            let (angle_rad, weight) =
                (TAU * apart_m / phase.wavelength_m, phase.sigma_m.max(1e-4).powi(-2));
            (sin, cos) = (sin + weight * angle_rad.sin(), cos + weight * angle_rad.cos());
        }
    }
    let first = phases.first().filter(|_| system != System::Glonass);
    first.map_or(0.0, |first| f64::atan2(sin, cos) / TAU * first.1.wavelength_m)
}
