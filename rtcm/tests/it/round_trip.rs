//! `convbin` reads back the real RINEX that we encode.

use std::collections::BTreeMap;

use gratdiff_gnss::System;
use gratdiff_rtcm::{Loss, StreamDecoder, StreamEncoder};
use gratdiff_testkit::data;

use crate::readers::{Key, Reading, agree};

/// MSM has no number for GLONASS's CDMA signals.
fn is_listed(&(_, sat, signal): &Key) -> bool {
    sat.system != System::Glonass || signal.band <= 2
}

/// RTKLIB 2.4.3 predates BeiDou-3's own signals in MSM.
fn is_known_to_convbin(&(_, sat, signal): &Key) -> bool {
    sat.system != System::Beidou || !(matches!(signal.band, 1 | 5) || signal.attribute == b'D')
}

/// Every value is back within MSM7's steps, phases less one whole number for each arc.
fn assert_carries(copy: &Reading, original: &Reading, is_read: fn(&Key) -> bool) {
    let (copies, originals) = (copy.signals(), original.signals());
    assert!(copies.keys().all(|key| originals.contains_key(key)));
    let mut offsets = BTreeMap::new();
    for (key, a) in originals.iter().filter(|(key, _)| is_listed(key) && is_read(key)) {
        let b = copies.get(key).unwrap_or_else(|| panic!("{key:?} is lost"));
        let same = agree(a.code_m, b.code_m, 1.1e-3)
            && agree(a.doppler_hz, b.doppler_hz, 1.6e-3)
            && agree(a.strength_dbhz, b.strength_dbhz, 0.032)
            && a.phase_cycles.is_some() == b.phase_cycles.is_some();
        assert!(same, "{key:?}: {a:?} against {b:?}");
        if a.lost_lock {
            offsets.remove(&(key.1, key.2));
        }
        let Some(offset_cycles) = a.phase_cycles.zip(b.phase_cycles).map(|(a, b)| a - b) else {
            continue;
        };
        assert!((offset_cycles - offset_cycles.round()).abs() < 1.1e-3, "{key:?}");
        match offsets.insert((key.1, key.2), offset_cycles.round()) {
            Some(before) => assert!(before == offset_cycles.round() && !b.lost_lock, "{key:?}"),
            None => assert!(b.lost_lock, "{key:?}"),
        }
        assert_eq!(a.half_cycle, b.half_cycle, "{key:?}");
    }
}

#[test]
fn observations_arcs_and_slips_survive() {
    let mut slips = 0;
    for name in [
        "REYK00ISL_R_20192701000_01H_30S_MO.rnx.gz",
        // More signals than one message holds, and BeiDou-3.
        "KMS300DNK_R_20221591000_01H_30S_MO.crx",
        // Phases millions of cycles from their codes.
        "07590920.05o",
    ] {
        let original = Reading::of_rinex(&data!("formats/rinex/obs").join(name));
        let (mut encoder, start) = (StreamEncoder::new(7), original.epochs[0].time);
        let mut bytes = Vec::new();
        // `convbin` heeds only the station messages that come after an epoch.
        for epoch in &original.epochs {
            bytes.extend([encoder.station(&original.station), encoder.epoch(epoch)].concat());
        }
        let unlisted = original.signals().keys().filter(|key| !is_listed(key)).count() as u64;
        assert_eq!(encoder.counts().of(Loss::UnknownSignal), unlisted);
        assert_eq!(encoder.counts().losses.values().sum::<u64>(), unlisted);
        slips += original.signals().values().filter(|one| one.lost_lock).count();
        let theirs = Reading::by_convbin(&bytes, start);
        let ours = Reading::by_us(&bytes, StreamDecoder::new(start));
        assert_carries(&theirs, &original, is_known_to_convbin);
        assert_carries(&ours, &original, |_| true);
        for copy in [theirs, ours] {
            let [a, b] = [&copy.station, &original.station];
            assert_eq!((&a.receiver, &a.antenna, &a.radome), (&b.receiver, &b.antenna, &b.radome));
            assert!((a.eccentricity_m.z - b.eccentricity_m.z).abs() < 1e-9);
        }
    }
    assert!(slips > 10);
}
