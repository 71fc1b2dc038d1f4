//! From the ledger's combinations to one bias for each signal.

use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal};
use gratdiff_wire::ledger::{Entry, Lane, Ledger};
use gratdiff_wire::solution::{CodeBias, PhaseBias, SatBiases, SlowProducts};

use crate::ionosphere::{self, dispersive_prior};
use crate::network::Clock;
use crate::pair::{Bands, nominal_hz};

/// The products for the satellites that the network sees.
pub(super) fn compose(ledger: &Ledger, clocks: &[Clock]) -> SlowProducts {
    let of = |clock: &Clock| satellite(ledger.entry(clock.sat)?, clock, ledger.time);
    let mut biases = Vec::with_capacity(clocks.len());
    biases.extend(clocks.iter().filter_map(of));
    SlowProducts { time: ledger.time, biases, vtec: ionosphere::published(ledger) }
}

fn satellite(entry: &Entry, clock: &Clock, time: GpsTime) -> Option<SatBiases> {
    let pair = clock_signals(entry.sat.system, time).filter(|_| !entry.codes.is_empty())?;
    let bands = Bands::of(entry.sat.system, pair)?;
    let code = codes(entry, clock, pair, bands, time);
    let phase = phases(entry, clock, pair, bands, &code).unwrap_or_default();
    Some(SatBiases { sat: entry.sat, code, phase })
}

/// The tracked codes and the clock's own two: one of those without the other would put a user's
/// ionosphere-free code off by metres.
fn codes(
    entry: &Entry,
    clock: &Clock,
    pair: [Signal; 2],
    bands: Bands,
    time: GpsTime,
) -> Vec<CodeBias> {
    let offset_m2 = 1.0 / f64::from(clock.sums.code_weight).max(0.1);
    let dispersive_sigma_m = entry.dispersive_estimate_m.map_or_else(
        || dispersive_prior(entry, time).1,
        |[value_m, sigma_m]| (sigma_m + (value_m - entry.dispersive_m).abs()).into(),
    );
    let bias = |(signal, remainder_m, sigma_m): (Signal, f32, f32)| {
        let dispersion = bands.dispersion(nominal_hz(entry.sat.system, signal.band)?);
        let own_m2 = (dispersion * dispersive_sigma_m).powi(2) + f64::from(sigma_m).powi(2);
        Some(CodeBias {
            signal,
            bias_m: common_m(entry, dispersion) + f64::from(remainder_m),
            sigma_m: (offset_m2 + own_m2).sqrt(),
        })
    };
    let tracked = entry.codes.iter().map(|code| (code.signal, code.remainder_m, code.sigma_m));
    let untracked = pair.into_iter().filter(|&signal| entry.code(signal).is_none());
    let mut biases = Vec::with_capacity(entry.codes.len() + 2);
    biases.extend(tracked.chain(untracked.map(|signal| (signal, 0.0, 0.0))).filter_map(bias));
    biases.sort_unstable_by_key(|bias| bias.signal);
    biases
}

fn common_m(entry: &Entry, dispersion: f64) -> f64 {
    f64::from(entry.offset_m) + dispersion * f64::from(entry.dispersive_m)
}

/// Signals of one band share their carrier, and so their phase bias.
///
/// Until the narrow lane is established the ionosphere-free bias is zero, which leaves a float
/// solution as it is.
fn phases(
    entry: &Entry,
    clock: &Clock,
    pair: [Signal; 2],
    bands: Bands,
    codes: &[CodeBias],
) -> Option<Vec<PhaseBias>> {
    let wide = entry.established(Lane::Wide).filter(|_| entry.published.is_some())?;
    let narrow = entry.established(Lane::Narrow);
    let wavelength_m = bands.narrow_wavelength_m();
    let free_m = narrow.map_or(0.0, |bias| f64::from(bias.cycles) * wavelength_m + clock.fold_m());
    let codes_m = bands.0.map(|hz| common_m(entry, bands.dispersion(hz)));
    let pair_m = bands.split_m(free_m, f64::from(wide.cycles) + bands.code_cycles(codes_m));
    let integer = wide.integer && narrow.is_some_and(|bias| bias.integer);
    let sigma_cycles = narrow.map_or(0.3, |bias| bias.sigma_cycles);
    let bias = |&CodeBias { signal, .. }: &CodeBias| {
        let hz = nominal_hz(entry.sat.system, signal.band)?;
        let further = pair.iter().all(|one| one.band != signal.band);
        let own = if further { Some(entry.established(Lane::Band(signal.band))?) } else { None };
        let (cycles, own_sigma_cycles, holds) =
            own.map_or((0.0, 0.0, true), |own| (own.cycles, own.sigma_cycles, own.integer));
        let breaks = entry.breaks.wrapping_add(u8::from(further) * entry.further_breaks);
        Some(PhaseBias {
            signal,
            bias_m: bands.predict(pair_m, hz) + f64::from(cycles) * LIGHT_M_S / hz,
            sigma_m: f64::from(sigma_cycles + own_sigma_cycles) * LIGHT_M_S / hz,
            integer: integer && holds,
            wide_lane_integer: wide.integer && holds,
            discontinuities: breaks % 16,
        })
    };
    let mut biases = Vec::with_capacity(codes.len());
    biases.extend(codes.iter().filter_map(bias));
    Some(biases)
}
