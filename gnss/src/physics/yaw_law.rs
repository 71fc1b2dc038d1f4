//! How each block of satellites turns at orbit noon and midnight.
//!
//! Sources: Kouba 2009 (GPS IIA, IIR), Dilssner 2010 (IIF), Dilssner et al. 2011 (GLONASS-M), the
//! Galileo satellite metadata, Wang et al. 2018 and the BeiDou satellite metadata (BeiDou).

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::{Sat, System};

/// Below this β the Sun may cross the plane during a turn, whose direction is then in doubt.
const DIRECTION_IN_DOUBT_DEG: f64 = 0.1;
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
    /// Close to Galileo IOV's law, with constants that its maker has not published.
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
    Unknown,
}

/// The nearer of the two turns. In it the yaw swings from about −90° to 90° around its middle.
struct Turn {
    at_night: bool,
    /// The orbit angle from the turn's middle.
    past_rad: f64,
    /// |β|.
    beta_rad: f64,
    rate_rad_s: f64,
}

impl YawLaw {
    pub(super) fn of(sat: Sat, block: &str) -> Self {
        let is = |prefix| block.starts_with(prefix);
        match sat.system {
            _ if sat.is_beidou_geostationary() || is("BEIDOU-2G") || is("BEIDOU-3G") => {
                Self::OrbitNormal
            }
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
            System::Beidou if is("BEIDOU-2") || sat.prn <= 16 => match (sat.prn, block) {
                (13 | 16, "BEIDOU-2I") => Self::BeidouCast,
                (6 | 13 | 14 | 16, _) => Self::Beidou2Reprogrammed,
                _ => Self::Beidou2,
            },
            _ => Self::Unknown,
        }
    }

    pub(super) fn yaw_rad(self, sun: &SunAngles) -> f64 {
        let turn = Turn::of(sun);
        let beta_deg = turn.beta_rad.to_degrees();
        let swing_rad = match self {
            Self::OrbitNormal => return 0.0,
            Self::Beidou2 | Self::Beidou2Reprogrammed if beta_deg < 4.0 => return 0.0,
            Self::GpsIia => turn.lagging(0.12),
            Self::GpsIir => turn.lagging(0.2),
            Self::GpsIif if turn.at_night => turn.steady_through_shadow(),
            Self::GpsIif => turn.lagging(0.11),
            Self::GpsIii => turn.with_sun_lifted(5.0),
            Self::GlonassM if turn.at_night => turn.hurried_in_shadow(0.25),
            Self::GlonassM => turn.centred(0.25),
            Self::GalileoIov => turn.with_sun_lifted(2.0),
            Self::GalileoFoc | Self::GalileoEccentric if beta_deg < 4.1 => turn.cosine(10.0),
            Self::BeidouCast if beta_deg < 3.0 => turn.cosine(6.0),
            Self::BeidouSecm => turn.past_rad.sin().atan2(beta_deg.max(3.0).to_radians().tan()),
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
            Self::OrbitNormal => false,
            // The mode changes at a convenient orbit angle, up to an orbit away from β = 4°.
            Self::Beidou2 => (3.5..4.5).contains(&beta_deg),
            Self::Beidou2Reprogrammed => beta_deg < 4.5,
            Self::GpsIia => eclipsed(GPS_SHADOW_DEG) || turning(4.9, -3.0, 15.0),
            // A yaw bias reverses the noon turn when β is small.
            Self::GpsIif if !turn.at_night => turning(1.0, -3.0, 15.0),
            Self::GpsIii => turning(5.0, -15.0, 15.0),
            Self::GalileoEccentric => turning(4.1, -10.0, 20.0),
            Self::BeidouSecm => beta_deg < DIRECTION_IN_DOUBT_DEG,
            Self::Unknown => eclipsed(GLONASS_SHADOW_DEG) || turning(5.0, -15.0, 15.0),
            _ => turning(DIRECTION_IN_DOUBT_DEG, -15.0, 15.0),
        };
        !in_doubt
    }
}

impl Turn {
    fn of(sun: &SunAngles) -> Self {
        let from_dusk_rad = (sun.orbit_rad + FRAC_PI_2).rem_euclid(TAU);
        Self {
            at_night: from_dusk_rad < PI,
            past_rad: from_dusk_rad % PI - FRAC_PI_2,
            beta_rad: sun.beta_rad.abs(),
            rate_rad_s: sun.rate_rad_s,
        }
    }

    /// The swing that keeps the panels on the Sun.
    fn nominal(&self, past_rad: f64) -> f64 {
        past_rad.sin().atan2(self.beta_rad.tan())
    }

    /// Radians of yaw per radian of orbit.
    fn gearing(&self, yaw_rate_deg_s: f64) -> f64 {
        yaw_rate_deg_s.to_radians() / self.rate_rad_s
    }

    /// The orbit angle from midnight to the shadow's edge; 0 if the orbit misses the shadow.
    fn shadow_edge_rad(&self, shadow_deg: f64) -> f64 {
        (shadow_deg.to_radians().cos() / self.beta_rad.cos()).min(1.0).acos()
    }

    /// Falls behind once the nominal rate passes the highest one, and catches up at that rate.
    fn lagging(&self, highest_deg_s: f64) -> f64 {
        let (gearing, nominal) = (self.gearing(highest_deg_s), self.nominal(self.past_rad));
        let lead_squared = self.beta_rad / gearing - self.beta_rad.powi(2);
        let start_rad = -lead_squared.max(0.0).sqrt();
        if lead_squared < 0.0 || self.past_rad < start_rad {
            return nominal;
        }
        nominal.min(self.nominal(start_rad) + gearing * (self.past_rad - start_rad))
    }

    /// Starts early, so that the turn at the highest rate is half done at its middle.
    fn centred(&self, highest_deg_s: f64) -> f64 {
        let reach = self.gearing(highest_deg_s) * self.past_rad.abs();
        self.nominal(self.past_rad).clamp(-reach.max(0.0), reach.max(0.0))
    }

    /// Crosses the shadow at the one rate that ends in the nominal attitude.
    fn steady_through_shadow(&self) -> f64 {
        let edge_rad = self.shadow_edge_rad(GPS_SHADOW_DEG);
        if self.past_rad.abs() >= edge_rad {
            return self.nominal(self.past_rad);
        }
        self.nominal(edge_rad) * self.past_rad / edge_rad
    }

    /// Turns at the highest rate on entering the shadow, then waits in the attitude of the exit.
    fn hurried_in_shadow(&self, highest_deg_s: f64) -> f64 {
        let edge_rad = self.shadow_edge_rad(GLONASS_SHADOW_DEG);
        if self.past_rad.abs() >= edge_rad {
            return self.nominal(self.past_rad);
        }
        let exit = self.nominal(edge_rad);
        exit.min(self.gearing(highest_deg_s) * (self.past_rad + edge_rad) - exit)
    }

    /// Steers by a Sun that is eased out to β = `least_deg` within 15° of the middle.
    fn with_sun_lifted(&self, least_deg: f64) -> f64 {
        let (along, above) = (self.past_rad.sin() * self.beta_rad.cos(), self.beta_rad.sin());
        let progress = (along.abs() / 15_f64.to_radians().sin()).min(1.0);
        let lift = (least_deg.to_radians().sin() - above).max(0.0);
        along.atan2(above + lift * 0.5 * (1.0 + (PI * progress).cos()))
    }

    /// Half a cosine between the nominal attitudes `half_width_deg` before and after the middle.
    fn cosine(&self, half_width_deg: f64) -> f64 {
        let edge_rad = half_width_deg.to_radians();
        if self.past_rad.abs() >= edge_rad {
            return self.nominal(self.past_rad);
        }
        self.nominal(edge_rad) * (FRAC_PI_2 * self.past_rad / edge_rad).sin()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GPS_S: f64 = 43_082.0;
    const GLONASS_S: f64 = 40_544.0;
    const GALILEO_S: f64 = 50_680.0;

    /// The Sun's angles at each second of one orbit, from dusk.
    fn orbit(beta_deg: f64, period_s: f64) -> impl Iterator<Item = SunAngles> {
        (0..period_s as u32).map(move |second| SunAngles {
            beta_rad: beta_deg.to_radians(),
            orbit_rad: TAU * f64::from(second) / period_s - FRAC_PI_2,
            rate_rad_s: TAU / period_s,
        })
    }

    /// For how long the yaw is off the nominal law of Bar-Sever 1996, and its highest rate.
    fn turn(law: YawLaw, beta_deg: f64, period_s: f64, at_night: bool) -> (f64, f64) {
        let half = orbit(beta_deg, period_s).filter(|sun| Turn::of(sun).at_night == at_night);
        let yaws: Vec<_> = half
            .map(|sun| (law.yaw_rad(&sun), (-sun.beta_rad.tan()).atan2(sun.orbit_rad.sin())))
            .collect();
        let off_s = yaws.iter().filter(|(yaw, nominal)| (yaw - nominal).abs() > 1e-9).count();
        let rate = yaws.windows(2).map(|pair| (pair[1].0 - pair[0].0).abs()).fold(0.0, f64::max);
        (off_s as f64, rate.to_degrees())
    }

    /// Kouba 2009: β under 2.4°, up to 15 minutes. Dilssner et al. 2011: under 2°, 12 minutes.
    #[test]
    fn noon_turns_have_their_published_limits() {
        for (law, period_s, limit_deg, longest_s) in
            [(YawLaw::GpsIir, GPS_S, 2.4, 900.0), (YawLaw::GlonassM, GLONASS_S, 2.04, 720.0)]
        {
            assert_eq!(turn(law, limit_deg + 0.05, period_s, false).0, 0.0);
            assert!(turn(law, 0.05 - limit_deg, period_s, false).0 > 0.0);
            assert!((turn(law, 0.001, period_s, false).0 - longest_s).abs() < 10.0);
        }
    }

    /// Dilssner 2010 saw about 0.06°/s. Galileo's metadata give a cosine with a period of 5656 s.
    #[test]
    fn night_turns_have_their_published_pace() {
        assert!((turn(YawLaw::GpsIif, 0.2, GPS_S, true).1 - 0.06).abs() < 0.005);
        assert!((turn(YawLaw::GlonassM, 3.0, GLONASS_S, true).1 - 0.25).abs() < 1e-6);
        assert!((turn(YawLaw::GalileoFoc, 1.0, GALILEO_S, true).0 - 5656.0 / 2.0).abs() < 20.0);
    }

    #[test]
    fn no_law_jumps_or_passes_the_fastest_hardware() {
        use YawLaw::*;
        for law in [GpsIia, GpsIir, GpsIif, GpsIii, GlonassM, GalileoIov, BeidouCast, BeidouSecm] {
            for (beta_deg, at_night) in [(0.3, true), (-1.5, false), (-8.0, true)] {
                assert!(turn(law, beta_deg, GPS_S, at_night).1 < 0.2501, "{law:?} {beta_deg}");
            }
        }
    }

    #[test]
    fn only_unmodelled_turns_are_distrusted() {
        let distrusted_s = |sat: &str, block, beta_deg| {
            let law = YawLaw::of(sat.parse().unwrap(), block);
            orbit(beta_deg, GPS_S).filter(|sun| !law.is_trusted(sun)).count()
        };
        assert_eq!(distrusted_s("G01", "BLOCK IIF", 2.0), 0);
        assert_eq!(distrusted_s("G01", "", 20.0), 0);
        assert_eq!(distrusted_s("C08", "BEIDOU-2I", 2.0), 0);
        assert!((2000..2300).contains(&distrusted_s("G01", "BLOCK IIF", -0.5)));
        assert!((4000..5000).contains(&distrusted_s("G32", "BLOCK IIA", 6.0)));
        let low_sun = SunAngles { beta_rad: 0.03, orbit_rad: 4.0, rate_rad_s: 7e-5 };
        assert_eq!(YawLaw::Beidou2.yaw_rad(&low_sun), 0.0);
    }
}
