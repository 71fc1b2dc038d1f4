//! A track's two codes and two phases, and the combinations that the slow blocks are made of.

use gratdiff_gnss::signal::{frequency_hz, ionosphere_free_weights};
use gratdiff_gnss::{LIGHT_M_S, Signal, System};
use gratdiff_wire::model::Track;

/// The frequencies of two bands, the higher first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bands(pub [f64; 2]);

/// A band's frequency. GLONASS's ratios hardly depend on the channel.
pub(crate) fn nominal_hz(system: System, band: u8) -> Option<f64> {
    frequency_hz(system, band, Some(0))
}

impl Bands {
    pub fn of(system: System, signals: [Signal; 2]) -> Option<Self> {
        Self::numbered(system, signals.map(|signal| signal.band))
    }

    pub fn numbered(system: System, bands: [u8; 2]) -> Option<Self> {
        let [first, second] = bands.map(|band| nominal_hz(system, band));
        Self::distinct([first?, second?])
    }

    fn distinct(hz: [f64; 2]) -> Option<Self> {
        (hz[0] > 1.01 * hz[1]).then_some(Self(hz))
    }

    /// The ionosphere's delay at a frequency, per unit of that on the first band.
    pub fn dispersion(self, hz: f64) -> f64 {
        (self.0[0] / hz).powi(2)
    }

    /// The second band's delay less the first's, per unit of the first's.
    pub fn spread(self) -> f64 {
        self.dispersion(self.0[1]) - 1.0
    }

    /// What values on the two bands, made of a range and an ionosphere, predict for a frequency.
    pub fn predict(self, values: [f64; 2], hz: f64) -> f64 {
        values[0] + (values[1] - values[0]) * (self.dispersion(hz) - 1.0) / self.spread()
    }

    /// By how much a third signal less that prediction is noisier than one signal.
    pub fn noise_gain(self, hz: f64) -> f64 {
        let second = self.predict([0.0, 1.0], hz);
        (1.0 + second * second + (1.0 - second).powi(2)).sqrt()
    }

    pub fn ionosphere_free(self, values: [f64; 2]) -> f64 {
        let [first, second] = ionosphere_free_weights(self.0[0], self.0[1]);
        first * values[0] + second * values[1]
    }

    /// The narrow-lane combination of two codes, in cycles of the wide lane.
    pub fn code_cycles(self, codes_m: [f64; 2]) -> f64 {
        let [first, second] = self.0;
        (first * codes_m[0] + second * codes_m[1]) / (first + second) * (first - second) / LIGHT_M_S
    }

    /// The length of one cycle on both bands in the ionosphere-free phase.
    pub fn narrow_wavelength_m(self) -> f64 {
        LIGHT_M_S / (self.0[0] + self.0[1])
    }

    /// Each band's phase in metres, from the ionosphere-free phase and the wide lane's.
    pub fn split_m(self, free_m: f64, wide_cycles: f64) -> [f64; 2] {
        let [first, second] = self.0;
        let cycles = free_m / self.narrow_wavelength_m() - wide_cycles * second / (first - second);
        [cycles * LIGHT_M_S / first, (cycles - wide_cycles) * LIGHT_M_S / second]
    }
}

/// The signals of a track's ionosphere-free code and phase, with all biases still in them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub bands: Bands,
    pub codes: [Signal; 2],
    pub phases: [Signal; 2],
    pub codes_m: [f64; 2],
    pub phases_m: [f64; 2],
    pub guesses_m: [f64; 2],
}

impl Pair {
    pub fn of(track: &Track) -> Option<Self> {
        let at = |[first, second]: [u8; 2]| {
            Some([track.signals.get(usize::from(first))?, track.signals.get(usize::from(second))?])
        };
        let (codes, phases) = (at(track.code_pair)?, at(track.phase_pair)?);
        Some(Self {
            bands: Bands::distinct(codes.map(|one| one.frequency_hz))?,
            codes: codes.map(|one| one.signal),
            phases: phases.map(|one| one.signal),
            codes_m: [codes[0].code_m?, codes[1].code_m?],
            phases_m: [phases[0].phase_m?, phases[1].phase_m?],
            guesses_m: codes.map(|one| one.code_bias_guess_m),
        })
    }

    /// One signal's noise, from that of the ionosphere-free combination.
    pub fn single(&self, combined_sigma_m: f64) -> f64 {
        let first = self.bands.ionosphere_free([1.0, 0.0]);
        combined_sigma_m / (first * first + (1.0 - first).powi(2)).sqrt()
    }

    /// The Melbourne-Wübbena combination.
    pub fn wide_lane_cycles(&self) -> f64 {
        let [first, second] = self.bands.0;
        (first * self.phases_m[0] - second * self.phases_m[1]) / LIGHT_M_S
            - self.bands.code_cycles(self.codes_m)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splitting_gives_back_the_whole_cycles() {
        let bands = Bands([1575.42e6, 1227.6e6]);
        let phases_m = [7.0 * LIGHT_M_S / bands.0[0], -4.0 * LIGHT_M_S / bands.0[1]];
        let split_m = bands.split_m(bands.ionosphere_free(phases_m), 11.0);
        assert!((split_m[0] - phases_m[0]).abs() + (split_m[1] - phases_m[1]).abs() < 1e-12);
        assert!((bands.narrow_wavelength_m() - 0.107).abs() < 1e-4);
    }
}
