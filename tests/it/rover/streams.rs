//! The rover as an NTRIP client.

use gratdiff_gnss::GpsTime;
use gratdiff_ingest::inputs::discover;
use gratdiff_ntrip::{Caster, CasterSettings, Mountpoint, StreamEntry};
use gratdiff_rtcm::StreamEncoder;
use gratdiff_rtcm::frame::frames;
use gratdiff_rtcm::ssr::Message;
use gratdiff_testkit::data;
use tokio_util::sync::CancellationToken;

use super::*;

const SPAN: [&str; 4] = ["--from", "2016-01-05T02:00:00", "--until", "2016-01-05T02:40:00"];

/// BRUX's stream and the correction stream, from a little before the span to a little after.
fn recordings(data: &Path) -> [Vec<u8>; 2] {
    let [from, until] = [SPAN[1], SPAN[3]].map(|text| text.parse::<GpsTime>().unwrap());
    let span = from.plus_seconds(-120.0)..until.plus_seconds(120.0);
    let mut source = discover(&[data.join(DAY).join("rover")]).unwrap().stations[0].open();
    let (mut encoder, mut observations) = (StreamEncoder::new(1), Vec::new());
    while let Some(epoch) = source.next_epoch().filter(|epoch| epoch.time < span.end) {
        if span.contains(&epoch.time) {
            observations.extend(encoder.station(source.info()));
            observations.extend(encoder.epoch(&epoch));
        }
    }
    let day = std::fs::read(crate::real_day::products(data).join("corrections.rtcm3")).unwrap();
    let time = |payload: &[u8]| Message::decode(payload, from).unwrap().header.time;
    let early = frames(&day).take_while(|frame| time(frame.payload()) < span.end);
    let corrections = early.filter(|frame| span.contains(&time(frame.payload())));
    [observations, corrections.flat_map(|frame| frame.bytes().to_vec()).collect()]
}

#[test]
fn mountpoints_give_the_positions_that_files_give() {
    let data = data!("");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _inside = runtime.enter();
    let mountpoints = ["BRUX00BEL0", "SSR"].map(|name| Mountpoint::new(StreamEntry::named(name)));
    let caster =
        Caster::bind(([127, 0, 0, 1], 0).into(), &mountpoints, CasterSettings::default()).unwrap();
    let address = caster.address();
    runtime.spawn(caster.run(CancellationToken::new()));
    let streams = mountpoints.into_iter().zip(recordings(&data));
    runtime.spawn(async move {
        // The corrections first, so that no epoch tires of waiting for them on a busy machine.
        for (mountpoint, bytes) in streams.rev() {
            mountpoint.wait_for_clients(1).await;
            mountpoint.send(bytes);
        }
    });
    let mut command = rover(&data);
    command.arg(format!("--observations=ntrip://{address}/BRUX00BEL0"));
    command.arg(format!("--corrections=ntrip://{address}/SSR"));
    let streamed = score_of(command.args(SPAN).args(["--duration", "120", "--float"]));
    let filed = brux(&data, "corrections.rtcm3", &[&SPAN[..], &["--float"]].concat());
    assert_eq!(streamed["solved_epochs"], 81);
    for axis in 0..3 {
        let [one, other] =
            [&streamed, &filed].map(|score| number(score, &format!("/runs/0/last_error_m/{axis}")));
        assert!((one - other).abs() < 0.005, "{one} {other}");
    }
}
