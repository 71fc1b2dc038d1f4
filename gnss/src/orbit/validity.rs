//! When an ephemeris applies, and whether it and its satellite can be trusted.

use crate::ephemeris::{BroadcastOrbit, Ephemeris};
use crate::{GpsTime, System};

const MINUTE_S: f64 = 60.0;
const HOUR_S: f64 = 3600.0;
/// Where the two-bit signal health of E1-B, E5a and E5b lies in Galileo's health field.
const GALILEO_HEALTH_SHIFTS: [u32; 3] = [1, 4, 7];
const GALILEO_OUT_OF_SERVICE: u32 = 1;
/// The bits of L1 C/A and L1 C/B in QZSS's health field. A satellite sends one of the two signals,
/// and flags the other. Before L1 C/B, the lower bit was that of L6.
const QZSS_L1_CHOICES: [u32; 2] = [0b1_0000, 0b1];

/// A constellation's habits, in seconds from the reference time.
struct Timing {
    /// An ephemeris is never sent before this.
    earliest_s: f64,
    /// It usually goes on the air at this time.
    usual_s: f64,
    /// It is not used after this.
    expires_s: f64,
}

/// The longest that a constellation sends an ephemeris before its reference time.
pub(super) fn longest_lead_s(system: System) -> f64 {
    -Timing::of(system).earliest_s
}

impl Timing {
    fn of(system: System) -> Self {
        let (earliest_s, usual_s, expires_s) = match system {
            System::Gps => (-4.0 * HOUR_S, -2.0 * HOUR_S, 2.0 * HOUR_S),
            System::Qzss => (-2.0 * HOUR_S, -HOUR_S, 2.0 * HOUR_S),
            System::Glonass => (-30.0 * MINUTE_S, -15.0 * MINUTE_S, 30.0 * MINUTE_S),
            System::Galileo => (0.0, 11.0 * MINUTE_S, 4.0 * HOUR_S),
            System::Beidou => (-HOUR_S, 0.0, 2.0 * HOUR_S),
            _ => (-HOUR_S, 0.0, HOUR_S),
        };
        Self { earliest_s, usual_s, expires_s }
    }
}

impl Ephemeris {
    fn timing(&self) -> Timing {
        Timing::of(self.sat.system)
    }

    /// The transmission time, unless it is absurd.
    pub(super) fn credible_transmission(&self) -> Option<GpsTime> {
        let Timing { earliest_s, expires_s, .. } = self.timing();
        let credible = |sent: &GpsTime| {
            (earliest_s..=expires_s).contains(&sent.seconds_since(self.reference_time))
        };
        self.transmitted.filter(credible)
    }

    /// When its constellation usually starts to send such an ephemeris.
    pub fn usual_transmission(&self) -> GpsTime {
        self.reference_time.plus_seconds(self.timing().usual_s)
    }

    /// When users had it: at its transmission, or the usual time where that is unknown or absurd.
    pub fn available_from(&self) -> GpsTime {
        self.credible_transmission().unwrap_or_else(|| self.usual_transmission())
    }

    /// When it is too old to use.
    pub fn expires(&self) -> GpsTime {
        self.reference_time.plus_seconds(self.timing().expires_s)
    }

    /// Whether the satellite's signals must not be used, even with a precise orbit.
    ///
    /// Galileo's other states (in test, extended operations, data without guarantee) cast doubt
    /// on the navigation message only.
    pub fn is_unhealthy(&self) -> bool {
        let is_out = |shift: &u32| self.health >> shift & 3 == GALILEO_OUT_OF_SERVICE;
        match self.sat.system {
            System::Galileo => GALILEO_HEALTH_SHIFTS.iter().any(is_out),
            System::Qzss if QZSS_L1_CHOICES.contains(&self.health) => false,
            _ => self.health != 0,
        }
    }

    /// Whether its orbit may stand in for a precise one: not if the satellite is in test either.
    pub fn orbit_is_trusted(&self) -> bool {
        let in_test = GALILEO_HEALTH_SHIFTS.iter().any(|shift| self.health >> shift & 3 == 3);
        !(self.is_unhealthy() || in_test)
    }

    /// Whether its numbers could be those of a satellite, which a damaged record's seldom are.
    pub fn is_plausible(&self) -> bool {
        let within = |values: &[f64], limit: f64| values.iter().all(|value| value.abs() <= limit);
        match &self.orbit {
            BroadcastOrbit::Kepler(k) => {
                let is_medium = (5000.0..5500.0).contains(&k.sqrt_a) && (0.7..1.2).contains(&k.i0);
                let is_synchronous = (6400.0..6600.0).contains(&k.sqrt_a) && k.i0.abs() < 1.2;
                let is_low = self.sat.system == System::Leo && (2550.0..3000.0).contains(&k.sqrt_a);
                (is_medium || is_synchronous || is_low)
                    && (0.0..0.5).contains(&k.eccentricity)
                    && within(&[k.i0, k.omega0, k.omega, k.m0], 7.0)
                    && within(&[k.i_dot, k.omega_dot, k.delta_n, k.clock[1], k.clock[2]], 1e-5)
                    && within(&[k.cuc, k.cus, k.cic, k.cis], 1e-2)
                    && within(&[k.crc, k.crs], 1e5)
                    && within(&k.group_delay_s, 1e-5)
                    && k.clock[0].abs() < 0.1
                    && k.clock_time.seconds_since(self.reference_time).abs() < 6.0 * HOUR_S
            }
            BroadcastOrbit::Glonass(g) => {
                (2.4e7..2.7e7).contains(&g.position_m.norm())
                    && (2e3..5e3).contains(&g.velocity_m_s.norm())
                    && g.acceleration_m_s2.norm() < 1e-4
                    && g.clock_s.abs() < 0.01
                    && g.clock_rate.abs() < 1e-8
            }
        }
    }
}
