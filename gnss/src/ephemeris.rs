//! Broadcast ephemerides, as navigation files and RTCM streams carry them.

use crate::{GpsTime, Sat, Vec3};

/// The navigation message from which an ephemeris came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NavMessage {
    /// The message that SSR corrects: GPS and QZSS LNAV, GLONASS FDMA, Galileo I/NAV, BeiDou D1/D2.
    Primary,
    /// Galileo F/NAV.
    GalileoFnav,
}

/// One satellite's broadcast orbit and clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Ephemeris {
    /// The satellite.
    pub sat: Sat,
    /// The message that carried it.
    pub message: NavMessage,
    /// The orbit's reference time (toe, or GLONASS tb), in GPS time.
    pub reference_time: GpsTime,
    /// When it was first sent or received, where known.
    pub transmitted: Option<GpsTime>,
    /// The health field as RINEX writes it; 0 is healthy.
    pub health: u32,
    /// The parameters.
    pub orbit: BroadcastOrbit,
}

/// The two forms that a broadcast orbit takes.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum BroadcastOrbit {
    Kepler(Kepler),
    Glonass(Glonass),
}

/// Keplerian elements and a clock polynomial, named as in IS-GPS-200, in metres, seconds and radians.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Kepler {
    /// The clock's reference time (toc), in GPS time.
    pub clock_time: GpsTime,
    /// af0, af1 and af2.
    pub clock: [f64; 3],
    /// IODE, Galileo's IODnav or BeiDou's AODE.
    pub iode: u16,
    /// IODC, or BeiDou's AODC.
    pub iodc: u16,
    pub sqrt_a: f64,
    pub eccentricity: f64,
    pub i0: f64,
    pub i_dot: f64,
    pub omega0: f64,
    pub omega_dot: f64,
    pub omega: f64,
    pub m0: f64,
    pub delta_n: f64,
    pub cuc: f64,
    pub cus: f64,
    pub crc: f64,
    pub crs: f64,
    pub cic: f64,
    pub cis: f64,
    /// URA or SISA.
    pub accuracy_m: f64,
    /// TGD and 0; Galileo's BGD E5a/E1 and E5b/E1; or BeiDou's TGD1 and TGD2.
    pub group_delay_s: [f64; 2],
}

/// A GLONASS state vector (PZ-90) and clock.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Glonass {
    /// The clock's offset, −τn.
    pub clock_s: f64,
    /// The clock's rate, γn.
    pub clock_rate: f64,
    pub position_m: Vec3,
    pub velocity_m_s: Vec3,
    /// The pull of the Sun and the Moon.
    pub acceleration_m_s2: Vec3,
    /// The frequency channel, −7 to 13.
    pub channel: i8,
    /// The age of the data, En.
    pub age_days: u8,
}

impl Ephemeris {
    /// The issue of data by which an SSR correction names this ephemeris.
    pub fn ssr_iod(&self) -> u16 {
        match &self.orbit {
            BroadcastOrbit::Glonass(_) => {
                let moscow = self.reference_time.utc_reading().plus_seconds(3.0 * 3600.0);
                (moscow.seconds_of_day() / 900.0).round() as u16 % 96
            }
            BroadcastOrbit::Kepler(_) if self.sat.system == crate::System::Beidou => {
                let toe = self.reference_time.plus_seconds(-crate::time::GPS_MINUS_BDT_S);
                (toe.seconds_of_week() / 720.0) as u16 % 240
            }
            BroadcastOrbit::Kepler(kepler) => kepler.iode,
        }
    }
}
