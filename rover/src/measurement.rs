//! A track's codes and phases on every band, with the service's clock and biases applied.

use gratdiff_gnss::signal::{clock_signals, inter_frequency_walk_m_sqrt_h};
use gratdiff_gnss::spacecraft::BeidouGeneration;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Vec3};
use gratdiff_wire::model::{SignalResidual, Track};

use super::corrections::{PhaseBias, RangeAccuracy, Served};
use super::priors::{SlantPrior, Source};

/// Ionospheric delays count on this frequency, L1.
pub(super) const IONOSPHERE_HZ: f64 = 1575.42e6;
/// One band's sigmas over the model's ionosphere-free ones: 15 of 80 cm, and 1.2 of 8 mm. The combination
/// triples them, and the rest allows for errors that have states of their own here.
const CODE_SHARE_OF_SIGMA: f64 = 0.1875;
const PHASE_SHARE_OF_SIGMA: f64 = 0.15;
/// The least drift of a band beyond the pair. Its bias follows a drift late and noisily, and its
/// antenna calibrations are often those of another band.
const FURTHER_DRIFT_M_SQRT_H: f64 = 0.01;
/// Beyond this the ingest model distrusts the phase.
const TRUSTED_SIGMA_M: f64 = 0.5;

/// Satellites for which a receiver has the same biases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Group(System, Option<BeidouGeneration>);

/// One satellite at one epoch.
#[derive(Clone, Debug)]
pub(super) struct Measurement {
    pub sat: Sat,
    pub group: Group,
    pub arc: GpsTime,
    /// The stream's IOD SSR.
    pub issue: Option<u8>,
    pub line_of_sight: Vec3,
    pub sin_elevation: f64,
    pub wet_mapping: f64,
    /// One for each band, beginning with the track's pair. There is at least one.
    pub codes: Vec<Code>,
    /// Likewise, and at least two.
    pub phases: Vec<Phase>,
    pub code_sigma_m: f64,
    pub phase_sigma_m: f64,
    pub trusted: bool,
    pub accuracy: RangeAccuracy,
    pub ionosphere: Option<SlantPrior>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Code {
    pub signal: Signal,
    /// The ionosphere's delay over that on L1.
    pub dispersion: f64,
    pub value_m: f64,
    /// The bias that is in the value.
    pub bias_m: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Phase {
    pub signal: Signal,
    pub wavelength_m: f64,
    pub dispersion: f64,
    pub arc: GpsTime,
    pub value_m: f64,
    /// The bias that is in the value.
    pub bias: Option<PhaseBias>,
    /// Whether it is on one of the two bands that define the satellite's clock.
    pub on_clock_band: bool,
    /// How fast it drifts against the clock, with its bias.
    pub drift_m2_s: f64,
}

impl Measurement {
    pub fn of(track: &Track, served: &Served, position_m: &Vec3, time: GpsTime) -> Option<Self> {
        let (sat, trusted) = (track.sat, track.phase_sigma_m < TRUSTED_SIGMA_M);
        let (mut codes, mut phases) = (codes(track, served, time), phases(track, served, time)?);
        // Without the biases, the codes' difference is metres off the ionosphere.
        let calibrated = codes.iter().all(|code| code.bias_m.is_some());
        let ionosphere = served.ionosphere(track, position_m, time).filter(|_| calibrated);
        let correction_m = ionosphere.map_or(0.0, |prior| prior.correction_m);
        codes.iter_mut().for_each(|code| code.value_m -= code.dispersion * correction_m);
        phases.iter_mut().for_each(|phase| phase.value_m += phase.dispersion * correction_m);
        (!codes.is_empty() && phases.len() >= 2).then_some(Self {
            sat,
            group: Group(sat.system, track.beidou_generation()),
            arc: track.arc,
            issue: served.issue(sat),
            line_of_sight: track.line_of_sight,
            sin_elevation: track.elevation_rad.sin(),
            wet_mapping: track.wet_mapping,
            codes,
            phases,
            code_sigma_m: CODE_SHARE_OF_SIGMA * track.code_sigma_m,
            phase_sigma_m: track.phase_sigma_m * if trusted { PHASE_SHARE_OF_SIGMA } else { 1.0 },
            trusted,
            accuracy: served.accuracy(track, time)?,
            ionosphere,
        })
    }

    /// Whether its corrections are a network's.
    pub fn is_regional(&self) -> bool {
        self.ionosphere.is_some_and(|prior| prior.source != Source::Model)
    }
}

impl Phase {
    pub fn is_integer(&self) -> bool {
        self.bias.is_some_and(|bias| bias.integer)
    }

    /// Whether the service says that the two phases' ambiguities differ by whole cycles.
    pub fn has_wide_lane_with(&self, other: &Self) -> bool {
        self.bias.zip(other.bias).is_some_and(|(one, other)| {
            (one.integer && other.integer) || one.wide_lane_groups & other.wide_lane_groups != 0
        })
    }
}

fn dispersion(one: &SignalResidual) -> f64 {
    (IONOSPHERE_HZ / one.frequency_hz).powi(2)
}

/// One value for each band, the `pair`'s first. A signal with a bias is preferred, and then the pair's.
fn one_a_band<T>(
    track: &Track,
    pair: [u8; 2],
    value: impl Fn(&SignalResidual) -> Option<T>,
    is_biased: impl Fn(&T) -> bool,
) -> Vec<T> {
    let pair = pair.map(|place| &track.signals[usize::from(place)]);
    let all = || pair.into_iter().chain(&track.signals);
    let (mut bands, mut values) = (Vec::new(), Vec::new());
    for band in all().map(|one| one.signal.band) {
        if !bands.contains(&band) {
            let on_band = all().filter(|one| one.signal.band == band).filter_map(&value);
            values.extend(on_band.min_by_key(|one| !is_biased(one)));
            bands.push(band);
        }
    }
    values
}

fn codes(track: &Track, served: &Served, time: GpsTime) -> Vec<Code> {
    let code = |one: &SignalResidual| {
        let raw_m = one.code_m? + track.predicted_clock_m;
        let bias_m = served.code_bias_m(track.sat, one.signal, time);
        let value_m = raw_m + bias_m.unwrap_or(0.0);
        Some(Code { signal: one.signal, dispersion: dispersion(one), value_m, bias_m })
    };
    let mut codes = one_a_band(track, track.code_pair, code, |code| code.bias_m.is_some());
    // The biases' dispersive part is metres, and cancels only if all codes have it or none has.
    if served.is_regional() || codes.iter().take(2).all(|code| code.bias_m.is_some()) {
        codes.retain(|code| code.bias_m.is_some());
    } else {
        codes.truncate(2);
        codes.iter_mut().for_each(|code| code.value_m -= code.bias_m.take().unwrap_or(0.0));
    }
    codes
}

fn phases(track: &Track, served: &Served, time: GpsTime) -> Option<Vec<Phase>> {
    let (sat, clock) = (track.sat, clock_signals(track.sat.system, time)?);
    let bias = |one: &SignalResidual| one.phase_m.and(served.phase_bias(sat, one.signal, time));
    // The bands' biases move together by decimetres, like an ionosphere. One alone would move the range.
    let mut bands = track.signals.iter().filter_map(|one| bias(one).map(|_| one.signal.band));
    let has_two_biases = bands.next().is_some_and(|first| bands.any(|band| band != first));
    let phase = |one: &SignalResidual| {
        let raw_m = one.phase_m? + track.predicted_clock_m;
        let bias = bias(one).filter(|_| has_two_biases);
        let on_clock_band = clock.iter().any(|signal| signal.band == one.signal.band);
        let band = one.signal.band;
        let is_paired =
            track.phase_pair.iter().any(|&at| track.signals[usize::from(at)].signal.band == band);
        let drift_m_sqrt_h = match inter_frequency_walk_m_sqrt_h(sat, band, time) {
            walk if !is_paired => walk.max(FURTHER_DRIFT_M_SQRT_H),
            walk => f64::from(bias.is_none() && !on_clock_band) * walk,
        };
        Some(Phase {
            signal: one.signal,
            wavelength_m: LIGHT_M_S / one.frequency_hz,
            dispersion: dispersion(one),
            arc: one.arc,
            value_m: raw_m + bias.map_or(0.0, |bias| bias.bias_m),
            bias,
            on_clock_band,
            drift_m2_s: drift_m_sqrt_h.powi(2) / 3600.0,
        })
    };
    let mut phases = one_a_band(track, track.phase_pair, phase, |phase| phase.bias.is_some());
    // A network's biases hold a part of the range and of the ionosphere.
    phases.retain(|phase| phase.bias.is_some() || !served.is_regional());
    Some(phases)
}
