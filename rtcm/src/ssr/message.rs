//! What SSR messages say.

use gratdiff_gnss::orbit::OrbitKind;
use gratdiff_gnss::{EARTH_ROTATION_RAD_S, GpsTime, Sat, Signal, System, Vec3};

/// The two families of messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// RTCM SSR: one message number per content and system.
    Rtcm,
    /// IGS SSR: subtypes of message 4076.
    Igs,
}

/// One message, or for encoding a set of satellites that may take several.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Message {
    pub format: Format,
    /// The satellites' system; GPS for the ionosphere.
    pub system: System,
    pub header: Header,
    pub body: Body,
}

/// What all messages begin with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Header {
    /// The epoch, a whole second.
    pub time: GpsTime,
    /// How often this content is sent.
    pub interval: UpdateInterval,
    /// Further messages of this type and epoch follow.
    pub more: bool,
    /// Names the generator's state, 0 to 15. Corrections combine only if it is equal.
    pub iod_ssr: u8,
    /// The service.
    pub provider: u16,
    /// The provider's solution, 0 to 15.
    pub solution: u8,
    /// Orbits only: they refer to a regional datum, not the ITRF.
    pub regional_datum: bool,
    /// Phase biases only: they keep the geometry-free phase consistent.
    pub dispersive_consistent: bool,
    /// Phase biases only: with the code biases they keep the Melbourne-Wübbena combination consistent.
    pub wide_lane_consistent: bool,
}

impl Header {
    /// The time t0 from which the rates count.
    pub fn reference_time(&self) -> GpsTime {
        self.time.plus_seconds(self.interval.reference_offset_s())
    }
}

/// A message's content.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Body {
    Orbit(Vec<(Sat, Orbit)>),
    Clock(Vec<(Sat, Clock)>),
    Combined(Vec<(Sat, (Orbit, Clock))>),
    /// Metres to add to the clock's polynomial.
    HighRateClock(Vec<(Sat, f64)>),
    CodeBias(Vec<(Sat, Vec<CodeBias>)>),
    PhaseBias(Vec<(Sat, PhaseBiases)>),
    Ura(Vec<(Sat, Ura)>),
    Vtec(Vtec),
}

/// Broadcast minus precise position: radial, along-track and cross-track.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orbit {
    /// Names the ephemeris, as `Ephemeris::ssr_iod` does. IGS SSR carries its low 8 bits only.
    pub iod: u32,
    /// RTCM SSR of BeiDou and SBAS only: the ephemeris's reference time modulo 8192 s.
    pub toe_modulo_s: u32,
    /// The difference at t0.
    pub offset_m: Vec3,
    /// Its rate.
    pub rate_m_s: Vec3,
}

/// The radial, along-track and cross-track unit vectors, from the Earth-fixed broadcast state.
pub fn orbit_axes(format: Format, sat: Sat, position_m: &Vec3, velocity_m_s: &Vec3) -> [Vec3; 3] {
    let geostationary = sat.system == System::Sbas
        || OrbitKind::of(position_m, velocity_m_s) == OrbitKind::Geostationary;
    let mut velocity_m_s = *velocity_m_s;
    if geostationary && format == Format::Igs {
        velocity_m_s += Vec3::z().cross(position_m) * EARTH_ROTATION_RAD_S;
    }
    let (along, cross) = (velocity_m_s.normalize(), position_m.cross(&velocity_m_s).normalize());
    [along.cross(&cross), along, cross]
}

/// Precise minus broadcast clock, as a polynomial about t0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Clock {
    pub c0_m: f64,
    pub c1_m_s: f64,
    pub c2_m_s2: f64,
}

/// What to add to one code.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CodeBias {
    /// The signal's number; see [`signal_id`](super::signal_id) and [`Format::signal`].
    pub signal_id: u8,
    /// The bias.
    pub bias_m: f64,
}

/// One satellite's phase biases, and the attitude that they assume.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct PhaseBiases {
    /// Any angle; it is sent as 0 to 2π.
    pub yaw_rad: f64,
    pub yaw_rate_rad_s: f64,
    pub biases: Vec<PhaseBias>,
}

/// What to add to one carrier phase.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PhaseBias {
    /// The signal's number; see [`signal_id`](super::signal_id) and [`Format::signal`].
    pub signal_id: u8,
    /// The corrected phase has an integer ambiguity.
    pub integer: bool,
    /// A bit mask of two groups. Signals that share a group have an integer wide lane.
    pub wide_lane_groups: u8,
    /// Counts, modulo 16, the times that the bias lost continuity.
    pub discontinuities: u8,
    /// The bias.
    pub bias_m: f64,
}

impl Format {
    /// The signal with this number, if the format defines one.
    pub fn signal(self, system: System, signal_id: u8) -> Option<Signal> {
        super::signals::signal_of(self, system, signal_id)
    }
}

/// The ionosphere; `gratdiff_gnss::vtec` evaluates it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vtec {
    /// The model's accuracy; 0 if unknown.
    pub quality_tecu: f64,
    /// One to four layers, whose contents add.
    pub layers: Vec<Layer>,
}

/// One thin layer.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Layer {
    pub height_m: f64,
    /// 1 to 16.
    pub degree: u8,
    /// 1 to the degree.
    pub order: u8,
    /// Cosine terms, then sine terms; order in the outer loop, degree in the inner.
    pub coefficients_tecu: Vec<f64>,
}

/// The user range accuracy: a class in the upper three bits and a value in the lower three.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ura(pub u8);

impl Ura {
    /// Worse than 5.4665 m.
    pub const WORST: Self = Self(63);

    /// The smallest accuracy that is not below `sigma_m`.
    pub fn covering(sigma_m: f64) -> Self {
        (1..63).map(Self).find(|ura| ura.millimetres() >= sigma_m * 1e3).unwrap_or(Self::WORST)
    }

    /// The standard deviation; `None` if it is unknown, and infinite for [`Ura::WORST`].
    pub fn sigma_m(self) -> Option<f64> {
        (self.0 > 0)
            .then(|| if self < Self::WORST { self.millimetres() / 1e3 } else { f64::INFINITY })
    }

    fn millimetres(self) -> f64 {
        f64::from(3u32.pow(u32::from(self.0 >> 3 & 7))) * (1.0 + f64::from(self.0 & 7) / 4.0) - 1.0
    }
}

/// One of the sixteen update intervals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct UpdateInterval(pub(crate) u8);

impl UpdateInterval {
    const SECONDS: [u16; 16] =
        [1, 2, 5, 10, 15, 30, 60, 120, 240, 300, 600, 900, 1800, 3600, 7200, 10800];

    /// The shortest interval that is not below `seconds`, or else the longest.
    pub fn covering(seconds: f64) -> Self {
        Self(Self::SECONDS.partition_point(|&step| f64::from(step) < seconds).min(15) as u8)
    }

    /// Its length.
    pub fn seconds(self) -> f64 {
        f64::from(Self::SECONDS[usize::from(self.0)])
    }

    /// From a message's epoch to its t0: half the interval, but nothing for the shortest.
    pub fn reference_offset_s(self) -> f64 {
        if self.0 == 0 { 0.0 } else { self.seconds() / 2.0 }
    }
}
