//! RTCM 3 streams: observations, station messages, ephemerides and SSR.

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::products::Products;
use gratdiff_rtcm::frame::{frames, wrap};
use gratdiff_rtcm::{Decoded, StreamEncoder, Survey, ephemeris, ssr};

use crate::products::check_sky;
use crate::samples::heads;
use crate::scene::SCENE;

/// Decodes the stream in pieces, and uses what it holds.
pub fn run(data: &[u8]) -> bool {
    let (stream, near) = (with_right_checksums(data), SCENE.coming[0].sky.time);
    let mut decoder = Survey::of(&stream, near).decoder();
    let mut decoded: Vec<_> = stream.chunks(333).flat_map(|piece| decoder.push(piece)).collect();
    decoded.extend(decoder.finish());
    let (mut modeller, mut accepted) = (SCENE.modeller.clone(), !decoded.is_empty());
    for item in decoded {
        match item {
            Decoded::Epoch(epoch) => SCENE.observe(&mut modeller, &epoch, decoder.info()),
            Decoded::Station(info) => drop(StreamEncoder::new(0).station(&info)),
            Decoded::Ephemeris(ephemeris) => use_ephemeris(ephemeris),
        }
    }
    for frame in frames(&stream) {
        if let Ok(message) = ssr::Message::decode(frame.payload(), near) {
            let _ = message.encode(&mut Vec::new());
            accepted = true;
        }
    }
    crate::compact::run_stream(&stream, near) || accepted
}

/// Sends an ephemeris on, and computes its satellite's place.
pub(crate) fn use_ephemeris(ephemeris: Ephemeris) {
    let (mut products, time) = (Products::default(), ephemeris.reference_time);
    let _ = ephemeris::encode(&ephemeris);
    if products.ephemerides.insert(ephemeris) {
        check_sky(&products, time.plus_seconds(900.0));
    }
}

/// Mends the CRC of everything that looks like a frame. Other bytes stay as they are.
fn with_right_checksums(mut data: &[u8]) -> Vec<u8> {
    let mut stream = Vec::with_capacity(data.len());
    while let [first, rest @ ..] = data {
        if let (0xd3, [high @ 0..4, low, body @ ..]) = (first, rest)
            && let length = usize::from(u16::from_be_bytes([*high, *low]))
            && let Some(after) = body.get(length + 3..)
        {
            stream.extend(wrap(&body[..length]).unwrap());
            data = after;
        } else {
            stream.push(*first);
            data = rest;
        }
    }
    stream
}

/// The scene's coming epochs, the beginnings of real captures, and one frame of each number in them.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut encoder = StreamEncoder::new(0);
    let mut simulated = encoder.station(&SCENE.info);
    simulated.extend(SCENE.coming.iter().flat_map(|moment| encoder.epoch(&moment.epoch)));
    let (mut seeds, mut numbers) = (vec![simulated], std::collections::BTreeSet::new());
    seeds.push(crate::compact::stream(SCENE.coming[0].sky.time));
    for capture in heads(&["formats/rtcm/obs", "formats/rtcm/eph", "formats/rtcm/ssr"], 32 << 10) {
        let new = frames(&capture).filter(|frame| numbers.insert(frame.number()));
        seeds.extend(new.map(|frame| frame.bytes().to_vec()));
        if frames(&capture).next().is_some() {
            seeds.push(capture.into_iter().take(1500).collect());
        }
    }
    seeds
}
