//! Observation files: RINEX 2, 3 and 4, plain and Hatanaka.

use std::io::Cursor;
use std::path::Path;

use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::rinex_obs::{ObservationReader, ObservationWriter, WriterHeader};
use gratdiff_rtcm::StreamEncoder;

use crate::samples::{excerpt, heads};
use crate::scene::SCENE;

/// Reads every epoch, models it, and encodes it as RTCM.
pub fn run(data: &[u8]) -> bool {
    let file = TextFile::from_reader(Path::new("input"), Cursor::new(data.to_vec()));
    let Ok(mut reader) = ObservationReader::new(file) else { return false };
    let (mut modeller, mut encoder) = (SCENE.modeller.clone(), StreamEncoder::new(0));
    let mut previous = None;
    while let Some(epoch) = reader.next_epoch() {
        assert!(previous.replace(epoch.time) < Some(epoch.time), "epochs out of order");
        SCENE.observe(&mut modeller, &epoch, &reader.header().station);
        encoder.epoch(&epoch);
    }
    encoder.station(&reader.header().station);
    previous.is_some()
}

/// The scene's coming epochs, and the beginnings of real files.
pub fn seeds() -> Vec<Vec<u8>> {
    let real = heads(&["formats/rinex/obs", "formats/rinex/edited"], 32 << 10);
    real.iter().map(|text| excerpt(text, 6000, |_| true)).chain([simulated()]).collect()
}

fn simulated() -> Vec<u8> {
    let first = &SCENE.coming[0].epoch;
    let mut header = WriterHeader {
        station: SCENE.info.clone(),
        first_time: first.time,
        ..WriterHeader::default()
    };
    for observed in SCENE.coming.iter().flat_map(|moment| &moment.epoch.satellites) {
        let signals = header.signals.entry(observed.sat.system).or_default();
        signals.extend(observed.signals.iter().map(|one| one.signal));
        signals.sort();
        signals.dedup();
        header.channels.extend(observed.channel.map(|channel| (observed.sat, channel)));
    }
    let mut writer = ObservationWriter::new(Vec::new(), &header).unwrap();
    SCENE.coming.iter().for_each(|moment| writer.write(&moment.epoch).unwrap());
    writer.finish().unwrap()
}
