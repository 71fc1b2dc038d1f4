//! A virtual base as RTCM 3.

use gratdiff_gnss::observation::Epoch;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use gratdiff_gnss::station::StationInfo;
use gratdiff_gnss::{GpsTime, Vec3};
use gratdiff_rtcm::StreamEncoder;

use super::{Field, VirtualBase};

/// How often the base says what and where it is.
const DESCRIBE_S: f64 = 10.0;

pub(super) struct Stream {
    encoder: StreamEncoder,
    info: StationInfo,
    described: Option<GpsTime>,
}

impl Stream {
    pub fn new(station_id: u16, position_m: Vec3) -> Self {
        let info = StationInfo {
            receiver: "GRATDIFF".into(),
            // The name by which receivers know an antenna without offset or pattern.
            antenna: "ADVNULLANTENNA".into(),
            radome: "NONE".into(),
            approximate_position_m: Some(position_m),
            ..StationInfo::default()
        };
        Self { encoder: StreamEncoder::new(station_id), info, described: None }
    }
}

impl VirtualBase {
    /// States the position in another frame. Rovers then get theirs in that frame.
    #[must_use]
    pub fn stated_at(mut self, position_m: Vec3) -> Self {
        self.stream.info.approximate_position_m = Some(position_m);
        self
    }

    /// What it says about itself.
    pub fn info(&self) -> &StationInfo {
        &self.stream.info
    }

    /// [`Self::epoch`] and [`Self::encode`] in one.
    pub fn rtcm(&mut self, field: &Field, sky: &Sky, products: &Products) -> Vec<u8> {
        let epoch = self.epoch(field, sky, products);
        self.encode(&epoch)
    }

    /// An epoch's MSM7, after 1006, 1008, 1033 and 1230 when they are due. No satellites, no bytes.
    pub fn encode(&mut self, epoch: &Epoch) -> Vec<u8> {
        let Stream { encoder, info, described } = &mut self.stream;
        if epoch.satellites.is_empty() {
            return Vec::new();
        }
        let mut bytes = Vec::new();
        if described.is_none_or(|last| epoch.time.seconds_since(last).abs() >= DESCRIBE_S) {
            *described = Some(epoch.time);
            bytes = encoder.virtual_station(info);
        }
        bytes.extend(encoder.epoch(epoch));
        bytes
    }
}
