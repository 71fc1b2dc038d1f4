//! What we and what RTKLIB's `convbin` read from a stream, in one form.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::file::TextFile;
use gratdiff_gnss::formats::rinex_nav;
use gratdiff_gnss::observation::{Epoch, SignalObservation};
use gratdiff_gnss::rinex_obs::ObservationReader;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat, Signal};
use gratdiff_rtcm::{Counts, Decoded, StreamDecoder};
use gratdiff_testkit::stdout_of;

pub type Key = (GpsTime, Sat, Signal);

#[derive(Default)]
pub struct Reading {
    pub epochs: Vec<Epoch>,
    pub ephemerides: Vec<Ephemeris>,
    pub station: StationInfo,
    pub counts: Counts,
}

impl Reading {
    pub fn of_rinex(path: &Path) -> Self {
        let mut reader = ObservationReader::open(path).unwrap();
        let station = reader.header().station.clone();
        Self {
            epochs: std::iter::from_fn(|| reader.next_epoch()).collect(),
            station,
            ..Self::default()
        }
    }

    pub fn by_us(bytes: &[u8], mut decoder: StreamDecoder) -> Self {
        let mut found: Vec<_> = bytes.chunks(777).flat_map(|piece| decoder.push(piece)).collect();
        found.extend(decoder.finish());
        let mut reading = Self { counts: decoder.counts(), ..Self::default() };
        for decoded in found {
            match decoded {
                Decoded::Epoch(epoch) => reading.epochs.push(epoch),
                Decoded::Station(station) => reading.station = station,
                Decoded::Ephemeris(ephemeris) => reading.ephemerides.push(ephemeris),
            }
        }
        reading
    }

    pub fn by_convbin(bytes: &[u8], near: GpsTime) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [input, obs, nav] =
            ["in.rtcm3", "out.obs", "out.nav"].map(|name| folder.path().join(name));
        std::fs::write(&input, bytes).unwrap();
        let near = near.to_string().replace('-', "/");
        let mut convbin = Command::new("convbin");
        convbin.args(["-r", "rtcm3", "-od", "-os", "-f", "7", "-tr"]).args(near.split('T'));
        stdout_of(convbin.arg("-o").arg(&obs).arg("-n").arg(&nav).arg(&input));
        let mut reading = if obs.exists() { Self::of_rinex(&obs) } else { Self::default() };
        if nav.exists() {
            reading.ephemerides = ephemerides_of(&nav);
        }
        reading
    }

    pub fn signals(&self) -> BTreeMap<Key, SignalObservation> {
        let mut all = BTreeMap::new();
        for epoch in &self.epochs {
            for observed in &epoch.satellites {
                let keyed =
                    |one: &SignalObservation| ((epoch.time, observed.sat, one.signal), *one);
                all.extend(observed.signals.iter().map(keyed));
            }
        }
        all
    }
}

pub fn ephemerides_of(path: &Path) -> Vec<Ephemeris> {
    rinex_nav::read(&mut TextFile::open(path).unwrap()).unwrap().content.ephemerides
}

/// Whether both are absent, or both present and within `limit`.
pub fn agree(a: Option<f64>, b: Option<f64>, limit: f64) -> bool {
    a.zip(b).map_or(a.is_none() && b.is_none(), |(a, b)| (a - b).abs() <= limit)
}
