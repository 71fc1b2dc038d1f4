//! By how much a base's phases differ from a receiver's, but for whole cycles and clocks.

use gratdiff_gnss::{LIGHT_M_S, Sat, System};
use gratdiff_wire::StationModel;
use gratdiff_wire::model::Track;

/// The upper band's delay within 1.5 cycles that the lower band confirms as the ionosphere's.
/// Each band is a delay with unknown cycles, and its wavelength.
fn without_cycles_m([upper, lower]: [(f64, f64); 2]) -> f64 {
    let wrapped_m =
        |delay_m: f64, wavelength_m: f64| delay_m - (delay_m / wavelength_m).round() * wavelength_m;
    let misfit_m =
        |delay_m: &f64| wrapped_m(lower.0 - delay_m * (lower.1 / upper.1).powi(2), lower.1).abs();
    let candidates_m =
        [-1.0, 0.0, 1.0].map(|cycles| wrapped_m(upper.0, upper.1) + cycles * upper.1);
    candidates_m.into_iter().min_by(|a, b| misfit_m(a).total_cmp(&misfit_m(b))).unwrap()
}

/// Each satellite's error on its upper band, against the highest of its constellation:
/// both satellites, the band, and the error.
pub fn errors_m(base: &StationModel, receiver: &StationModel) -> Vec<([Sat; 2], u8, f64)> {
    let pair = |track: &Track| track.phase_pair.map(|place| track.signals[usize::from(place)]);
    let mut errors = Vec::new();
    for system in [System::Gps, System::Galileo, System::Beidou] {
        let twin = |sat| receiver.tracks.iter().find(|twin| twin.sat == sat);
        let mut all: Vec<_> = base
            .tracks
            .iter()
            .filter(|track| track.sat.system == system)
            .filter_map(|track| Some((track, twin(track.sat)?)))
            .collect();
        all.sort_by(|a, b| b.0.elevation_rad.total_cmp(&a.0.elevation_rad));
        let apart_m = |(made, real): (&Track, &Track), band: usize| {
            pair(made)[band].phase_m.unwrap() - pair(real)[band].phase_m.unwrap()
        };
        for &one in &all[1..] {
            let bands = [0, 1].map(|band| {
                (
                    apart_m(one, band) - apart_m(all[0], band),
                    LIGHT_M_S / pair(one.0)[band].frequency_hz,
                )
            });
            errors.push((
                [one.0.sat, all[0].0.sat],
                pair(one.0)[0].signal.band,
                without_cycles_m(bands),
            ));
        }
    }
    errors
}
