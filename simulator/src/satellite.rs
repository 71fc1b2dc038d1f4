//! A satellite as it truly is: its orbit, clock, signals and biases.

use std::sync::Arc;

use gratdiff_gnss::orbit::acceleration_m_s2;
use gratdiff_gnss::physics::attitude::attitude;
use gratdiff_gnss::physics::light_time::Motion;
use gratdiff_gnss::products::Antenna;
use gratdiff_gnss::signal::{clock_signals, frequency_hz, ionosphere_free_weights};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Sat, Signal, System, Vec3};

use crate::constellation::Slot;
use crate::orbit::Orbit;
use crate::random::Random;
use crate::{SatTruth, ScenarioError, SignalBias, antennas};

/// A satellite.
#[derive(Clone, Debug)]
pub struct Satellite {
    pub sat: Sat,
    pub orbit: Orbit,
    pub channel: Option<i8>,
    pub antenna: Arc<Antenna>,
    /// The two signals of its clock come first.
    pub biases: Arc<[SignalBias]>,
    pub drift_m_s: f64,
    /// A jump of its clock that was injected.
    pub clock_jump_m: f64,
    /// When an injected manoeuvre began, and the Earth-fixed velocity that it added.
    pub manoeuvre: Option<(GpsTime, Vec3)>,
    pub random: Random,
    start: GpsTime,
    offset_m: f64,
}

/// The Allan deviation at 1 s. Satellite clocks have white frequency noise from seconds to hours.
fn allan_deviation(system: System) -> f64 {
    match system {
        System::Gps => 6e-12,
        System::Galileo => 1e-12,
        System::Beidou | System::Qzss => 2e-12,
        _ => 1.2e-11,
    }
}

fn other_signals(sat: Sat, block: &str, pair: [Signal; 2]) -> Vec<Signal> {
    let signal = Signal::new;
    match sat.system {
        System::Gps if block == "BLOCK IIR-M" => vec![signal(1, b'C')],
        System::Gps => vec![signal(1, b'C'), signal(5, b'Q')],
        System::Glonass => vec![signal(1, b'C')],
        System::Galileo => vec![signal(7, b'Q')],
        System::Beidou if pair[1].band == 6 => vec![signal(5, b'P')],
        System::Beidou => vec![signal(6, b'I')],
        System::Qzss => vec![signal(5, b'Q')],
        _ => Vec::new(),
    }
}

/// Code biases whose ionosphere-free combination on the clock's pair is zero, and phase biases.
fn biases(slot: &Slot, block: &str, start: GpsTime, random: Random) -> Option<Arc<[SignalBias]>> {
    let pair = clock_signals(slot.sat.system, start)?;
    let hz = |signal: Signal| frequency_hz(slot.sat.system, signal.band, slot.channel);
    let [first, second] = ionosphere_free_weights(hz(pair[0])?, hz(pair[1])?);
    let mut codes = random.named("code");
    let first_m = codes.within(3.0);
    let bias = |signal: Signal| {
        let code_m = match signal {
            _ if signal == pair[0] => first_m,
            _ if signal == pair[1] => -first_m * first / second,
            _ if signal.band == pair[0].band => first_m + codes.normal(0.3),
            _ => -first_m * first / second + codes.normal(0.7),
        };
        let wavelength_m = LIGHT_M_S / hz(signal)?;
        let phase_m = random.named("phase").numbered(signal.band.into()).within(wavelength_m / 2.0);
        Some(SignalBias { signal, wavelength_m, code_m, phase_m })
    };
    pair.into_iter().chain(other_signals(slot.sat, block, pair)).map(bias).collect()
}

impl Satellite {
    pub fn new(slot: Slot, start: GpsTime, random: Random) -> Result<Self, ScenarioError> {
        let (sat, random) = (slot.sat, random.of(slot.sat));
        let antenna = antennas::satellite(sat, slot.orbit.semi_major_m() > 4e7)?;
        let biases = biases(&slot, &antenna.block, start, random);
        let mut clock = random.named("clock");
        Ok(Self {
            sat,
            orbit: slot.orbit,
            channel: slot.channel,
            antenna: Arc::new(antenna),
            biases: biases.ok_or_else(|| ScenarioError(format!("{sat} has no known signals")))?,
            offset_m: clock.within(4e-4) * LIGHT_M_S,
            drift_m_s: clock.within(5e-12) * LIGHT_M_S,
            clock_jump_m: 0.0,
            manoeuvre: None,
            random,
            start,
        })
    }

    /// The clock times c, with the sign and the relativity convention of SP3.
    pub fn clock_m(&self, time: GpsTime) -> f64 {
        let noise_s = allan_deviation(self.sat.system) * self.random.named("walk").walk(time);
        let steady_m = self.offset_m + self.drift_m_s * time.seconds_since(self.start);
        steady_m + noise_s * LIGHT_M_S + self.clock_jump_m
    }

    /// What someone who knew the clock at `known` expects it to be at `time`.
    pub fn predicted_clock_m(&self, known: GpsTime, time: GpsTime) -> f64 {
        self.clock_m(known) + self.drift_m_s * time.seconds_since(known)
    }

    /// The code bias on a band, or zero if it does not send on that band.
    pub fn code_bias_m(&self, band: u8) -> f64 {
        self.biases.iter().find(|bias| bias.signal.band == band).map_or(0.0, |bias| bias.code_m)
    }

    /// The Earth-fixed position and velocity, with any manoeuvre.
    pub fn state(&self, time: GpsTime) -> [Vec3; 2] {
        let [position_m, velocity_m_s] = self.orbit.state(time);
        let (began, added_m_s) = self.manoeuvre.unwrap_or((time, Vec3::zeros()));
        [position_m + added_m_s * time.seconds_since(began), velocity_m_s + added_m_s]
    }

    pub fn at(&self, time: GpsTime, sun_m: Vec3) -> SatTruth {
        let [position_m, velocity_m_s] = self.state(time);
        let acceleration_m_s2 = acceleration_m_s2(&position_m, &velocity_m_s);
        SatTruth {
            sat: self.sat,
            motion: Motion { position_m, velocity_m_s, acceleration_m_s2 },
            attitude: attitude(self.sat, &self.antenna.block, position_m, velocity_m_s, sun_m),
            clock_m: self.clock_m(time),
            biases: self.biases.clone(),
        }
    }
}
