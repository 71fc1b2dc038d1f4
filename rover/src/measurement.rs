//! A track with the service's clock and biases applied.

use gratdiff_gnss::signal::ionosphere_free_weights;
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Vec3};
use gratdiff_wire::model::Track;

use super::corrections::Corrections;

/// What a code errs by when the service sends no bias for it.
const UNKNOWN_CODE_BIAS_M: f64 = 1.0;
/// Multipath and the corrections' errors last about this long, so closer epochs add little.
const CORRELATION_S: f64 = 30.0;
/// The share of the model's phase sigma that is the receiver's: 5 of 8 mm. The rest allows for
/// errors that a user knows from the URA.
const OWN_SHARE_OF_SIGMA: f64 = 0.625;
/// The share of the URA that changes between epochs. The ambiguity takes up the rest.
const CHANGING_SHARE_OF_URA: f64 = 0.3;
/// Beyond this the ingest model distrusts the phase.
const TRUSTED_SIGMA_M: f64 = 0.5;

/// One satellite at one epoch.
#[derive(Clone, Debug)]
pub(super) struct Measurement {
    pub sat: Sat,
    pub arc: GpsTime,
    /// The stream's IOD SSR.
    pub issue: Option<u8>,
    /// The two codes and the two phases. The receiver's biases are equal where these are.
    pub signals: [Signal; 4],
    pub frequencies_hz: [f64; 2],
    pub line_of_sight: Vec3,
    pub wet_mapping: f64,
    pub code_m: f64,
    pub code_sigma_m: f64,
    pub phase_m: f64,
    pub phase_sigma_m: f64,
    pub trusted: bool,
    /// How many epochs it takes to make one independent measurement.
    pub oversampling: f64,
    /// The Melbourne-Wübbena combination, without the service's biases.
    pub wide_lane_cycles: f64,
    pub wide_lane_sigma_cycles: f64,
    pub biases: Option<AppliedBiases>,
}

/// The phase biases that are in a measurement.
#[derive(Clone, Copy, Debug)]
pub(super) struct AppliedBiases {
    /// Their ionosphere-free combination.
    pub phase_m: f64,
    pub discontinuities: [u8; 2],
    /// What makes the wide lane an integer, if the service says that it does.
    pub wide_lane_cycles: Option<f64>,
    /// Whether the service says that each signal's ambiguity is an integer.
    pub integer: bool,
}

impl Measurement {
    /// `elapsed_s` is the time since the last epoch.
    pub fn of(
        track: &Track,
        corrections: &Corrections,
        time: GpsTime,
        elapsed_s: f64,
    ) -> Option<Self> {
        let sat = track.sat;
        let [codes, phases] = [track.code_pair, track.phase_pair]
            .map(|pair| pair.map(|place| &track.signals[usize::from(place)]));
        let [first_hz, second_hz] = phases.map(|one| one.frequency_hz);
        let weights = ionosphere_free_weights(first_hz, second_hz);
        let free_m = |[first_m, second_m]: [f64; 2]| weights[0] * first_m + weights[1] * second_m;
        let wide_wavelength_m = LIGHT_M_S / (first_hz - second_hz);
        let wide_cycles = |phase_m: [f64; 2], code_m: [f64; 2]| {
            let narrow_m = (first_hz * code_m[0] + second_hz * code_m[1]) / (first_hz + second_hz);
            (first_hz * phase_m[0] - second_hz * phase_m[1]) / LIGHT_M_S
                - narrow_m / wide_wavelength_m
        };
        let code_biases_m = both(codes.map(|one| corrections.code_bias_m(sat, one.signal, time)));
        let biases =
            both(phases.map(|one| corrections.phase_bias(sat, one.signal, time))).map(|pair| {
                let (biases_m, integer) =
                    (pair.map(|bias| bias.bias_m), pair[0].integer && pair[1].integer);
                let grouped = integer || pair[0].wide_lane_groups & pair[1].wide_lane_groups != 0;
                AppliedBiases {
                    phase_m: free_m(biases_m),
                    discontinuities: pair.map(|bias| bias.discontinuities),
                    wide_lane_cycles: code_biases_m
                        .filter(|_| grouped)
                        .map(|codes_m| wide_cycles(biases_m, codes_m)),
                    integer,
                }
            });

        let unknown_m = if code_biases_m.is_some() { 0.0 } else { UNKNOWN_CODE_BIAS_M };
        let one_code_sigma_m = track.code_sigma_m / weights[0].hypot(weights[1]);
        Some(Self {
            sat,
            arc: track.arc,
            issue: corrections.issue(sat),
            signals: [codes[0], codes[1], phases[0], phases[1]].map(|one| one.signal),
            frequencies_hz: [first_hz, second_hz],
            line_of_sight: track.line_of_sight,
            wet_mapping: track.wet_mapping,
            code_m: track.code_m + track.predicted_clock_m + code_biases_m.map_or(0.0, free_m),
            code_sigma_m: track.code_sigma_m.hypot(unknown_m).hypot(track.orbit_sigma_m),
            phase_m: track.phase_m
                + track.predicted_clock_m
                + biases.map_or(0.0, |applied| applied.phase_m),
            phase_sigma_m: (OWN_SHARE_OF_SIGMA * track.phase_sigma_m)
                .hypot(CHANGING_SHARE_OF_URA * track.orbit_sigma_m)
                .hypot(corrections.wander_m(sat, time)),
            oversampling: (CORRELATION_S / elapsed_s).max(1.0),
            trusted: track.phase_sigma_m < TRUSTED_SIGMA_M,
            wide_lane_cycles: wide_cycles(
                both(phases.map(|one| one.phase_m))?,
                both(codes.map(|one| one.code_m))?,
            ),
            wide_lane_sigma_cycles: one_code_sigma_m / 2_f64.sqrt() / wide_wavelength_m,
            biases,
        })
    }

    /// The constellation and the two bands. Codes that share them share the receiver's bias.
    pub fn bands(&self) -> (System, [u8; 2]) {
        (self.sat.system, [self.signals[0].band, self.signals[1].band])
    }

    /// The length of one cycle on both bands in the ionosphere-free phase.
    pub fn narrow_wavelength_m(&self) -> f64 {
        LIGHT_M_S / (self.frequencies_hz[0] + self.frequencies_hz[1])
    }

    /// The first band's ambiguity, from the ionosphere-free one and the wide lane's.
    pub fn narrow_lane_cycles(&self, ambiguity_m: f64, wide_lanes: f64) -> f64 {
        let [first_hz, second_hz] = self.frequencies_hz;
        ambiguity_m / self.narrow_wavelength_m() - wide_lanes * second_hz / (first_hz - second_hz)
    }

    /// Whether the difference of the two satellites' ambiguities is free of the receiver's biases.
    pub fn pairs_with(&self, other: &Self) -> bool {
        self.sat.system == other.sat.system
            && self.signals == other.signals
            && self.frequencies_hz == other.frequencies_hz
    }
}

fn both<T>([first, second]: [Option<T>; 2]) -> Option<[T; 2]> {
    Some([first?, second?])
}
