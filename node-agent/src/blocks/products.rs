//! From the ledger's combinations to one bias for each signal.

use gratdiff_algebra::sorted::finder;
use gratdiff_gnss::signal::clock_signals;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal, System};
use gratdiff_wire::ledger::{Entry, Lane, Ledger};
use gratdiff_wire::solution::{CodeBias, PhaseBias, SatBiases, SlowProducts};

use crate::blocks::ionosphere::{self, dispersive_prior};
use crate::blocks::lane_pair::LanePair;
use crate::blocks::network::Clock;
use crate::blocks::pair::{Bands, nominal_hz};

/// What all satellites of a system have in common.
struct Carriers {
    /// The clock's signals.
    pair: [Signal; 2],
    /// The pair that the phase biases are built on, and its frequencies.
    lanes: LanePair,
    bands: Bands,
    /// By the band's number.
    each: [Option<Carrier>; 10],
}

#[derive(Clone, Copy)]
struct Carrier {
    /// Against the clock's first band.
    dispersion: f64,
    /// The share of the lanes' second band in what their two predict for it.
    of_second: f64,
    wavelength_m: f64,
}

impl Carriers {
    fn of(system: System, ledger: &Ledger) -> Option<Self> {
        let (pair, lanes) =
            (clock_signals(system, ledger.time)?, LanePair::served(ledger, system)?);
        let (clock_bands, bands) =
            (Bands::of(system, pair)?, Bands::numbered(system, lanes.bands)?);
        let carrier = |hz: f64| Carrier {
            dispersion: clock_bands.dispersion(hz),
            of_second: bands.predict([0.0, 1.0], hz),
            wavelength_m: LIGHT_M_S / hz,
        };
        let each = std::array::from_fn(|band| nominal_hz(system, band as u8).map(carrier));
        Some(Self { pair, lanes, bands, each })
    }

    fn get(&self, band: u8) -> Option<&Carrier> {
        self.each.get(usize::from(band))?.as_ref()
    }
}

/// The products for the satellites that the network sees.
pub(super) fn compose(ledger: &Ledger, clocks: &[Clock]) -> SlowProducts {
    let mut entry_of = finder(&ledger.entries, |entry| entry.sat);
    let mut biases = Vec::with_capacity(clocks.len());
    for system in clocks.chunk_by(|first, second| first.sat.system == second.sat.system) {
        let Some(carriers) = Carriers::of(system[0].sat.system, ledger) else { continue };
        for clock in system {
            for entry in entry_of(clock.sat).iter().filter(|entry| !entry.codes.is_empty()) {
                let code = codes(entry, clock, &carriers, ledger.time);
                let phase = phases(entry, clock, &carriers, &code).unwrap_or_default();
                biases.push(SatBiases { sat: entry.sat, code, phase });
            }
        }
    }
    SlowProducts { time: ledger.time, biases, vtec: ionosphere::published(ledger) }
}

/// The tracked codes and the clock's own two: one of those without the other would put a user's
/// ionosphere-free code off by metres.
fn codes(entry: &Entry, clock: &Clock, carriers: &Carriers, time: GpsTime) -> Vec<CodeBias> {
    let offset_m2 = 1.0 / f64::from(clock.sums.code_weight).max(0.1);
    let dispersive_sigma_m = entry.dispersive_estimate_m.map_or_else(
        || dispersive_prior(entry, time).1,
        |[value_m, sigma_m]| (sigma_m + (value_m - entry.dispersive_m).abs()).into(),
    );
    let bias = |signal: Signal, remainder_m: f32, sigma_m: f32| {
        let dispersion = carriers.get(signal.band)?.dispersion;
        let own_m2 = (dispersion * dispersive_sigma_m).powi(2) + f64::from(sigma_m).powi(2);
        Some(CodeBias {
            signal,
            bias_m: common_m(entry, dispersion) + f64::from(remainder_m),
            sigma_m: (offset_m2 + own_m2).sqrt(),
        })
    };
    let mut biases = Vec::with_capacity(entry.codes.len() + 2);
    for code in &entry.codes {
        biases.extend(bias(code.signal, code.remainder_m, code.sigma_m));
    }
    // Those are sorted, and seldom lack any.
    for signal in carriers.pair.into_iter().filter(|&signal| entry.code(signal).is_none()) {
        biases.extend(bias(signal, 0.0, 0.0));
        biases.sort_unstable_by_key(|bias| bias.signal);
    }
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
    carriers: &Carriers,
    codes: &[CodeBias],
) -> Option<Vec<PhaseBias>> {
    let Carriers { lanes, bands, .. } = carriers;
    let wide = entry.established(lanes.wide).filter(|_| entry.published.is_some())?;
    let narrow = entry.established(lanes.narrow);
    let narrow_m = bands.narrow_wavelength_m();
    let free_m = narrow.map_or(0.0, |bias| f64::from(bias.cycles) * narrow_m + clock.fold_m());
    let [first, second] = lanes.bands.map(|band| carriers.get(band));
    let codes_m = [first?, second?].map(|carrier| common_m(entry, carrier.dispersion));
    let pair_m = bands.split_m(free_m, f64::from(wide.cycles) + bands.code_cycles(codes_m));
    let integer = wide.integer && narrow.is_some_and(|bias| bias.integer);
    let sigma_cycles = narrow.map_or(0.3, |bias| bias.sigma_cycles);
    let bias = |&CodeBias { signal, .. }: &CodeBias| {
        let Carrier { of_second, wavelength_m, .. } = carriers.get(signal.band)?;
        let further = !lanes.bands.contains(&signal.band);
        let own = if further { Some(entry.established(Lane::Band(signal.band))?) } else { None };
        let (cycles, own_sigma_cycles, holds) =
            own.map_or((0.0, 0.0, true), |own| (own.cycles, own.sigma_cycles, own.integer));
        // Another pair's biases continue nothing, and one break at the change cannot hide that.
        let breaks = entry.breaks.wrapping_add(2 * lanes.rank);
        let breaks = breaks.wrapping_add(u8::from(further) * entry.further_breaks);
        Some(PhaseBias {
            signal,
            bias_m: pair_m[0]
                + (pair_m[1] - pair_m[0]) * of_second
                + f64::from(cycles) * wavelength_m,
            sigma_m: f64::from(sigma_cycles + own_sigma_cycles) * wavelength_m,
            integer: integer && holds,
            wide_lane_integer: wide.integer && holds,
            discontinuities: breaks % 16,
        })
    };
    Some(codes.iter().filter_map(bias).collect())
}
