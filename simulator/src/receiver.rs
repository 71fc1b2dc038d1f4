//! What a receiver makes of a signal: biases, ambiguities, noise, multipath and slips.

use gratdiff_gnss::observation::SignalObservation;
use gratdiff_gnss::{Sat, Signal, System};
use rand::RngExt;

use crate::random::Random;
use crate::{Scenario, SignalBias};

/// White noise and multipath at the zenith, for the code and for the phase.
const WHITE_M: [f64; 2] = [0.12, 0.001];
const MULTIPATH_M: [f64; 2] = [0.15, 0.0012];
const MULTIPATH_MEMORY_S: f64 = 120.0;
const DOPPLER_NOISE_HZ: f64 = 0.02;
/// Bands are numbered below this.
const BANDS: usize = 10;

/// A signal as it reaches the antenna.
pub struct Arrival {
    /// The range with both clocks and every delay that code and phase share.
    pub range_m: f64,
    pub ionosphere_m: f64,
    pub range_rate_m_s: f64,
    pub sin_elevation: f64,
}

/// How a scenario's receivers err from one epoch to the next.
#[derive(Clone, Copy, Debug)]
pub struct Quality {
    noise: f64,
    slip_chance: f64,
    /// The share of the multipath that is left after one interval.
    memory: f64,
}

impl Quality {
    pub fn of(scenario: &Scenario) -> Self {
        Self {
            noise: scenario.noise,
            slip_chance: scenario.slips_per_hour * scenario.interval_s / 3600.0,
            memory: (-scenario.interval_s / MULTIPATH_MEMORY_S).exp(),
        }
    }
}

/// The tracking of one signal.
#[derive(Clone, Debug)]
struct Channel {
    /// The receiver's biases of the code and of the phase.
    bias_m: [f64; 2],
    /// In units of its standard deviation.
    multipath: [f64; 2],
}

/// The tracking of one satellite, from its rise to its setting.
#[derive(Clone, Debug)]
pub struct Pass {
    pub wind_up_cycles: f64,
    /// By band.
    ambiguities: [i32; BANDS],
    channels: Vec<Channel>,
    random: Random,
}

/// The biases of a receiver. GLONASS's codes have one for each frequency channel. QZSS's
/// signals are GPS's, and are delayed alike.
fn receiver_bias_m(receiver: Random, sat: Sat, signal: Signal, channel: Option<i8>) -> [f64; 2] {
    let like = if sat.system == System::Qzss { System::Gps } else { sat.system };
    let system = receiver.named("bias").numbered(like as i64);
    let band = system.numbered(signal.band.into());
    let mut code = band.numbered(signal.attribute.into());
    let by_channel_m = channel.map_or(0.0, |channel| {
        let own_m = band.named("channel").numbered(channel.into()).normal(0.2);
        own_m + system.named("slope").normal(0.15) * f64::from(channel)
    });
    let shared_m = system.named("code").normal(5.0) + band.named("code").normal(1.5);
    [shared_m + code.normal(0.2) + by_channel_m, band.named("phase").within(0.1)]
}

impl Pass {
    pub fn new(
        receiver: Random,
        mut random: Random,
        sat: Sat,
        channel: Option<i8>,
        signals: &[SignalBias],
    ) -> Self {
        let ambiguities = [(); BANDS].map(|()| random.random_range(-200..=200));
        let track = |sent: &SignalBias| Channel {
            bias_m: receiver_bias_m(receiver, sat, sent.signal, channel),
            multipath: [random.normal(1.0), random.normal(1.0)],
        };
        let channels = signals.iter().map(track).collect();
        Self { wind_up_cycles: 0.0, ambiguities, channels, random }
    }

    pub fn ambiguity_cycles(&self, band: u8) -> Option<i32> {
        self.ambiguities.get(usize::from(band)).copied()
    }

    /// Slips by chance. If it did, says whether the receiver noticed, as it does half the time.
    pub fn slip(&mut self, quality: &Quality, first_band: u8) -> Option<bool> {
        if self.random.random::<f64>() >= quality.slip_chance {
            return None;
        }
        for (band, ambiguity) in (0..).zip(&mut self.ambiguities) {
            let cycles = self.random.random_range(-5..=5);
            *ambiguity += if cycles == 0 && band == first_band { 1 } else { cycles };
        }
        Some(self.random.random())
    }

    /// Measures the satellite's signal number `index`.
    pub fn measure(
        &mut self,
        index: usize,
        sent: &SignalBias,
        arrival: &Arrival,
        quality: &Quality,
    ) -> SignalObservation {
        let (channel, random) = (&mut self.channels[index], &mut self.random);
        let scale = quality.noise * (0.5 + 0.5 / arrival.sin_elevation.powi(2)).sqrt();
        let fresh = (1.0 - quality.memory * quality.memory).sqrt();
        let [code_error_m, phase_error_m] = [0, 1].map(|kind| {
            let multipath = &mut channel.multipath[kind];
            *multipath = quality.memory * *multipath + random.normal(fresh);
            channel.bias_m[kind]
                + scale * (MULTIPATH_M[kind] * *multipath + random.normal(WHITE_M[kind]))
        });
        let phase_m = arrival.range_m - arrival.ionosphere_m + sent.phase_m + phase_error_m;
        let ambiguity = f64::from(self.ambiguities[usize::from(sent.signal.band)]);
        let doppler_hz = -arrival.range_rate_m_s / sent.wavelength_m;
        SignalObservation {
            code_m: Some(arrival.range_m + arrival.ionosphere_m + sent.code_m + code_error_m),
            phase_cycles: Some(phase_m / sent.wavelength_m + ambiguity + self.wind_up_cycles),
            doppler_hz: Some(doppler_hz + random.normal(scale * DOPPLER_NOISE_HZ)),
            strength_dbhz: Some((35.0 + 16.0 * arrival.sin_elevation).round()),
            ..SignalObservation::empty(sent.signal)
        }
    }
}
