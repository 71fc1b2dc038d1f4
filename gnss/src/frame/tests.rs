use super::*;
use crate::GpsTime;

const DELFT_M: Vec3 = Vec3::new(3_924_687.213_8, 301_133.249_6, 5_001_911.139_9);
const COLORADO_M: Vec3 = Vec3::new(-1_283_433.9, -4_713_073.2, 4_090_105.1);

fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

fn new_year(year: i32) -> GpsTime {
    GpsTime::from_date(year, 1, 1, 0, 0, 0.0).unwrap()
}

#[track_caller]
fn assert_near(found_m: Vec3, expected_m: impl Into<Vec3>, limit_m: f64) {
    let off_m = (found_m - expected_m.into()).norm();
    assert!(off_m < limit_m, "{found_m:?} is {off_m} m off");
}

/// From the transformation service of the EUREF Permanent Network, at 2000.0.
#[test]
fn european_and_international_frames_agree_with_euref() {
    let given_m = Vec3::new(4_027_894.006, 307_045.6, 4_919_474.91);
    for (from, to, expected_m) in [
        ("ITRF2020", "ITRF2014", [4_027_894.002_9, 307_045.600_5, 4_919_474.906_3]),
        ("ITRF2020", "ITRF2008", [4_027_894.003_2, 307_045.602_3, 4_919_474.908_2]),
        ("ITRF2020", "ETRF2020", [4_027_894.154_5, 307_045.415_7, 4_919_474.799_9]),
        ("ITRF2014", "ETRF2014", [4_027_894.157_9, 307_045.412_3, 4_919_474.797_3]),
    ] {
        let time = new_year(2000);
        let position_m = Datum::from(frame(from)).to_orbit_frame_m(given_m, time);
        assert_near(Datum::from(frame(to)).to_own_frame_m(position_m, time), expected_m, 2e-4);
    }
}

/// Alice Springs, from section 3.3.1 of the GDA2020 Technical Manual. The orbits of 2018 are in ITRF2014.
#[test]
fn gda2020_agrees_with_its_manual() {
    let gda2020_m = Vec3::new(-4_052_052.737_3, 4_212_835.983_5, -2_545_104.586_7);
    let found_m = Datum::from(frame("GDA2020")).to_orbit_frame_m(gda2020_m, new_year(2018));
    assert_near(found_m, [-4_052_052.658_8, 4_212_835.993_8, -2_545_104.694_6], 2e-4);
}

/// From PROJ's EPSG operations 10586, 10587 and 10334.
#[test]
fn national_frames_agree_with_proj() {
    for (name, year, itrf2020_m, expected_m) in [
        ("ETRF2000", 2021, DELFT_M, [3_924_687.696_9, 301_132.757_2, 5_001_910.767_5]),
        ("etrf 2014", 2026, DELFT_M, [3_924_687.728_8, 301_132.629_1, 5_001_910.772_2]),
        ("NAD83_2011", 2026, COLORADO_M, [-1_283_432.864_3, -4_713_074.5, 4_090_105.248_4]),
    ] {
        let (datum, time) = (Datum::from(frame(name)), new_year(year));
        let position_m = Datum::from(frame("IGS20")).to_orbit_frame_m(itrf2020_m, time);
        assert_near(datum.to_own_frame_m(position_m, time), expected_m, 2e-4);
        assert_near(datum.to_orbit_frame_m(expected_m.into(), time), position_m, 2e-4);
    }
}

#[test]
fn fourteen_parameters_give_what_their_name_does() {
    let nad83 = "+proj=helmert +x=1.0039 +y=-1.90961 +z=-0.54117 +rx=0.02678138 +ry=-0.00042027 \
         +rz=0.01093206 +s=-5.109e-05 +dx=0.00079 +dy=-0.0007 +dz=-0.00124 +drx=6.667e-05 \
         +dry=-0.00075744 +drz=-5.133e-05 +ds=-7.201e-05 +t_epoch=2010 +convention=coordinate_frame";
    let moved_m =
        |text: &str| Datum::from(frame(text)).to_orbit_frame_m(COLORADO_M, new_year(2026));
    assert_near(moved_m(nad83), moved_m("NAD83(2011)"), 1e-6);
    assert_near(moved_m(&frame(nad83).to_string()), moved_m(nad83), 1e-6);
    assert_near(moved_m(&format!("+inv {nad83}")) + moved_m(nad83), 2.0 * COLORADO_M, 1e-6);
}

#[test]
fn a_station_moves_by_its_velocity_or_with_its_plate() {
    let (epoch, now) = ("2016.0".parse().ok(), new_year(2026));
    let itrf = |velocity_m_yr, plate| Datum::new(frame("ITRF2020"), epoch, velocity_m_yr, plate);
    let moving = itrf(Some(Vec3::new(-0.014, 0.017, 0.01)), None).unwrap();
    assert_near(moving.to_orbit_frame_m(DELFT_M, now) - DELFT_M, [-0.14, 0.17, 0.1], 1e-4);
    assert_near(moving.to_own_frame_m(DELFT_M, now) - DELFT_M, [0.14, -0.17, -0.1], 1e-4);

    // ETRF2020 turns with the same model's Eurasian plate.
    let european = Datum::from(frame("ETRF2020"));
    let etrf_m = european.to_own_frame_m(DELFT_M, now);
    let riding = Datum::new(frame("ETRF2020"), epoch, None, "eura".parse().ok()).unwrap();
    assert_near(riding.to_orbit_frame_m(etrf_m, now), DELFT_M, 1e-3);
    let carried_m = itrf(None, "EURA".parse().ok()).unwrap().to_orbit_frame_m(DELFT_M, now);
    assert_near(carried_m - DELFT_M, [-0.137, 0.164, 0.098], 2e-3);

    assert_eq!([moving, european, riding].map(|one| one.unmodelled_years(now)), [0.0; 3]);
    assert!((itrf(None, None).unwrap().unmodelled_years(now) - 10.0).abs() < 0.01);
}

#[test]
fn a_refusal_says_what_to_give() {
    for (text, cause) in [
        ("ETRS89", "several realisations"),
        ("RD", "name one of ITRF2020, ITRF2014"),
        ("x=0.05 rz=0.02", "add convention="),
        ("x=0.05 dx=0.001", "t_epoch="),
        ("x=53.8 y=51.8", "the units are metres"),
        ("x=nan", "x must be a number"),
        ("tx=1", "none of the parameters"),
    ] {
        let refusal = text.parse::<Frame>().unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let moving = |epoch: &str, speed| {
        Datum::new(frame("ETRF2000"), epoch.parse().ok(), Some(Vec3::x() * speed), None)
    };
    assert!(moving("2010-01-01", 0.01).is_ok());
    assert!(moving("", 0.01).unwrap_err().contains("needs the epoch"));
    assert!(moving("2010,5", 14.0).unwrap_err().contains("metres a year"));
}
