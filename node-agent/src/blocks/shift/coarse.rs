//! The station's position by static PPP with the first-guess clocks, which owe nothing to the network.
//!
//! Predicted and broadcast clocks are off by up to a metre and wander by decimetres in a pass. The
//! ambiguities take up the first, and walk with the second. A day gives one or two decimetres.

use gratdiff_gnss::{GpsTime, System, Vec3};
use gratdiff_wire::model::{StationModel, Track};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::Tuning;
use crate::filter::{Filter, phase_row, screening};

/// The clocks' errors last, so more epochs than this would add nothing.
const PERIOD_S: f64 = 300.0;
/// How far a first guess is off. That error stays for hours, so an arc's later codes weigh less.
const GUESS_SIGMA_M: f64 = 1.0;
const LATER_CODE_FACTOR: f64 = 5.0;
/// A first guess's noise from one period to the next, and its random walk.
const GUESS_NOISE_M: f64 = 0.05;
const GUESS_WALK_M_SQRT_H: f64 = 0.15;
/// GLONASS's clocks are this much less predictable, and its codes this much worse.
const GLONASS_FACTOR: f64 = 3.0;
/// What no averaging removes: an error of the guesses that follows the orbit.
const LASTING_M: f64 = 0.1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct CoarsePosition {
    filter: Filter,
    time: Option<GpsTime>,
}

impl CoarsePosition {
    /// Takes in an epoch if one is due. `main` is the station's filter, which knows of more slips.
    pub fn absorb(&mut self, model: &StationModel, main: &Filter) {
        if self.time.is_some_and(|last| model.time.seconds_since(last).abs() < PERIOD_S) {
            return;
        }
        if self.filter.is_elsewhere(model) {
            self.filter = Filter::default();
        }
        let tracks: Vec<Track> =
            model.tracks.iter().filter_map(|track| self.loosened(track, main)).collect();
        let guesses_m: Vec<f64> = tracks.iter().map(|track| track.predicted_clock_m).collect();
        let station = model.station.clone();
        let model = StationModel { station, tracks, faults: Vec::new(), ..*model };
        let tuning = Tuning { ambiguity_walk_m_sqrt_h: GUESS_WALK_M_SQRT_H, ..Tuning::default() };
        let Some(mut fit) = self.filter.predict(&model, &guesses_m, true, &tuning) else { return };
        let (tracks, count) = (&model.tracks, model.tracks.len());
        let outliers =
            screening::reject(&mut fit, tracks, &vec![0.0; count], tuning.outlier_sigmas);
        self.filter.update(&fit, &DMatrix::zeros(count, count));
        for (index, track) in tracks.iter().enumerate() {
            // A new ephemeris or orbit file makes a guess step.
            match outliers[phase_row(index)] {
                Some(_) => self.filter.restart(track.sat),
                None => self.filter.judge(track.sat, true),
            }
        }
        self.time = Some(model.time);
    }

    /// The track with the first guess's errors among its own.
    fn loosened(&self, track: &Track, main: &Filter) -> Option<Track> {
        let is_glonass = track.sat.system == System::Glonass;
        let factor = if is_glonass { GLONASS_FACTOR } else { 1.0 };
        let later = if self.filter.arc(track.sat).is_some() { LATER_CODE_FACTOR } else { 1.0 };
        let walk_m_sqrt_h = GUESS_WALK_M_SQRT_H * (factor * factor - 1.0).sqrt();
        Some(Track {
            arc: main.arc(track.sat)?.started,
            code_sigma_m: track.code_sigma_m.hypot(GUESS_SIGMA_M * factor * later),
            phase_sigma_m: track.phase_sigma_m.hypot(GUESS_NOISE_M * factor),
            orbit_sigma_m: track.orbit_sigma_m.hypot(Filter::orbit_sigma_for(walk_m_sqrt_h)),
            signals: Vec::new(),
            ..*track
        })
    }

    /// The position and its standard deviation.
    pub fn position_m(&self) -> Option<(Vec3, f64)> {
        self.filter.position_m().map(|(position_m, sigma_m)| (position_m, sigma_m.hypot(LASTING_M)))
    }

    /// Readies a state that was read back; `false` if it cannot be used.
    pub fn revive(&mut self) -> bool {
        self.filter.revive()
    }
}
