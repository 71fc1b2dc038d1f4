//! The files of the real day's replay, as pyrtcm, cssrlib and gnssanalysis read them.

#[path = "../../rtcm/tests/ssr/outside.rs"]
mod outside;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use gratdiff_gnss::vtec::{self, PiercePoint};
use gratdiff_gnss::{GpsTime, LIGHT_M_S};
use gratdiff_rtcm::frame;
use gratdiff_rtcm::ssr::{Body, Format, Header, Message, Orbit};
use gratdiff_testkit::{data, python, stdout_of};
use serde_json::Value;

use crate::real_day::products;

fn noon() -> GpsTime {
    "2016-01-05T12:00:00".parse().unwrap()
}

/// Each frame's payload and the values that encode to it. Together they are the whole file.
pub fn messages(path: &Path) -> Vec<(Vec<u8>, Message)> {
    let (bytes, mut again) = (fs::read(path).unwrap(), Vec::new());
    let read = |frame: frame::Frame| {
        let message = Message::decode(frame.payload(), noon()).unwrap();
        message.clone().encode(&mut again).unwrap();
        (frame.payload().to_vec(), message)
    };
    let messages = frame::frames(&bytes).map(read).collect();
    assert!(again == bytes, "{}", path.display());
    messages
}

/// The outside readers take minutes for a day, so they get one whole epoch of each hour.
fn assert_read_alike(file: &str) {
    let mut cases = messages(&products(&data!("")).join(file));
    cases.retain(|(_, message)| message.header.time.seconds_of_day() % 3600.0 == 0.0);
    let kind = |(payload, message): &(Vec<u8>, Message)| match message.format {
        Format::Rtcm => (payload[0], payload[1] >> 4),
        Format::Igs => (payload[1] & 1, payload[2] >> 1),
    };
    // Orbits, URA and code biases of four systems, phase biases of three, empty clocks and VTEC.
    assert_eq!(cases.iter().map(kind).collect::<BTreeSet<_>>().len(), 3 * 4 + 3 + 2);
    assert_eq!(outside::assert_read_alike(&cases).len(), cases.len());
}

#[test]
fn pyrtcm_and_cssrlib_read_the_days_rtcm_ssr() {
    assert_read_alike("corrections.rtcm3");
}

#[test]
fn pyrtcm_reads_the_days_igs_ssr() {
    assert_read_alike("corrections.igs.rtcm3");
}

/// The biases that a stream sends at noon, by satellite and RINEX code, in metres; and its VTEC at
/// 50° north and 30° east.
fn sent_at_noon(path: &Path) -> (BTreeMap<String, f64>, Option<f64>) {
    let (mut biases_m, mut tecu) = (BTreeMap::new(), None);
    for (_, Message { format, system, header, body }) in messages(path) {
        let name = |sat, kind, id| format!("{sat} {kind}{}", format.signal(system, id).unwrap());
        match body {
            _ if header.time != noon() => {}
            Body::CodeBias(sats) => sats.into_iter().for_each(|(sat, biases)| {
                biases_m.extend(biases.iter().map(|b| (name(sat, 'C', b.signal_id), b.bias_m)));
            }),
            Body::PhaseBias(sats) => sats.into_iter().for_each(|(sat, set)| {
                let integer = set.biases.iter().filter(|bias| bias.integer);
                biases_m.extend(integer.map(|b| (name(sat, 'L', b.signal_id), b.bias_m)));
            }),
            Body::Vtec(model) => {
                let (latitude_rad, longitude_rad) = (50f64.to_radians(), 30f64.to_radians());
                let point = PiercePoint { latitude_rad, longitude_rad, mapping: 1.0 };
                let layer = &model.layers[0];
                let terms = &layer.coefficients_tecu;
                tecu = Some(vtec::evaluate(layer.degree, layer.order, terms, &point, noon()));
            }
            _ => {}
        }
    }
    (biases_m, tecu)
}

#[test]
fn gnssanalysis_reads_in_the_days_archive_what_the_stream_says() {
    let out = products(&data!(""));
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/broadcaster/tests/read_archive.py");
    let read: Value = serde_json::from_str(&stdout_of(python().arg(script).arg(out))).unwrap();
    let numbers = |name: &str| serde_json::from_value::<Vec<f64>>(read[name].clone()).unwrap();
    let lines = |file: &str, part: &str| {
        let text = fs::read_to_string(out.join(file)).unwrap();
        text.lines().filter(|line| line.contains(part)).count()
    };
    assert_eq!(read["clock_records"], crate::replay::clocks_m(out).len());
    assert_eq!(read["orbit_epochs"], 288);
    assert_eq!(read["bias_records"], lines("biases.bia", " OSB "));

    let (sent_m, sent_tecu) = sent_at_noon(&out.join("corrections.rtcm3"));
    assert!(sent_m.keys().filter(|name| name.contains(" L")).count() > 40, "{sent_m:?}");
    for (name, sent_m) in sent_m {
        let archived_m = read["noon_biases_ns"][&name].as_f64().expect(&name) * 1e-9 * LIGHT_M_S;
        // Half of SSR's step. The two formats have opposite signs.
        let tolerance_m = if name.contains(" L") { 0.0001 } else { 0.0051 };
        assert!((archived_m + sent_m).abs() <= tolerance_m, "{name}: {archived_m}, {sent_m}");
    }

    let tecu = numbers("tecu_at_50n_30e");
    assert_eq!(tecu.len(), lines("ionosphere.inx", "START OF TEC MAP"));
    assert!((tecu[tecu.len() - 12] - sent_tecu.unwrap()).abs() < 0.15, "{tecu:?}, {sent_tecu:?}");

    let delays_mm = numbers("delays_mm");
    assert!(delays_mm.len() > 10 * 280, "{}", delays_mm.len());
    assert!(delays_mm.iter().all(|delay_mm| (1800.0..2800.0).contains(delay_mm)));
}
