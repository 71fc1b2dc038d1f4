//! Refuses models, solutions and atmospheres whose values cannot be, before any core computes with them.

use crate::atmosphere::{Atmosphere, Slant};
use crate::model::Track;
use crate::solution::{LocalState, SlowProducts};
use crate::{Fault, Solution, StationModel};

/// The most satellites in one message.
pub const MAX_SATELLITES: usize = 4096;
const MAX_SIGNALS: usize = 64;
const MAX_IN_VIEW: usize = 128;
const MAX_BASELINES: usize = 16;
/// Three light seconds: beyond any clock, range or position, and safe to square and sum.
const LARGEST_M: f64 = 1e9;

type Verdict = Result<(), &'static str>;

fn require(holds: bool, cause: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(cause) }
}

fn bounded(values: impl IntoIterator<Item = f64>) -> Verdict {
    require(values.into_iter().all(|value| value.abs() < LARGEST_M), "a value is NaN or absurd")
}

fn sorted<T, K: Ord>(items: &[T], key: impl Fn(&T) -> K) -> Verdict {
    require(items.len() <= MAX_SATELLITES, "it has too many satellites")?;
    require(items.is_sorted_by(|a, b| key(a) < key(b)), "its satellites are unsorted or repeated")
}

fn few(faults: &[Fault]) -> Verdict {
    require(faults.len() <= 4 * MAX_SATELLITES, "it has too many faults")
}

impl StationModel {
    /// Checks sizes, order, indices and that every number is finite.
    pub fn validate(&self) -> Verdict {
        sorted(&self.tracks, |track| track.sat)?;
        few(&self.faults)?;
        bounded(self.position_m.iter().copied().chain([self.zenith_delay_m]))?;
        self.tracks.iter().try_for_each(validate_track)
    }
}

fn validate_track(track: &Track) -> Verdict {
    bounded([track.code_m, track.phase_m, track.predicted_clock_m, track.predicted_drift_m_s])?;
    bounded([track.code_sigma_m, track.phase_sigma_m, track.orbit_sigma_m, track.wet_mapping])?;
    bounded(track.line_of_sight.iter().copied().chain([track.elevation_rad]))?;
    require(track.code_sigma_m > 0.0 && track.phase_sigma_m > 0.0, "a sigma is not positive")?;
    require(track.signals.len() <= MAX_SIGNALS, "a satellite has too many signals")?;
    let present = |&index: &u8| usize::from(index) < track.signals.len();
    let pairs_present = track.code_pair.iter().chain(&track.phase_pair).all(present);
    require(pairs_present, "a pair names a signal that is not there")?;
    track.signals.iter().try_for_each(|signal| {
        require((1e8..1e11).contains(&signal.frequency_hz), "a frequency is absurd")?;
        bounded(signal.code_m.into_iter().chain(signal.phase_m).chain([signal.code_bias_guess_m]))
    })
}

impl Solution {
    /// Checks sizes, order and that every number that could reach a user is finite.
    pub fn validate(&self) -> Verdict {
        sorted(&self.clocks, |clock| clock.sat)?;
        few(&self.faults)?;
        for clock in self.clocks.iter().filter(|clock| clock.withheld.is_none()) {
            bounded([clock.clock_m, clock.sigma_m])?;
            require(clock.sigma_m >= 0.0, "a sigma is negative")?;
        }
        self.slow.as_deref().map_or(Ok(()), validate_slow)?;
        self.local.as_ref().map_or(Ok(()), validate_local)
    }
}

fn validate_slow(slow: &SlowProducts) -> Verdict {
    sorted(&slow.biases, |biases| biases.sat)?;
    for biases in &slow.biases {
        let signals = biases.code.len().max(biases.phase.len());
        require(signals <= MAX_SIGNALS, "a satellite has too many biases")?;
        bounded(biases.code.iter().map(|bias| bias.bias_m))?;
        bounded(biases.phase.iter().map(|bias| bias.bias_m))?;
    }
    let Some(vtec) = &slow.vtec else { return Ok(()) };
    let terms = (usize::from(vtec.degree) + 1).pow(2);
    require(vtec.coefficients_tecu.len() == terms, "the ionosphere's terms do not fit its degree")?;
    bounded(vtec.coefficients_tecu.iter().copied().chain([vtec.height_m, vtec.quality_tecu]))
}

fn validate_local(local: &LocalState) -> Verdict {
    sorted(&local.residuals, |residual| residual.sat)?;
    bounded(local.position_m.iter().copied().chain([local.zenith_delay_m]))
}

impl Atmosphere {
    /// Checks sizes, order, bands and that every number is finite.
    pub fn validate(&self) -> Verdict {
        require(self.slants.len() <= MAX_IN_VIEW, "it has too many satellites")?;
        sorted(&self.slants, |slant| slant.sat)?;
        require((6.3e6..6.4e6).contains(&self.position_m.norm()), "it is not from the ground")?;
        require(self.wet_m.abs() < 10.0, "its zenith delay is absurd")?;
        bounded([self.wet_sigma_m])?;
        require(self.baselines.len() <= MAX_BASELINES, "it has too many baselines")?;
        for baseline in &self.baselines {
            sorted(&baseline.cycles, |&(sat, band, _)| (sat, band))?;
        }
        self.slants.iter().try_for_each(validate_slant)
    }
}

fn validate_slant(slant: &Slant) -> Verdict {
    require((0.01..=1.0).contains(&slant.sin_elevation), "an elevation is absurd")?;
    require((1e-5..10.0).contains(&slant.sigma_m), "a sigma is absurd")?;
    bounded([slant.wet_mapping, slant.orbit_sigma_m].map(f64::from))?;
    require(slant.bands.len() >= 2, "a satellite has fewer than two bands")?;
    slant.bands.iter().enumerate().try_for_each(|(place, one)| {
        let is_new = slant.bands[..place].iter().all(|earlier| earlier.band != one.band);
        require(is_new && slant.wavelength_m(one.band) > 0.0, "a band is unknown or repeated")?;
        require(one.codes_m.len() <= MAX_SIGNALS, "a satellite has too many signals")?;
        require(one.codes_m.iter().all(|code| code.0.is_ascii_uppercase()), "a signal is unknown")?;
        bounded(one.codes_m.iter().map(|code| f64::from(code.1)).chain([one.phase_m]))
    })
}
