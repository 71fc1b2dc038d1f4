use std::f64::consts::TAU;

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

/// Ginan has an earlier fit to the same turns, with another formula.
#[test]
fn gps_iii_turns_as_another_published_law_has_it() {
    for beta_deg in [0.2, -1.0, 3.0, -4.5, 6.0] {
        for sun in orbit(beta_deg, GPS_S) {
            let lift_deg = (4.78 - f64::abs(beta_deg)).max(0.0).copysign(beta_deg);
            let sin = sun.orbit_rad.sin();
            let steered_deg = beta_deg + lift_deg / (1.0 + 13_000.0 * sin.powi(4));
            let other_rad = (-steered_deg.to_radians().tan()).atan2(sin);
            // That is 5 mm of wind-up, where the nominal law is off by up to 60°.
            assert!((YawLaw::GpsIii.yaw_rad(&sun) - other_rad).abs() < 16_f64.to_radians());
        }
    }
    assert!((turn(YawLaw::GpsIii, 0.2, GPS_S, false).1 - 0.084).abs() < 0.005);
}

/// Half the periods of 3090 s and 5740 s that GROOPS and Ginan give CAST's cosine.
#[test]
fn beidou_3_and_qzss_turn_at_their_published_pace() {
    const SYNCHRONOUS_S: f64 = 86_164.0;
    assert!((turn(YawLaw::BeidouCast, 1.0, 46_393.0, true).0 - 3090.0 / 2.0).abs() < 5.0);
    assert!((turn(YawLaw::BeidouCast, 1.0, SYNCHRONOUS_S, false).0 - 5740.0 / 2.0).abs() < 5.0);
    for at_night in [true, false] {
        assert!((turn(YawLaw::Qzss2, 1.0, SYNCHRONOUS_S, at_night).1 - 0.055).abs() < 1e-6);
        assert_eq!(turn(YawLaw::Qzss2, 5.0, SYNCHRONOUS_S, at_night).0, 0.0);
    }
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
        let law = YawLaw::of(sat.parse().unwrap(), block, OrbitKind::Medium);
        orbit(beta_deg, GPS_S).filter(|sun| !law.is_trusted(sun)).count()
    };
    assert_eq!(distrusted_s("G01", "BLOCK IIF", 2.0), 0);
    assert_eq!(distrusted_s("G04", "BLOCK IIIA", 0.2), 0);
    assert_eq!(distrusted_s("J02", "QZSS-2I", 0.2), 0);
    assert!(distrusted_s("C25", "BEIDOU-3M-SECM", 0.3) > 40_000);
    assert_eq!(distrusted_s("G01", "", 20.0), 0);
    assert_eq!(distrusted_s("C08", "BEIDOU-2I", 2.0), 0);
    assert!((2000..2300).contains(&distrusted_s("G01", "BLOCK IIF", -0.5)));
    assert!((4000..5000).contains(&distrusted_s("G32", "BLOCK IIA", 6.0)));
    let low_sun = SunAngles { beta_rad: 0.03, orbit_rad: 4.0, rate_rad_s: 7e-5 };
    assert_eq!(YawLaw::Beidou2.yaw_rad(&low_sun), 0.0);
}
