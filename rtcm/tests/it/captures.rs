//! Real captures give what `convbin` finds in them.

use std::collections::BTreeSet;

use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::{GpsTime, Signal};
use gratdiff_rtcm::frame::{self, Frame};
use gratdiff_rtcm::{DatedBy, Loss, Survey};
use gratdiff_testkit::data;

use crate::readers::{Reading, agree};

fn hint() -> GpsTime {
    "2026-02-07".parse().unwrap()
}

/// The frame with `shift_ms` added to its time of week.
fn restamped(frame: &Frame, shift_ms: impl Fn(i64) -> i64) -> Vec<u8> {
    let mut payload = frame.payload().to_vec();
    let word = u32::from_be_bytes(payload[3..7].try_into().unwrap());
    let ms = i64::from(word >> 2);
    let ms = (ms + shift_ms(ms)).rem_euclid(604_800_000) as u32;
    payload[3..7].copy_from_slice(&(ms << 2 | word & 3).to_be_bytes());
    frame::wrap(&payload).unwrap()
}

/// Two captures have faulty BeiDou times, which lead `convbin` astray. It gets them mended.
fn for_convbin(name: &str, bytes: &[u8]) -> Vec<u8> {
    let shift_ms: fn(i64) -> i64 = match name {
        "GMSD7_20121014.rtcm3" => |_| -14_000,
        "week-rollover-STR17.rtcm3" => |ms| if ms > 604_800_000 { -(1 << 30) } else { 0 },
        _ => return bytes.to_vec(),
    };
    let mended = |frame: Frame| match frame.number() {
        1127 => restamped(&frame, shift_ms),
        _ => frame.bytes().to_vec(),
    };
    frame::frames(bytes).flat_map(mended).collect()
}

fn assert_holds_all_of(ours: &Reading, theirs: &Reading, name: &str) {
    let (our_signals, their_signals) = (ours.signals(), theirs.signals());
    assert!(their_signals.keys().all(|key| our_signals.contains_key(key)), "{name}");
    // `convbin` loses an epoch here and there, next to stray bytes and at the ends.
    let spare = 3 * our_signals.len() / ours.epochs.len();
    assert!(
        their_signals.len() > 100 && our_signals.len() <= their_signals.len() + spare,
        "{name}"
    );
    let (mut unbroken, mut further_slips) = (BTreeSet::new(), 0);
    for (key, a) in &our_signals {
        let arc = (key.1, key.2);
        if a.lost_lock {
            unbroken.remove(&arc);
        }
        let Some(b) = their_signals.get(key) else { continue };
        // RINEX rounds to a thousandth, and RTKLIB keeps the Doppler shift in single precision.
        let same = agree(a.code_m, b.code_m, 6e-4)
            && agree(a.phase_cycles, b.phase_cycles, 6e-4)
            && agree(a.doppler_hz, b.doppler_hz, 1e-3)
            && agree(a.strength_dbhz, b.strength_dbhz, 6e-4);
        assert!(same, "{name} {key:?}: {a:?} against {b:?}");
        if b.phase_cycles.is_some() {
            let went_on = !unbroken.insert(arc);
            // `convbin` can take the zero lock time of a cell without a phase for a slip, though
            // the receiver's count goes on after it.
            let before = our_signals.get(&(key.0.plus_seconds(-1.0), key.1, key.2));
            let after_gap =
                name.starts_with("switch") && before.is_none_or(|one| one.phase_cycles.is_none());
            assert!(!(b.lost_lock && went_on) || after_gap, "{name} {key:?}: a slip was missed");
            assert_eq!(a.half_cycle, b.half_cycle, "{name} {key:?}");
            further_slips += usize::from(a.lost_lock && !b.lost_lock);
        }
    }
    // We also see a slip in a change of station, and in a lock shorter than the gap before it.
    assert!(further_slips <= their_signals.len() / 5000, "{name}: {further_slips} more slips");
}

#[test]
fn every_capture_gives_the_observations_and_slips_that_convbin_finds() {
    let files: Vec<_> = std::fs::read_dir(data!("formats/rtcm/obs")).unwrap().collect();
    assert!(files.len() >= 17);
    for path in files.into_iter().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let bytes = std::fs::read(&path).unwrap();
        let survey = Survey::of(&bytes, hint());
        let ours = Reading::by_us(&bytes, survey.decoder());
        assert_holds_all_of(
            &ours,
            &Reading::by_convbin(&for_convbin(name, &bytes), survey.start),
            name,
        );
        assert!(ours.epochs.is_sorted_by(|a, b| a.time < b.time), "{name}");
        let lost = [Loss::MalformedMessage, Loss::LateMessage, Loss::NoGlonassChannel];
        assert_eq!(lost.map(|loss| ours.counts.of(loss)), [0; 3], "{name}");
    }
}

/// The dates are those that the captures' publishers give.
#[test]
fn captures_are_dated_without_a_true_hint() {
    for (name, date, dated_by) in [
        ("obs/week-rollover-STR24.rtcm3", "2018-07-14", DatedBy::SystemParameters),
        ("obs/glo_day_rollover.rtcm", "2017-07-28", DatedBy::SystemParameters),
        ("obs/20221213-010900.rtcm", "2022-12-13T01:09", DatedBy::FullWeek),
        ("obs/testglo.rtcm3", "2009-12-18", DatedBy::GpsWeek),
        ("obs/GMSD7_20121014.rtcm3", "2012-10-13", DatedBy::GpsWeek),
        ("obs/ROMAMSG.rtcm3", "2026-02-06", DatedBy::Hint),
        ("eph/wn-rollover2.rtcm", "2019-04", DatedBy::FullWeek),
    ] {
        let survey = Survey::of(&std::fs::read(data!("formats/rtcm").join(name)).unwrap(), hint());
        assert!(survey.start.to_string().starts_with(date), "{name}: {}", survey.start);
        assert_eq!(survey.dated_by, dated_by, "{name}");
    }
}

#[test]
fn the_station_is_the_one_that_convbin_finds() {
    let bytes = std::fs::read(data!("formats/rtcm/obs/USCL00CHL0.rtcm3")).unwrap();
    let survey = Survey::of(&bytes, hint());
    let ours = Reading::by_us(&bytes, survey.decoder()).station;
    let theirs = Reading::by_convbin(&bytes, survey.start).station;
    assert_eq!(
        (&ours.receiver, &ours.antenna, &ours.radome),
        (&theirs.receiver, &theirs.antenna, &theirs.radome)
    );
    // `convbin` gives the antenna's position as the marker's.
    let marker_m = ours.approximate_position_m.unwrap();
    let up_m =
        Geodetic::of(&marker_m).to_enu() * (theirs.approximate_position_m.unwrap() - marker_m);
    assert!((up_m - theirs.eccentricity_m).norm() < 1e-6 && up_m.z > 0.03);
    assert!((ours.eccentricity_m - up_m).norm() < 1e-6);
    assert_eq!(survey.station, ours);
}

/// The values are those that pyrtcm reads.
#[test]
fn glonass_biases_are_read_past_their_reserved_bits() {
    let bytes = std::fs::read(data!("formats/rtcm/obs/week-rollover-STR24.rtcm3")).unwrap();
    let mut decoder = Survey::of(&bytes[..50_000], hint()).decoder();
    decoder.push(&bytes[..50_000]);
    let biases_m = &decoder.glonass_biases().unwrap().biases_m;
    assert_eq!(biases_m.len(), 4);
    assert!(
        biases_m[0].0 == Signal::new(1, b'C') && (biases_m[0].1 - 19.06).abs() < 1e-9,
        "{biases_m:?}"
    );
}
