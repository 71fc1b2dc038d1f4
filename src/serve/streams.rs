//! Turns ticks into the RTCM of one mountpoint per station.

use std::collections::BTreeMap;

use gratdiff_gnss::ephemeris::{Ephemeris, NavMessage};
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Sat, StationName};
use gratdiff_ntrip::{Mountpoint, StreamEntry};
use gratdiff_rtcm::{StreamEncoder, ephemeris};
use tracing::warn;

use super::{Source, Tick};

/// Receivers repeat their station messages about this often.
const DESCRIPTION_PERIOD_S: f64 = 10.0;
/// Corrections go on naming an ephemeris for a while after its successor has come.
const GREETED_PER_SATELLITE: usize = 2;

/// When an ephemeris expires, and its frame.
type Framed = (GpsTime, Vec<u8>);

struct Stream {
    mountpoint: Mountpoint,
    encoder: StreamEncoder,
    described: Option<(GpsTime, StationInfo)>,
}

/// The stations' streams. Each carries every new ephemeris, and greets a late client with the
/// date, the station's description and the current ephemerides.
pub struct Streams {
    streams: Vec<Stream>,
    /// Each satellite's latest ephemerides, the oldest first.
    current: BTreeMap<(Sat, NavMessage), Vec<Framed>>,
    unsent_ephemerides: u64,
}

fn entry(name: &StationName, info: &StationInfo) -> StreamEntry {
    let site = info.approximate_position_m.as_ref().map(Geodetic::of);
    StreamEntry {
        identifier: name.to_string(),
        format: "RTCM 3.3".into(),
        format_details:
            "1006,1008,1013,1019,1020,1033,1042,1044,1045,1046,1077,1087,1097,1117,1127".into(),
        carrier: 2,
        systems: "GPS+GLO+GAL+BDS+QZS".into(),
        latitude_deg: site.map_or(0.0, |site| site.latitude_rad.to_degrees()),
        longitude_deg: site.map_or(0.0, |site| site.longitude_rad.to_degrees()),
        generator: "gratdiff serve".into(),
        ..StreamEntry::named(name.as_str())
    }
}

impl Streams {
    /// A stream for each of the source's stations, under the station's name.
    pub fn new(source: &dyn Source) -> Self {
        let stream = |(index, name): (usize, &StationName)| Stream {
            mountpoint: Mountpoint::new(entry(name, source.info(index))),
            encoder: StreamEncoder::new(index as u16),
            described: None,
        };
        let streams = source.names().iter().enumerate().map(stream).collect();
        Self { streams, current: BTreeMap::new(), unsent_ephemerides: 0 }
    }

    /// The mountpoints for a caster to serve, in the stations' order.
    pub fn mountpoints(&self) -> Vec<Mountpoint> {
        self.streams.iter().map(|stream| stream.mountpoint.clone()).collect()
    }

    /// Sends a tick of `source`, in one piece to each mountpoint. It never waits.
    pub fn send(&mut self, tick: &Tick, source: &dyn Source) {
        let news: Vec<u8> = tick.ephemerides.iter().flat_map(|one| self.news_of(one)).collect();
        let unexpired =
            self.current.values().flatten().filter(|(expires, _)| tick.time <= *expires);
        let current = unexpired.map(|(_, frame)| &frame[..]).collect::<Vec<_>>().concat();
        let epochs: BTreeMap<_, _> =
            tick.epochs.iter().map(|(index, epoch)| (*index, epoch)).collect();
        for (index, stream) in self.streams.iter_mut().enumerate() {
            let (info, epoch) = (source.info(index), epochs.get(&index));
            let is_due = epoch.is_some() && stream.description_is_due(tick.time, info);
            let mut bytes = Vec::new();
            if is_due || !news.is_empty() {
                bytes = [stream.encoder.date(tick.time), stream.encoder.station(info)].concat();
                stream.mountpoint.set_greeting([&bytes[..], &current].concat());
                stream.described = Some((tick.time, info.clone()));
            }
            bytes.extend_from_slice(&news);
            bytes.append(&mut epoch.map(|epoch| stream.encoder.epoch(epoch)).unwrap_or_default());
            stream.mountpoint.send(bytes);
        }
    }

    /// The ephemeris's frame, or nothing if that has been sent.
    fn news_of(&mut self, one: &Ephemeris) -> Vec<u8> {
        let Ok(frame) = ephemeris::encode(one) else {
            self.unsent_ephemerides += 1;
            return Vec::new();
        };
        let latest = self.current.entry((one.sat, one.message)).or_default();
        if latest.iter().any(|(_, known)| *known == frame) {
            return Vec::new();
        }
        latest.push((one.expires(), frame.clone()));
        latest.sort_by_key(|(expires, _)| *expires);
        latest.drain(..latest.len().saturating_sub(GREETED_PER_SATELLITE));
        frame
    }

    /// Logs what RTCM could not carry.
    pub fn log_losses(&self) {
        for stream in &self.streams {
            let station = &stream.mountpoint.entry().mountpoint;
            for (loss, count) in &stream.encoder.counts().losses {
                warn!(station, count, "{loss}");
            }
        }
        if self.unsent_ephemerides > 0 {
            warn!(count = self.unsent_ephemerides, "ephemerides that fit no RTCM message");
        }
    }
}

impl Stream {
    fn description_is_due(&self, time: GpsTime, info: &StationInfo) -> bool {
        self.described.as_ref().is_none_or(|(then, described)| {
            time.seconds_since(*then) >= DESCRIPTION_PERIOD_S || described != info
        })
    }
}
