//! Ephemerides both ways, against `convbin`.

use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris};
use gratdiff_gnss::{GpsTime, Systems};
use gratdiff_rtcm::ephemeris::{self, EphemerisError};
use gratdiff_rtcm::{Survey, frame};
use gratdiff_testkit::data;

use crate::readers::{Reading, ephemerides_of};

fn is_same(a: &Ephemeris, b: &Ephemeris) -> bool {
    let key =
        |one: &Ephemeris| (one.sat, one.message, one.reference_time, one.ssr_iod(), one.health);
    let later = a.reference_time.plus_seconds(1800.0);
    let rest_agrees = match (&a.orbit, &b.orbit) {
        (BroadcastOrbit::Kepler(a), BroadcastOrbit::Kepler(b)) => {
            (a.iode, a.iodc, a.clock_time) == (b.iode, b.iodc, b.clock_time)
                && (a.accuracy_m - b.accuracy_m).abs() <= 0.02 * a.accuracy_m.abs()
                && (0..2).all(|i| (a.group_delay_s[i] - b.group_delay_s[i]).abs() < 1e-15)
        }
        (BroadcastOrbit::Glonass(a), BroadcastOrbit::Glonass(b)) => a.channel == b.channel,
        _ => false,
    };
    key(a) == key(b)
        && rest_agrees
        && (a.state(later).position_m - b.state(later).position_m).norm() < 2e-3
        && (a.state(later).clock_s - b.state(later).clock_s).abs() < 1e-13
}

fn assert_all_among(some: &[Ephemeris], others: &[Ephemeris]) {
    assert!(!some.is_empty());
    for one in some.iter().filter(|one| Systems::GRECJ.contains(one.sat.system)) {
        let rivals: Vec<_> = others.iter().filter(|other| other.sat == one.sat).collect();
        assert!(rivals.iter().any(|other| is_same(one, other)), "{one:?} is not in {rivals:?}");
    }
}

#[test]
fn captures_give_the_ephemerides_that_convbin_finds() {
    for name in [
        "eph/eph.rtcm",
        "eph/wn-rollover2.rtcm",
        "obs/20221213-010900.rtcm",
        "obs/week-rollover-STR24.rtcm3",
        "obs/testglo.rtcm3",
        "obs/USCL00CHL0.rtcm3",
    ] {
        let bytes = std::fs::read(data!("formats/rtcm").join(name)).unwrap();
        let survey = Survey::of(&bytes, "2026-01-01".parse().unwrap());
        let ours = Reading::by_us(&bytes, survey.decoder()).ephemerides;
        let theirs = Reading::by_convbin(&bytes, survey.start).ephemerides;
        assert_all_among(&theirs, &ours);
        assert_all_among(&ours, &theirs);
    }
}

/// Those of a real file that apply near `time`.
fn logged_near(time: GpsTime) -> Option<Vec<Ephemeris>> {
    let path = gratdiff_testkit::data_dir()?
        .join("formats/rinex/nav/KMS300DNK_R_20221591000_01H_MN.rnx.gz");
    let wanted = |one: &Ephemeris| {
        Systems::GRECJ.contains(one.sat.system)
            && one.reference_time.seconds_since(time).abs() < 7200.0
    };
    Some(ephemerides_of(&path).into_iter().filter(wanted).collect())
}

#[test]
fn convbin_reads_back_a_navigation_file() {
    let time = "2022-06-08T10:30".parse().unwrap();
    let Some(logged) = logged_near(time) else { return };
    let bytes: Vec<u8> = logged.iter().flat_map(|one| ephemeris::encode(one).unwrap()).collect();
    let numbers: std::collections::BTreeSet<_> =
        frame::frames(&bytes).map(|one| one.number()).collect();
    assert_eq!(Vec::from_iter(numbers), [1019, 1020, 1042, 1044, 1045, 1046]);
    assert_all_among(&logged, &Reading::by_convbin(&bytes, time).ephemerides);
}

#[test]
fn a_glonass_ephemeris_is_dated_and_flagged_as_a_receiver_sent_it() {
    let bytes = std::fs::read(data!("formats/rtcm/obs/USCL00CHL0.rtcm3")).unwrap();
    let near = Survey::of(&bytes, "2026-01-01".parse().unwrap()).start;
    let fields = |bytes: &[u8]| match rtcm_rs::next_msg_frame(bytes).1.unwrap().get_message() {
        rtcm_rs::Message::Msg1020(m) => {
            (m.additional_data_flag, m.glo_m_nt_d, m.na_d, m.glo_m_n4_year)
        }
        other => panic!("{other:?}"),
    };
    let mut compared = 0;
    for sent in frame::frames(&bytes).filter(|one| one.number() == 1020) {
        let ours = ephemeris::encode(&ephemeris::decode(&sent, near).unwrap()).unwrap();
        assert_eq!(fields(&ours), fields(sent.bytes()));
        compared += 1;
    }
    assert!(compared > 0);
}

#[test]
fn a_stale_ephemeris_does_not_pass_for_a_current_one() {
    let time: GpsTime = "2022-06-08T10:30".parse().unwrap();
    for one in logged_near(time).unwrap_or_default() {
        let frame = frame::frames(&ephemeris::encode(&one).unwrap()).next().unwrap();
        let read = ephemeris::decode(&frame, time.plus_seconds(7.0 * 86_400.0)).unwrap();
        assert_eq!(read.reference_time, one.reference_time, "{}", one.sat);
    }
}

#[test]
fn a_value_that_overflows_its_field_is_refused() {
    for mut one in logged_near("2022-06-08T10:30".parse().unwrap()).unwrap_or_default() {
        match &mut one.orbit {
            BroadcastOrbit::Kepler(orbit) => orbit.crs = 3000.0,
            BroadcastOrbit::Glonass(orbit) => orbit.clock_s = 0.003,
        }
        let refusal = EphemerisError::OutOfRange(one.sat, one.reference_time);
        assert_eq!(ephemeris::encode(&one), Err(refusal));
    }
}
