//! Takes the physical model off each of a satellite's signals.

use gratdiff_gnss::physics::beidou_code_variation;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::signal::{clock_signals, frequency_hz};
use gratdiff_gnss::sky::{self, Path};
use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal, Vec3};
use gratdiff_wire::model::SignalResidual;

use super::screening::{Candidate, MAX_CODE_SPREAD_M};
use super::signal_choice::{code_m, phase_cycles, usable};

/// Above the 20 signals that the richest satellites send.
const MAX_SIGNALS: usize = 32;

/// A station at one epoch.
pub(super) struct Site<'a> {
    pub antenna: sky::Site,
    pub products: &'a Products,
    pub time: GpsTime,
}

/// One satellite as the station sees it.
pub(super) struct Sight<'a> {
    pub candidate: &'a Candidate<'a>,
    pub line_of_sight: Vec3,
    pub sin_elevation: f64,
    pub elevation_rad: f64,
    pub range_rate_m_s: f64,
    pub wet_mapping: f64,
    pub wind_up_cycles: f64,
    /// Observed minus modelled. The phases still hold all their cycles.
    pub signals: Vec<SignalResidual>,
}

impl Site<'_> {
    /// Models the signals that arrived `received_s` past the sky's time; `None` below the mask.
    pub fn sight<'c>(
        &self,
        candidate: &'c Candidate<'c>,
        received_s: f64,
        sin_mask: f64,
        previous_wind_up_cycles: f64,
    ) -> Option<Sight<'c>> {
        let path =
            self.antenna.path(candidate.sky, received_s, sin_mask, previous_wind_up_cycles)?;
        Some(Sight {
            candidate,
            line_of_sight: path.line_of_sight,
            sin_elevation: path.sin_elevation,
            elevation_rad: path.elevation_rad,
            range_rate_m_s: path.range_rate_m_s,
            wet_mapping: path.wet_mapping,
            wind_up_cycles: path.wind_up_cycles,
            signals: self.residuals(candidate, &path),
        })
    }

    fn residuals(&self, candidate: &Candidate, path: &Path) -> Vec<SignalResidual> {
        let Candidate { observed, sky, channel, code_m: reference_m, .. } = *candidate;
        let block = candidate.spacecraft.block;
        let antennas_m = self.antenna.antennas_m(sky, path);
        let guess_m = self.products.code_biases.guesses_m(sky.sat, self.time);
        let mut by_band_m = [None; 10];
        let mut residuals = Vec::with_capacity(observed.signals.len());
        for one in usable(observed).take(MAX_SIGNALS) {
            let (signal, band) = (one.signal, one.signal.band);
            let Some(frequency_hz) = frequency_hz(sky.sat.system, band, Some(channel)) else {
                continue;
            };
            let modelled_m = path.length_m
                + *by_band_m[usize::from(band)].get_or_insert_with(|| antennas_m(band));
            let variation_m =
                beidou_code_variation::variation_m(sky.sat, block, band, path.elevation_rad);
            let plausible = |code_m: &f64| {
                reference_m.is_ok_and(|other_m| (code_m - other_m).abs() < 5.0 * MAX_CODE_SPREAD_M)
            };
            let code_m =
                code_m(one).filter(plausible).map(|code_m| code_m - modelled_m - variation_m);
            let phase_m = phase_cycles(one).map(|cycles| {
                (cycles - path.wind_up_cycles) * LIGHT_M_S / frequency_hz - modelled_m
            });
            if modelled_m.is_finite() && (code_m.is_some() || phase_m.is_some()) {
                let (code_bias_guess_m, arc) = (guess_m(signal), self.time);
                residuals.push(SignalResidual {
                    signal,
                    frequency_hz,
                    code_m,
                    code_bias_guess_m,
                    phase_m,
                    arc,
                });
            }
        }
        residuals.extend(clock_guess(candidate, &residuals, guess_m, self.time));
        residuals.extend(generation_mark(candidate, &residuals, self.time));
        residuals
    }
}

/// A signal without values that tells the agent a BeiDou satellite's generation, if those `listed`
/// do not.
fn generation_mark(
    candidate: &Candidate,
    listed: &[SignalResidual],
    time: GpsTime,
) -> Option<SignalResidual> {
    let shown = || BeidouGeneration::of_signals(listed.iter().map(|one| one.signal));
    let signal = candidate.spacecraft.generation.filter(|&own| shown() < Some(own))?.own_signal();
    Some(SignalResidual {
        signal,
        frequency_hz: frequency_hz(candidate.sky.sat.system, signal.band, None)?,
        code_m: None,
        code_bias_guess_m: 0.0,
        phase_m: None,
        arc: time,
    })
}

/// The first guess of one of the clock's codes, if neither is among the `tracked`. It tells the
/// agent which part of the other guesses is dispersive.
fn clock_guess(
    candidate: &Candidate,
    tracked: &[SignalResidual],
    guess_m: impl Fn(Signal) -> f64,
    time: GpsTime,
) -> Option<SignalResidual> {
    let system = candidate.sky.sat.system;
    let pair @ [_, signal] = clock_signals(system, time)?;
    if tracked.iter().any(|one| pair.contains(&one.signal)) {
        return None;
    }
    Some(SignalResidual {
        signal,
        frequency_hz: frequency_hz(system, signal.band, Some(candidate.channel))?,
        code_m: None,
        code_bias_guess_m: Some(guess_m(signal)).filter(|&guess_m| guess_m != 0.0)?,
        phase_m: None,
        arc: time,
    })
}
