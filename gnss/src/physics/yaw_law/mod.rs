//! How each block of satellites turns at orbit noon and midnight.
//!
//! The laws are those of Kouba 2009 (GPS IIA, IIR), Dilssner 2010 (IIF), Montenbruck et al. 2026
//! (GPS III), Dilssner et al. 2011 (GLONASS-M), Wang et al. 2018 and Yang et al. 2023 (BeiDou), and
//! the operators' metadata (Galileo, QZSS). Their constants are as GROOPS and Ginan state them.

mod turn;

use std::f64::consts::{FRAC_PI_2, PI};

use self::turn::Turn;
use crate::orbit::OrbitKind;
use crate::{Sat, System};

/// Below this β the Sun may cross the plane during a turn, whose direction is then in doubt.
const DIRECTION_IN_DOUBT_DEG: f64 = 0.1;
/// SECM's satellites follow the Sun across the plane only once their yaw is within 5° of zero. That
/// may take nine hours, in which β changes by up to this much.
const SECM_IN_DOUBT_DEG: f64 = 0.35;
const GPS_SHADOW_DEG: f64 = 13.25;
const GLONASS_SHADOW_DEG: f64 = 14.2;

/// Where the Sun stands, seen from the orbit.
#[derive(Clone, Copy, Debug)]
pub(super) struct SunAngles {
    /// The Sun's elevation above the orbit's plane, β.
    pub beta_rad: f64,
    /// The satellite's angle from orbit midnight, μ.
    pub orbit_rad: f64,
    /// The rate of μ.
    pub rate_rad_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum YawLaw {
    GpsIia,
    GpsIir,
    GpsIif,
    /// Galileo IOV's law with a higher Sun.
    GpsIii,
    GlonassM,
    GalileoIov,
    GalileoFoc,
    /// The two Galileo satellites in eccentric orbits, whose turns do not keep to the timetable.
    GalileoEccentric,
    OrbitNormal,
    /// Orbit-normal while β is under 4°.
    Beidou2,
    /// BeiDou-2 satellites that gave up the orbit-normal mode in the course of their lives.
    Beidou2Reprogrammed,
    BeidouCast,
    BeidouSecm,
    /// The first of QZSS: orbit-normal and backwards while β is under 20°.
    Qzss1,
    Qzss2,
    /// Orbit-normal and backwards.
    QzssGeostationary,
    Unknown,
}

impl YawLaw {
    pub(super) fn of(sat: Sat, block: &str, orbit: OrbitKind) -> Self {
        let is = |prefix| block.starts_with(prefix);
        match sat.system {
            System::Qzss if orbit == OrbitKind::Geostationary => Self::QzssGeostationary,
            _ if orbit == OrbitKind::Geostationary => Self::OrbitNormal,
            System::Gps if is("BLOCK III") => Self::GpsIii,
            System::Gps if is("BLOCK IIR") => Self::GpsIir,
            System::Gps if is("BLOCK IIF") => Self::GpsIif,
            System::Gps if is("BLOCK II") => Self::GpsIia,
            System::Glonass if is("GLONASS-M") => Self::GlonassM,
            System::Galileo if is("GALILEO-1") => Self::GalileoIov,
            System::Galileo if matches!(sat.prn, 14 | 18) => Self::GalileoEccentric,
            System::Galileo if is("GALILEO-2") => Self::GalileoFoc,
            System::Beidou if block.contains("SECM") => Self::BeidouSecm,
            System::Beidou if is("BEIDOU-3") => Self::BeidouCast,
            System::Beidou if is("BEIDOU-2") => match (sat.prn, block) {
                (13 | 16, "BEIDOU-2I") => Self::BeidouCast,
                (6 | 13 | 14 | 16, _) => Self::Beidou2Reprogrammed,
                _ => Self::Beidou2,
            },
            System::Qzss if block == "QZSS" => Self::Qzss1,
            System::Qzss if is("QZSS-2") => Self::Qzss2,
            _ => Self::Unknown,
        }
    }

    pub(super) fn yaw_rad(self, sun: &SunAngles) -> f64 {
        let turn = Turn::of(sun);
        let beta_deg = turn.beta_rad.to_degrees();
        let swing_rad = match self {
            Self::OrbitNormal => return 0.0,
            Self::Beidou2 | Self::Beidou2Reprogrammed if beta_deg < 4.0 => return 0.0,
            Self::QzssGeostationary => return PI,
            Self::Qzss1 if beta_deg < 20.0 => return PI,
            Self::GpsIia => turn.lagging(0.12),
            Self::GpsIir => turn.lagging(0.2),
            Self::GpsIif if turn.at_night => turn.steady_through_shadow(),
            Self::GpsIif => turn.lagging(0.11),
            Self::GpsIii => turn.with_sun_lifted(5.8),
            Self::GlonassM if turn.at_night => turn.hurried_in_shadow(0.25),
            Self::GlonassM => turn.centred(0.25),
            Self::GalileoIov => turn.with_sun_lifted(2.0),
            Self::GalileoFoc | Self::GalileoEccentric if beta_deg < 4.1 => turn.cosine(10.0),
            Self::BeidouCast if beta_deg < 3.0 => turn.cosine(6.0),
            Self::BeidouSecm => turn.past_rad.sin().atan2(beta_deg.max(3.0).to_radians().tan()),
            Self::Qzss2 => turn.centred(0.055),
            _ => turn.nominal(turn.past_rad),
        };
        sun.beta_rad.signum() * (if turn.at_night { swing_rad } else { -swing_rad } - FRAC_PI_2)
    }

    pub(super) fn is_trusted(self, sun: &SunAngles) -> bool {
        let turn = Turn::of(sun);
        let (beta_deg, past_deg) = (turn.beta_rad.to_degrees(), turn.past_rad.to_degrees());
        let turning = |below_deg: f64, from_deg: f64, until_deg: f64| {
            beta_deg < below_deg && (from_deg..until_deg).contains(&past_deg)
        };
        // Until the yaw has recovered, 30 minutes after the shadow.
        let eclipsed = |shadow_deg: f64| {
            let edge_deg = turn.shadow_edge_rad(shadow_deg).to_degrees();
            turn.at_night && turning(shadow_deg, -edge_deg, edge_deg + 15.0)
        };
        let in_doubt = match self {
            Self::OrbitNormal | Self::QzssGeostationary => false,
            // The mode was changed by command, some days before or after β = 20°.
            Self::Qzss1 => (17.0..23.0).contains(&beta_deg),
            // The mode changes at a convenient orbit angle, up to an orbit away from β = 4°.
            Self::Beidou2 => (3.5..4.5).contains(&beta_deg),
            Self::Beidou2Reprogrammed => beta_deg < 4.5,
            Self::GpsIia => eclipsed(GPS_SHADOW_DEG) || turning(4.9, -3.0, 15.0),
            // A yaw bias reverses the noon turn when β is small.
            Self::GpsIif if !turn.at_night => turning(1.0, -3.0, 15.0),
            Self::GalileoEccentric => turning(4.1, -10.0, 20.0),
            Self::BeidouSecm => beta_deg < SECM_IN_DOUBT_DEG,
            Self::Unknown => eclipsed(GLONASS_SHADOW_DEG) || turning(5.0, -15.0, 15.0),
            _ => turning(DIRECTION_IN_DOUBT_DEG, -15.0, 15.0),
        };
        !in_doubt
    }
}

#[cfg(test)]
mod tests;
