//! What goes wrong with streams, on made-up ones and on damaged real ones.

use gratdiff_gnss::observation::{Epoch, SatObservation, SignalObservation};
use gratdiff_gnss::{GpsTime, LIGHT_M_S, Signal};
use gratdiff_rtcm::{Decoded, Loss, StreamDecoder, StreamEncoder, Survey, frame};
use gratdiff_testkit::data;

use crate::readers::Reading;

const L1_M: f64 = LIGHT_M_S / 1575.42e6;

fn at(seconds: f64) -> GpsTime {
    GpsTime::from_week(2300, seconds)
}

/// A GPS and a Galileo satellite, so two messages.
fn epoch(seconds: f64, phase_minus_code_m: f64) -> Epoch {
    let code_m = 2.2e7 + 500.0 * seconds;
    let signal = SignalObservation {
        code_m: Some(code_m),
        phase_cycles: Some((code_m + phase_minus_code_m) / L1_M),
        ..SignalObservation::empty(Signal::new(1, b'C'))
    };
    let observed = |name: &str| SatObservation {
        sat: name.parse().unwrap(),
        channel: None,
        signals: vec![signal],
    };
    Epoch { time: at(seconds), satellites: vec![observed("G01"), observed("E01")] }
}

fn payloads(bytes: &[u8]) -> Vec<Vec<u8>> {
    frame::frames(bytes).map(|frame| frame.payload().to_vec()).collect()
}

/// For each of six epochs whose messages carry these flags: the satellites that had come out by
/// the time of its last message.
fn emitted_with_flags(more: [bool; 2]) -> Vec<usize> {
    let (mut encoder, mut decoder) = (StreamEncoder::new(0), StreamDecoder::new(at(0.0)));
    let emitted = |second: u8| {
        let mut satellites = 0;
        for (mut payload, more) in
            payloads(&encoder.epoch(&epoch(second.into(), 0.0))).into_iter().zip(more)
        {
            payload[6] = payload[6] & !2 | u8::from(more) << 1;
            for decoded in decoder.push(&frame::wrap(&payload).unwrap()) {
                if let Decoded::Epoch(epoch) = decoded
                    && epoch.time == at(second.into())
                {
                    satellites += epoch.satellites.len();
                }
            }
        }
        satellites
    };
    (0..6).map(emitted).collect()
}

#[test]
fn an_epoch_comes_with_its_last_message_even_if_the_flags_are_wrong() {
    assert_eq!(emitted_with_flags([true, false]), [2; 6]);
    assert_eq!(emitted_with_flags([false, false]), [1, 2, 2, 2, 2, 2]);
    assert_eq!(emitted_with_flags([true, true]), [0, 0, 0, 2, 2, 2]);
}

#[test]
fn an_empty_message_ends_an_epoch() {
    let mut encoder = StreamEncoder::new(0);
    let mut decoder = StreamDecoder::new(at(0.0));
    let galileo = Epoch { satellites: epoch(0.0, 0.0).satellites.split_off(1), time: at(0.0) };
    let mut payload = payloads(&encoder.epoch(&galileo)).remove(0);
    payload[6] |= 2;
    assert_eq!(decoder.push(&frame::wrap(&payload).unwrap()), []);
    assert_eq!(decoder.push(&encoder.epoch(&Epoch { time: at(0.0), satellites: vec![] })).len(), 1);
}

#[test]
fn a_reconnect_loses_the_cut_frame_and_no_lock() {
    let mut encoder = StreamEncoder::new(0);
    let sent: Vec<_> = (0..20).map(|second| encoder.epoch(&epoch(second.into(), 0.0))).collect();
    let mut decoder = StreamDecoder::new(at(0.0));
    decoder.push(&[&sent[8][..], &sent[9][..sent[9].len() - 5]].concat());
    assert_eq!(decoder.cut().len(), 1);
    // The caster repeats an epoch that we have.
    let found = decoder.push(&[&sent[8][..], &sent[15]].concat());
    let [Decoded::Epoch(epoch)] = &found[..] else { panic!("{found:?}") };
    assert!(epoch.time == at(15.0) && epoch.satellites.iter().all(|one| !one.signals[0].lost_lock));
    let losses = [Loss::CutFrame, Loss::UnfinishedEpoch, Loss::LateMessage];
    assert_eq!(losses.map(|loss| decoder.counts().of(loss)), [1, 1, 2]);
}

#[test]
fn after_five_minutes_the_lock_time_tells_whether_a_phase_went_on() {
    let lost_after_the_gap = |slip_s: Option<u16>| {
        let (mut encoder, mut decoder) = (StreamEncoder::new(0), StreamDecoder::new(at(0.0)));
        let mut found = Vec::new();
        for second in (0..=420).step_by(10) {
            let mut sent = epoch(second.into(), 0.0);
            sent.satellites[0].signals[0].lost_lock = slip_s == Some(second);
            let bytes = encoder.epoch(&sent);
            found = if (110..420).contains(&second) { decoder.cut() } else { decoder.push(&bytes) };
        }
        let [Decoded::Epoch(epoch)] = &found[..] else { panic!("{found:?}") };
        [0, 1].map(|index| epoch.satellites[index].signals[0].lost_lock)
    };
    assert_eq!([None, Some(150)].map(lost_after_the_gap), [[false; 2], [true, false]]);
}

fn through(epochs: impl IntoIterator<Item = Epoch>) -> Reading {
    let mut encoder = StreamEncoder::new(0);
    let bytes: Vec<u8> = epochs.into_iter().flat_map(|epoch| encoder.epoch(&epoch)).collect();
    Reading::by_us(&bytes, StreamDecoder::new(at(0.0)))
}

#[test]
fn one_wrong_time_does_not_block_the_stream() {
    let read = through([1.0, 9000.0, 2.0, 3.0].map(|seconds| epoch(seconds, 0.0)));
    assert_eq!((read.epochs.len(), read.counts.of(Loss::TimeReversal)), (4, 1));
}

#[test]
fn a_phase_that_outruns_its_field_restarts_with_a_lost_lock() {
    let read = through((0..20).map(|step| epoch(step.into(), 1e6 + 100.0 * f64::from(step))));
    let slips = read.epochs.iter().filter(|epoch| epoch.satellites[0].signals[0].lost_lock);
    let seconds: Vec<_> = slips.map(|epoch| epoch.time.seconds_of_week()).collect();
    assert!(matches!(seconds[..], [0.0, 10.0..=14.0]), "{seconds:?}");
}

#[test]
fn a_time_between_milliseconds_moves_the_ranges_with_it() {
    let sent = epoch(1.0 - 2e-6, 0.0);
    let read = through([sent.clone()]).epochs.remove(0);
    let [a, b] = [&sent, &read].map(|epoch| epoch.satellites[0].signals[0]);
    assert_eq!(read.time, at(1.0));
    assert!((b.code_m.unwrap() - a.code_m.unwrap() - 2e-6 * LIGHT_M_S).abs() < 1e-3);
    assert!((b.phase_cycles.unwrap() - a.phase_cycles.unwrap() - 2e-6 * 1575.42e6).abs() < 1e-3);
}

#[test]
fn absurd_values_are_counted_and_left_out() {
    for value in [f64::NAN, f64::INFINITY, -5.0, 1e300] {
        let mut sent = epoch(0.0, 0.0);
        sent.satellites[0].signals[0].code_m = Some(value);
        let mut encoder = StreamEncoder::new(0);
        assert_eq!(payloads(&encoder.epoch(&sent)).len(), 1);
        assert_eq!(encoder.counts().of(Loss::OutOfRange), 1);
    }
}

#[test]
fn a_legacy_phase_goes_on_through_its_rollover() {
    let bytes = std::fs::read(data!("formats/rtcm/obs/leica.rtcm")).unwrap();
    let survey = Survey::of(&bytes, at(0.0));
    let mut gps = payloads(&bytes);
    gps.retain(|payload| payload[..2] == [0x3E, 0xC0]);
    let phase_cycles = |payloads: &[Vec<u8>]| {
        let bytes: Vec<u8> = payloads.iter().flat_map(|one| frame::wrap(one).unwrap()).collect();
        let read = Reading::by_us(&bytes, survey.decoder()).signals();
        read.values().filter_map(|one| one.phase_cycles).sum::<f64>()
    };
    // The first satellite's L1 phase minus code takes bits 95 to 114, in steps of 0.5 mm.
    let shift = |payload: &mut Vec<u8>, cycles: f64| {
        let word = u32::from_be_bytes(payload[11..15].try_into().unwrap());
        let added = ((cycles * L1_M / 5e-4).round() as i32).cast_unsigned() << 5;
        let mask = 0xF_FFFF << 5;
        let word = word & !mask | word.wrapping_add(added) & mask;
        payload[11..15].copy_from_slice(&word.to_be_bytes());
    };
    gps.iter_mut().for_each(|payload| shift(payload, 750.0));
    let plain = phase_cycles(&gps);
    shift(&mut gps[5], -1500.0);
    assert!((phase_cycles(&gps) - plain).abs() < 0.01);
}

#[test]
fn damaged_messages_under_a_right_crc_are_survived() {
    let bytes = std::fs::read(data!("formats/rtcm/obs/USCL00CHL0.rtcm3")).unwrap();
    let (mut decoder, mut seed) = (Survey::of(&bytes, at(0.0)).decoder(), 1_u64);
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % limit
    };
    let mut encoder = StreamEncoder::new(0);
    for mut payload in payloads(&bytes).into_iter().cycle().take(20_000) {
        let length = payload.len();
        (0..3).for_each(|_| payload[1 + below(length - 1)] ^= 1 << below(8));
        payload.truncate(below(4 * length));
        for decoded in decoder.push(&frame::wrap(&payload).unwrap()) {
            match decoded {
                Decoded::Epoch(epoch) => drop(encoder.epoch(&epoch)),
                Decoded::Station(info) => drop(encoder.station(&info)),
                Decoded::Ephemeris(one) => drop(gratdiff_rtcm::ephemeris::encode(&one)),
            }
        }
    }
    let counts = decoder.counts();
    assert_eq!(counts.messages.values().sum::<u64>(), 20_000);
    assert!(counts.of(Loss::MalformedMessage) > 1000 && counts.epochs > 100);
}
